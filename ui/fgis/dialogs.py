"""What the FGIS screen asks: a reply's matches, an id from the cabinet, and the settings."""

from collections.abc import Callable
from typing import Annotated

from PyQt6.QtWidgets import QWidget

from methods.fields import Label
from methods.inputs import Model, Name, Text
from methods.messages import Message
from station.fgis import queue, replies
from station.fgis.export import load_schema
from station.fgis.replies import Match, Proposal
from station.i18n import _, say
from station.lab.folder import Lab
from station.models.journal import Summary
from station.models.settings import FgisSettings
from ui.kit.dialogs import Dialog
from ui.kit.form import Form, edit_in_dialog
from ui.kit.inputs import shown
from ui.kit.table import Column, Table
from ui.kit.theme import Tone
from ui.kit.widgets import label
from ui.records.columns import record_columns
from ui.records.wording import portal_words


class _TypedId(Model):
    number: Annotated[Name, Label("Number in the journal")]
    arshin_id: Annotated[Name, Label("Arshin's id, or the certificate's number")]
    reason: Annotated[Text, Label("Reason", hint=Message("Needed only to replace a confirmed id"))] = ""


def confirm_matches(parent: QWidget, lab: Lab, proposal: Proposal, done: Callable[[Message], object]) -> None:
    table: Table[Match] = Table(
        [
            *record_columns("number", "model", "serial", "date", of=lambda match: match.record),
            Column(
                _("Arshin's answer"),
                lambda match: portal_words(shown(match.outcome)),
                lambda match: Tone.GOOD if match.answer.given else Tone.BAD,
                stretch=True,
            ),
            Column(_("Matched by"), lambda match: match.evidence),
        ],
        _("Arshin's reply"),
    )
    dialog = Dialog(
        parent,
        _("Arshin's reply to {name}", name=proposal.batch.name),
        label(say(replies.BY_POSITION), wrap=True),
        (table, 1),
        action=_("The matches are right"),
        submit=lambda dialog: dialog.finish_with(lambda: replies.confirm(lab, proposal), done),
    )
    dialog.fit(1230, 660).open()
    table.show_items(proposal.matches)
    table.setFocus()


def ask_id(parent: QWidget, lab: Lab, record: Summary | None, done: Callable[[None], object]) -> None:
    def save(typed: _TypedId) -> None:
        queue.accept(lab, lab.records.by_number(typed.number).id, typed.arshin_id, typed.reason)

    form = Form(_TypedId)
    form.set_data({"number": record.number, "arshin_id": record.arshin_id} if record else {})
    edit_in_dialog(parent, _("Give a record the id that the cabinet shows."), form, save, done)
    form.widget_at("arshin_id" if record else "number").setFocus()


def edit_settings(parent: QWidget, lab: Lab, done: Callable[[None], object]) -> None:
    def save(settings: FgisSettings) -> None:
        load_schema(lab, settings.schema_file)
        lab.change_settings(lab.settings.model_copy(update={"fgis": settings}))

    form = Form(FgisSettings)
    form.set_data(lab.settings.fgis)
    dialog = edit_in_dialog(parent, _("FGIS settings"), form, save, done)
    dialog.fit(900, dialog.height())
