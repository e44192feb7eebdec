"""The lab's logo, signatories and number series."""

from contextlib import closing
from io import BytesIO

import pypdfium2
import pytest
from PIL import Image

from methods.inputs import parse
from methods.messages import InputError
from station.models.journal import Search
from station.models.series import Series
from station.models.style import Style, read_logo
from station.records import documents
from station.records.sample import sample_pdf
from station.registers.entries import AccessLevel
from station.store import numbering
from station.worksheets.files import calculate_file, example_path
from tests.station.test_orders import order_of

HEAD = {"post": "Начальник <лаборатории>", "name": "Орлова В. Н."}


def styled(lab, **keys):
    lab.style.change(parse(Style, keys))


def work(day="2026-03-02", verifier="Соколов Пётр Ильич"):
    made = calculate_file(example_path("hydrometer-comparison"))
    paper = parse(type(made.paperwork), {"date": day, "verifier": verifier})
    return type(made)(paper, made.sheet, made.result)


def numbers(lab, day="2026-03-02"):
    style = lab.record_writer.add(work(day)).paper.style
    return style.protocol_number, style.certificate_number


def read(pdf):
    """The words, and how many pictures there are."""
    with closing(pypdfium2.PdfDocument(pdf)) as document:
        words = " ".join(page.get_textpage().get_text_range() for page in document)
    return " ".join(words.split()), pdf.count(b"/DCTDecode")


def printed(lab, record, form=documents.Form.PROTOCOL):
    return read(documents.content(lab, record.id, documents.find(lab, record, form)))


@pytest.mark.parametrize("pattern", ["П", "{N}-{N}", "П-{MM}-{N}", "{YYYY}-{NNNNN}", "-{N}", "П {N}"])
def test_a_pattern_that_could_repeat_or_mislead_is_refused(pattern):
    with pytest.raises(InputError, match="pattern"):
        parse(Series, {"pattern": pattern})


@pytest.mark.both_engines
def test_series_count_apart_and_never_go_back(lab):
    assert numbers(lab) == ("", "")
    styled(lab, protocols={"pattern": "П-{NN}", "first": 99}, certificates={"pattern": "{ННН}/{ГГ}"})
    assert [numbers(lab), numbers(lab, "2025-12-30"), numbers(lab)] == [
        ("П-99", "001/26"),
        ("П-100", "001/25"),
        ("П-101", "002/26"),
    ]
    styled(lab, protocols={"pattern": "п-1{NN}"})
    assert numbers(lab) == ("п-102", "")
    assert [one.number for one in lab.records.search(Search("п-99"))] == ["2026-00002"]


def test_a_first_value_is_for_its_own_year():
    series = Series(pattern="П{YY}-{N}", first=500, first_year=2026)
    assert (series.start(2026), series.start(2027)) == (500, 1)


def test_numbers_that_a_restore_may_have_lost_are_passed_over(lab):
    styled(lab, protocols={"pattern": "П-{N}"})
    numbers(lab)
    with lab.ledger.writing(AccessLevel.ADMINISTRATOR) as writer:
        writer.note(numbering.RESTORE, {"skipped": {"2026": [2, 4]}, "records": 1})
    assert [numbers(lab)[0], numbers(lab)[0]] == ["П-5", "П-6"]


@pytest.mark.both_engines
def test_orders_take_their_series(lab):
    styled(lab, orders={"pattern": "З-{NNN}", "first": 7})
    assert [order_of(lab, serial)[0] for serial in "12"] == ["З-007", "З-008"]
    assert lab.orders.get("З-008").items[0].job.serial == "2"
    sequence = numbering.order_counter(lab.orders.get("З-008").details.received.year)
    with lab.ledger.writing(AccessLevel.ADMINISTRATOR) as writer:
        writer.note(numbering.RESTORE, {"skipped": {sequence: [3, 4]}, "records": 0})
    assert [order_of(lab, serial)[0] for serial in "34"] == ["З-011", "З-012"]


def test_a_record_keeps_its_style_and_a_revision_its_numbers(lab, tmp_path):
    Image.new("RGBA", (2000, 1000)).save(tmp_path / "logo.png")
    logo, picture = read_logo(tmp_path / "logo.png")
    assert Image.open(BytesIO(picture)).getpixel((419, 209)) == (255, 255, 255)
    people = [HEAD, {"post": "инженер", "name": "П.И. Соколов", "signs": "own"}]
    keys = {"signatories": people, "protocols": {"pattern": "П-{NN}"}, "certificates": {"pattern": "С-{N}"}}
    lab.style.change(parse(Style, keys | {"logo": logo}), picture)
    record = lab.record_writer.add(work())
    styled(lab)
    words, pictures = printed(lab, record)
    assert pictures == 1
    for part in ("№ П-01", "в журнале № 2026-00001", "Поверитель: инженер", *HEAD.values()):
        assert part in words
    assert "Утвердил" not in words
    assert "учётный № С-1" in printed(lab, record, documents.Form.CERTIFICATE)[0]
    words, pictures = printed(lab, lab.record_writer.revise(record.id, work(), "Описка"))
    assert ("№ П-01/2" in words, HEAD["name"] in words, pictures) == (True, False, 0)


def test_a_sample_is_marked_and_uses_no_number(lab):
    styled(lab, signatories=[HEAD], protocols={"pattern": "П-{N}"})
    words, _ = read(sample_pdf(lab, lab.style.get(), certificate=True))
    assert "ОБРАЗЕЦ" in words
    assert "№ П-1" in words
    assert numbers(lab)[0] == "П-1"


def test_what_is_no_small_picture_is_refused(tmp_path):
    Image.new("1", (6000, 5000)).save(tmp_path / "huge.png")
    Image.new("RGB", (9, 9)).save(tmp_path / "other.gif")
    Image.effect_noise((99, 99), 50).save(tmp_path / "cut.png")
    (tmp_path / "cut.png").write_bytes((tmp_path / "cut.png").read_bytes()[:900])
    for name, cause in (("huge.png", "million pixels"), ("other.gif", "PNG or"), ("cut.png", "PNG or")):
        with pytest.raises(InputError, match=f"{name}.*{cause}"):
            read_logo(tmp_path / name)
