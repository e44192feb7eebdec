"""Collecting garbage on the window's thread alone.

Left to itself, Python collects on whichever thread is busy, and a widget destroyed there can crash Qt. It
also searches every imported module each time, which slows the start and stalls the window.
"""

import gc
import sys

from PyQt6.QtCore import QObject, QTimer

_PERIOD_MS = 1000
_FULL_EVERY = 30
#: After this many new modules, what exists is taken to live as long as the program.
_BURST_OF_IMPORTS = 20


class Collector(QTimer):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._turns = self._modules = 0
        gc.disable()
        self.timeout.connect(self._collect)
        self.start(_PERIOD_MS)

    def _collect(self) -> None:
        self._turns += 1
        if len(sys.modules) > self._modules + _BURST_OF_IMPORTS:
            self._modules = len(sys.modules)
            gc.freeze()
        gc.collect(0 if self._turns % _FULL_EVERY else 2)
