import os
import sys

os.environ["QT_QPA_PLATFORM"] = "offscreen"

import pytest

from tests.ui.hands import Hands
from ui.app import SWITCH_INTERVAL_S


@pytest.fixture(autouse=True)
def _own_home(monkeypatch, tmp_path):
    """Preferences, logs and the default labs stay out of the user's folders."""
    for module, name in (
        ("ui.preferences", "user_config_path"),
        ("ui.app", "user_log_path"),
        ("station.lab.layout", "user_data_path"),
    ):
        monkeypatch.setattr(f"{module}.{name}", lambda *args, **kwargs: tmp_path / "home")
    monkeypatch.setattr("station.demo.history.fill", lambda lab: None)


@pytest.fixture(autouse=True)
def _brisk(monkeypatch):
    """Threads take turns as in the program, and the Run screen hardly waits to draw."""
    monkeypatch.setattr("ui.run.screen._REDRAW_MS", 5)
    before = sys.getswitchinterval()
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    yield
    sys.setswitchinterval(before)


@pytest.fixture
def launch(qtbot):
    """Opens the window on a folder, and returns the hands that work it."""
    opened = []

    def start(folder, **options):
        opened.append(Hands(qtbot, folder, **options))
        return opened[-1]

    yield start
    for hands in opened:
        hands.close()


@pytest.fixture
def hands(launch, lab):
    """The window on an empty demo lab."""
    return launch(lab.folder)
