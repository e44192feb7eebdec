"""Labels, buttons and boxes. Whatever shows text here shows it as plain text, never as markup."""

from collections.abc import Callable

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QKeySequence
from PyQt6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from instruments.errors import InstrumentError
from methods.messages import InputError
from methods.results import Verdict
from station.i18n import explain
from ui.kit.theme import Tone, restyle

GAP = 10
_LONGEST_LINE = 400
VERDICT_TONES = {
    Verdict.FIT: Tone.GOOD,
    Verdict.UNFIT: Tone.BAD,
    Verdict.VOID: Tone.WARNING,
    Verdict.COMPUTED: Tone.PLAIN,
}

#: A widget, a layout, either with its stretch factor, or `None` for empty space that stretches.
Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
#: A button's text, and what it does.
Action = tuple[str, Callable[[], object]]


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """`role` is title, heading, instruction, muted, hint or error. Wrap any text of unknown length."""
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setProperty("role", role)
    made.setWordWrap(wrap)
    if wrap:
        made.setMinimumWidth(1)  # One long word must not widen the window.
    return made


def literal(text: str) -> str:
    """For buttons, tabs and check boxes, where `&` would mark a shortcut."""
    return text.replace("&", "&&")


def button(text: str, action: Callable[[], object], *, primary: bool = False, key: str = "") -> QPushButton:
    made = QPushButton(literal(text))
    made.setProperty("role", "primary" if primary else "")
    made.setAutoDefault(True)
    made.clicked.connect(lambda: action())
    if key:
        made.setShortcut(QKeySequence(key))
        made.setToolTip(key)
    return made


class Badge(QLabel):
    """A state, as a word on its colour."""

    def __init__(self, text: str = "", tone: Tone = Tone.PLAIN) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.setProperty("role", "badge")
        self.tell(text, tone)

    def tell(self, text: str, tone: Tone) -> None:
        self.setText(text)
        restyle(self, tone=tone.value)


class Notice(QFrame):
    """A strip with a message, and buttons for what comes next. It takes no room while it has none."""

    def __init__(self) -> None:
        super().__init__()
        self._words, self._buttons = label(wrap=True), row(gap=6)
        self._words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        layout = row((self._words, 1), self._buttons)
        layout.setContentsMargins(12, 8, 12, 8)
        self.setLayout(layout)
        self.setProperty("role", "notice")
        self.hide()

    def text(self) -> str:
        return self._words.text()

    def tell(self, text: str = "", tone: Tone = Tone.INFO, *actions: Action) -> None:
        self._words.setText(text)
        clear(self._buttons)
        fill(self._buttons, *(button(*action) for action in actions))
        for part in (self, self._words):
            restyle(part, tone=tone.value)
        self.setVisible(bool(text))

    def refuse(self, error: InputError | InstrumentError) -> None:
        self.tell(brief_lines(explain(error)), Tone.BAD)


def elided(text: str, length: int) -> str:
    """Cut in the middle: a sentence that quotes a long name has its point at the end."""
    return text if len(text) <= length else f"{text[: length // 3]}…{text[length // 3 - length + 1 :]}"


def brief_lines(text: str, limit: int = 12) -> str:
    lines = [elided(line, _LONGEST_LINE) for line in text.split("\n")]
    return "\n".join(lines if len(lines) <= limit else [*lines[:limit], f"… (+{len(lines) - limit})"])


def fill(layout: QBoxLayout, *parts: Part) -> None:
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item, stretch)
        else:
            layout.addWidget(item, stretch)


def row(*parts: Part, gap: int = GAP) -> QHBoxLayout:
    layout = QHBoxLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(gap)
    fill(layout, *parts)
    return layout


def column(*parts: Part, gap: int = GAP, margin: int = 0) -> QVBoxLayout:
    layout = QVBoxLayout()
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(gap)
    fill(layout, *parts)
    return layout


def panel(layout: QLayout) -> QWidget:
    made = QWidget()
    made.setLayout(layout)
    return made


def card(title: str, *parts: Part) -> QFrame:
    made = QFrame()
    made.setProperty("role", "card")
    made.setLayout(column(*([label(title, "heading", wrap=True)] if title else []), *parts, margin=14))
    return made


def scrolled(content: QWidget | QLayout) -> QScrollArea:
    """Scrolls when the screen is too small for the content, and follows the keyboard's focus."""
    inner = content if isinstance(content, QWidget) else panel(content)
    if not inner.property("role"):
        inner.setProperty("role", "sheet")
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(inner)
    return area


def reveal(widget: QWidget) -> None:
    """Scroll to a widget, once the lines that were just added around it have their room."""

    def scroll() -> None:
        above = widget.parentWidget()
        while above is not None:
            if isinstance(above, QScrollArea):
                above.ensureWidgetVisible(widget, 0, 60)
            above = above.parentWidget()

    timer = QTimer(widget)
    timer.timeout.connect(scroll)
    timer.timeout.connect(timer.deleteLater)
    timer.setSingleShot(True)
    timer.start(30)


def clear(layout: QLayout) -> None:
    # An empty layout is false, so only None may end the loop.
    while (item := layout.takeAt(0)) is not None:
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
        elif inner := item.layout():
            clear(inner)
