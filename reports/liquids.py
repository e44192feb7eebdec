"""The recipe card, the trimming note and the day's plan."""

from methods.paperwork import AnyWork, Subject
from reports import listing
from reports.pdf import record, tables, text

_TITLES = {
    "mixture": "Рецепт поверочной жидкости",
    "mixture-trim": "Доводка поверочной жидкости",
    "mixture-plan": "План сличений",
}
#: What `mixtures.citing` puts in place of a standard.
_OF_STANDARD = {"Areolab": "не указана; состав рассчитан программой"}


def subject(work: AnyWork) -> Subject:
    return Subject(
        name=_TITLES[work.result.method], model="Поверочная жидкость", procedure=work.result.standard
    )


def protocol_pdf(work: AnyWork) -> bytes:
    steps = [
        text.paragraph(f"{place}) {work.say(step)}") for place, step in enumerate(work.result.instructions, 1)
    ]
    unsaid = {"hydrometers"} | ({"scale"} if getattr(work.sheet, "scale", "") == "density" else set())
    sections = (
        ("Исходные данные", tables.titled(listing.inputs(work, without=unsaid))),
        (
            "Жидкости и порядок работы" if work.result.method == "mixture-plan" else "Состав",
            tables.titled(listing.results(work)),
        ),
        ("Порядок смешивания", steps),
    )
    return record.document(
        work,
        _TITLES[work.result.method],
        sections,
        record.remarks(work),
        procedure=_OF_STANDARD.get(work.result.standard, ""),
        heading="Внимание",
    )
