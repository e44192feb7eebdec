"""Intake: an owner and a whole box of instruments at once, typed or from a list."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PyQt6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from methods.fields import describe
from methods.hydrometers.ranges import MODELS, TABLE_G1
from methods.inputs import MAX_TEXT
from methods.messages import InputError, Message, Problem, refuse
from methods.paperwork import AsStandard
from station.agenda.intake import box_of, split_serials
from station.catalog import HYDROMETER, OTHER_WAY, WORKS, Pick
from station.i18n import _, explain, say
from station.models.jobs import Item, Job
from station.registers import InstrumentType, Owner
from station.registers.entries import Entry
from station.registers.staff import name_key
from station.tables.intake import read_intake
from ui.desk import Desk
from ui.importing import import_file
from ui.kit.background import Refusal, on_refusal
from ui.kit.form import Form
from ui.kit.inputs import Chooser, NumberField, Suggester
from ui.kit.table import Column, Table
from ui.kit.theme import Tone
from ui.kit.widgets import Badge, Part, brief_lines, button, card, column, label, row, scrolled
from ui.registers.editing import edit_entry
from ui.screen import Screen

_UNCHOSEN = {None: "—"}


class Box(QWidget):
    """What the instruments of one box have in common: the owner, the work, the model and the type."""

    def __init__(self, screen: Screen) -> None:
        super().__init__()
        self._screen = screen
        specs = {spec.key: spec for spec in describe(Item)}
        self._new_type = self._new_pick = ""
        self.owner = Suggester()
        self.work, self._pick, self._own_model = (
            Chooser(specs["work"].choices),
            Chooser(_UNCHOSEN),
            QLineEdit(),
        )
        self._own_model.setMaxLength(MAX_TEXT)
        self._picks: Mapping[str, Pick] = {}
        self._model = Chooser({**_UNCHOSEN, **{model: model for model in MODELS}})
        self._range = Chooser(_UNCHOSEN)
        self._type = Chooser(_UNCHOSEN)
        self._add_type, self._pick_caption = row(button(_("Add a type…"), self._ask_type), None), label()
        self._kind = Chooser(specs["kind"].choices)
        self._year = NumberField()
        self._year.setPlaceholderText(_("if known"))
        self.fields: dict[str, QWidget] = {
            "owner": self.owner,
            "work": self.work,
            "model": self._model,
            "range_kg_m3": self._range,
            "type_number": self._type,
            "kind": self._kind,
            "manufacture_year": self._year,
        }
        form = self._form = QFormLayout()
        form.setSpacing(10)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for key, field in self.fields.items():
            field.setAccessibleName(say(specs[key].label.text))
            form.addRow(label(field.accessibleName()), field)
            if field is self._type:
                form.addRow(label(), self._add_type)
            elif field is self.work:
                self._own_model.setAccessibleName(_("Model"))
                form.addRow(self._pick_caption, self._pick)
                form.addRow(label(_("Model")), self._own_model)

        self._is_inventory = QCheckBox(say(specs["serial_is_inventory"].label.text))
        self.fields["serial_is_inventory"] = self._is_inventory
        form.addRow(label(), self._is_inventory)
        self._is_standard, self.standard = QCheckBox(say(specs["as_standard"].label.text)), Form(AsStandard)
        form.addRow(label(), self._is_standard)
        #: For the screen to place.
        self.standard_card = standard = card(self._is_standard.text(), self.standard)
        standard.hide()
        self._is_standard.toggled.connect(standard.setVisible)

        self.setLayout(column(card(_("What came in"), form, None)))
        self._model.currentIndexChanged.connect(self._offer_ranges)
        self.work.currentIndexChanged.connect(self._arrange)
        self.work.currentIndexChanged.connect(lambda: self.refresh())
        self._offer_ranges()
        self._arrange()

    def _arrange(self) -> None:
        """Show the fields that the chosen kind of work asks for."""
        work, in_table = WORKS[self.work.value()], self.work.value() == HYDROMETER
        for key in ("range_kg_m3", "type_number", "kind", "manufacture_year"):
            self._form.setRowVisible(self.fields[key], key in work.asks)
        self._form.setRowVisible(self._add_type, "type_number" in work.asks)
        self._form.setRowVisible(self._is_inventory, "type_number" in work.asks)
        self._is_inventory.setChecked(self._is_inventory.isChecked() and "type_number" in work.asks)
        self._form.setRowVisible(self._is_standard, "as_standard" in work.asks)
        self._is_standard.setChecked(self._is_standard.isChecked() and "as_standard" in work.asks)
        self._form.setRowVisible(self._model, in_table)
        self._form.setRowVisible(self._own_model, "model" in work.asks and not in_table)
        self._form.setRowVisible(self._pick, work.picked is not None)
        self._pick_caption.setText(say(work.picked) if work.picked else "")
        self._pick.setAccessibleName(self._pick_caption.text())
        self.fields |= {"model": self._model if in_table else self._own_model, "pick": self._pick}
        self._offer_picks({})

    def _offer_picks(self, picks: Mapping[str, Pick]) -> None:
        self._picks = picks
        self._pick.offer({**_UNCHOSEN, **{key: pick.title for key, pick in picks.items()}})
        if self._new_pick in picks:
            self._pick.set_value(self._new_pick)
            self._new_pick = ""

    def refresh(self) -> None:
        lab, work = self._screen.desk.lab, self.work.value()
        self._screen.load(lambda: WORKS[work].offer(lab), self._offer_picks, "picks")

        def read() -> tuple[list[str], list[InstrumentType]]:
            # The register's spelling of a name goes before any that was typed here.
            earlier = {name_key(name): name for name in lab.jobs.owners()}
            owners = earlier | {owner.key: owner.name for owner in lab.registers.all(Owner)}
            return sorted(owners.values()), [
                one for one in lab.registers.all(InstrumentType) if one.serves(work)
            ]

        self._screen.load(read, lambda found: self._offer(*found))

    def draft(self) -> tuple[Any, ...]:
        chosen = [each.value() for each in (self._model, self._range, self._kind, self.work)]
        typed = self.owner.currentText(), self._year.text(), self._is_inventory.isChecked()
        own = self._own_model.text(), self._pick.value()
        return chosen, self._type.value(), own, *typed, self._is_standard.isChecked(), self.standard.data()

    def restore(self, draft: tuple[Any, ...]) -> None:
        chosen, self._new_type, (own_model, self._new_pick), owner, year, *ticks, standard = draft
        is_inventory, is_standard = ticks
        self._is_standard.setChecked(is_standard)
        self.standard.set_data(standard)
        for chooser, value in zip((self._model, self._range, self._kind, self.work), chosen, strict=True):
            chooser.set_value(value)
        self.owner.setEditText(owner)
        self._own_model.setText(own_model)
        self._year.setText(year)
        self._is_inventory.setChecked(is_inventory)

    def _offer(self, owners: Sequence[str], types: Sequence[InstrumentType]) -> None:
        self.owner.suggest(owners)
        names = {one.number: f"{one.number} {one.title}".strip() for one in types}
        self._type.offer(names if len(names) == 1 else {**_UNCHOSEN, **names})
        self._type.set_value(self._new_type)
        self._new_type = ""

    def _ask_type(self) -> None:
        """A meter's type is its procedure: without one it would not be offered here."""
        without, needed = (
            ("meter", "") if self.work.value() in (HYDROMETER, OTHER_WAY) else ("limits", "meter")
        )
        edit_entry(self, self._screen.desk, InstrumentType, None, self._added, without=without, needed=needed)

    def _added(self, entry: Entry) -> None:
        self._screen.notice.tell()
        self._new_type = entry.key

    def _offer_ranges(self) -> None:
        rows = [each for each in TABLE_G1 if each.model == self._model.value()]
        self._range.offer(
            {**_UNCHOSEN, **{(each.low, each.high): f"{each.low}–{each.high}" for each in rows}}
        )
        self._range.setEnabled(bool(rows))

    def shared(self) -> dict[str, Any]:
        """What the box's hydrometers have in common."""
        name = self.work.value()
        work, pick = WORKS[name], self._picks.get(self._pick.value())
        asked = {
            "model": self._model.value() if name == HYDROMETER else self._own_model.text().strip(),
            "range_kg_m3": self._range.value(),
            # No run starts without it, and a queued instrument cannot be given one later.
            "type_number": self._type.value(),
        }
        needed = {"owner": self.owner.currentText().strip(), "work": name}
        needed |= {key: value for key, value in asked.items() if key in work.asks}
        if work.picks and pick is None:
            raise refuse("pick", Message("must not be empty"))
        if "type_number" in needed and not needed["type_number"] and self._type.count() == 1:
            raise refuse("type_number", Message("the register has none for this work; press “Add a type…”"))
        if empty := [key for key, value in needed.items() if not value]:
            raise InputError(*(Problem(key, Message("must not be empty")) for key in empty))
        standard = {"as_standard": self.standard.data() if self._is_standard.isChecked() else None}
        return (
            needed
            | dict(pick.keys if pick else {})
            | standard
            | {"serial_is_inventory": self._is_inventory.isChecked()}
            | {"kind": self._kind.value(), "manufacture_year": self._year.text().strip() or None}
        )

    def begin_next(self) -> None:
        """The owner and the model stay for the next box; its range must be chosen anew."""
        self._year.clear()
        self._is_inventory.setChecked(False)
        self._is_standard.setChecked(False)
        self.standard.set_data(None)
        self._range.set_value(None)


