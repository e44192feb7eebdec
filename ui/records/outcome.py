"""The Conclusion tab, and the same for a result that is not yet recorded."""

from collections.abc import Sequence

from PyQt6.QtWidgets import QWidget

from methods.hydrometers.verdict import HydrometerResult
from methods.paperwork import AnyWork
from methods.results import Verdict
from station.i18n import _, say, say_finding
from station.words import VERDICTS
from ui.kit.results import figure_cards
from ui.kit.widgets import VERDICT_TONES, Badge, card, label
from ui.records.budgets import Budgets
from ui.records.errors import Errors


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
