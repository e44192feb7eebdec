"""Commands for the registers, the tanks and their tables, passwords, and what falls due."""

import dataclasses
import re
import sys
from collections.abc import Iterable, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from methods.inputs import not_one_of
from station.cli import common
from station.i18n import _, say
from station.words import local_date

if TYPE_CHECKING:
    from station.lab.entry_text import Cell
    from station.lab.folder import Lab
    from station.registers.entries import Entry


E = TypeVar("E", bound="Entry")
Which = Annotated[str, typer.Argument(help=_("A serial number, a type number or a name."))]

commands = typer.Typer(help=_("The registers of standards, types, owners and staff."))


class Register(StrEnum):
    STANDARDS = "standards"
    TYPES = "types"
    PROCEDURES = "procedures"
    DESIGNS = "designs"
    OWNERS = "owners"
    STAFF = "staff"
    TANKS = "tanks"
    DIPSTICKS = "dipsticks"
    BATCHES = "batches"


def _print(cells: Sequence["Cell"], items: Iterable[object]) -> None:

    common.print_table(
        [cell.title for cell in cells], ([cell.value(item) for cell in cells] for item in items)
    )


def _find(lab: "Lab", kind: type[E], text: str) -> E:
    """By its key, or else by whole words of it. Retired entries are found too."""
    from station.registers.staff import name_key

    def words(key: str) -> str:
        bare = re.sub('[/«»"]', " ", key)
        return f" {name_key(bare)} "

    entries = [*lab.registers.all(kind), *lab.registers.retired(kind)]
    found = [one for one in entries if words(one.key) == words(text)]
    found = found or [one for one in entries if words(text) in words(one.key)]
    if len(found) != 1:
        raise not_one_of("", text, (one.key for one in (found or entries)[:30]))
    return found[0]


@commands.command("import", help=_("Add or update entries from a TOML file."))
def import_registers(context: typer.Context, file: Path) -> None:
    from station.registers.entries import slips_in

    with common.open_lab(context) as lab:
        entries = lab.import_registers(file)
        print(_("Entries saved: {count}", count=len(entries)))
        for slip in slips_in(entries, local_date()):
            print(say(slip), file=sys.stderr)


@commands.command("export", help=_("Write types and procedures into one file, for another lab to import."))
def export_registers(
    context: typer.Context,
    file: Path,
    types: Annotated[list[str] | None, typer.Argument(help=_("Types to export; by default all."))] = None,
) -> None:
    from station.lab.exchange import export_types

    with common.open_lab(context) as lab:
        print(_("Entries saved: {count}", count=len(export_types(lab, file, types or ()))))


@commands.command("list", help=_("List the entries in force."))
def list_registers(
    context: typer.Context,
    register: Annotated[Register | None, typer.Argument()] = None,
    as_json: common.AsJson = False,
) -> None:
    from station.lab.entry_text import LINES
    from station.registers import KINDS
    from station.registers.instruments import SHIPPED

    with common.open_lab(context) as lab:
        found = {name: lab.registers.all(kind) for name, kind in KINDS.items() if register in (None, name)}
    if as_json:
        common.print_json(
            {name: [one.model_dump(mode="json") for one in entries] for name, entries in found.items()}
        )
        return
    for name, entries in found.items():
        _print(LINES[KINDS[name]], [*entries, *(one for one in SHIPPED if one.register == name)])
        print()


@commands.command("retire", help=_("Take an entry off its register."))
def retire(context: typer.Context, register: Register, which: Which) -> None:
    from station.registers import KINDS

    with common.open_lab(context) as lab:
        entry = _find(lab, KINDS[register], which)
        if entry in lab.registers.all(KINDS[register]):
            lab.registers.save([], retiring=[entry])
    print(_("{label}: {cause}", label=_("Taken off the register"), cause=entry.key))


@commands.command("history", help=_("Show every change of an entry."))
def history(context: typer.Context, register: Register, which: Which) -> None:
    from station.lab.entry_text import CHANGE, changes
    from station.registers import KINDS

    with common.open_lab(context) as lab:
        kind = KINDS[register]
        _print(CHANGE, changes(lab.registers.versions(kind, _find(lab, kind, which).key)))


