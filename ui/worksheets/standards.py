"""Choosing the entries of the register that a worksheet's record will cite."""

from collections.abc import Callable, Collection, Sequence

from PyQt6.QtWidgets import QCheckBox, QWidget

from station.i18n import _, say
from station.lab.folder import Lab
from station.registers import Standard
from ui.kit.background import background
from ui.kit.dialogs import Dialog
from ui.kit.text import elided
from ui.kit.widgets import column, label, literal, scrolled


def names_of(standards: Sequence[Standard]) -> str:
    return "; ".join(say(one.name) for one in standards)


def choose_standards(
    parent: QWidget, lab: Lab, ticked: Collection[str], then: Callable[[list[Standard]], object]
) -> None:
    """`ticked` are keys in the register."""

    def ask(known: Sequence[Standard]) -> None:
        boxes = [(one, QCheckBox(literal(elided(say(one.name), 100)))) for one in known if one.in_use]
        for one, box in boxes:
            box.setChecked(one.key in ticked)

        def submit(dialog: Dialog) -> None:
            then([one for one, box in boxes if box.isChecked()])
            dialog.accept()

        listed: list[QWidget] = [box for _one, box in boxes] or [
            label(_("The register of standards is empty."))
        ]
        area = scrolled(column(*listed, None))
        Dialog(parent, _("Instruments used"), (area, 1), action=_("Save"), submit=submit).open()

    background(parent, lambda: lab.registers.all(Standard), ask)
