"""The card in Settings that moves a lab to a server and adds benches to it."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from PyQt6.QtWidgets import QLineEdit, QWidget

from methods.fields import Label
from methods.inputs import Model, Name, Text
from methods.messages import Message
from station.files import safe_name
from station.i18n import _
from station.models.server import EXAMPLE_URL, Server
from ui.kit.files import pick_folder
from ui.kit.form import Form, edit_in_dialog
from ui.kit.theme import Tone
from ui.kit.widgets import button, card, label, row

if TYPE_CHECKING:
    from ui.screen import Screen


class _Move(Model):
    url: Annotated[
        Name,
        Label(
            "The database's address",
            hint=Message("An empty database, such as {example}", example=EXAMPLE_URL),
        ),
    ]
    password: Annotated[str, Label("The database's password")] = ""
    bench: Annotated[Name, Label("The bench's name")]


class _NewBench(Model):
    bench: Annotated[Name, Label("The bench's name")]
    url: Annotated[
        Text,
        Label(
            "The database's address",
            hint=Message("The server's address as that bench sees it, if it differs."),
        ),
    ] = ""
    replacing: Annotated[bool, Label("Take the place of a bench whose folder is lost.")] = False


def server_card(screen: "Screen") -> QWidget:
    def show() -> None:
        server = screen.desk.lab.server
        text.setText(
            _("The records are on {server}. This bench: {bench}", server=server, bench=server.bench)
            if server
            else _("Benches share one journal through a PostgreSQL server. One bench needs none.")
        )
        moving.setHidden(bool(server))
        adding.setHidden(not server)

    text = label("", wrap=True)
    moving = button(_("Move the lab to a server…"), lambda: _move(screen, show))
    adding = button(_("Add a bench…"), lambda: _add_bench(screen))
    made = card(_("Several benches"), text, row(moving, adding, None))
    show()
    return made


def _move(screen: "Screen", then: Callable[[], None]) -> None:
    desk, form = screen.desk, Form(_Move)
    form.widget_at("password").setEchoMode(QLineEdit.EchoMode.Password)

    def move(typed: _Move) -> None:
        from station.lab.workstations import move_to_server

        move_to_server(desk.lab, Server.parse(typed.url, typed.bench, typed.password))

    dialog = edit_in_dialog(screen, _("Move the lab to a server"), form, move, lambda _none: then())
    dialog.confirm.setText(_("Move the lab"))


def _add_bench(screen: "Screen") -> None:
    def ask(parent: Path) -> None:
        edit_in_dialog(screen, _("Add a bench"), Form(_NewBench), lambda typed: add(parent, typed), added)

    def add(parent: Path, typed: _NewBench) -> Path:
        from station.lab.workstations import add_bench

        folder = parent / safe_name(typed.bench)
        add_bench(screen.desk.lab, folder, typed.bench, url=typed.url, replacing=typed.replacing)
        return folder

    def added(folder: Path) -> None:
        text = _(
            "Carry {folder} to the other bench and open it there. It holds the lab's keys.", folder=folder
        )
        screen.notice.tell(text, Tone.GOOD)

    pick_folder(screen, _("Where to make the new bench's folder"), ask)
