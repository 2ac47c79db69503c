"""The server's named limits. This module is loaded by `lexdb --help`, so it stays light."""

from dataclasses import dataclass

from lexdb.base.budget import Budget

_TOKENS_IN_A_MEGABYTE = 100_000  # of concordance lines, roughly


@dataclass(frozen=True)
class Limits:
    """The most that a server gives or takes. Each is an option of `lexdb serve`, which says what it means."""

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
        """Return the budget of one request, whose SQL is cut at `rows`."""
        return Budget(
            seconds=self.max_seconds,
            hits=self.max_hits,
            tokens=self.max_result_mb * _TOKENS_IN_A_MEGABYTE,
            rows=rows,
            result_bytes=self.max_result_mb << 20,
        )

    def rows_to_fetch(self, *, is_download: bool) -> int:
        """Return one row more than may be sent, which shows whether there were more."""
        return 1 + (self.max_download_rows if is_download else self.max_rows)