@commands.command("relying", help=_("List the records that relied on a standard."))
def relying(
    context: typer.Context,
    serial: Annotated[str, typer.Argument(help=_("Serial number"))],
    since: common.Since = "",
    until: common.Until = "",
    as_json: common.AsJson = False,
) -> None:
    from station.lab.entry_text import RELYING
    from station.registers import Standard

    first, last = common.day("--since", since), common.day("--until", until)
    with common.open_lab(context) as lab:
        lines = lab.relying_on(_find(lab, Standard, serial), first, last)
    if as_json:
        common.print_json({"records": [dataclasses.asdict(line) | {"number": line.number} for line in lines]})
    else:
        _print(RELYING, lines)


@commands.command("batch-uses", help=_("List the runs that used a batch of test liquid."))
def batch_uses(
    context: typer.Context,
    number: Annotated[str, typer.Argument(help=_("Batch number"))],
    as_json: common.AsJson = False,
) -> None:
    from station.registers.batches import Batch
    from station.worksheets.liquids import USES, uses_of

    with common.open_lab(context) as lab:
        uses = uses_of(lab, _find(lab, Batch, number))
    if as_json:
        rows = [
            dataclasses.asdict(use.pouring) | {"record": use.record and use.record.number} for use in uses
        ]
        common.print_json({"uses": rows})
    else:
        _print(USES, uses)


def due(context: typer.Context, as_json: common.AsJson = False) -> None:
    from station.agenda.due import falling_due

    with common.open_lab(context) as lab:
        found = falling_due(lab, local_date())
    if as_json:
        common.print_json({"due": [{"date": one.date, "text": say(one.text)} for one in found]})
    elif found:
        common.print_table((_("Date"), _("Falling due")), ((one.date, one.text) for one in found))
    else:
        print(_("Nothing falls due"))


def password(
    context: typer.Context,
    name: Annotated[str, typer.Argument(help=_("Whose password; by default that of --user."))] = "",
) -> None:
    from station.registers.entries import AccessLevel
    from station.registers.staff import Person
    from station.store.access import find_person

    with common.open_lab(context) as lab:
        lab.access.require(AccessLevel.OPERATOR)
        whose = name or (lab.access.user.name if lab.access.user else "")
        person = find_person(lab.registers.all(Person), whose)
        lab.registers.set_password(
            person.name, common.ask_password("AREOLAB_NEW_PASSWORD", _("New password"), True)
        )
    print(_("The password of {name} is set", name=person.name))


tank_commands = typer.Typer(help=_("Tanks, dipsticks and their tables."))
LevelUnit = Annotated[str, typer.Option(metavar="mm|cm|m", help=_("The unit, where the head names none."))]
VolumeUnit = Annotated[str, typer.Option(metavar="dm3|m3", help=_("The unit, where the head names none."))]


@tank_commands.command("table", help=_("Check a calibration table's file, and print it in cm and dm³."))
def table(file: Path, level: LevelUnit = "", volume: VolumeUnit = "", as_json: common.AsJson = False) -> None:
    from station.tables.calibration import read_table

    rows = read_table(file, {"level": level, "volume": volume})
    if as_json:
        common.print_json({"table_cm_dm3": rows})
    else:
        common.print_table((_("Level, cm"), _("Volume, dm³")), rows)


@tank_commands.command("train", help=_("Check a train list's file, and print it with levels in mm."))
def train(file: Path, level: LevelUnit = "", water: LevelUnit = "", as_json: common.AsJson = False) -> None:
    from station.tables.lists import TRAIN, read_train

    tanks = read_train(file, {"level_mm": level, "water_level_mm": water})
    if as_json:
        common.print_json({"tanks": tanks})
    else:
        shown = [one for one in reversed(TRAIN) if any(one.key in tank for tank in tanks)]
        common.print_table(
            [one.title for one in shown], ([tank.get(one.key) for one in shown] for tank in tanks)
        )


@tank_commands.command("list", help=_("List the tanks and dipsticks with the state of their checks."))
def list_tanks(context: typer.Context, as_json: common.AsJson = False) -> None:
    from station.records.tank_checks import everything_on

    with common.open_lab(context) as lab:
        found = everything_on(lab, local_date())
    lines = [
        {
            "name": say(one.name),
            "passed": one.passed,
            "due": one.due,
            "troubles": "; ".join(map(say, one.troubles())),
            "records": ", ".join(line.number for line in one.records),
        }
        for one in found
    ]
    if as_json:
        common.print_json({"checks": lines})
    else:
        heads = (_("Title"), _("Last annual check"), _("Next check by"), _("State"))
        common.print_table((*heads, _("Checks and calibrations")), ([*one.values()] for one in lines))
