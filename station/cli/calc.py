"""`areolab calc`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from methods.messages import Message, refuse
from methods.rounding import deciding
from station.cli.common import AsJson, print_json, print_table
from station.files import write_atomically
from station.i18n import _, localise_number, say, say_finding
from station.words import VERDICTS

if TYPE_CHECKING:
    from reports.verification import Verification


def calc(
    worksheet: Path,
    as_json: AsJson = False,
    pdf: Annotated[Path | None, typer.Option(metavar="FILE", help=_("Also write the protocol."))] = None,
) -> None:
    from station.worksheets import calculate_file, result_json

    verification = calculate_file(worksheet)
    if pdf:
        from reports.protocol import protocol_pdf

        if pdf.resolve() == worksheet.resolve():
            raise refuse("--pdf", Message("would overwrite the worksheet"))
        write_atomically(pdf, protocol_pdf(verification))
    if as_json:
        print_json(result_json(verification.result))
    else:
        _print_result(verification)


def _print_result(verification: "Verification") -> None:
    result, hydrometer = verification.result, verification.sheet.hydrometer
    limit = result.limit_kg_m3
    print(
        _("{model} no. {serial}", model=hydrometer.model, serial=hydrometer.serial),
        "·",
        result.standard,
        "\n",
    )
    if result.working:
        print_table(
            (_("Formula"), _("Quantity"), _("Value"), _("Key")),
            (
                (
                    step.formula,
                    step.symbol,
                    f"{localise_number(f'{step.value:.5f}')} {say(step.unit)}",
                    step.key,
                )
                for step in result.working
            ),
        )
        print()
    for mark in result.marks:
        error = deciding(mark.error_15_kg_m3, -limit, limit, 2)
        print(
            _(
                "Mark {mark:g}: error {error:+} kg/m³, limit ±{limit:.1f}",
                mark=mark.nominal_kg_m3,
                error=error,
                limit=limit,
            )
        )
    print(_("Verdict: {verdict}", verdict=VERDICTS[result.verdict]))
    for finding in result.reasons or result.violations:
        print(" ", say_finding(finding))
