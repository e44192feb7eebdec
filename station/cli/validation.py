"""Commands that validate the software."""

import dataclasses
from pathlib import Path
from typing import Annotated

import typer

from station import __version__
from station.cli.common import AsJson, open_lab, output, print_json
from station.i18n import _
from station.software import checksum


def selftest(
    as_json: AsJson = False,
    pdf: Annotated[Path | None, output(_("Also write the report."))] = None,
) -> None:
    from station.files import write_atomically
    from station.validation.selftest import in_words, passed, report_pdf, run_cases

    cases = run_cases()
    if pdf:
        write_atomically(pdf, report_pdf(cases))
    _tell(as_json, passed(cases), in_words(cases), cases=[dataclasses.asdict(case) for case in cases])


def recompute(
    context: typer.Context,
    numbers: Annotated[list[str] | None, typer.Argument(help=_("Records; by default all."))] = None,
    as_json: AsJson = False,
) -> None:
    from station.records.impact import impacts
    from station.validation.recomputing import ImpactReport

    with open_lab(context) as lab:
        report = ImpactReport.of(impacts(lab, numbers or ()))
    text = "\n\n".join((report.headline, *report.details))
    _tell(as_json, not report.details, text, verdicts_changed=report.verdicts_changed, cases=report.cases)


def _tell(as_json: bool, passed: bool, text: str, **found: object) -> None:
    if as_json:
        print_json({"version": __version__, "checksum": checksum(), "passed": passed, **found})
    else:
        print(f"Areolab {__version__}", f"SHA-256 {checksum()}", text, sep="\n")
    raise typer.Exit(0 if passed else 1)
