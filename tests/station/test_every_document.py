"""Every document of every method names the software, owns up to a simulation, and keeps any text whole."""

import functools
import re
import typing
from io import BytesIO

import pypdfium2
import pytest
from lxml import etree
from openpyxl import load_workbook
from pydantic import BaseModel

from methods.inputs import parse
from methods.messages import InputError
from methods.paperwork import Laboratory, Paperwork
from reports import arshin, fsa
from reports.pdf import page
from station.catalog import METHODS
from station.models.journal import Stage
from station.models.work import described, journal_maker, journal_xlsx, protocol_pdf, work_of
from station.records import documents
from station.records.correcting import values
from station.records.journal_book import journal_workbook
from station.records.values import name_of_value
from station.registers import Purpose, Standard
from station.registers.entries import AccessLevel
from station.software import software
from station.store.stages import current, move
from station.worksheets.files import example_path, read_worksheet
from tests.reports.samples import sample

SIGNS = "=1+1 <b>&amp; ../x \"'«„` {0} %s"
#: No document has this letter of its own, so its count shows whether every copy of a text is whole.
RARE, COUNT = "Ѭ", 373
#: As long as a text may be, with a control character, many short words and one very long one.
AWKWARD = f"{SIGNS}\x07 {f'{RARE} ' * 100}{RARE * (COUNT - 100)}".ljust(512, "Ж")


def kinds(annotation):
    return [annotation, *(inner for part in typing.get_args(annotation) for inner in kinds(part))]


def with_text(model, keys, text, but=(), path=""):
    """`keys` with `text` in every text field of the model, but those whose paths are in `but`."""
    keys = dict(keys)
    for name, field in model.model_fields.items():
        held, given = kinds(field.annotation), keys.get(name)
        inner = next((one for one in held if isinstance(one, type(BaseModel))), None)
        if inner and isinstance(given, list | tuple):
            first = [with_text(inner, row, text, but, f"{path}{name}[1].") for row in given[:1]]
            keys[name] = [*first, *given[1:]]
        elif inner and (given or isinstance(field.default, BaseModel)):
            keys[name] = with_text(inner, given or {}, text, but, f"{path}{name}.")
        elif str in held and path + name not in but:
            keys[name] = [text] if typing.get_origin(field.annotation) is tuple else text
    return keys


def accepted(make, model, keys, text, but=("method",)):
    """What `make` gives for the keys with `text` in each field that does not refuse it by name."""
    try:
        return make(with_text(model, keys, text, but))
    except InputError as error:
        refused = {problem.field for problem in error.problems} - set(but)
        assert refused, error
        return accepted(make, model, keys, text, (*but, *refused))


def awkward_paper(text):
    keys = sample().paperwork.model_dump() | {"repeats": [{}], "corrected": [{"shown": 1, "value": 2}]}
    keys["means"][0]["measures"] = [{"range": (0, 1), "error": 1}]
    but = ("software", "arshin_id", "findings", "times")
    return accepted(lambda filled: parse(Paperwork, filled), Paperwork, keys, text, but)


def awkward_work(method, text, paper):
    keys = read_worksheet(example_path(method))[0]
    if method == "mixture-plan":  # Renamed, a model is no longer one of table Г1, which gave its temperature.
        keys = {"temperature_c": 15, **keys}
    return accepted(lambda filled: work_of(filled, paper), METHODS[method].worksheet, keys, text)


@functools.lru_cache(1)
def pages(content):
    """The text of each page of a PDF, or of each sheet of an XLSX, none of whose cells is a formula."""
    if content.startswith(b"%PDF"):
        with pypdfium2.PdfDocument(content) as document:
            return [" ".join(one.get_textpage().get_text_range().split()) for one in document]
    sheets = [
        [cell for row in sheet for cell in row if cell.value] for sheet in load_workbook(BytesIO(content))
    ]
    assert not any(cell.data_type == "f" for cells in sheets for cell in cells)
    return [" ".join(str(cell.value) for cell in cells) for cells in sheets]


