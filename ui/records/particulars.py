"""What a record says besides its errors: conditions, repeats, sources, who and with what."""

from collections.abc import Iterable

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QGridLayout, QLayout, QWidget

from methods.conditions import QUANTITIES
from methods.fields import label_of
from methods.hydrometers.verdict import HydrometerResult
from methods.paperwork import AnyWork, Paperwork, Subject
from methods.rounding import between, deciding, half_up
from station.catalog import METHODS
from station.i18n import _, say
from ui.kit.inputs import shown, words
from ui.kit.theme import Tone
from ui.kit.widgets import Badge, card, column, label, row


def _conditions(work: AnyWork) -> list[QWidget]:
    if not isinstance(work.result, HydrometerResult):
        return []
    required, grid = work.result.basis.required, QGridLayout()
    grid.setColumnStretch(0, 1)
    grid.setHorizontalSpacing(12)
    for line, (key, seen) in enumerate(work.result.conditions.items()):
        name, unit, places = QUANTITIES[key]
        limits = required.allowed.get(key) if required else None
        ends = [deciding(end, *limits, places) if limits else half_up(end, places) for end in seen]
        grid.addWidget(label(say(name), "muted", wrap=True), line, 0)
        grid.addWidget(label(f"{'–'.join(dict.fromkeys(map(shown, ends)))} {say(unit)}"), line, 1)
        if limits:
            span = "–".join(map(shown, limits))
            if all(between(end, *limits) for end in seen):
                grid.addWidget(Badge(_("within {span}", span=span), Tone.GOOD), line, 2)
            else:
                grid.addWidget(Badge(_("outside {span}", span=span), Tone.BAD), line, 2)
    return [card(_("Conditions"), grid, None)] if grid.count() else []


def _of_verification(paper: Paperwork) -> dict[str, str]:
    """What goes to Arshin besides the result."""
    facts = {_("Kind of verification"): words(label_of(Paperwork, "kind").choices[paper.kind])}
    if standard := paper.as_standard:
        named = filter(None, (standard.registry_number, standard.scheme, standard.rank))
        facts[_("Verified as a standard")] = "; ".join(named) or _("yes")
    return facts


def _facts(work: AnyWork) -> QWidget:
    paper, result = work.paperwork, work.result
    facts = {
        _("Owner"): paper.owner,
        _("Method"): f"{say(METHODS[result.method].title)}, {result.standard}",
        _("Verifier"): paper.verifier,
        _("Approved by"): paper.approver,
        _("Type number"): paper.type_number,
        _("Instrument type"): _(
            "{title}, version {number}", title=kind.title or kind.key, number=kind.version
        )
        if (kind := paper.registered_type)
        else "",
    }
    if paper.subject.not_computed and paper.subject.scope:
        facts[_("Scope of the verification")] = paper.subject.scope
    if paper.manufacture_year:
        facts[_("Year of manufacture")] = str(paper.manufacture_year)
    if METHODS[result.method].for_fgis:
        facts |= _of_verification(paper)
    if paper.arshin_id:
        facts[_("Id in Arshin")] = paper.arshin_id
    grid = QGridLayout()
    grid.setColumnStretch(1, 1)
    grid.setHorizontalSpacing(12)
    for line, (name, value) in enumerate(facts.items()):
        grid.addWidget(label(name, "muted"), line, 0, Qt.AlignmentFlag.AlignTop)
        grid.addWidget(label(value or "—", wrap=True), line, 1)
    return card(_("Particulars"), grid, None)


def _listing(title: str, lines: Iterable[str]) -> list[QWidget]:
    text = "\n".join(lines)
    return [card(title, label(text, wrap=True), None)] if text else []


def _as_stated(subject: Subject) -> list[QWidget]:
    """Of work done another way, whose result holds no conditions."""
    if not subject.not_computed:
        return []
    stated = (subject.temperature, subject.pressure, subject.humidity, subject.other_conditions)
    return _listing(_("Conditions"), filter(None, stated))


def particulars(work: AnyWork) -> QLayout:
    """Sources, means and repeats are quoted from the record, which is in Russian."""
    paper = work.paperwork
    repeats = (
        _("{step}: was {earlier}. Reason: {reason}", step=one.step, earlier=one.earlier, reason=one.reason)
        for one in paper.repeats
    )
    means = (f"{one.title} № {one.serial}" if one.serial else one.title for one in paper.means)
    rows = (
        [*_conditions(work), *_as_stated(paper.subject), _facts(work)],
        _listing(_("Repeated readings"), repeats),
        _listing(_("Queries and answers"), (f"{one.text} — {one.answer}" for one in paper.queries)),
        [
            *_listing(_("Sources of the readings"), paper.sources),
            *_listing(_("Means of verification"), means),
        ],
    )
    return column(*(row(*((each, 1) for each in cards)) for cards in rows if cards))
