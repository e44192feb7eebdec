"""An order's own papers: the receipt, tags, the act of hand-back, work done, and letters to owners."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, KeepTogether, PageBreak, Spacer

from methods.paperwork import Laboratory
from reports import labels, numbers, wording
from reports.pdf import blocks, contents, page, tables, text
from reports.pdf.text import paragraph
from reports.wording import NOT_RECORDED

DEMO = "ДЕМО. Документ содержит учебные или смоделированные данные."


@dataclass(frozen=True)
class Issuer:
    lab: Laboratory
    software: str
    #: The lab is a demo, or some of the work was simulated.
    demo: bool = False
    logo: bytes | None = None


@dataclass(frozen=True)
class Party:
    name: str
    inn: str = ""
    address: str = ""
    contact: str = ""

    @property
    def with_inn(self) -> str:
        return f"{self.name}, ИНН {self.inn}" if self.inn else self.name


@dataclass(frozen=True)
class Head:
    """What is said of an order as a whole."""

    number: str
    owner: Party
    #: None where the order names nobody but the owner.
    payer: Party | None = None
    reference: str = ""
    kind: str = ""
    received: date | None = None
    promised: date | None = None


@dataclass(frozen=True)
class Line:
    """An instrument or a sample. The words are in Russian, ready to print."""

    model: str
    serial: str
    owner: str = ""
    #: With its unit.
    span: str = ""
    work: str = ""
    serial_is_inventory: bool = False
    condition: str = ""
    registered: date | None = None
    #: The verdict, or why there is none.
    outcome: str = ""
    documents: Sequence[str] = ()
    done: date | None = None
    valid_until: date | None = None
    handed_back: date | None = None

    @property
    def named(self) -> str:
        return f"{self.model}, {self.span}" if self.span else self.model

    @property
    def number(self) -> str:
        return f"инв. № {self.serial}" if self.serial_is_inventory else self.serial


@dataclass(frozen=True)
class Part:
    """Items that leave together. Until they have left, all but `lines` is filled in by hand."""

    lines: Sequence[Line]
    number: int | None = None
    at: datetime | None = None
    by: str = ""
    to: str = ""


@dataclass(frozen=True)
class Account:
    """An order's items as the accountant sorts them."""

    head: Head
    done: Sequence[Line]
    #: Returned unverified, or not approved yet.
    not_done: Sequence[Line]


def receipt_pdf(issuer: Issuer, head: Head, lines: Sequence[Line]) -> bytes:
    def story() -> list[Flowable]:
        rows = [
            (
                str(place),
                _named(line, head),
                line.number,
                line.work,
                line.condition or NOT_RECORDED,
                numbers.day(line.registered),
            )
            for place, line in enumerate(lines, 1)
        ]
        heads = ("№", "Тип, диапазон", "Заводской номер", "Работа", "Состояние при приёме", "Дата записи")
        promised = ("Срок выполнения", numbers.day(head.promised) or NOT_RECORDED)
        return [
            *_opening(issuer, "КВИТАНЦИЯ О ПРИЁМЕ", f"Заказ № {head.number}"),
            blocks.fields([*_particulars(head), promised]),
            paragraph("Принято в лабораторию", text.HEADING),
            tables.table(heads, rows, (5, 23, 14, 22, 25, 11), left=(1, 3, 4)),
            _ending(
                paragraph(f"Всего принято: {len(lines)} шт.", text.TABLE_TITLE),
                blocks.signature("Сдал (заказчик)", ""),
                blocks.signature("Принял (лаборатория)", ""),
            ),
        ]

    return _render(issuer, story, f"Квитанция о приёме по заказу № {head.number}", contents.END)


def act_pdf(issuer: Issuer, head: Head, parts: Sequence[Part], *, earlier: int, others: int) -> bytes:
    """Besides `parts`, the order has `earlier` items that left before them, and `others`."""
    count = sum(len(part.lines) for part in parts)
    in_parts = bool(earlier or others or parts[1:])
    totals = [
        f"По этому акту: {count} шт. из {earlier + count + others} шт. в заказе.",
        f"Выдано ранее: {earlier} шт." if earlier else "",
        f"Не вошло в этот акт и ранее не выдавалось: {others} шт." if others else "",
    ]

    def story() -> list[Flowable]:
        flowables = [
            *_opening(issuer, "АКТ ВЫДАЧИ", f"Заказ № {head.number}" + ", выдача по частям" * in_parts),
            blocks.fields([*_particulars(head), ("Количество", " ".join(filter(None, totals)))]),
        ]
        for part in parts:
            flowables += _part(head, part, in_parts)
        return flowables

    return _render(issuer, story, f"Акт выдачи по заказу № {head.number}", contents.END)


