"""Following a job on the server as if it ran here: its progress, its messages, and Ctrl+C."""

import time
from typing import TYPE_CHECKING, Any

from lexdb.base import progress
from lexdb.client.connection import Connection

if TYPE_CHECKING:
    import pyarrow as pa

Job = dict[str, Any]  # as the server shows it

# The pause between two looks grows, so that a short job is seen to end at once and a long one costs little.
_FIRST_PAUSE_SECONDS = 0.03
_LONGEST_PAUSE_SECONDS = 0.5
_PAUSE_GROWTH = 1.5


def _report_progress(job: Job) -> None:
    stage = job["stage"] or "Waiting for another job"
    if job["progress"] is None:
        progress.report(stage)
    else:
        progress.report(stage, job["progress"], 1)


def _follow(connection: Connection, job: Job) -> Job:
    """Pass on a job's progress and messages until it is over, and return it as it then is."""
    messages_said = 0
    pause = _FIRST_PAUSE_SECONDS
    while True:
        for message in job["messages"][messages_said:]:
            progress.log.warning("%s", message)
        messages_said = len(job["messages"])
        if job["state"] not in ("queued", "running"):
            return job
        _report_progress(job)
        time.sleep(pause)
        pause = min(_LONGEST_PAUSE_SECONDS, pause * _PAUSE_GROWTH)
        job = connection.json("GET", f"jobs/{job['id']}")


def wait_for(connection: Connection, job: Job) -> "pa.Table":
    """Return a job's rows once it is done, or raise its error. Ctrl+C cancels it."""
    route = f"jobs/{job['id']}"
    try:
        _follow(connection, job)
    except KeyboardInterrupt as interrupt:
        cancelled = _follow(connection, connection.json("POST", f"{route}/cancel"))
        error = cancelled["error"]
        interrupt.add_note(error["message"] if error else "The job had already finished.")
        raise
    return connection.table("GET", f"{route}/result")
