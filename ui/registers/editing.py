"""The form of an entry. Adding a register is an `Entry` with labelled fields and a line in `REGISTERS`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from PyQt6.QtWidgets import QWidget

from methods.fields import describe
from methods.messages import Message, refuse
from station.agenda.readiness import asked_of
from station.i18n import _, say
from station.registers import HydrometerDesign, InstrumentType, Owner, Standard
from station.registers.entries import Entry
from station.registers.staff import Person
from station.registers.tanks import Dipstick, Tank
from ui.kit.form import Form, edit_in_dialog
from ui.kit.widgets import Notice
from ui.readiness import by_method

if TYPE_CHECKING:
    from ui.desk import Desk


@dataclass(frozen=True)
class RegisterSpec:
    title: Message
    #: The title of one entry's form.
    entry: Message
    empty: Message
    #: The fields that go first in the form.
    first: tuple[str, ...] = ()


REGISTERS: Mapping[type[Entry], RegisterSpec] = {
    Standard: RegisterSpec(
        Message("Standards and equipment"),
        Message("A standard or a piece of equipment"),
        Message("Add the standards and the equipment that protocols cite, from their certificates."),
        first=("purpose",),
    ),
    InstrumentType: RegisterSpec(
        Message("Instrument types"),
        Message("Instrument type"),
        Message("Add the types that the lab verifies, from their type approvals."),
    ),
    HydrometerDesign: RegisterSpec(
        Message("For calibration"),
        Message("Kind of hydrometer"),
        Message("Describe the hydrometers that the lab calibrates: any range, marks and temperature."),
    ),
    Owner: RegisterSpec(
        Message("Owners"),
        Message("Owner"),
        Message("Add the lab's customers, so that Intake offers their names."),
    ),
    Tank: RegisterSpec(
        Message("Tanks"),
        Message("A tank and its table"),
        Message("Add the lab's tanks with their tables, and its dipsticks."),
    ),
    Dipstick: RegisterSpec(
        Message("Dipsticks"),
        Message("Dipstick"),
        Message("Add the lab's tanks with their tables, and its dipsticks."),
    ),
    Person: RegisterSpec(
        Message("Staff"),
        Message("A member of staff"),
        Message("Add those who verify and approve. Until someone has a password, nobody signs in."),
    ),
}


def edit_entry(
    parent: QWidget,
    desk: "Desk",
    kind: type[Entry],
    old: Entry | None,
    done: Callable[[Entry], object] = lambda entry: None,
    given: Mapping[str, Any] | None = None,
    *,
    without: str = "",
    needed: str = "",
) -> None:
    """The dialog that changes `old`, or with none adds an entry.

    `given` is typed in beforehand. The field `without` is not shown, and `needed` must not stay empty.
    """
    spec, registers = REGISTERS[kind], desk.lab.registers
    keys = dict.fromkeys([*spec.first, *(field.key for field in describe(kind))])
    form = Form(kind, only=[key for key in keys if key != without])
    form.set_data({**(old.model_dump() if old else {}), **(given or {})})

    def save(entry: Entry) -> Entry:
        if needed and not getattr(entry, needed):
            raise refuse(needed, Message("must not be empty"))
        registers.edit(old, entry)
        return entry

    def saved(entry: Entry) -> None:
        done(entry)
        desk.changed.emit()

    edit_in_dialog(
        parent, say(spec.entry), form, save, saved, *([_demands(form)] if kind is Standard else [])
    )


def _demands(form: Form[Any]) -> Notice:
    """What table 2 asks of the purpose that is chosen, while the certificate is still at hand."""
    notice, purpose = Notice(), form.widget_at("purpose")

    def show() -> None:
        asked = by_method(asked_of(purpose.value()))
        notice.tell(asked and _("Table 2 of РТ-МП-387 asks for:") + "\n" + asked)

    purpose.currentIndexChanged.connect(show)
    notice.setParent(form)  # type: ignore[call-overload]  # Shown with no parent, it would be a window.
    show()
    return notice
