"""A protocol's tables of what the certificates say, and of the corrections that were added."""

from reportlab.platypus import Flowable

from reports import numbers
from reports.paperwork import Corrected, Measure, Paperwork
from reports.pdf import blocks, text
from reports.pdf.text import paragraph


def _uncertainty(measure: Measure) -> str:
    if measure.uncertainty is None or measure.k is None:
        return "—"
    return f"{numbers.raw(measure.uncertainty)} {measure.unit} (k = {numbers.raw(measure.k)})"


def characteristics(paper: Paperwork) -> list[Flowable]:
    rows = [
        (
            f"{means.title} № {means.serial}" if means.serial else means.title,
            f"{numbers.span(*measure.range)} {measure.unit}" if measure.range else "—",
            f"±{numbers.raw(measure.error)} {measure.unit}" if measure.error else "—",
            _uncertainty(measure),
        )
        for means in paper.means
        for measure in means.measures
    ]
    head = ("Средство поверки", "Диапазон", "Погрешность", "Неопределённость U")
    return [blocks.table(head, rows, (42, 23, 14, 21))] if rows else []


def _figures(one: Corrected) -> tuple[str, str, str]:
    shown, correction, value = numbers.column([one.shown, round(one.value - one.shown, 4), one.value])
    return shown, ("+" if one.value > one.shown else "") + correction, value


def corrections(paper: Paperwork) -> list[Flowable]:
    rows = [(one.step, one.quantity, *_figures(one)) for one in paper.corrected]
    if not rows:
        return []
    head = ("Операция", "Величина", "Показание", "Поправка", "С поправкой")
    note = "Поправки взяты из свидетельств средств поверки. В остальных разделах значения даны с поправками."
    return [blocks.table(head, rows, (33, 28, 13, 12, 14), left=(0, 1)), paragraph(note, text.NOTE)]
