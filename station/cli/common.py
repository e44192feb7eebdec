"""What several commands share: the lab, and output in which a user's text stays text."""

import json
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from station.folders import default_lab_folder
from station.i18n import _

if TYPE_CHECKING:
    from station.lab import Lab

AsJson = Annotated[bool, typer.Option("--json", help=_("Print one JSON object, with unrounded numbers."))]


def lab_folder(context: typer.Context) -> Path:
    return Path(context.obj or default_lab_folder())


def open_lab(context: typer.Context) -> "Lab":
    from station.lab import Lab

    return Lab(lab_folder(context))


def print_json(data: object) -> None:
    escaped = not (sys.stdout.encoding or "").lower().startswith("utf")
    print(json.dumps(data, ensure_ascii=escaped, indent=2, allow_nan=False, default=str))


def print_table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    table = Table(
        *(Column(Text(head), overflow="fold") for head in heads), box=box.SIMPLE_HEAD, show_edge=False
    )
    for row in rows:
        table.add_row(*(Text(str(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 200).print(table)
