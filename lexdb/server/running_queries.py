"""Running the requests that read: a few at a time, each until its deadline or until its client hangs up.

The work runs on a thread, and the event loop keeps the time. So the answer is on time even where the work is slow to
stop. The work keeps its place among the running queries until it has stopped.
"""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any, TypeVar

from starlette.requests import ClientDisconnect, Request

from lexdb.base import budget, clock
from lexdb.errors import LexdbError, LimitError
from lexdb.server.access import Refusal
from lexdb.server.limits import Limits

_T = TypeVar("_T")
_SECONDS_TO_STOP = 1.0  # after which work that was asked to stop counts as stuck
_SHORTEST_WAIT_SECONDS = 0.02


def in_thread(work: Callable[[], _T]) -> "asyncio.Future[_T]":
    """Start work on a thread of its own, which neither waits for a pool nor keeps the process alive."""
    outcome: Future[_T] = Future()
    outcome.set_running_or_notify_cancel()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, name="query", daemon=True).start()
    awaitable = asyncio.wrap_future(outcome)
    awaitable.add_done_callback(lambda done: done.cancelled() or done.exception())  # nobody may be left to ask
    return awaitable


async def _hang_up(request: Request) -> None:
    """Return once the client has hung up."""
    while (await request.receive())["type"] != "http.disconnect":
        pass


@dataclass(eq=False)
class _Query:
    overdue: float  # the time from which it should no longer be running
    stop: budget.Stop = field(default_factory=budget.Stop)


class Deadline:
    """The time that one request has, from now. One that is not `timed` has it only to find a place."""

    def __init__(self, limits: Limits, *, timed: bool = True) -> None:
        self.timed = timed
        self._seconds = limits.max_seconds
        self._end = clock.now() + limits.max_seconds

    def left(self) -> float:
        """Return the seconds that are left."""
        return max(0.0, self._end - clock.now())

    def left_for_work(self) -> float | None:
        """Return the seconds that the work itself may take, or None for no end."""
        return self.left() if self.timed else None

    def error(self) -> LimitError:
        """Return the error for a request that has run out of time."""
        return LimitError(f"The query ran over the limit max_seconds ({self._seconds:g}). Narrow it.")


class Queries:
    """The running queries of a server. All but their work happens on the event loop."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._places = asyncio.Semaphore(limits.max_queries)
        self._running: set[_Query] = set()
        self._stopping = asyncio.Event()

    @property
    def is_stopping(self) -> bool:
        """Whether the server takes no more queries."""
        return self._stopping.is_set()

    @property
    def are_stuck(self) -> bool:
        """Whether every place is held by work that should have ended."""
        now = clock.now()
        return sum(query.overdue + _SECONDS_TO_STOP < now for query in self._running) >= self._limits.max_queries

    def stop_all(self) -> None:
        """End the running and the waiting queries, and take no more."""
        self._stopping.set()

    def wait_for_all(self) -> None:
        """Return once no query's work is running. This is for another thread, when the loop no longer runs."""
        for query in self._running.copy():
            query.stop.ask()
            query.stop.wait()

    def _busy(self) -> Refusal:
        most = self._limits.max_queries
        return Refusal(
            503, "limit", f"The server is busy with as many queries as the limit max_queries ({most}) allows."
        )

    async def _wait(
        self, wanted: "asyncio.Future[Any]", request: Request, seconds_left: Callable[[], float | None]
    ) -> bool:
        """Return whether `wanted` came in time. Raise if the client or the server goes away first."""
        hang_up = asyncio.ensure_future(_hang_up(request))
        stopping = asyncio.ensure_future(self._stopping.wait())
        awaited = [wanted, hang_up, stopping]
        try:
            done, _ = await asyncio.wait(awaited, timeout=seconds_left(), return_when="FIRST_COMPLETED")
            while not done and (seconds := seconds_left()):  # the clock has stood still meanwhile
                seconds = max(seconds, _SHORTEST_WAIT_SECONDS)
                done, _ = await asyncio.wait(awaited, timeout=seconds, return_when="FIRST_COMPLETED")
        finally:
            hang_up.cancel()
            stopping.cancel()
        if done and wanted not in done:
            raise ClientDisconnect if hang_up in done else Refusal(503, "stopping", "The server is stopping.")
        return bool(done)

    async def _take_place(self, request: Request, deadline: Deadline) -> None:
        if not self._places.locked():
            await self._places.acquire()
            return
        place = asyncio.ensure_future(self._places.acquire())
        try:
            if not await self._wait(place, request, deadline.left):
                raise self._busy()
        except BaseException:
            if not place.cancel():
                self._places.release()
            raise

    def _start(self, query: _Query, work: Callable[[], _T], allowed: budget.Budget) -> "asyncio.Future[_T]":
        def run() -> _T:
            try:
                with budget.within(allowed), budget.stoppable(query.stop):
                    return work()
            except MemoryError:
                raise LimitError("The query ran over the limit max_memory_gb. Narrow it.") from None

        def give_up_place(_: object = None) -> None:
            self._running.discard(query)
            self._places.release()

        self._running.add(query)
        try:
            outcome = in_thread(run)
        except RuntimeError:
            give_up_place()
            raise LexdbError("The server has no memory left for another query. Try again.") from None
        outcome.add_done_callback(give_up_place)
        return outcome

    async def run(
        self,
        request: Request,
        deadline: Deadline,
        work: Callable[[], _T],
        rows: int,
        undo: Callable[[], None] | None = None,
    ) -> _T:
        """Return what `work` gives, whose SQL is cut at `rows`. The request's body must have been read.

        `undo` runs once the work has ended, if its result is not returned.
        """
        await self._take_place(request, deadline)
        has_waited_long = deadline.left() < self._limits.max_seconds / 2
        query = _Query(overdue=clock.now() + deadline.left())
        allowed = self._limits.budget(rows) if deadline.timed else budget.Budget()
        outcome = self._start(query, work, allowed)
        try:
            if not await self._wait(outcome, request, deadline.left_for_work):
                raise self._busy() if has_waited_long else deadline.error()
            return outcome.result()
        except BaseException:
            if not outcome.done():
                query.overdue = clock.now()
                query.stop.ask()
            if undo:
                outcome.add_done_callback(lambda _: undo())
            raise
