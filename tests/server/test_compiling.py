"""The time that kernels take to compile counts toward no limit."""

import asyncio
import time
from types import SimpleNamespace

from numba.core import event

from lexdb.base import budget, clock
from lexdb.base.kernels import kernel
from lexdb.server.limits import Limits
from lexdb.server.running_queries import Deadline, Queries


def test_the_clock_stands_still_until_every_pause_has_ended(monkeypatch):
    seconds = 0
    monkeypatch.setattr(clock, "_seconds_paused", 0.0)
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: seconds))
    readings = []
    for step in clock.pause, clock.pause, clock.resume, clock.resume, clock.now:
        step()
        seconds += 10
        readings.append(clock.now())
    assert readings == [0, 0, 0, 10, 20]


def test_the_clock_is_paused_while_a_kernel_is_compiled():
    standing = []

    class Watcher(event.Listener):
        def on_start(self, _):
            standing.append(clock.now() == clock.now())

        def on_end(self, _):
            pass

    defined = {}
    exec("def double(x): return 2 * x", defined)  # with no file, it is never in the cache
    double = kernel(defined["double"])
    with event.install_listener("numba:compile", Watcher()):
        assert double(2) == 4
    assert standing == [True]
    assert clock._pauses == 0


def test_a_request_that_waits_for_the_compiler_outlasts_its_limit():
    limits = Limits(max_seconds=0.05)
    request = SimpleNamespace(receive=asyncio.Event().wait)

    def work():
        meter = budget.Meter()
        time.sleep(4 * limits.max_seconds)
        return meter.remaining()

    async def ask():
        return await Queries(limits).run(request, Deadline(limits), work, rows=1)

    clock.pause()
    try:
        assert asyncio.run(ask()) > 0
    finally:
        clock.resume()