def body(content):
    """The text without the footers, which may cut a title short. All of it lies within the margins."""
    if not content.startswith(b"%PDF"):
        return " ".join(pages(content))
    text = ""
    with pypdfium2.PdfDocument(content) as document:
        for one in document:
            words = one.get_textpage()
            lines = [words.get_rect(place) for place in range(words.count_rects())]
            assert all(
                page.LEFT - 1 < left < right < page.LEFT + page.WIDTH + 1 for left, _, right, _ in lines
            )
            text += words.get_text_bounded(bottom=page.BOTTOM - 2)
    return text


def of_method(work):
    return [protocol_pdf(work), *([journal_xlsx(work)] if journal_maker(work.result.method) else [])]


def of_record(lab, work):
    """Each form of an accepted record, saved where it goes by default; then its label and the journal."""
    record_id = lab.record_writer.add(work).id
    lab.record_writer.approve([record_id])
    with lab.ledger.writing(AccessLevel.REVIEWER) as writer:
        move(writer, current(writer, record_id), Stage.ACCEPTED, arshin_id="123456789")
    record = lab.records.get(record_id)
    saved = [documents.write_document(lab, record, one) for one in documents.offered(lab, record)]
    assert len(saved) >= 2 and {path.parent.parent for path in saved} == {lab.folder}
    forms = [path.read_bytes() for path in saved]
    return [*forms, journal_workbook(lab, [record]), documents.labels(lab, [record_id])]


def assert_marked(content):
    texts = pages(content)
    assert all(software() in text and "ДЕМО" in text for text in texts)
    return " ".join(texts)


def assert_whole(content):
    text = body(content)
    copies, lost = divmod(text.count(RARE), COUNT)
    assert copies and not lost
    assert "".join(SIGNS.split()) in "".join(text.split())


@pytest.mark.parametrize("method", METHODS)
def test_every_page_is_marked_and_any_text_in_a_worksheet_stays_whole(method):
    work = awkward_work(method, AWKWARD, Paperwork(owner=AWKWARD, simulated=True))
    for content in of_method(described(work)):
        text = assert_marked(content).replace(software(), "")
        assert not re.findall("[a-z]{4,}|[0-9]e[−-][0-9]|\ufffd", text), "English, or a programmer's number"
        assert_whole(content)


def test_so_is_every_form_of_a_record_that_an_earlier_release_computed(lab):
    made = of_record(lab, sample(simulated=True, software="Areolab 0.0"))
    for content in made:
        assert_marked(content)
    assert all("Areolab 0.0" in pages(content)[0] for content in made[:-1])


def test_any_text_in_the_paperwork_the_settings_and_the_registers_stays_whole(lab):
    keys = {"purpose": Purpose.OTHER}
    standard = accepted(lambda filled: parse(Standard, filled), Standard, keys, AWKWARD)
    paper = awkward_paper(AWKWARD)
    paper = paper.model_copy(
        update={"means": (*paper.means, standard.as_means()), "replaces": "", "simulated": True}
    )
    assert paper.lab == parse(Laboratory, with_text(Laboratory, {}, AWKWARD))
    work = described(awkward_work("density-meter-verification", AWKWARD, paper))
    *forms, label = of_record(lab, work)
    for content in forms:
        assert_marked(content)
        assert_whole(content)
    assert "ИЗВЕЩЕНИЕ" in body(forms[1]) and "№ =1+1 <b>&amp;" in assert_marked(label)

    text = work.paperwork.owner
    result = arshin.with_protocol(arshin.result_xml(work.paperwork, work.result.verdict), SIGNS, b"")
    notice = fsa.Notification("1", paper.date, None, text, fsa.Employee(text, text, text, "1"), True)
    for content in (arshin.application_xml([result]), fsa.message_xml([notice], "Employee", False)):
        texts = [one for one in etree.fromstring(content).itertext() if RARE in one]
        assert len(texts) >= 4 and all(text in one for one in texts)


@pytest.mark.parametrize("method", METHODS)
def test_every_value_that_can_be_corrected_has_a_russian_name(method):
    work = work_of(read_worksheet(example_path(method))[0], sample().paperwork)
    names = {name_of_value(work, key, "ru") for key in values(work)}
    assert [name for name in names if re.search("[a-z_]{4}", name)] == []
