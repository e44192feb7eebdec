"""Commands for the lab's logo, signatories and number series."""

import time
from pathlib import Path
from typing import Annotated

import typer

from station.cli.common import flag, open_lab, output, print_json
from station.files import blaming, write_atomically
from station.i18n import _

commands = typer.Typer(help=_("The logo, the signatories and the number series of documents."))


@commands.command(help=_("Print the style and the next numbers as JSON."))
def show(context: typer.Context) -> None:
    from station.words import local_time

    with open_lab(context) as lab:
        style = lab.style.get()
        print_json(
            style.model_dump(mode="json") | {"next": lab.style.upcoming(style, local_time(time.time()).year)}
        )


@commands.command("set", help=_("Take signatories and series from a TOML file. What it omits stays."))
def set_from(context: typer.Context, file: Path) -> None:
    from methods.inputs import parse
    from methods.messages import Message, refuse
    from station.models.style import Style
    from station.toml_files import read_toml

    with blaming(file):
        keys = read_toml(file)
        if "logo" in keys:
            raise refuse("logo", Message("is set with `areolab style logo`"))
        given = parse(Style, keys)
    with open_lab(context) as lab:
        lab.style.change(lab.style.get().amended(given))
    print(_("Saved. Earlier records keep the style that they were sealed with."))


@commands.command(help=_("Set the logo from a PNG or JPEG file, or remove it."))
def logo(
    context: typer.Context,
    file: Annotated[Path | None, typer.Argument()] = None,
    remove: Annotated[bool, flag("--remove", _("Remove the logo"))] = False,
) -> None:
    from methods.messages import Message, refuse
    from station.models.style import read_logo

    if bool(file) == remove:
        raise refuse("", Message("Give either a file or --remove"))
    attachment, content = read_logo(file) if file else (None, None)
    with open_lab(context) as lab:
        lab.style.change(lab.style.get().model_copy(update={"logo": attachment}), content)
    print(_("Saved. Earlier records keep the style that they were sealed with."))


@commands.command(help=_("Write a sample protocol in the lab's style."))
def preview(
    context: typer.Context,
    out: Annotated[Path, output(_("Where to write."))],
    certificate: Annotated[bool, flag("--certificate", _("Sample certificate"))] = False,
) -> None:
    from station.records.sample import sample_pdf

    with open_lab(context) as lab:
        write_atomically(out, sample_pdf(lab, lab.style.get(), certificate=certificate))
    print(out)