class Serials(QWidget):
    """The serial numbers as typed, beside the list that they stand for."""

    def __init__(self) -> None:
        super().__init__()
        # Enter only begins a new line here, so a scanner cannot send off half a box.
        self.field = QPlainTextEdit()
        self.field.setAccessibleName(_("Serial numbers"))
        self.field.setTabChangesFocus(True)
        self.preview = Table[tuple[int, str]](
            [
                Column("№", lambda line: line[0]),
                Column(_("Serial number"), lambda line: line[1], stretch=True),
            ],
            _("To be received"),
            empty=_("The numbers appear here as they will be recorded."),
        )
        self._count, self._fault = Badge(), label("", "error", wrap=True)
        hint = _("Type, paste or scan them. 0098..0102 stands for five; a hyphen is part of a number.")
        serials = card(
            _("Serial numbers"),
            label(hint, "hint", wrap=True),
            (row((self.field, 1), (self.preview, 1)), 1),
            row(self._count, (self._fault, 1)),
        )
        self.setLayout(column(serials))
        self.field.textChanged.connect(self._show_preview)
        self._show_preview()

    def _show_preview(self) -> None:
        text, fault = self.field.toPlainText(), ""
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


def _number(item: Item) -> str:
    return _("inv. no. {number}", number=item.serial) if item.serial_is_inventory else item.serial


