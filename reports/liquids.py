"""The recipe card, the trimming note and the day's plan."""

from reports import declared
from reports.paperwork import Subject
from reports.pdf.declared import document, shown
from reports.pdf.text import paragraph
from reports.work import AnyWork

_TITLES = {
    "mixture": "Рецепт поверочной жидкости",
    "mixture-trim": "Доводка поверочной жидкости",
    "mixture-plan": "План сличений",
}


def subject(work: AnyWork) -> Subject:
    return Subject(
        name=_TITLES[work.result.method], model="Поверочная жидкость", procedure=work.result.standard
    )


def protocol_pdf(work: AnyWork) -> bytes:
    steps = [
        paragraph(f"{place}) {work.say(step)}") for place, step in enumerate(work.result.instructions, 1)
    ]
    sections = (
        ("Исходные данные", shown(declared.inputs(work), without={"hydrometers"})),
        (
            "Жидкости и порядок работы" if work.result.method == "mixture-plan" else "Состав",
            shown(declared.results(work)),
        ),
        ("Порядок смешивания", steps),
    )
    return document(work, _TITLES[work.result.method], sections, heading="Внимание")
