"""Intake: an owner and a whole box of instruments at once, typed or from a list."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from PyQt6.QtWidgets import QCheckBox, QFormLayout, QLabel, QLineEdit, QWidget

from methods.fields import describe
from methods.inputs import MAX_TEXT, to_text
from methods.messages import InputError, Message, Problem, refuse
from methods.paperwork import AsStandard
from methods.quantities import KG_M3
from station.agenda.intake import box_of
from station.catalog import HYDROMETER, OTHER_WAY, WORKS, Pick
from station.i18n import _, explain, say
from station.models.jobs import Item, Job
from station.models.orders import Order
from station.models.types import Types
from station.orders.history import recognised
from station.registers import InstrumentType, Owner
from station.registers.entries import Entry
from station.registers.hydrometers import span_in
from station.registers.instruments import SHIPPED_TYPE
from station.registers.staff import name_key
from station.tables.intake import read_intake
from ui.desk import Desk
from ui.importing import import_file
from ui.kit.background import Refusal, on_refusal
from ui.kit.form import Form
from ui.kit.inputs import Chooser, NumberField, Suggester
from ui.kit.table import Column, Table
from ui.kit.theme import Tone
from ui.kit.widgets import Part, brief_lines, button, card, column, label, row, scrolled
from ui.orders.papers import show_receipt, show_tags
from ui.orders.picker import OrderPicker
from ui.registers.editing import edit_entry
from ui.screen import Screen
from ui.serials import Serials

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
        self._known = Types(())
        #: A range that waits for its model's ranges to load.
        self._new_range: object = None
        self._model, self._range, self._own_range = Suggester(), Chooser(_UNCHOSEN), QLineEdit()
        self._own_range.setAccessibleName(_("Range"))
        self._own_range.setPlaceholderText(_("as on its scale, such as 0–10"))
        self._undescribed = label(
            _("No type in the register has this model. It will wait in the queue for one."), "hint", wrap=True
        )
        self._type = Chooser(_UNCHOSEN)
        self._add_type, self._pick_caption = row(button(_("Add a type…"), self._ask_type), None), label()
        self._kind = Chooser(specs["kind"].choices)
        self._year = NumberField()
        self._year.setPlaceholderText(_("if known"))
        self.condition = QLineEdit()
        self.condition.setMaxLength(MAX_TEXT)
        self.condition.setPlaceholderText(_("such as: intact, in its case"))
        self.fields: dict[str, QWidget] = {
            "owner": self.owner,
            "work": self.work,
            "model": self._model,
            "range_kg_m3": self._range,
            "type_number": self._type,
            "kind": self._kind,
            "manufacture_year": self._year,
            "condition": self.condition,
        }
        form = self._form = QFormLayout()
        form.setSpacing(10)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for key, field in self.fields.items():
            field.setAccessibleName(say(specs[key].label.text))
            form.addRow(label(field.accessibleName()), field)
            if field is self._type:
                form.addRow(label(), self._add_type)
            elif field is self._range:
                form.addRow(label(_("Range")), self._own_range)
                form.addRow(label(), self._undescribed)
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
        self._model.currentTextChanged.connect(self._offer_ranges)
        self._range.currentIndexChanged.connect(self._offer_types)
        self.work.currentIndexChanged.connect(self._arrange)
        self.work.currentIndexChanged.connect(lambda: self.refresh())
        self._arrange()

    def _arrange(self) -> None:
        """Show the fields that the chosen kind of work asks for."""
        work, in_table = WORKS[self.work.value()], self.work.value() == HYDROMETER
        for key in ("type_number", "kind", "manufacture_year"):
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
        self._type.offer(_UNCHOSEN)  # A type that was chosen for other work is no answer for this.
        self._offer_ranges()

    def _offer_picks(self, picks: Mapping[str, Pick]) -> None:
        self._picks = picks
        self._pick.offer({**_UNCHOSEN, **{key: pick.title for key, pick in picks.items()}})
        if self._new_pick in picks:
            self._pick.set_value(self._new_pick)
            self._new_pick = ""

    def refresh(self) -> None:
        lab, work = self._screen.desk.lab, self.work.value()
        self._screen.load(lambda: WORKS[work].offer(lab), self._offer_picks, "picks")

        def read() -> tuple[list[str], Types]:
            # The register's spelling of a name goes before any that was typed here.
            earlier = {name_key(name): name for name in lab.jobs.owners()}
            owners = earlier | {owner.key: owner.name for owner in lab.registers.all(Owner)}
            return sorted(owners.values()), lab.registers.types()

        self._screen.load(read, lambda found: self._offer(*found))

    def draft(self) -> tuple[Any, ...]:
        chosen = [each.value() for each in (self._kind, self.work)]
        typed = self.owner.currentText(), self._year.text(), self._is_inventory.isChecked()
        own = (
            self._own_model.text(),
            self._pick.value(),
            self._model.currentText(),
            self._own_range.text(),
            self._range.value(),
        )
        return chosen, self._type.value(), own, *typed, self._is_standard.isChecked(), self.standard.data()

    def restore(self, draft: tuple[Any, ...]) -> None:
        chosen, self._new_type, own, owner, year, *ticks, standard = draft
        own_model, self._new_pick, model, own_range, self._new_range = own
        self._model.setEditText(model)
        self._own_range.setText(own_range)
        is_inventory, is_standard = ticks
        self._is_standard.setChecked(is_standard)
        self.standard.set_data(standard)
        for chooser, value in zip((self._kind, self.work), chosen, strict=True):
            chooser.set_value(value)
        self.owner.setEditText(owner)
        self._own_model.setText(own_model)
        self._year.setText(year)
        self._is_inventory.setChecked(is_inventory)

    def _offer(self, owners: Sequence[str], known: Types) -> None:
        self.owner.suggest(owners)
        self._known = known
        kinds = (*known.of_hydrometers, SHIPPED_TYPE)
        self._model.suggest(dict.fromkeys(row.model for one in kinds for row in one.series.ranges))
        self._offer_ranges()
        if self._new_range:
            self._range.set_value(self._new_range)
        self._type.set_value(self._new_type)
        self._new_type, self._new_range = "", None

    def _ask_type(self) -> None:
        """A meter's type is its procedure: without one it would not be offered here."""
        needed = "" if self.work.value() in (HYDROMETER, OTHER_WAY) else "meter"
        edit_entry(self, self._screen.desk, InstrumentType, None, self._added, needed=needed)

    def _added(self, entry: Entry) -> None:
        self._screen.notice.tell()
        self._new_type = entry.key

    def _listing(self) -> list[InstrumentType]:
        """The types that have the model."""
        model = self._model.currentText()
        own = [one for one in self._known.of_hydrometers if one.series.rows_of(model)]
        return own or [one for one in (SHIPPED_TYPE,) if one.series.rows_of(model)]

    def _is_undescribed(self) -> bool:
        return (
            self.work.value() == HYDROMETER
            and bool(self._model.currentText().strip())
            and not self._listing()
        )

    def _offer_ranges(self) -> None:
        model, undescribed = self._model.currentText(), self._is_undescribed()
        units = {
            row.range: one.series.curve.unit for one in self._listing() for row in one.series.rows_of(model)
        }
        self._range.offer({**_UNCHOSEN, **{ends: span_in(ends, unit) for ends, unit in units.items()}})
        self._range.setEnabled(bool(units))
        # The unit stands beside each range. The caption names it too while it is the usual one.
        caption = _("Range, kg/m³") if set(units.values()) <= {KG_M3} else _("Range")
        self._range.setAccessibleName(caption)
        if isinstance(beside := self._form.labelForField(self._range), QLabel):
            beside.setText(caption)
        self._form.setRowVisible(self._range, self.work.value() == HYDROMETER and not undescribed)
        for part in (self._own_range, self._undescribed):
            self._form.setRowVisible(part, undescribed)
        self.fields["scale_range"] = self._own_range if undescribed else self._range
        self._offer_types()

    def _offer_types(self) -> None:
        """Only those that fit, and the only one is chosen. A model that none has needs no type yet."""
        types = [one for one in self._known.types if one.serves(self.work.value())]
        model, ends, undescribed = self._model.currentText(), self._range.value(), self._is_undescribed()
        if self.work.value() == HYDROMETER and model.strip() and not undescribed:
            types = [
                one for one in types if (one.series.row(model, ends) if ends else one.series.rows_of(model))
            ]
        names = {one.key: one.name for one in types}
        # Work done another way takes any type, so the only one in the register need not be this one's.
        is_certain = len(names) == 1 and not undescribed and self.work.value() != OTHER_WAY
        self._type.offer(names if is_certain else {**_UNCHOSEN, **names})
        if undescribed:
            self._type.set_value(None)

    def shared(self) -> dict[str, Any]:
        """What the box's hydrometers have in common."""
        name, undescribed = self.work.value(), self._is_undescribed()
        work, pick = WORKS[name], self._picks.get(self._pick.value())
        needed: dict[str, Any] = {"owner": self.owner.currentText().strip(), "work": name}
        if name == HYDROMETER:
            needed["model"] = self._model.currentText().strip()
            needed["scale_range"] = self._own_range.text().strip() if undescribed else self._range.value()
        elif "model" in work.asks:
            needed["model"] = self._own_model.text().strip()
        if "type_number" in work.asks and (self._type.value() or not undescribed):
            needed["type_number"] = self._type.value()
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

    def first_after_owner(self) -> QWidget:
        """The field that says what came in. It may hold a default, which is no answer yet."""
        fields: tuple[QWidget, ...] = self._pick, self._own_model, self._model
        return next((one for one in fields if one.isVisibleTo(self)), self.work)

    def take_if_blank(self, earlier: Item) -> None:
        """What the operator has chosen or typed is never replaced unasked."""
        model = self._model.currentText() if earlier.work == HYDROMETER else self._own_model.text()
        if earlier.work == self.work.value() and not model.strip():
            self.take(earlier)

    def take(self, earlier: Item) -> None:
        """Describe the box as this instrument was described when it last came."""
        if not self.owner.currentText().strip():
            self.owner.setEditText(earlier.owner)
        self.work.set_value(earlier.work)
        if earlier.work == HYDROMETER:
            self._model.setEditText(earlier.model)
            self._range.set_value(earlier.ends)
            self._own_range.setText(earlier.span)
        else:
            self._own_model.setText(earlier.model)
        self._type.set_value(earlier.type_key or earlier.type_number)
        self._is_inventory.setChecked(earlier.serial_is_inventory)

    def begin_next(self) -> None:
        """The owner and the model stay for the next box; its range must be chosen anew."""
        self._year.clear()
        self.condition.clear()
        self._is_inventory.setChecked(False)
        self._is_standard.setChecked(False)
        self.standard.set_data(None)
        self._range.set_value(None)
        self._own_range.clear()


