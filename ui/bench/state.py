"""The bench's state, as Today shows it."""

from typing import TYPE_CHECKING

from PyQt6.QtWidgets import QWidget

if TYPE_CHECKING:
    from ui.desk import Desk


class BenchCard(QWidget):
    def __init__(self, desk: "Desk") -> None:
        super().__init__()

    def refresh(self) -> None:
        pass