def _part(head: Head, part: Part, in_parts: bool) -> list[Flowable]:
    title = "Выдано" if part.at else "К выдаче"
    if in_parts and part.number:
        title += f": часть {part.number}"
    rows = [
        (str(place), _named(line, head), line.number, _outcome(line), _one_under_another(line.documents))
        for place, line in enumerate(part.lines, 1)
    ]
    heads = ("№", "Тип, диапазон", "Заводской номер", "Результат", "Документы")
    when = f"{numbers.day(part.at)} {part.at:%H:%M}" if part.at else "«____» ______________ 20____ г."
    return [
        paragraph(title, text.HEADING),
        tables.table(heads, rows, (5, 23, 14, 26, 32), left=(1, 3, 4)),
        _ending(
            blocks.fields([("Всего", f"{len(part.lines)} шт."), ("Дата выдачи", when)]),
            blocks.signature("Выдал (лаборатория)", part.by),
            blocks.signature("Получил (заказчик)", part.to),
        ),
    ]


def letters_pdf(issuer: Issuer, letters: Sequence[tuple[Party, Sequence[Line]]], today: date) -> bytes:
    """A letter to each owner, which begins a sheet and counts its own pages."""

    def story() -> list[Flowable]:
        flowables: list[Flowable] = []
        for owner, lines in letters:
            flowables += [PageBreak(), page.CountAnew()] if flowables else []
            flowables += _letter(issuer, owner, lines, today)
        return flowables

    return _render(issuer, story, f"Уведомление о сроке поверки от {numbers.day(today)}")


def _letter(issuer: Issuer, owner: Party, lines: Sequence[Line], today: date) -> list[Flowable]:
    """It tells what this lab has on record, and promises no date and no price."""
    rows = [
        (
            str(place),
            line.named,
            line.number,
            numbers.day(line.done),
            _one_under_another(line.documents),
            numbers.day(line.valid_until),
        )
        for place, line in enumerate(lines, 1)
    ]
    heads = ("№", "Тип, диапазон", "Заводской номер", "Дата поверки", "Документы", "Действует до")
    contact = [("Контакт", owner.contact)] if owner.contact else []
    return [
        *_opening(
            issuer, "УВЕДОМЛЕНИЕ О СРОКЕ ПОВЕРКИ", f"Исх. № {wording.or_blank('')} от {numbers.day(today)}"
        ),
        blocks.fields([("Кому", owner.with_inn), ("Адрес", owner.address or NOT_RECORDED), *contact]),
        Spacer(0, 8),
        paragraph(
            "По записям нашей лаборатории, срок действия поверки перечисленных ниже средств измерений "
            "истекает или уже истёк. Последний день действия указан в таблице."
        ),
        tables.table(heads, rows, (5, 24, 14, 12, 32, 13), left=(1, 4)),
        _ending(
            paragraph(
                f"Всего: {len(lines)} шт. Просим согласовать с нами дату очередной поверки. Если "
                "средство измерений поверено в другой организации или больше не применяется, "
                "пожалуйста, сообщите нам об этом.",
                text.TABLE_TITLE,
            ),
            blocks.signature("От лаборатории", ""),
        ),
    ]


def tags_pdf(issuer: Issuer, head: Head, lines: Sequence[Line], skip: int = 0) -> bytes:
    """On the sheets that labels use. A tag says whose an instrument is, and nothing of its fitness."""

    def tag(canvas: Canvas, numbered: tuple[int, Line]) -> None:
        place, line = numbered
        whole = labels.WIDTH - 2 * labels.PAD
        canvas.setStrokeColor(text.RULE)
        canvas.setLineWidth(0.3)
        canvas.setDash(2, 3)
        canvas.rect(0, 0, labels.WIDTH, labels.HEIGHT)
        promised = f", срок {numbers.day(head.promised)}" if head.promised else ""
        rows = (
            (30.5, issuer.lab.name, text.REGULAR, 6.5, whole),
            (26, f"Заказ № {head.number}", text.BOLD, 11, whole - 15 * mm * issuer.demo),
            (21.8, f"{wording.number_sign(line.serial_is_inventory)} {line.serial}", text.BOLD, 10, whole),
            (18.2, line.named, text.REGULAR, 8, whole),
            (14.6, line.owner, text.REGULAR, 8, whole),
            (11.2, f"Принят {numbers.day(head.received)}{promised}", text.REGULAR, 7, whole),
            (8, f"Позиция {place} из {len(lines)}", text.REGULAR, 7, whole),
            (4.8, issuer.software, text.REGULAR, 5.5, whole),
        )
        for height_mm, words, font, size, width in rows:
            text.draw_line(canvas, labels.PAD, height_mm * mm, words, width, size, font)
        if issuer.demo:
            canvas.setFont(text.BOLD, 11)
            canvas.setFillColor(text.ALERT)
            canvas.drawRightString(labels.WIDTH - labels.PAD, 26 * mm, "ДЕМО")

    return labels.sheets(list(enumerate(lines, 1)), tag, skip, title=f"Бирки к заказу № {head.number}")


