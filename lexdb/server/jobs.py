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

from lexdb.base import budget, progress
from lexdb.base.saving import save_private
from lexdb.errors import LexdbError, LimitError
from lexdb.server.access import Refusal

_JOBS_KEPT = 50  # of those that are over
# A large result is kept in memory for the last few jobs alone.
_LARGE_RESULTS_KEPT = 5
_LARGE_RESULT_BYTES = 1 << 20
_MOST_MESSAGES = 200  # of one job
_SHOWN = ("id", "operation", "state", "stage", "progress", "messages", "error", "submitted", "kept")


@dataclass
class Job:
    """One operation that writes, from when it is asked for until it is forgotten."""

    id: str
    operation: str
    submitted: float  # seconds since 1970
    state: str = "queued"  # then running, and at last done, failed or cancelled
    stage: str = ""
    progress: float | None = None  # the share of the stage that is done
    messages: list[str] = field(default_factory=list)
    error: dict[str, str] | None = None
    kept: list[str] = field(default_factory=list)  # the steps that stay however it ends
    result: pa.Table | None = None
    future: "Future[None] | None" = None
    stop: budget.Stop = field(default_factory=budget.Stop)
    why_stopped: str = ""

    @property
    def is_over(self) -> bool:
        """Whether it has ended, in any way."""
        return self.state not in ("queued", "running")

    def cut_short(self, how: str) -> str:
        """Return a message that says how it ended, and what of it stayed."""
        if self.kept:
            return f"{how}, and the step that it was in was undone. {progress.what_stayed(self.kept)}"
        return f"{how}, and what it had begun was undone."

    def shown(self) -> dict[str, Any]:
        """Return it as clients see it, and as the journal has it."""
        return {name: getattr(self, name) for name in _SHOWN}


class _Listener(logging.Handler):
    """Gathers what the library says on one thread."""

    def __init__(self, add: Callable[[str], None]) -> None:
        super().__init__()
        self._add = add
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self._add(record.getMessage())


def _read_journal(journal: Path) -> dict[str, Job]:
    """Return an earlier server's jobs by their ids. Those that it did not finish have failed."""
    try:
        entries = json.loads(journal.read_text("utf-8"))
        jobs = {entry["id"]: Job(**entry) for entry in entries}
    except (OSError, ValueError, TypeError, KeyError):
        return {}
    for job in jobs.values():
        if not job.is_over:
            stayed = f" {progress.what_stayed(job.kept)}" if job.kept else ""
            job.state = "failed"
            job.error = {"code": "interrupted", "message": f"The server stopped during this job.{stayed} Run it again."}
    return jobs


class Jobs:
    """A corpus's queue, which takes at most `most` jobs at once. `scrub` takes the server's paths out of messages."""

    def __init__(self, corpus: Path, most: int, scrub: Callable[[str], str]) -> None:
        self._journal = corpus.with_name(f"{corpus.name}.jobs")
        self._most = most
        self._scrub = scrub
        self._worker = ThreadPoolExecutor(1, thread_name_prefix="job")
        self._lock = threading.Lock()
        self._jobs = _read_journal(self._journal)

    def _save(self) -> None:
        """Forget what is old, and write the journal."""
        with self._lock, suppress(LexdbError):
            over = [job for job in self._jobs.values() if job.is_over]
            for job in over[:-_LARGE_RESULTS_KEPT]:
                if job.result is not None and job.result.nbytes >= _LARGE_RESULT_BYTES:
                    job.result = None
            for job in over[:-_JOBS_KEPT]:
                del self._jobs[job.id]
            save_private(self._journal, json.dumps([job.shown() for job in self._jobs.values()]))

    @property
    def are_over(self) -> bool:
        """Whether none is running or waiting."""
        return all(job.is_over for job in self.all())

    def all(self) -> list[Job]:
        """Return the jobs, oldest first."""
        with self._lock:
            return list(self._jobs.values())

    def get(self, job_id: str) -> Job:
        """Return the job with this id, or refuse."""
        if (job := self._jobs.get(job_id)) is None:
            raise Refusal(404, "not_found", f"There is no job {job_id!r}.")
        return job

    def submit(self, operation: str, work: Callable[[], pa.Table], after: Callable[[], None]) -> Job:
        """Queue some work, and return its job. `after` runs however the job ends."""
        if sum(not job.is_over for job in self.all()) >= self._most:
            raise LimitError(
                f"As many jobs are running or waiting as the limit max_jobs ({self._most}) allows. Try again later."
            )
        job = Job(secrets.token_hex(6), operation, time.time())
        with self._lock:
            self._jobs[job.id] = job
        self._save()
        job.future = self._worker.submit(self._run, job, work, after)
        return job

    def in_turn(self, work: Callable[[], None]) -> None:
        """Do some work that is no job, and whose outcome nobody waits for, before any later job."""
        self._worker.submit(work)

    def _error_of(self, job: Job, raised: Exception) -> LexdbError:
        if job.stop.is_asked:
            return budget.Stopped(job.cut_short(job.why_stopped))
        if isinstance(raised, LexdbError):
            return raised
        if isinstance(raised, MemoryError):
            return LimitError(job.cut_short("The job ran over the limit max_memory_gb"))
        logging.getLogger("uvicorn.error").error("The job %s failed", job.id, exc_info=raised)
        message = job.cut_short("The job failed in a way that lexdb did not foresee")
        return LexdbError(f"{message} The server's log has the cause.")

    def _run(self, job: Job, work: Callable[[], pa.Table], after: Callable[[], None]) -> None:
        with self._lock:
            is_wanted = not job.is_over
            if is_wanted:
                job.state = "running"
        state = self._attempt(job, work) if is_wanted else job.state
        if state == "done":
            job.stage, job.progress = "Getting ready for searches", 1.0
        try:
            with suppress(LexdbError):
                after()
        finally:
            job.state = state
            self._save()

    def _attempt(self, job: Job, work: Callable[[], pa.Table]) -> str:
        """Do a job's work, and return the state that it ends in."""

        def report(stage: str, done: float, total: float | None) -> None:
            job.stage = stage
            job.progress = done / total if total else None

        def keep(step: str) -> None:
            job.kept.append(step)
            self._save()

        def note(message: str) -> None:
            if len(job.messages) < _MOST_MESSAGES:
                job.messages.append(self._scrub(message))

        listener = _Listener(note)
        progress.log.addHandler(listener)
        try:
            with progress.listening(report), progress.noting_kept(keep), budget.stoppable(job.stop):
                progress.report("Starting")
                job.result = work()
        except Exception as raised:
            error = self._error_of(job, raised)
            job.error = {"code": error.code, "message": self._scrub(str(error))}
            return "cancelled" if isinstance(error, budget.Stopped) else "failed"
        finally:
            progress.log.removeHandler(listener)
        return "done"

    def cancel(self, job: Job, why: str = "The job was cancelled") -> None:
        """End a waiting job at once, and ask a running one to stop."""
        with self._lock:
            if job.state == "queued":
                job.error = {"code": budget.Stopped.code, "message": f"{why} before it began."}
                job.state = "cancelled"
            elif job.state == "running" and not job.stop.is_asked:
                job.why_stopped = why
                job.stop.ask()

    def cancel_all(self) -> None:
        """End every job, because the server is stopping."""
        for job in self.all():
            self.cancel(job, "The job was ended by the server's stopping")

    def close(self) -> None:
        """End every job, and wait until the running one has stopped."""
        self.cancel_all()
        self._worker.shutdown()
