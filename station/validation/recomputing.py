"""The impact report: which stored records this release would compute differently, and by how much."""

import dataclasses
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from reports.validation import Case, Check, refused
from station.i18n import _, explain, localise_number, say
from station.lab.folder import Lab
from station.models.journal import STAGES
from station.records.impact import Difference, Impact, impacts
from station.validation.selftest import name_of

#: So many of a record's values are listed in words.
_LISTED = 12


def as_case(impact: Impact) -> Case:
    found = [refused(impact.refusal)] if impact.refusal else []
    if result := impact.result:
        found += (
            Check(one.key, one.recorded, one.computed, None, False, name_of(result, one.key))
            for one in impact.differences
        )
    return Case(impact.record.number, str(impact.record.result["standard"]), tuple(found))


def recomputed(lab: Lab, numbers: Sequence[str] = ()) -> Iterator[Case]:
    """The named records, or all, each with the values that this release does not repeat."""
    return map(as_case, impacts(lab, numbers))


@dataclasses.dataclass
class ImpactReport:
    """It keeps no record in memory, only what is said of each."""

    #: An entry for each record, as `areolab recompute --json` prints it.
    cases: list[dict[str, Any]] = dataclasses.field(default_factory=list)
    #: The records that differ, in words. Those whose verdict would change come first.
    details: list[str] = dataclasses.field(default_factory=list)
    verdicts_changed: int = 0

    @classmethod
    def of(cls, found: Iterable[Impact]) -> "ImpactReport":
        report = cls()
        for impact in found:
            report.cases.append(_as_json(impact))
            if not impact.agrees:
                place = report.verdicts_changed if impact.verdict_changes else len(report.details)
                report.details.insert(place, "\n".join(_in_words(impact)))
                report.verdicts_changed += impact.verdict_changes
        return report

    @property
    def headline(self) -> str:
        count = len(self.cases)
        agree = _("Agree: {good} of {count}", good=count - len(self.details), count=count)
        changed = _(
            "Verdicts that would change: {count}. No record was changed.", count=self.verdicts_changed
        )
        return f"{agree}\n{changed}" if self.details else agree


def _as_json(impact: Impact) -> dict[str, Any]:
    case = dataclasses.asdict(as_case(impact))
    for check, one in zip(case["checks"], impact.differences, strict=False):
        check["difference"] = one.change
    return case | {
        "stage": impact.record.stage,
        "verdict": impact.record.verdict,
        "verdict_now": impact.verdict,
        "verdict_changes": impact.verdict_changes,
    }


def _in_words(impact: Impact) -> Iterator[str]:
    record = impact.record
    yield " · ".join(filter(None, (record.number, record.model, record.serial, say(STAGES[record.stage]))))
    yield f"  {say(impact.summary)}"
    if impact.refusal:
        yield from (f"  {line}" for line in explain(impact.refusal).splitlines())
    # A budget has many values, and they matter less than the result's own.
    ordered = sorted(impact.differences, key=lambda one: one.key.startswith("budgets"))
    yield from (f"  {_line(one)}" for one in ordered[:_LISTED])
    if more := ordered[_LISTED:]:
        yield "  " + _("and {count} more; `areolab recompute --json` lists them all", count=len(more))


def _line(one: Difference) -> str:
    def shown(value: object) -> str:
        if isinstance(value, list):
            return "; ".join(map(str, value)) or "—"
        return localise_number(f"{value:.9g}") if isinstance(value, float) else str(value)

    change = "" if one.change is None else f" ({localise_number(f'{one.change:+.3g}')})"
    return f"{one.key}: {shown(one.recorded)} → {shown(one.computed)}{change}"
