"""The Conclusion tab with its table of errors, and the same for a result that is not yet recorded."""

from collections.abc import Sequence

from PyQt6.QtCore import QModelIndex
from PyQt6.QtWidgets import QWidget

from methods.hydrometers.hydrostatic import HydrostaticResult
from methods.hydrometers.verdict import HydrometerResult, MarkResult
from methods.paperwork import AnyWork
from methods.results import Verdict
from methods.rounding import half_up
from station.i18n import _, say, say_finding
from station.words import VERDICTS
from ui.kit.results import Formula, figure_cards
from ui.kit.table import Column, Table
from ui.kit.theme import Tone
from ui.kit.widgets import VERDICT_TONES, Badge, card, label, row
from ui.records.budgets import Budgets
from ui.records.charts import ErrorChart
from ui.records.wording import error_against, mark_key, subject_of


def outcome(work: AnyWork) -> list[QWidget]:
    result, text = work.result, "\n".join(_conclusion(work))
    cards: list[QWidget] = [card("", label(text, wrap=True))] if text else []
    if isinstance(result, HydrometerResult) and result.marks:
        cards.append(Errors(result))
    return [*cards, *figure_cards(result), *([Budgets(work)] if result.budgets else [])]


def verdict_badge(work: AnyWork) -> list[QWidget]:
    verdict = work.result.verdict
    return (
        [] if verdict is Verdict.COMPUTED else [Badge(say(VERDICTS[verdict]).upper(), VERDICT_TONES[verdict])]
    )


def _conclusion(work: AnyWork) -> Sequence[str]:
    result, paper, lines = work.result, work.paperwork, []
    if result.verdict is Verdict.VOID:
        lines.append(
            _("The method's requirements were not met, so there is no conclusion. Do the work again.")
        )
    elif isinstance(result, HydrometerResult) and not result.marks:
        lines.append(_("It failed the inspection, so its errors were not measured."))
    elif isinstance(result, HydrometerResult) and result.verdict is Verdict.FIT:
        lines.append(_("Every error is within ±{limit:.1f} kg/m³.", limit=result.limit_kg_m3))
    if paper.valid_until:
        lines.append(_("Valid up to and including {date}.", date=paper.valid_until))
    return [*lines, *map(say_finding, (*(result.reasons or result.violations), *result.warnings))]


_ERROR = "error_15_kg_m3"


def _tone(mark: MarkResult) -> Tone:
    return Tone.GOOD if mark.within_limit else Tone.BAD


def _columns(result: HydrometerResult) -> dict[str, Column[MarkResult]]:
    """By the name of the value that each shows."""
    limit, judged = result.limit_kg_m3, result.verdict is not Verdict.VOID
    actual = "actual_20_kg_m3" if isinstance(result, HydrostaticResult) else "actual_kg_m3"
    places = 3 if isinstance(result, HydrostaticResult) else 2
    columns: dict[str, Column[MarkResult]] = {
        "nominal_kg_m3": Column(_("Scale mark"), lambda mark: mark.nominal_kg_m3),
        actual: Column(_("Actual"), lambda mark: half_up(getattr(mark, actual), places), numeric=True),
        _ERROR: Column("Δρ₁₅", lambda mark: error_against(mark.error_15_kg_m3, limit), numeric=True),
    }
    columns["within_limit"] = Column(
        _("Limit ±{limit:.1f}", limit=limit),
        lambda mark: _("not judged") if not judged else _("within") if mark.within_limit else _("exceeded"),
        lambda mark: _tone(mark) if judged else Tone.PLAIN,
        numeric=True,
    )
    return columns


class Errors(QWidget):
    """For a result that has marks."""

    def __init__(self, result: HydrometerResult) -> None:
        super().__init__()
        self._result = result
        columns = _columns(result)
        self._names = list(columns)
        self.chart = ErrorChart(result)
        self.table = Table(list(columns.values()))
        self.table.setAccessibleName(_("Errors at 15 °C, kg/m³"))
        self.table.show_items(sorted(result.marks, key=lambda mark: mark.nominal_kg_m3))
        self.table.fit_rows(5)
        self._formula = Formula()
        hint = label(_("Choose a value to see its formula."), "hint", wrap=True)
        numbers = card(_("Errors at 15 °C, kg/m³"), self.table, hint, self._formula, None)
        self.setLayout(row((card("", (self.chart, 1)), 2), (numbers, 3)))
        if selection := self.table.selectionModel():
            selection.currentChanged.connect(self._explain)
        worst = max(result.marks, key=lambda mark: abs(mark.error_15_kg_m3))
        self.table.select(lambda mark: mark is worst)
        self._explain(self.table.currentIndex())

    def _explain(self, cell: QModelIndex) -> None:
        """A value with no formula of its own shows that of the error, in which it stands."""
        if not cell.isValid():
            return
        place = self._result.marks.index(self.table.items[cell.row()])
        steps = {step.key: step for step in self._result.working}
        step = steps.get(mark_key(place, self._names[cell.column()])) or steps[mark_key(place, _ERROR)]
        self._formula.show_step(step, subject_of(self._result, step))
