"""Starting the window."""

import sys
from pathlib import Path

from PyQt6.QtCore import QSize
from PyQt6.QtWidgets import QApplication

from ui.failures import catch_failures
from ui.garbage import Collector
from ui.window import MainWindow

_COMFORTABLE = QSize(1366, 768)
#: Room for the title bar and the borders, whose size is unknown until the window is shown.
_FRAME = QSize(16, 40)
#: The window's thread asks for Python's lock at every call from Qt. Beside a busy thread each ask waits
#: this long, and with the default 5 ms one repaint would add up to a visible stall.
SWITCH_INTERVAL_S = 0.0002


def show_window(folder: Path, demo: bool, language: str | None) -> MainWindow:
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    window = MainWindow(folder, demo=demo, language=language)
    catch_failures(window)
    Collector(window)
    window.resize(_COMFORTABLE)
    screen = window.screen()
    framed = _COMFORTABLE + _FRAME
    if screen and screen.availableSize().boundedTo(framed) != framed:
        window.showMaximized()
    else:
        window.show()
    return window


def run_window(folder: Path, demo: bool, language: str | None) -> int:
    application = QApplication(["areolab"])
    application.setApplicationName("Areolab")
    _window = show_window(folder, demo, language)
    return application.exec()
