"""The one shape of a record's document: head, particulars, means, sections, conclusion and signatures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from reportlab.platypus import Flowable, KeepTogether

from methods.paperwork import AnyWork, Paperwork, Subject
from methods.results import Verdict
from methods.style import Signs
from reports import numbers, wording
from reports.pdf import blocks, contents, page, provenance, text

#: Labels and their values, or posts and the names of those who sign.
Pairs = Sequence[tuple[str, str]]
#: In points. A last section no taller than this stays on the page of the signatures.
_CARRIED = 260


@dataclass(frozen=True)
class Kind:
    """The words in which documents of one kind of work differ."""

    date: str
    procedure: str
    means: str
    signer: str
    #: An owner and means that the record lacks are left to fill in by hand, and not left out.
    blanks: bool = True
    #: What the results relate to, where the document's own notes do not say it.
    scope: str = ""
    #: See `contents.particulars`.
    owes: tuple[str, ...] = ()


VERIFICATION = Kind(
    "Дата поверки",
    "Методика поверки",
    "Эталоны и средства поверки",
    "Поверитель",
    scope="Результаты относятся только к этому экземпляру средства измерений.",
    owes=contents.RECEIVED,
)
CALIBRATION = Kind(
    "Дата калибровки",
    "Методика калибровки",
    "Эталоны и средства калибровки",
    "Калибровку выполнил",
    owes=contents.RECEIVED,
)
#: A tank is not received, and its form names the place itself.
TANK_VERIFICATION = replace(VERIFICATION, owes=contents.CUSTOMER)
MEASUREMENT = Kind("Дата", "Методика", "Средства измерений", "Исполнитель", blanks=False)
OF_SAMPLE = replace(
    MEASUREMENT, scope="Результаты относятся только к испытанной пробе.", owes=contents.RECEIVED
)
ON_SITE = replace(
    MEASUREMENT, scope="Результаты относятся только к указанному объекту измерений.", owes=contents.ON_SITE
)


def document(
    work: AnyWork,
    title: str,
    sections: Sequence[blocks.Section],
    conclusion: Sequence[str],
    *,
    kind: Kind = MEASUREMENT,
    particulars: Pairs = (),
    procedure: str = "",
    preface: Sequence[Flowable] = (),
    heading: str = "Заключение",
    signers: Pairs = (),
    annexes: Sequence[Flowable] = (),
) -> bytes:
    """A Russian A4 document to sign. A prescribed form has a `preface` in place of its particulars."""
    paper = work.paperwork
    named, end = general(work, kind, particulars, procedure), contents.ending(paper, kind.scope)

    def story() -> list[Flowable]:
        *body, last = blocks.numbered(
            [
                ("Общие сведения", [] if preface else [blocks.fields(named)]),
                (kind.means, provenance.means(paper) if paper.means or kind.blanks else []),
                *sections,
            ]
        )
        ending = [text.paragraph(heading, text.HEADING), blocks.framed(conclusion)] if conclusion else []
        if sum(part.wrap(page.WIDTH, _CARRIED)[1] for part in last) <= _CARRIED:
            last, ending = [], [*last, *ending]
        return [
            *opening(work, title, kind),
            *preface,
            *(part for section in (*body, last) for part in section),
            closing(paper, signers or [(kind.signer, paper.verifier)], *ending, end=() if annexes else end),
            *annexes,
            *(end if annexes else ()),
        ]

    return render(paper, story, wording.dated(title, paper))


def general(work: AnyWork, kind: Kind, particulars: Pairs, procedure: str) -> Pairs:
    """«Общие сведения»: the item, its owner and its arrival, and the procedure."""
    paper = work.paperwork
    owner = [("Владелец", paper.owner)] if paper.owner or kind.blanks else []
    owed = ("owner", *kind.owes) if kind.owes and not owner else kind.owes
    return [
        *particulars,
        *owner,
        *contents.particulars(paper, owed),
        (kind.procedure, procedure or work.result.standard),
    ]


def opening(work: AnyWork, title: str, kind: Kind, form: str = "") -> list[Flowable]:
    """The head, and under it whether the work is void and what nobody stated."""
    paper, void = work.paperwork, [wording.VOID] * (work.result.verdict is Verdict.VOID)
    day = f"{kind.date}: {wording.or_blank(numbers.day(paper.date))}"
    return [
        *head(
            paper,
            f"{title.upper()} № {wording.or_blank(wording.protocol_number(paper))}",
            f"{day} ({form})" if form else day,
        ),
        *(text.paragraph(line, text.WARNING) for line in (*void, *wording.unstated(work))),
    ]


def instrument(paper: Paperwork, subject: Subject) -> Pairs:
    """The particulars that name an instrument."""
    name = "" if subject.model.startswith(subject.name) else subject.name
    year = f"; год выпуска {paper.manufacture_year}" if paper.manufacture_year else ""
    number = "Инвентарный номер" if paper.serial_is_inventory else "Заводской номер"
    return [
        ("Средство измерений", text.markup("{} <b>{}</b>", name, subject.model)),
        (number, text.markup("<b>{}</b>{}", wording.or_blank(subject.serial), year)),
    ]


def type_number(paper: Paperwork) -> tuple[str, str]:
    """The particular. A type that has no number says so, and leaves no line to fill in."""
    kind, number = paper.registered_type, paper.type_number
    if kind and kind.unlisted and not number:
        number = f"нет; тип «{kind.title}»"
    return "Регистрационный номер типа", number


def remarks(work: AnyWork) -> list[str]:
    """What ends the conclusion of a measurement: why it is void or negative, and the warnings."""
    void = [text.bold(wording.VOID)] if work.result.verdict is Verdict.VOID else []
    return [*void, *wording.findings(work), *wording.warnings(work)]


def verdict(work: AnyWork, recognised: str, fit: str, unfit: str) -> list[str]:
    """The conclusion of a verification: «Цистерна № 1 признана», then «пригодной» or «непригодной»."""
    paper, reasons = work.paperwork, wording.findings(work)
    if work.result.verdict is Verdict.VOID:
        return [
            text.bold("Поверка не состоялась: не соблюдены требования методики поверки."),
            *reasons,
            "Заключение о пригодности не даётся. Поверку следует повторить.",
        ]
    said = "{} <b>{}&nbsp;к&nbsp;применению</b>."
    if work.result.verdict is Verdict.UNFIT:
        return [text.markup(f"{said} Причины:", recognised, unfit), *reasons]
    lines: list[str] = [text.markup(said, recognised, fit)]
    if until := numbers.day(paper.valid_until):
        lines.append(text.markup("Поверка действительна до <b>{}</b> включительно.", until))
    if paper.sticker_number:
        lines.append(f"Номер наклейки: {paper.sticker_number}.")
    return lines


def render(paper: Paperwork, story: Callable[[], Sequence[Flowable]], title: str, end: str = "") -> bytes:
    """The PDF, with the software on each page, and «ПРОЕКТ» and «ДЕМО» where they are due."""
    if paper.style.protocol_number:
        title += f" (в журнале № {paper.number})"
    return page.render(
        story,
        title=title,
        author=paper.lab.name,
        software=paper.software,
        demo=paper.simulated,
        draft=paper.draft,
        sample=paper.style.sample,
        end=end,
    )


def head(paper: Paperwork, title: str, line: str, why_draft: str = wording.UNAPPROVED) -> list[Flowable]:
    """The letterhead, the title with `line` under it, what the document replaces, and its warnings."""
    warnings = [why_draft] * paper.draft + [wording.SIMULATED] * paper.simulated
    warnings += [wording.INVENTED] * wording.is_invented(paper)
    return [
        *blocks.letterhead(paper.lab, paper.style.picture),
        text.paragraph(title, text.TITLE),
        *(text.paragraph(one, text.CENTRED) for one in (line, wording.replacing(paper)) if one),
        *(text.paragraph(warning, text.WARNING) for warning in warnings),
    ]


def closing(
    paper: Paperwork,
    signers: Pairs,
    *above: Flowable,
    approves: str = "",
    signed: Signs = Signs.PROTOCOLS,
    end: Sequence[Flowable] = (),
) -> Flowable:
    """`above` and `end` on one page with the signatures. `approves` is the approver's usual post.

    The lab's other signatories of what is `signed` get a line under their post alone: they did not approve.
    """
    style = paper.style

    def with_post(role: str, name: str) -> tuple[str, str]:
        post = style.post_of(name)
        return f"{role}: {post}" if post and post.casefold() != role.casefold() else role, name

    named = {paper.approver, *(name for _, name in signers)}
    others = [
        (one.post, one.name)
        for one in style.signatories
        if one.signs in (Signs.ALL, signed) and one.name not in named
    ]
    approver = [(approves or "Утвердил", paper.approver)] if paper.approver or approves else []
    if paper.approver and (others or style.post_of(paper.approver)):
        post = style.post_of(paper.approver) or approves
        approver = [(f"Утвердил: {post}" if post else "Утвердил", paper.approver)]
    signers = [*(with_post(*one) for one in signers), *others]
    return KeepTogether([*above, *(blocks.signature(*one) for one in (*signers, *approver)), *end])