def _preview(items: list[Item]) -> list[Part]:
    table = Table[Item](
        [
            Column(_("Serial number"), _number),
            Column(_("Model"), lambda item: item.model),
            Column(_("Range, kg/m³"), lambda item: item.span),
            Column(_("Type number"), lambda item: item.type_number),
            Column(_("Owner"), lambda item: item.owner, stretch=True),
        ],
        _("To be received"),
    )
    table.show_items(items)
    note = _("Instruments: {count}. Check that no number has lost its leading zeros.", count=len(items))
    return [label(note, wrap=True), (table, 1)]


def receive_list(screen: Screen, owner: str, work: str, done: Callable[[list[Job]], object]) -> None:
    lab = screen.desk.lab
    import_file(
        screen,
        _("List of instruments"),
        lambda path, _units: read_intake(path, lab.registers.all(InstrumentType), owner, work),
        _preview,
        lambda items: screen.change(lambda: lab.jobs.receive(items), done),
    )


class IntakeScreen(Screen):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._box, self.serials = box, serials = Box(self), Serials()
        listed = button(
            _("From a list…"),
            lambda: receive_list(self, box.owner.currentText(), box.work.value(), self._received),
        )
        self._receive_button = button(_("Add to the queue"), self._receive, primary=True, key="Ctrl+Return")
        cards = column((row((box, 1), (serials, 1)), 1), box.standard_card)
        self.lay_out(_("Intake"), (scrolled(cards), 1), row(listed, None, self._receive_button))
        self.focus_on(box.owner)

    def enter(self, **arguments: object) -> None:
        self.notice.tell()

    def refresh(self) -> None:
        self._box.refresh()

    def draft(self) -> tuple[Any, str]:
        return self._box.draft(), self.serials.field.toPlainText()

    def restore(self, draft: tuple[Any, str]) -> None:
        self._box.restore(draft[0])
        self.serials.field.setPlainText(draft[1])

    def _receive(self) -> None:
        jobs, text = self.desk.lab.jobs, self.serials.field.toPlainText()
        with on_refusal(self._refused):
            shared = self._box.shared()
            self.change(
                lambda: jobs.receive(box_of(shared, text)),
                self._received,
                self._refused,
                self._receive_button.setDisabled,
            )

    def _received(self, jobs: list[Job]) -> None:
        self.serials.field.clear()
        self._box.begin_next()
        self.desk.go("today", jobs=[job.id for job in jobs])

    def _refused(self, error: Refusal) -> None:
        fields = self._box.fields | dict.fromkeys(("serial", "serials"), self.serials.field)
        problems, inner = error.problems if isinstance(error, InputError) else (), "as_standard."
        if problems and problems[0].field.startswith(inner):
            own = [
                Problem(one.field.removeprefix(inner), one.cause)
                for one in problems
                if one.field.startswith(inner)
            ]
            self._box.standard.refuse(InputError(*own), self.notice)
        elif problems and all(one.field in fields for one in problems):
            named = (Problem(fields[one.field].accessibleName(), one.cause) for one in problems)
            self.notice.tell(brief_lines(explain(InputError(*named)), 4), Tone.BAD)
            fields[problems[0].field].setFocus()
        else:
            self.notice.refuse(error)
