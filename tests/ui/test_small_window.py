"""What must stay in sight in the smallest window."""

import sys

from PyQt6.QtCore import Qt

from tests.ui.runs import begin, work_through
from ui.app import catch_failures

SMALL = (960, 510)


def test_the_traffic_needs_no_scrolling(launch, lab):
    view = launch(lab.folder, size=SMALL).go("bench").traffic.view
    assert view.viewport().visibleRegion().boundingRect().height() >= 3 * view.fontMetrics().lineSpacing()


def test_an_error_beyond_the_limit_keeps_its_words(launch, lab):
    hands = launch(lab.folder, size=SMALL, language="ru")
    begin(hands, "Verify by comparison")
    run, grid = hands.desk.run, hands.screen.grid
    work_through(hands, until=lambda step, prompt: run.progress.errors)
    run.progress.errors.update(dict.fromkeys(run.progress.errors, -1.25))
    grid.show_progress(run.progress)
    cell = grid.cells.index(0, 1)
    room = grid.visualRect(cell)
    needed = grid.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, cell.data())
    assert "1,25 " in cell.data() and needed.height() <= room.height() and needed.width() <= room.width()


def test_the_dialog_of_an_unexpected_error_is_as_tall_as_its_text(hands, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    catch_failures(hands.window)
    sys.excepthook(ValueError, ValueError(), None)
    hands.settle()
    assert hands.front.height() == hands.front.heightForWidth(hands.front.width())
