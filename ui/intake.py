"""Intake: an owner and a whole box of hydrometers at once."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from PyQt6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from instruments.errors import InstrumentError
from methods.fields import describe
from methods.hydrometers.ranges import MODELS, TABLE_G1
from methods.inputs import MAX_TEXT
from methods.messages import InputError, Message, Problem, refuse
from reports.paperwork import AsStandard
from station.entries import Entry
from station.i18n import _, say
from station.intake import Item, Job, box_of, split_serials
from station.registers import InstrumentType, Owner
from station.staff import name_key
from station.works import HYDROMETER, WORKS, Pick
from ui.intake_list import receive_list
from ui.kit.form import Form
from ui.kit.inputs import Chooser, NumberField, Suggester
from ui.kit.table import Column, Table
from ui.kit.theme import Tone
from ui.kit.widgets import Badge, brief_lines, button, card, column, label, row, scrolled
from ui.registers import edit_entry
from ui.screen import Screen

if TYPE_CHECKING:
    from ui.desk import Desk

_UNCHOSEN = {None: "—"}


class IntakeScreen(Screen):
    def __init__(self, desk: "Desk") -> None:
        super().__init__(desk)
        specs = {spec.key: spec for spec in describe(Item)}
        self._new_type = self._new_pick = ""
        self._owner = Suggester()
        self._work, self._pick, self._own_model = (
            Chooser(specs["work"].choices),
            Chooser(_UNCHOSEN),
            QLineEdit(),
        )
        self._own_model.setMaxLength(MAX_TEXT)
        self._picks: Mapping[str, Pick] = {}
        self._model = Chooser({**_UNCHOSEN, **{model: model for model in MODELS}})
        self._range = Chooser(_UNCHOSEN)
        self._type = Chooser(_UNCHOSEN)
        add_type = button(_("Add a type…"), self._ask_type)
        self._add_type, self._pick_caption = row(add_type, None), label()
        self._kind = Chooser(specs["kind"].choices)
        self._year = NumberField()
        self._year.setPlaceholderText(_("if known"))
        self._fields: dict[str, QWidget] = {
            "owner": self._owner,
            "work": self._work,
            "model": self._model,
            "range_kg_m3": self._range,
            "type_number": self._type,
            "kind": self._kind,
            "manufacture_year": self._year,
        }
        form = self._form = QFormLayout()
        form.setSpacing(10)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for key, field in self._fields.items():
            field.setAccessibleName(say(specs[key].label.text))
            form.addRow(label(field.accessibleName()), field)
            if field is self._type:
                form.addRow(label(), self._add_type)
            elif field is self._work:
                self._own_model.setAccessibleName(_("Model"))
                form.addRow(self._pick_caption, self._pick)
                form.addRow(label(_("Model")), self._own_model)

        self._is_standard, self._standard = QCheckBox(say(specs["as_standard"].label.text)), Form(AsStandard)
        form.addRow(label(), self._is_standard)
        standard = card(self._is_standard.text(), self._standard)
        standard.hide()
        self._is_standard.toggled.connect(standard.setVisible)

        # Enter only begins a new line here, so a scanner cannot send off half a box.
        self._serials = self._fields["serials"] = self._fields["serial"] = QPlainTextEdit()
        self._serials.setAccessibleName(_("Serial numbers"))
        self._serials.setTabChangesFocus(True)
        self.preview = Table[tuple[int, str]](
            [
                Column("№", lambda line: line[0]),
                Column(_("Serial number"), lambda line: line[1], stretch=True),
            ],
            empty=_("The numbers appear here as they will be recorded."),
        )
        self.preview.setAccessibleName(_("To be received"))
        self._count, self._fault = Badge(), label("", "error", wrap=True)
        hint = _("Type, paste or scan them. 0098..0102 stands for five; a hyphen is part of a number.")
        serials = card(
            _("Serial numbers"),
            label(hint, "hint", wrap=True),
            (row((self._serials, 1), (self.preview, 1)), 1),
            row(self._count, (self._fault, 1)),
        )
        listed = button(
            _("From a list…"),
            lambda: receive_list(self, self._owner.currentText(), self._work.value(), self._received),
        )
        self._receive_button = button(_("Add to the queue"), self._receive, primary=True, key="Ctrl+Return")
        cards = row((card(_("What came in"), form, None), 1), (serials, 1))
        self.lay_out(
            _("Intake"), (scrolled(column((cards, 1), standard)), 1), row(listed, None, self._receive_button)
        )
        self.focus_on(self._owner)
        self._model.currentIndexChanged.connect(self._offer_ranges)
        self._serials.textChanged.connect(self._show_preview)
        self._work.currentIndexChanged.connect(self._arrange)
        self._work.currentIndexChanged.connect(lambda: self.refresh())
        self._offer_ranges()
        self._show_preview()
        self._arrange()

    def _arrange(self) -> None:
        """Show the fields that the chosen kind of work asks for."""
        work, in_table = WORKS[self._work.value()], self._work.value() == HYDROMETER
        for key in ("range_kg_m3", "type_number", "kind", "manufacture_year"):
            self._form.setRowVisible(self._fields[key], key in work.asks)
        self._form.setRowVisible(self._add_type, "type_number" in work.asks)
        self._form.setRowVisible(self._is_standard, "as_standard" in work.asks)
        self._is_standard.setChecked(self._is_standard.isChecked() and "as_standard" in work.asks)
        self._form.setRowVisible(self._model, in_table)
        self._form.setRowVisible(self._own_model, "model" in work.asks and not in_table)
        self._form.setRowVisible(self._pick, work.picked is not None)
        self._pick_caption.setText(say(work.picked) if work.picked else "")
        self._pick.setAccessibleName(self._pick_caption.text())
        self._fields |= {"model": self._model if in_table else self._own_model, "pick": self._pick}
        self._offer_picks({})

    def _offer_picks(self, picks: Mapping[str, Pick]) -> None:
        self._picks = picks
        self._pick.offer({**_UNCHOSEN, **{key: pick.title for key, pick in picks.items()}})
        if self._new_pick in picks:
            self._pick.set_value(self._new_pick)
            self._new_pick = ""

    def refresh(self) -> None:
        lab, work = self.desk.lab, self._work.value()
        self.load(lambda: WORKS[work].offer(lab), self._offer_picks, "picks")

        def read() -> tuple[list[str], list[InstrumentType]]:
            # The register's spelling of a name goes before any that was typed here.
            earlier = {name_key(name): name for name in lab.jobs.owners()}
            owners = earlier | {owner.key: owner.name for owner in lab.registers.all(Owner)}
            return sorted(owners.values()), [
                one for one in lab.registers.all(InstrumentType) if one.serves(work)
            ]

        self.load(read, lambda found: self._offer(*found))

    def draft(self) -> tuple[Any, ...]:
        chosen = [each.value() for each in (self._model, self._range, self._kind, self._work)]
        typed = self._owner.currentText(), self._year.text(), self._serials.toPlainText()
        own = self._own_model.text(), self._pick.value()
        return chosen, self._type.value(), own, *typed, self._is_standard.isChecked(), self._standard.data()

    def restore(self, draft: tuple[Any, ...]) -> None:
        chosen, self._new_type, (own_model, self._new_pick), owner, year, serials, is_standard, standard = (
            draft
        )
        self._is_standard.setChecked(is_standard)
        self._standard.set_data(standard)
        for chooser, value in zip((self._model, self._range, self._kind, self._work), chosen, strict=True):
            chooser.set_value(value)
        self._owner.setEditText(owner)
        self._own_model.setText(own_model)
        self._year.setText(year)
        self._serials.setPlainText(serials)

    def _offer(self, owners: Sequence[str], types: Sequence[InstrumentType]) -> None:
        self._owner.suggest(owners)
        names = {one.number: f"{one.number} {one.title}".strip() for one in types}
        self._type.offer(names if len(names) == 1 else {**_UNCHOSEN, **names})
        self._type.set_value(self._new_type)
        self._new_type = ""

    def _ask_type(self) -> None:
        """A meter's type is its procedure: without one it would not be offered here."""
        without, needed = ("meter", "") if self._work.value() == HYDROMETER else ("limits", "meter")
        edit_entry(self, self.desk, InstrumentType, None, self._added, without=without, needed=needed)

    def _added(self, entry: Entry) -> None:
        self.notice.tell()
        self._new_type = entry.key

    def _offer_ranges(self) -> None:
        rows = [each for each in TABLE_G1 if each.model == self._model.value()]
        self._range.offer(
            {**_UNCHOSEN, **{(each.low, each.high): f"{each.low}–{each.high}" for each in rows}}
        )
        self._range.setEnabled(bool(rows))

    def _show_preview(self) -> None:
        text, fault = self._serials.toPlainText(), ""
        serials: list[str] = []
        try:
            serials = split_serials(text) if text.strip() else []
        except InputError as error:
            fault = say(error.problems[0].cause)
        self.preview.show_items(list(enumerate(serials, 1)))
        self.preview.scrollToBottom()
        self._fault.setText(fault)
        if fault:
            self._count.tell(_("check the numbers"), Tone.BAD)
        else:
            self._count.tell(_("Numbers: {count}", count=len(serials)), Tone.INFO if serials else Tone.PLAIN)

    def _typed(self) -> dict[str, Any]:
        """What the box's hydrometers have in common."""
        name = self._work.value()
        work, pick = WORKS[name], self._picks.get(self._pick.value())
        asked = {
            "model": self._model.value() if name == HYDROMETER else self._own_model.text().strip(),
            "range_kg_m3": self._range.value(),
            # No run starts without it, and a queued instrument cannot be given one later.
            "type_number": self._type.value(),
        }
        needed = {"owner": self._owner.currentText().strip(), "work": name}
        needed |= {key: value for key, value in asked.items() if key in work.asks}
        if work.picks and pick is None:
            raise refuse("pick", Message("must not be empty"))
        if "type_number" in needed and not needed["type_number"] and self._type.count() == 1:
            raise refuse("type_number", Message("the register has none for this work; press “Add a type…”"))
        if empty := [key for key, value in needed.items() if not value]:
            raise InputError(*(Problem(key, Message("must not be empty")) for key in empty))
        standard = {"as_standard": self._standard.data() if self._is_standard.isChecked() else None}
        return (
            needed
            | dict(pick.keys if pick else {})
            | standard
            | {"kind": self._kind.value(), "manufacture_year": self._year.text().strip() or None}
        )

    def _receive(self) -> None:
        jobs, text = self.desk.lab.jobs, self._serials.toPlainText()
        try:
            shared = self._typed()
        except InputError as error:
            self._refused(error)
            return

        def receive() -> list[Job]:
            return jobs.receive(box_of(shared, text))

        self._receive_button.setEnabled(False)
        self.change(receive, self._received, self._refused)

    def _received(self, jobs: list[Job]) -> None:
        """The owner and the model stay for the next box; its range must be chosen anew."""
        self._receive_button.setEnabled(True)
        self._serials.clear()
        self._year.clear()
        self._is_standard.setChecked(False)
        self._standard.set_data(None)
        self._range.set_value(None)
        self.desk.go("today", jobs=[job.id for job in jobs])

    def enter(self, **arguments: object) -> None:
        self.notice.tell()
        self._receive_button.setEnabled(True)

    def _refused(self, error: InputError | InstrumentError) -> None:
        self._receive_button.setEnabled(True)
        if isinstance(error, InputError) and error.problems[0].field.startswith("as_standard."):
            inner = (each for each in error.problems if each.field.startswith("as_standard."))
            own = (Problem(each.field.removeprefix("as_standard."), each.cause) for each in inner)
            self.notice.tell(brief_lines(self._standard.show_error(InputError(*own)), 4), Tone.BAD)
            return
        if not isinstance(error, InputError) or any(
            each.field not in self._fields for each in error.problems
        ):
            self.notice.refuse(error)
            return
        lines = (
            _("{label}: {cause}", label=self._fields[each.field].accessibleName(), cause=each.cause)
            for each in error.problems
        )
        self.notice.tell(brief_lines("\n".join(lines), 4), Tone.BAD)
        self._fields[error.problems[0].field].setFocus()
