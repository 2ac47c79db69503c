"""Changes to a corpus, one at a time, with progress and cancelling. A journal beside the file outlives the server."""

import json
import logging
import secrets
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pyarrow as pa

from lexdb import budget, progress
from lexdb.errors import LexdbError, LimitError
from lexdb.saving import save_private
from lexdb.server.access import Refusal

_KEPT, _RESULTS_KEPT = 50, 5
_SHOWN = ("id", "operation", "state", "stage", "progress", "messages", "error", "submitted")


@dataclass
class Job:
    id: str
    operation: str
    submitted: float
    state: str = "queued"  # then running, and at last done, failed or cancelled
    stage: str = ""
    progress: float | None = None
    messages: list[str] = field(default_factory=list)
    error: dict[str, str] | None = None
    result: pa.Table | None = None
    future: "Future[None] | None" = None
    stop: budget.Stop = field(default_factory=budget.Stop)

    @property
    def is_over(self) -> bool:
        return self.state not in ("queued", "running")

    def cancel(self) -> None:
        if not self.is_over:
            self.stop.ask()

    def shown(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _SHOWN}


class _Listener(logging.Handler):
    """Gathers what the library says on one thread."""

    def __init__(self, add: Callable[[str], None]) -> None:
        super().__init__()
        self._add, self._thread = add, threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self._add(record.getMessage())


class Jobs:
    def __init__(self, corpus: Path, most: int, scrub: Callable[[str], str]) -> None:
        self._journal, self._most, self._scrub = corpus.with_name(f"{corpus.name}.jobs"), most, scrub
        self._worker, self._lock = ThreadPoolExecutor(1, thread_name_prefix="job"), threading.Lock()
        self._jobs: dict[str, Job] = {}
        with suppress(OSError, ValueError, TypeError, KeyError):
            self._jobs = {entry["id"]: Job(**entry) for entry in json.loads(self._journal.read_text("utf-8"))}
        for job in self._jobs.values():
            if not job.is_over:
                job.state, job.error = (
                    "failed",
                    {"code": "interrupted", "message": "The server stopped during this job. Run it again."},
                )

    def _save(self) -> None:
        with self._lock, suppress(LexdbError):
            over = [job for job in self._jobs.values() if job.is_over]
            for job in over[:-_RESULTS_KEPT]:
                job.result = job.result if job.result is None or job.result.nbytes < 1 << 20 else None
            for job in over[:-_KEPT]:
                del self._jobs[job.id]
            save_private(self._journal, json.dumps([job.shown() for job in self._jobs.values()]))

    def all(self) -> list[Job]:
        with self._lock:
            return list(self._jobs.values())

    def get(self, job_id: str) -> Job:
        if (job := self._jobs.get(job_id)) is None:
            raise Refusal(404, "not_found", f"There is no job {job_id!r}.")
        return job

    def submit(self, operation: str, work: Callable[[], pa.Table], after: Callable[[], None]) -> Job:
        """`after` runs however the job ends."""
        if sum(not job.is_over for job in self.all()) >= self._most:
            raise LimitError(f"As many jobs are waiting as the limit max_jobs ({self._most}) allows. Try again later.")
        job = Job(secrets.token_hex(6), operation, time.time())
        with self._lock:
            self._jobs[job.id] = job
        self._save()
        job.future = self._worker.submit(self._run, job, work, after)
        return job

    def _run(self, job: Job, work: Callable[[], pa.Table], after: Callable[[], None]) -> None:
        def report(stage: str, done: float, total: float | None) -> None:
            job.stage, job.progress = stage, done / total if total else None

        listener = _Listener(
            lambda message: job.messages.append(self._scrub(message)) if len(job.messages) < 200 else None
        )
        progress.log.addHandler(listener)
        job.state, state = "running", "done"
        try:
            with progress.listening(report), budget.stoppable(job.stop):
                progress.report("Starting")
                job.result = work()
        except Exception as raised:
            error: LexdbError
            if job.stop.is_asked:
                error = budget.Stopped("The job was cancelled, and what it had begun was undone.")
            elif isinstance(raised, LexdbError):
                error = raised
            else:
                logging.getLogger("uvicorn.error").exception("The job %s failed", job.id)
                error = LexdbError(
                    "The job failed in a way that lexdb did not foresee. The server's log has the cause."
                )
            state = "cancelled" if job.stop.is_asked else "failed"
            job.error = {"code": error.code, "message": self._scrub(str(error))}
        finally:
            progress.log.removeHandler(listener)
            with suppress(LexdbError):
                after()
            job.state = state
            self._save()

    def close(self) -> None:
        for job in self.all():
            job.cancel()
        self._worker.shutdown()
