"""Plain text that wraps well: a very long word may break, and a unit such as кг/м³ may not."""

import re
import textwrap

from PyQt6.QtGui import QContextMenuEvent, QGuiApplication, QKeyEvent, QKeySequence
from PyQt6.QtWidgets import QLabel, QMenu

from station.i18n import _

_BREAK, _JOIN = "\u200b", "\u2060"
_LONG_WORD = re.compile(r"[^\s/]{22,}")
_PIECE = re.compile(r".{1,4}")
_UNIT_SLASH = re.compile(r"(?<![\w/\\])[^\W\d_]{1,3}/(?=[^\W\d_]{1,4}(?![\w/]))")
_LONGEST_LINE = 400


def elided(text: str, length: int) -> str:
    """Cut in the middle: a sentence that quotes a long name has its point at the end."""
    return text if len(text) <= length else f"{text[: length // 3]}…{text[length // 3 - length + 1 :]}"


def brief_lines(text: str, limit: int = 12) -> str:
    lines = [elided(line, _LONGEST_LINE) for line in text.split("\n")]
    return "\n".join(lines if len(lines) <= limit else [*lines[:limit], f"… (+{len(lines) - limit})"])


def folded(text: str, width: int) -> str:
    """For a column's head. A number keeps its degrees."""
    lines = textwrap.wrap(text.replace(" °", "\u00a0°"), width, break_long_words=False)
    return "\n".join(lines).replace("\u00a0°", " °")


def _unmarked(text: str) -> str:
    return text.replace(_BREAK, "").replace(_JOIN, "")


class Paragraph(QLabel):
    """Qt is told where to break by invisible marks, which neither `text()` nor a copy carries."""

    def __init__(self) -> None:
        super().__init__()
        self.setWordWrap(True)
        self.setMinimumWidth(1)

    def setText(self, text: str | None) -> None:
        joined = _UNIT_SLASH.sub(rf"\g<0>{_JOIN}", text or "")
        super().setText(_LONG_WORD.sub(lambda word: _BREAK.join(_PIECE.findall(word[0])), joined))

    def text(self) -> str:
        return _unmarked(super().text())

    def _copy(self) -> None:
        if board := QGuiApplication.clipboard():
            board.setText(_unmarked(self.selectedText()).replace("\u2029", "\n") or self.text())

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and event.matches(QKeySequence.StandardKey.Copy):
            self._copy()
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent | None) -> None:
        if event:
            menu = QMenu(self)
            menu.addAction(_("Copy"), self._copy)
            menu.aboutToHide.connect(menu.deleteLater)
            menu.popup(event.globalPos())
