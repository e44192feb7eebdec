"""`pyqtSignal`, whose type stub wrongly demands an `arguments` keyword."""

from PyQt6.QtCore import pyqtSignal


def signal(*types: type) -> pyqtSignal:
    return pyqtSignal(*types)  # type: ignore[call-arg]
