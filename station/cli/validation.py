"""Commands that validate the software."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from station.cli.common import AsJson, open_lab, output, print_json
from station.i18n import _

if TYPE_CHECKING:
    from reports.validation import Case


def selftest(
    as_json: AsJson = False,
    pdf: Annotated[Path | None, output(_("Also write the report."))] = None,
) -> None:
    from station.files import write_atomically
    from station.validation.selftest import passed, report_pdf, run_cases

    cases = run_cases()
    if pdf:
        write_atomically(pdf, report_pdf(cases))
    _tell(cases, as_json, passed(cases))


def recompute(
    context: typer.Context,
    numbers: Annotated[list[str] | None, typer.Argument(help=_("Records; by default all."))] = None,
    as_json: AsJson = False,
) -> None:
    from station.validation.selftest import recomputed

    with open_lab(context) as lab:
        cases = list(recomputed(lab, numbers or ()))
    _tell(cases, as_json, all(case.passed for case in cases))


def _tell(cases: Sequence["Case"], as_json: bool, passed: bool) -> None:
    from station import __version__
    from station.software import checksum
    from station.validation.selftest import in_words

    if as_json:
        found = [dataclasses.asdict(case) for case in cases]
        print_json({"version": __version__, "checksum": checksum(), "passed": passed, "cases": found})
    else:
        print(f"Areolab {__version__}", f"SHA-256 {checksum()}", in_words(cases), sep="\n")
    raise typer.Exit(0 if passed else 1)
