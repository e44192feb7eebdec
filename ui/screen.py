"""The base of every screen."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from PyQt6.QtWidgets import QWidget

from ui.kit.background import Refused, background
from ui.kit.widgets import Notice, Part, column, label, row

if TYPE_CHECKING:
    from ui.desk import Desk

T = TypeVar("T")


class Screen(QWidget):
    """Built when first opened, and again when the language or the theme changes."""

    def __init__(self, desk: "Desk") -> None:
        super().__init__()
        self.desk = desk
        self.notice = Notice()

    def lay_out(self, title: str, *parts: Part, tools: tuple[Part, ...] = ()) -> None:
        """A title with `tools` at its right, the strip for messages, and the parts."""
        self.heading = label(title, "title", wrap=True)
        self.setLayout(column(row((self.heading, 1), *tools), self.notice, *parts, margin=16))

    def focus_on(self, first: QWidget) -> None:
        """Where the keyboard starts when the screen comes to the front."""
        QWidget.setFocusProxy(self, first)

    def enter(self, **arguments: Any) -> None:
        """The screen comes to the front, with the arguments of `Desk.go`. `refresh` follows."""

    def refresh(self) -> None:
        """Load what the screen shows. Also called whenever the lab's data changes while it is in front."""

    def draft(self) -> Any:
        """What is typed and not yet stored. The screen that is built in this one's place gets it back."""

    def restore(self, draft: Any) -> None:
        """Take up a `draft`, before the first `enter`."""

    def load(self, work: Callable[[], T], done: Callable[[T], object], name: str = "load") -> None:
        """Read in the background. An answer that a later `load` of the same name outdates is dropped."""
        background(self, work, done, self.notice.refuse, newest=name)

    def change(
        self,
        work: Callable[[], T],
        done: Callable[[T], object] = lambda result: None,
        refused: Refused | None = None,
        busy: Callable[[bool], object] = lambda busy: None,
    ) -> None:
        """Write in the background, after any earlier writes, and have the screens show it."""

        def succeed(result: T) -> None:
            done(result)
            self.desk.changed.emit()

        self.notice.tell()
        background(self, work, succeed, refused or self.notice.refuse, busy=busy, on=self.desk.writer)
