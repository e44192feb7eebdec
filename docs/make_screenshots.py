"""Makes the pictures in docs/images from the real window on the virtual bench.

From the project's folder: `.venv/bin/python -m docs.make_screenshots`.
"""

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from unittest.mock import patch

from PIL import Image
from PyQt6.QtGui import QImage
from PyQt6.QtWidgets import QApplication

from methods.hydrometers import hydrostatic
from station.demo import obedient_answer, open_demo_lab, receive
from station.procedures.events import Prompt, Waiting
from station.session import lab_time
from ui.preferences import Preferences
from ui.run.controller import RunController
from ui.window import MainWindow

IMAGES = Path(__file__).parent / "images"
#: The picture is taken in the last third of this step.
STEP = "1.mark.890.hold"


def wait_until(condition: Callable[[], object]) -> None:
    for _turn in range(6000):
        if condition():
            return
        QApplication.processEvents()
        time.sleep(0.02)
    raise TimeoutError("the window did not come to the state to be pictured")


def has_reached_the_step(run: RunController) -> bool:
    if isinstance(run.status, Prompt):
        run.answer(obedient_answer(run.status))
    if isinstance(status := run.status, Waiting) and run.progress and run.progress.step == STEP:
        return bool(status.remaining_s and status.total_s and status.remaining_s < status.total_s / 3)
    return False


def picture_the_run(folder: Path) -> QImage:
    with open_demo_lab(folder) as lab:
        jobs = receive(lab, "АНТ-1", (830, 890), ["0417", "0418"])
        run_id = lab.start_run(hydrostatic.NAME, jobs, lab_time(lab)).id
    with patch("ui.window.load_preferences", return_value=Preferences(theme="light", sound=False)):
        window = MainWindow(folder, demo=True, language="ru")
    window.resize(1366, 728)
    window.show()
    wait_until(lambda: window.desk)
    desk = window.desk
    assert desk is not None
    try:
        desk.run.speed = 100
        desk.run.start(run_id)
        desk.go("run")
        wait_until(lambda: has_reached_the_step(desk.run))
        return window.grab().toImage()
    finally:
        desk.close()


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    with tempfile.TemporaryDirectory() as name:
        image = picture_the_run(Path(name))
    IMAGES.mkdir(exist_ok=True)
    Image.fromqimage(image).convert("RGB").quantize(256).save(IMAGES / "run.png", optimize=True)