def _number(item: Item) -> str:
    return _("inv. no. {number}", number=item.serial) if item.serial_is_inventory else item.serial


def _preview(listed: tuple[list[Item], list[Message]]) -> list[Part]:
    items, history = listed
    table = Table[Item](
        [
            Column(_("Serial number"), _number),
            Column(_("Model"), lambda item: item.model),
            Column(_("Range"), lambda item: item.span_with_unit),
            Column(_("Type number"), lambda item: item.type_key or item.type_number),
            Column(_("Owner"), lambda item: item.owner, stretch=True),
            Column(_("On arrival"), lambda item: item.condition),
        ],
        _("To be received"),
    )
    table.show_items(items)
    note = _("Instruments: {count}. Check that no number has lost its leading zeros.", count=len(items))
    recalled = [label(brief_lines("\n".join(map(say, history)), 4), "muted", wrap=True)] if history else []
    return [label(note, wrap=True), (table, 1), *recalled]


class IntakeScreen(Screen):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._box = box = Box(self)
        self.serials = serials = Serials(self, box.owner.currentText)
        self._order = OrderPicker(self, box.owner.currentText)
        listed = button(_("From a list…"), self._receive_list)
        self._receive_button = button(_("Add to the queue"), self._receive, primary=True, key="Ctrl+Return")
        cards = column((row((box, 1), (serials, 1)), 1), box.standard_card)
        self.lay_out(
            _("Intake"),
            (scrolled(cards), 1),
            row(listed, None, self._receive_button),
            tools=((self._order, 1),),
        )
        self.focus_on(box.owner)
        self._order.picked.connect(self._take_owner)
        self._order.arrived.connect(lambda: box.first_after_owner().setFocus())
        box.owner.currentTextChanged.connect(serials.look_up_soon)
        serials.type_wanted.connect(box.take)
        serials.recognised.connect(box.take_if_blank)

    def enter(self, order: str = "", **arguments: object) -> None:
        """`order` is the number of the one to receive into. Else only a half-typed box keeps its order."""
        self.notice.tell()
        if order or not self.serials.field.toPlainText().strip():
            self._order.pick(order)

    def refresh(self) -> None:
        self._box.refresh()
        self._order.refresh()

    def draft(self) -> tuple[Any, ...]:
        return self._box.draft(), self.serials.draft(), self._box.condition.text(), self._order.number

    def restore(self, draft: tuple[Any, ...]) -> None:
        box, serials, condition, order = draft
        self._box.restore(box)
        self.serials.restore(serials)
        self._box.condition.setText(condition)
        self._order.pick(order)

    def _take_owner(self, order: Order) -> None:
        self._box.owner.setEditText(order.details.owner)

    def _store(self, items: Callable[[], list[Item]], own_conditions: Mapping[str, str]) -> None:
        """The box's condition stands for each item that has none of its own."""
        lab, number, usual = self.desk.lab, self._order.number, self._box.condition.text().strip()

        def receive() -> list[Job]:
            box = [
                item.model_copy(
                    update={"condition": to_text(own_conditions.get(item.serial) or item.condition or usual)}
                )
                for item in items()
            ]
            return lab.orders.receive(number, box) if number else lab.jobs.receive(box)

        self.change(receive, partial(self._received, number), self._refused, self._receive_button.setDisabled)

    def _receive(self) -> None:
        with on_refusal(self._refused):
            typed = partial(box_of, self._box.shared(), self.serials.field.toPlainText())
            self._store(typed, dict(self.serials.conditions))

    def _receive_list(self) -> None:
        lab, owner, work = self.desk.lab, self._box.owner.currentText(), self._box.work.value()
        import_file(
            self,
            _("List of instruments"),
            lambda path, _units: recognised(
                lab, read_intake(path, lab.registers.all(InstrumentType), owner, work)
            ),
            _preview,
            lambda listed: self._store(lambda: listed[0], {}),
        )

    def _received(self, number: str, jobs: list[Job]) -> None:
        """An order may have more boxes, so it stays in front."""
        self.serials.clear()
        self._box.begin_next()
        if not number:
            self.desk.go("today", jobs=[job.id for job in jobs])
            return
        self._box.fields["model"].setFocus()
        self.notice.tell(
            _("Received into order {number}: {count}", number=number, count=len(jobs)),
            Tone.GOOD,
            (_("Receipt…"), partial(show_receipt, self, number)),
            (_("Tags…"), partial(show_tags, self, number)),
            (_("To the order"), partial(self.desk.go, "orders", order=number)),
        )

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
