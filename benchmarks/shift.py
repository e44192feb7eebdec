"""A 12-hour shift of hydrostatic weighing in the window, on the virtual bench with a fast clock.

A timer asks to run every millisecond, and the longest gap between its turns is the longest stall.
The processor time that the window's thread spent within a gap tells its own work from a busy machine.
"""

import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import psutil

from benchmarks.figures import Figure
from station.runs.session import start_run

SHIFT_S = 12 * 3600
SPEED = 400


def measure() -> Iterator[Figure]:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from PyQt6.QtCore import QEventLoop, Qt, QTimer
    from PyQt6.QtWidgets import QApplication

    from methods.hydrometers import hydrostatic
    from station.demo.lab import obedient_answer, open_demo_lab, receive
    from station.lab.folder import lab_time
    from station.runs.events import Prompt
    from ui.app import show_window
    from ui.kit.background import is_idle

    application = QApplication([])
    with tempfile.TemporaryDirectory() as name:
        open_demo_lab(Path(name)).close()
        window = show_window(Path(name), demo=True, language="ru")

        def settle() -> None:
            application.processEvents()
            while not is_idle():
                application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)

        settle()
        assert window.desk is not None
        lab, run = window.desk.lab, window.desk.run
        run.speed = SPEED
        window.desk.go("run")
        settle()
        stall_s = own_s = last_own = 0.0
        memory_mb: dict[int, float] = {}
        loop, last, worked_s, boxes = QEventLoop(), 0.0, 0.0, 0

        def tick() -> None:
            nonlocal last, last_own, stall_s, own_s
            if last:
                stall_s = max(stall_s, time.perf_counter() - last)
                own_s = max(own_s, time.thread_time() - last_own)
            last, last_own = time.perf_counter(), time.thread_time()
            if isinstance(run.status, Prompt):
                run.answer(obedient_answer(run.status))

        timer = QTimer()
        timer.setTimerType(Qt.TimerType.PreciseTimer)
        timer.timeout.connect(tick)
        timer.start(1)
        run.ended.connect(loop.quit)
        while worked_s < SHIFT_S:
            boxes, began, last = boxes + 1, lab_time(lab), 0.0
            jobs = receive(lab, "АНТ-1", (830, 890), [f"{boxes}-{number:02}" for number in range(10)])
            run.start(start_run(lab, hydrostatic.NAME, jobs, began).id)
            loop.exec()
            assert len(run.records) == len(jobs)
            worked_s += lab_time(lab) - began
            memory_mb[round(worked_s / 3600)] = psutil.Process().memory_info().rss / 1e6
        window.desk.close()

    longest_ms = stall_s * 1000
    yield Figure(
        f"Longest stall of the event loop while verifying {boxes * 10} hydrometers",
        f"{longest_ms:.0f} ms",
        "≤ 50 ms",
        longest_ms <= 50,
    )
    yield Figure(
        "Most processor time of the window's thread in one stall", f"{own_s * 1000:.0f} ms", "", None
    )
    (first_h, first), *_, (last_h, final) = memory_mb.items()
    yield Figure(
        f"Memory after {first_h} h and after {last_h} h",
        f"{first:.0f} MB and {final:.0f} MB",
        "flat (within 10 %), under 300 MB",
        max(memory_mb.values()) < min(300, 1.1 * first),
    )
