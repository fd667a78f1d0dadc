"""The progress line on standard error."""

import threading
import time

from staffopt.core import clock
from staffopt.report import progress


def test_the_seconds_leave_out_compilation_in_the_runs_thread(monkeypatch):
    seconds = 0.0
    monkeypatch.setattr(time, "perf_counter", lambda: seconds)
    monkeypatch.setattr(clock._per_thread, "clock", clock.Clock())
    display = progress._Display()
    lines = []

    def draw_in_another_thread():
        thread = threading.Thread(target=lambda: lines.append(display._line()))
        thread.start()
        thread.join()

    display.update("exact", None)
    seconds += 2
    with clock.paused():
        seconds += 30
        draw_in_another_thread()
    seconds += 1
    draw_in_another_thread()
    assert lines == ["exact: 2 s (loading or compiling code)", "exact: 3 s"]
