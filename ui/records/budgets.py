"""A result's uncertainty budgets, one at a time: the table with its bar chart, and the Monte Carlo check."""

from collections.abc import Sequence
from operator import itemgetter

from PyQt6.QtCore import QModelIndex, QRectF, Qt
from PyQt6.QtGui import QPainter
from PyQt6.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem, QWidget

from methods.figures import titled
from methods.paperwork import AnyWork
from methods.stored import keys_of
from methods.uncertainty import shown
from methods.uncertainty.budget import estimates_in
from station.catalog import evaluate
from station.i18n import _, say, say_value
from ui.kit.background import background
from ui.kit.inputs import Chooser
from ui.kit.table import Column, Table
from ui.kit.theme import Tone, colours
from ui.kit.widgets import Notice, button, card, column, label, row

_BARS_PX = 150


class _Bars(QStyledItemDelegate):
    """Each bar stands in its source's row. An estimate's is hollow."""

    def __init__(self, owner: "Budgets") -> None:
        super().__init__(owner)
        self._owner = owner

    def paint(self, painter: QPainter | None, option: QStyleOptionViewItem, index: QModelIndex) -> None:
        super().paint(painter, option, index)
        budget = self._owner.budget
        if painter is None or index.row() >= len(budget.lines):
            return
        line = budget.lines[index.row()]
        bar = QRectF(option.rect).adjusted(8.5, 7.5, -8.5, -7.5)
        bar.setWidth(bar.width() * shown.share_of_largest(budget, line))
        ink = colours().ink(Tone.WARNING if line.estimated else Tone.INFO)
        painter.save()
        painter.setPen(ink)
        painter.setBrush(colours().fill(Tone.WARNING) if line.estimated else ink)
        painter.drawRect(bar)
        painter.restore()


class Budgets(QWidget):
    """For a result that has budgets. It opens on the largest."""

    def __init__(self, work: AnyWork) -> None:
        super().__init__()
        self._sheet, self._budgets = work.sheet, (budgets := work.result.budgets)
        self.budget = shown.largest(budgets)
        self._chooser = Chooser({place: one.title for place, one in enumerate(budgets)})
        self._chooser.setAccessibleName(_("Uncertainty budget"))
        self._chooser.setCurrentIndex(budgets.index(self.budget))
        self._total, self._simulated = label(wrap=True), Notice()
        self._estimates = label(say(shown.ESTIMATES_NOTE), "hint", wrap=True)
        self._check = button(_("Check by Monte Carlo"), self._simulate)
        heads = [*(say(titled(head)) for head in shown.sources(self.budget).heads), ""]
        self.table: Table[Sequence[str]] = Table(
            [
                Column(head, itemgetter(place), numeric=bool(place), stretch=not place)
                for place, head in enumerate(heads)
            ],
            _("Source of uncertainty"),
        )
        self.table.setItemDelegateForColumn(len(heads) - 1, _Bars(self))
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        top = row(self._chooser, (self._total, 1), self._check)
        self.setLayout(
            column(card(_("Uncertainty budget"), top, self._simulated, self.table, self._estimates))
        )
        self._chooser.currentIndexChanged.connect(self._show)
        self._show()

    def _show(self) -> None:
        self.budget = self._budgets[self._chooser.currentIndex()]
        self._total.setText(say(shown.total(self.budget)))
        self._estimates.setVisible(bool(estimates_in([self.budget])))
        self._simulated.tell()
        table = self.table
        table.show_items([[*map(say_value, cells), ""] for cells in shown.sources(self.budget).rows])
        table.setColumnWidth(table.head.count() - 1, _BARS_PX)
        table.fit_rows()

    def _simulate(self) -> None:
        from methods.uncertainty.monte_carlo import Simulated, confirms, simulate, verdict_on

        budget, place, sheet = self.budget, self._chooser.currentIndex(), self._sheet

        def trials() -> Simulated:
            """A sealed budget holds numbers and no model, so the check takes this release's."""
            return simulate(evaluate(keys_of(sheet))[1].budgets[place].measurand)

        def done(simulated: Simulated) -> None:
            if budget is self.budget:
                tone = Tone.GOOD if confirms(budget, simulated) else Tone.WARNING
                self._simulated.tell(say(verdict_on(budget, simulated)), tone)

        self._simulated.tell(_("Running the trials…"))
        background(self, trials, done, self._simulated.refuse, newest="trials")
