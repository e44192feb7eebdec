"""Commands that talk to one instrument."""

from typing import Annotated

import typer

from station.cli.common import AsJson, print_json, print_table
from station.i18n import _, say
from station.words import ROLE_TITLES, with_units


def read(
    driver: str,
    resource: str,
    timeout: Annotated[float, typer.Option(metavar="S", help=_("Seconds to wait for a reply."))] = 2.0,
    port: Annotated[str, typer.Option(help=_("Port settings, such as “9600 8N1”."))] = "",
    as_json: AsJson = False,
) -> None:
    from contextlib import closing

    from instruments.catalog import connect
    from instruments.ports import PortSettings

    settings = PortSettings.parse(port) if port else None
    with closing(connect(driver.lower(), resource, port=settings, timeout_s=timeout)) as instrument:
        reading = instrument.read()
    if as_json:
        print_json({**reading.values, **({} if reading.stable is None else {"stable": reading.stable})})
    else:
        flag = [_("not settled")] if reading.stable is False else []
        print(*map(say, with_units(reading.values)), *flag, sep="  ")


def drivers() -> None:
    from instruments.catalog import DRIVERS

    print_table(
        (_("Driver"), _("Instrument"), _("Role"), _("Port settings")),
        ((spec.name, spec.title, say(ROLE_TITLES[spec.role]), spec.port) for spec in DRIVERS.values()),
    )
