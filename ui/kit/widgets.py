"""Labels, buttons and boxes. Whatever shows text here shows it as plain text, never as markup."""

from collections.abc import Callable, Mapping

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QKeySequence
from PyQt6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QTableWidget,
    QVBoxLayout,
    QWidget,
)

from methods.results import Verdict
from station.i18n import explain
from ui.kit.background import Refusal
from ui.kit.text import Paragraph, brief_lines
from ui.kit.theme import Tone, restyle

GAP = 10
_SHEET_PX = 940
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
    made = Paragraph() if wrap else QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setProperty("role", role)
    return made


def selectable(text: str = "", role: str = "") -> QLabel:
    """A wrapped label that can be copied from."""
    made = label(text, role, wrap=True)
    made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return made


def literal(text: str) -> str:
    """For buttons, tabs and check boxes, where `&` would mark a shortcut."""
    return text.replace("&", "&&")


def _finish_cell() -> None:
    """A shortcut leaves the focus in a table's open cell, whose text the table does not have yet."""
    typed_in = QApplication.focusWidget()
    viewport = typed_in.parentWidget() if typed_in else None
    if viewport and isinstance(table := viewport.parentWidget(), QTableWidget):
        table.setFocus()


def button(text: str, action: Callable[[], object], *, primary: bool = False, key: str = "") -> QPushButton:
    made = QPushButton(literal(text))
    made.setProperty("role", "primary" if primary else "")
    made.setAutoDefault(True)
    made.clicked.connect(lambda: action())
    if key:
        made.pressed.connect(_finish_cell)
        made.setShortcut(QKeySequence(key))
        made.setToolTip(key)
    return made


def menu_button(text: str, actions: Mapping[str, Callable[[], object]]) -> QPushButton:
    made = QPushButton(literal(text))
    menu = QMenu(made)
    for item, action in actions.items():
        menu.addAction(literal(item), action)
    made.setMenu(menu)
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
        self._words, self._buttons = selectable(), row(gap=6)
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

    def refuse(self, error: Refusal) -> None:
        self.tell(brief_lines(explain(error)), Tone.BAD)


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


def tab_page(*parts: Part) -> QWidget:
    """The parts, clear of the tabs above them."""
    layout = column(*parts)
    layout.setContentsMargins(0, GAP, 0, 0)
    return panel(layout)


def whole_window(title: str, *parts: Part) -> QLayout:
    """For a page with no lab behind it: a title and the parts, in the middle of the window."""
    sheet = panel(column(label(title, "title", wrap=True), *parts, margin=16))
    sheet.setMaximumWidth(_SHEET_PX)
    return row(None, (sheet, 100), None, gap=0)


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
