"""The server's named limits. This module is loaded by `lexdb --help`, so it stays light."""

from dataclasses import dataclass

from lexdb.base.budget import Budget


@dataclass(frozen=True)
class Limits:
    max_rows: int = 10_000
    max_download_rows: int = 5_000_000
    max_result_mb: int = 500
    max_hits: int = 50_000_000
    max_seconds: float = 30.0
    max_queries: int = 8
    max_upload_mb: int = 2000
    max_request_kb: int = 10_000
    max_jobs: int = 20

    def budget(self, rows: int) -> Budget:
        return Budget(self.max_seconds, self.max_hits, self.max_result_mb * 100_000, rows, self.max_result_mb << 20)
