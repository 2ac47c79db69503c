"""The routes that show and cancel jobs."""

from collections.abc import Sequence
from typing import Any

from fastapi import APIRouter, Request
from starlette.responses import Response

from lexdb.errors import error_of
from lexdb.server import openapi
from lexdb.server.access import Refusal, Role
from lexdb.server.jobs import Job, Jobs
from lexdb.server.limits import Limits
from lexdb.server.responses import checked_format, rows_response
from lexdb.server.service import Service


def job_rows(job: Job, format_name: str, limits: Limits, notes: Sequence[str] = ()) -> Response:
    """Return the rows of a job that is done, or raise the error of one that is not."""
    if job.error:
        raise error_of(job.error["code"], job.error["message"])
    if job.result is None:
        message = f"The job is {job.state}, and has no rows here. The result views have what it wrote."
        raise Refusal(409, "no_result", message)
    return rows_response(job.result, format_name, job.operation, limits, notes=notes)


def add_to(routes: APIRouter, service: Service) -> None:
    """Add the routes for jobs."""

    def queue_of(request: Request, corpus: str, needed: Role) -> Jobs:
        served, _ = service.enter(request, corpus, needed)
        return served.jobs

    @routes.get("/{corpus}/jobs", tags=["Server"])
    def jobs(corpus: str, request: Request) -> dict[str, Any]:
        """List the recent jobs."""
        queue = queue_of(request, corpus, Role.READER)
        return {"jobs": [recent.shown() for recent in queue.all()]}

    @routes.get("/{corpus}/jobs/{job_id}", tags=["Server"])
    def job(corpus: str, job_id: str, request: Request) -> dict[str, Any]:
        """Show a job's state and progress."""
        return queue_of(request, corpus, Role.READER).get(job_id).shown()

    @routes.get("/{corpus}/jobs/{job_id}/result", tags=["Server"], responses=openapi.RESPONSES)
    def result(corpus: str, job_id: str, request: Request, format: str = "json") -> Response:
        """Give the rows of a job that is done."""
        queue = queue_of(request, corpus, Role.ADMIN)
        return job_rows(queue.get(job_id), checked_format(format), service.limits)

    @routes.post("/{corpus}/jobs/{job_id}/cancel", tags=["Server"])
    def cancel(corpus: str, job_id: str, request: Request) -> dict[str, Any]:
        """Stop a job, and undo the step that it is in. Its error says which steps stayed, if any."""
        queue = queue_of(request, corpus, Role.ADMIN)
        unwanted = queue.get(job_id)
        queue.cancel(unwanted)
        return unwanted.shown()
