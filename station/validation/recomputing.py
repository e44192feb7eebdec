"""The impact report: which stored records this release would compute differently, and by how much."""

import dataclasses
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from methods.messages import InputError, Problem
from methods.results import Verdict
from reports.validation import Case, Check, refused
from station.files import write_atomically
from station.i18n import _, explain, language, localise_number, say
from station.lab.folder import Lab
from station.models.journal import STAGES
from station.records.impact import Difference, Impact, impacts
from station.records.values import name_of_value
from station.software import software
from station.validation.selftest import name_of
from station.words import VERDICTS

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

    def save(self, path: Path) -> None:
        """With the mark by which Notepad knows UTF-8."""
        write_atomically(path, "\n\n".join((software(), self.headline, *self.details)).encode("utf-8-sig"))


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
        work = record.as_sealed()
        named = (Problem(name_of_value(work, one.field), one.cause) for one in impact.refusal.problems)
        yield from (f"  {line}" for line in explain(InputError(*named)).splitlines())
    # A budget has many values, and they matter less than the result's own.
    ordered = sorted(impact.differences, key=lambda one: one.key.startswith("budgets"))
    listed = [
        *islice((f"  {name}: {_change(one)}" for one in ordered if (name := _name(impact, one))), _LISTED)
    ]
    yield from listed
    if more := len(ordered) - len(listed):
        yield "  " + _("and {count} more; `areolab recompute --json` lists them all", count=more)


def _name(impact: Impact, one: Difference) -> str:
    """English goes by the keys. In Russian a working value that has no name is only counted."""
    if language() != "ru" or impact.result is None:
        return one.key
    name = name_of(impact.result, one.key)
    if re.search(r"[a-z_]{3}", name):
        return ""
    return _("{name}, number of rows", name=name) if one.key.endswith("[]") else name


def _change(one: Difference) -> str:
    def shown(value: object) -> str:
        if one.key == "verdict":
            return say(VERDICTS[Verdict(str(value))])
        if isinstance(value, bool):
            return _("yes") if value else _("no")
        if isinstance(value, list) or value is None:
            return "; ".join(map(str, value or ())) or "—"
        return localise_number(f"{value:.9g}") if isinstance(value, float) else str(value)

    change = "" if one.change is None else f" ({localise_number(f'{one.change:+.3g}')})"
    return f"{shown(one.recorded)} → {shown(one.computed)}{change}"
