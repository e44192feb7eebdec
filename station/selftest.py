"""Software validation: the reference cases that ship with the program, and the lab's own records."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from methods.messages import InputError
from reports.validation import Case, Check
from station.i18n import _
from station.software import checksum, software
from station.worksheets import calculate_file, result_json

if TYPE_CHECKING:
    from station.lab import Lab

CASES = Path(__file__).parent / "cases"


def checks(computed: Any, expected: Any, key: str = "") -> Iterator[Check]:
    """`expected` is the part of a result that must match; a number is `{"value", "within"}`."""
    if isinstance(expected, dict) and set(expected) == {"value", "within"}:
        near = isinstance(computed, int | float) and abs(computed - expected["value"]) <= expected["within"]
        yield Check(key, expected["value"], computed, expected["within"], near)
    elif isinstance(expected, dict) and isinstance(computed, dict):
        for name, inner in expected.items():
            yield from checks(computed.get(name), inner, f"{key}.{name}".lstrip("."))
    elif isinstance(expected, list) and isinstance(computed, list) and len(expected) == len(computed):
        for row, pair in enumerate(zip(computed, expected, strict=True), 1):
            yield from checks(*pair, f"{key}[{row}]")
    else:
        yield Check(key, expected, computed, None, computed == expected)


def run_case(path: Path) -> Case:
    expected = json.loads(path.with_suffix(".expected.json").read_text(encoding="utf-8"))
    try:
        result = calculate_file(path).result
    except InputError as error:
        return Case(path.stem, "", (Check("", "", str(error), None, False),))
    return Case(path.stem, result.standard, tuple(checks(result_json(result, "ru"), expected)))


def run_cases() -> list[Case]:
    return [run_case(path) for path in sorted(CASES.glob("*.toml"))]


def passed(cases: Sequence[Case]) -> bool:
    return bool(cases) and all(case.passed for case in cases)


def report_pdf(cases: Sequence[Case]) -> bytes:
    from reports.validation_pdf import validation_pdf

    return validation_pdf(cases, software(), checksum())


def recomputed(lab: "Lab", numbers: Sequence[str] = ()) -> Iterator[Case]:
    """The named records, or all, each with the values that this release does not repeat."""
    from station.journal import Search
    from station.recompute import differences

    lines = [lab.records.by_number(one) for one in numbers] or lab.records.search(Search(descending=False))
    for record in lab.records.each([line.id for line in lines]):
        try:
            found = [
                Check(one.key, one.recorded, one.computed, None, False)
                for one in differences(record, record.work().result)
            ]
        except InputError as error:
            found = [Check("", "", str(error), None, False)]
        yield Case(record.number, str(record.result["standard"]), tuple(found))


def in_words(cases: Sequence[Case]) -> str:
    lines = [_("Agree: {good} of {count}", good=sum(case.passed for case in cases), count=len(cases))]
    lines += (
        _(
            "{name} {key}: expected {expected}, computed {computed}",
            name=case.name,
            key=one.key,
            expected=one.expected,
            computed=one.computed,
        )
        for case in cases
        for one in case.checks
        if not one.passed
    )
    return "\n".join(lines)
