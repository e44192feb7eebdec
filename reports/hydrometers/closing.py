"""The closing weighings of a hydrostatic weighing, as its protocol prints them."""

from methods.hydrometers.stability import Stability
from reports import numbers, wording
from reports.hydrometers import Verification
from reports.pdf import blocks, tables, text


def section(work: Verification) -> blocks.Section:
    """Empty if neither was recorded."""
    title = "Контрольные взвешивания"
    found: Stability | None = getattr(work.result, "closing", None)
    if found is None:
        return title, []

    def shown(value: float | None, places: int) -> str:
        return wording.NOT_RECORDED if value is None else numbers.fixed(value, places)

    rows = [
        (
            "Показание весов после снятия ареометра, г",
            shown(found.zero_g, 4),
            shown(found.zero_shift_kg_m3, 3),
        ),
        (
            "Плотность жидкости после отметок, кг/м³",
            shown(found.liquid_kg_m3, 3),
            shown(found.liquid_shift_kg_m3, 3),
        ),
    ]
    head = ("Контроль", "Значение", "Возможный сдвиг результата, кг/м³")
    whose = ": методика поверки его не устанавливает" if work.result.basis.shipped else ""
    note = (
        f"Программа предупреждает о сдвиге более {numbers.fixed(found.guard_kg_m3, 3)} кг/м³. "
        f"Это её собственный порог{whose}."
    )
    table = tables.table(head, rows, (50, 18, 32), left=(0,))
    return title, [table, text.paragraph(note, text.NOTE)]