#: Each head with its width.
_ORDER = {"Заказ": 14, "Плательщик": 34, "ИНН плательщика": 15, "Основание": 24}
_ITEM = {"Владелец": 34, "Работа": 32, "Тип": 16, "Диапазон": 24, "Заводской номер": 16}
_COUNTS = {**_ORDER, "Работа": 32, "Тип": 16, "Количество, шт.": 14}
_DONE = {**_ORDER, **_ITEM, "Дата работы": 12, "Результат": 24, "Документы": 44, "Дата выдачи": 12}
_NOT_DONE = {**_ORDER, **_ITEM, "Состояние": 44, "Дата выдачи": 12}


def work_done_xlsx(issuer: Issuer, accounts: Sequence[Account]) -> bytes:
    """Counts for an invoice, the items behind them, and the items that are not counted. It has no prices."""
    from reports.spreadsheet import Cell, Page, workbook

    def order(head: Head) -> list[Cell]:
        payer = head.payer or head.owner
        return [head.number, payer.name, payer.inn, head.reference]

    def item(head: Head, line: Line) -> list[Cell]:
        return [*order(head), line.owner, line.work, line.model, line.span, line.number]

    def counts() -> Iterator[list[Cell]]:
        for one in accounts:
            for kind, count in sorted(Counter((line.work, line.model) for line in one.done).items()):
                yield [*order(one.head), *kind, count]

    def sheet(name: str, title: str, columns: dict[str, int], rows: list[list[Cell]], *notes: str) -> Page:
        above = [note for note in (issuer.lab.name, *notes) if note]
        return Page(name, title, list(columns), rows, above, list(columns.values()))

    done = [
        [*item(one.head, line), line.done, line.outcome, "; ".join(line.documents), line.handed_back]
        for one in accounts
        for line in one.done
    ]
    rest = [
        [*item(one.head, line), line.outcome, line.handed_back] for one in accounts for line in one.not_done
    ]
    notes = (
        f"Заказов: {len(accounts)}. Выполнено: {len(done)} шт. Не выполнено: {len(rest)} шт.",
        "Учтены утверждённые работы, в том числе поверки с отрицательным результатом.",
        "Если плательщик в заказе не указан, в его графе стоит владелец.",
    )
    pages = [
        sheet("Сводка", "Выполненные работы: количество по видам и типам", _COUNTS, [*counts()], *notes),
        sheet("Выполнено", "Выполненные работы: перечень", _DONE, done),
        sheet("Не выполнено", "Позиции, не вошедшие в сводку", _NOT_DONE, rest),
    ]
    return workbook(pages, software=issuer.software, demo=issuer.demo)


def _render(issuer: Issuer, story: Callable[[], Sequence[Flowable]], title: str, end: str = "") -> bytes:
    return page.render(
        story, title=title, author=issuer.lab.name, demo=issuer.demo, software=issuer.software, end=end
    )


def _opening(issuer: Issuer, title: str, line: str) -> list[Flowable]:
    return [
        *blocks.letterhead(issuer.lab, issuer.logo),
        paragraph(title, text.TITLE),
        paragraph(line, text.CENTRED),
        *([paragraph(DEMO, text.WARNING)] if issuer.demo else []),
        Spacer(0, 4),
    ]


def _particulars(head: Head) -> list[tuple[str, str]]:
    return [
        ("Владелец", head.owner.with_inn),
        ("Адрес", head.owner.address or NOT_RECORDED),
        *([("Плательщик", head.payer.with_inn)] if head.payer else []),
        ("Контакт", head.owner.contact or NOT_RECORDED),
        ("Основание", head.reference or NOT_RECORDED),
        ("Вид работ", head.kind),
        ("Дата приёма", numbers.day(head.received) or NOT_RECORDED),
    ]


def _ending(*parts: Flowable) -> Flowable:
    return KeepTogether(list(parts))


def _named(line: Line, head: Head) -> str:
    return line.named if line.owner in ("", head.owner.name) else f"{line.named}; владелец: {line.owner}"


def _outcome(line: Line) -> str:
    until = f"Действует до {numbers.day(line.valid_until)}" if line.valid_until else ""
    return _one_under_another([line.outcome, until]) if until else line.outcome


def _one_under_another(lines: Sequence[str]) -> str:
    return text.markup("<br/>".join(["{}"] * len(lines)), *lines) if lines else "—"
