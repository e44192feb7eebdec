"""Commands that ask Arshin's public API. Status 1: something needs attention; 3: the portal failed."""

import sys
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from methods.messages import Message, refuse
from station.cli.common import AsJson, day, open_lab, print_json, print_table
from station.i18n import _, say

if TYPE_CHECKING:
    from station.fgis.api_answers import Question
    from station.lab.folder import Lab

commands = typer.Typer(help=_("Ask Arshin's public API, if the lab has allowed it."))


@commands.command(help=_("Fetch the ids of exported records."))
def ids(context: typer.Context, as_json: AsJson = False) -> None:
    from station.fgis.api_ids import awaited

    _ask(context, awaited, as_json)


@commands.command(help=_("See whether Arshin has modified or annulled accepted records."))
def recheck(
    context: typer.Context,
    since: Annotated[str, typer.Option(metavar="DATE", help=_("From this date."))],
    as_json: AsJson = False,
) -> None:
    from station.fgis.api_ids import held

    first = day("--since", since)
    if first is None:
        raise refuse("--since", Message("is missing"))
    _ask(context, lambda lab: held(lab, first), as_json)


@commands.command(help=_("Check the numbers and intervals of instrument types."))
def types(context: typer.Context, as_json: AsJson = False) -> None:
    from station.fgis import api_registers

    _ask(context, api_registers.types, as_json)


@commands.command(help=_("Check that the standards in use have valid verifications."))
def standards(
    context: typer.Context,
    on: Annotated[str, typer.Option(metavar="DATE", help=_("As of this date; by default today."))] = "",
    as_json: AsJson = False,
) -> None:
    from station.fgis import api_registers

    _ask(context, lambda lab: api_registers.standards(lab, day("--on", on)), as_json)


def _ask(context: typer.Context, questions: Callable[["Lab"], Sequence["Question"]], as_json: bool) -> None:
    from station.fgis.api import open_portal
    from station.fgis.api_answers import STATES, enquire

    def tell(answer: object) -> None:
        if sys.stderr.isatty():
            print(".", end="", file=sys.stderr, flush=True)

    with open_lab(context) as lab, open_portal(lab) as portal:
        enquiry = enquire(portal, questions(lab), tell)
    if as_json:
        rows = [
            {"subject": one.subject, "state": one.state, "detail": say(one.detail)} for one in enquiry.answers
        ]
        print_json({"answers": rows, "complete": enquiry.broken_off is None})
    elif enquiry.answers:
        print_table(
            (_("What was checked"), _("Outcome"), _("Details")),
            ((one.subject, say(STATES[one.state]), say(one.detail)) for one in enquiry.answers),
        )
    else:
        print(_("There is nothing to ask about."))
    if enquiry.broken_off:
        raise enquiry.broken_off
    if enquiry.troubles:
        raise typer.Exit(1)
