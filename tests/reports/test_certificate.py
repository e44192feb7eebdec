from io import BytesIO

import pypdfium2
import pytest
import segno
from pypdf import PdfReader

from methods.messages import InputError
from reports.certificate import QR_MASK, Certificate, certificate_pdf, qr_code
from reports.labels import labels_pdf
from reports.pdf import page
from station.models.work import described
from tests.reports.samples import FIT, UNFIT, sample

ADDRESS = "https://fgis.gost.ru/fundmetrology/cm/results/1-123456789"


def certificate(case=FIT, **paperwork):
    return Certificate(
        described(sample(case, **{"arshin_id": "123456789"} | paperwork)).paperwork, case == FIT
    )


def pages(content):
    return [" ".join(one.extract_text().split()) for one in PdfReader(BytesIO(content)).pages]


def test_a_certificate_is_one_page_with_every_field():
    [text] = pages(certificate_pdf(certificate(approver="Руководитель (демо)")))
    expected = (
        *("СВИДЕТЕЛЬСТВО О ПОВЕРКЕ", "\u0421-ДЕМ/18-12-2026/123456789", "17.12.2030", "RA.RU.000000"),
        *("Ареометр стеклянный", "00000-00", "Диапазон измерений", "РТ-МП-387", "0.0.ДЕМ.0000.2026", "гПа"),
        *("периодической", " пригодным", "Знак поверки", "Поверитель (демо)", "Руководитель (демо)", ADDRESS),
    )
    assert [each for each in expected if each not in text] == []
    assert "ПРОЕКТ" not in text and "ДЕМО" not in text


def test_a_notice_has_reasons_and_neither_a_mark_nor_a_term():
    [text] = pages(certificate_pdf(certificate(UNFIT)))
    assert "\u0418-ДЕМ/18-12-2026/123456789" in text and "непригодным" in text and "п. 10.1.2" in text
    assert "Знак поверки" not in text and "Действительно до" not in text


@pytest.mark.parametrize(("flag", "mark"), [("draft", "ПРОЕКТ"), ("simulated", "ДЕМО")])
def test_a_draft_and_a_simulation_are_marked_and_lead_to_no_portal(flag, mark, monkeypatch):
    monkeypatch.setattr(segno, "make_qr", lambda *args, **kwargs: pytest.fail("a QR code was made"))
    marked = certificate(**{flag: True})
    [text], [label] = pages(certificate_pdf(marked)), pages(labels_pdf([marked]))
    assert text.count(mark) == 2 and "fgis.gost.ru" not in text
    assert ("123456789" in text + label) == ("ДЕМО" in label) == (flag == "simulated")


def test_the_printed_code_has_the_modules_of_its_address_the_right_way_up():
    code = segno.make_qr(ADDRESS, error="m", mask=QR_MASK)
    expected = [list(map(bool, row)) for row in code.matrix_iter(border=4)]
    side = len(expected) * 4
    content = page.drawn(lambda canvas: qr_code(ADDRESS, side).drawOn(canvas, 0, 0), title="")
    with pypdfium2.PdfDocument(content) as document:
        picture = document[0].render().to_pil().convert("L")
    places, top = range(2, side, 4), picture.height - side
    assert [[picture.getpixel((x, top + y)) < 128 for x in places] for y in places] == expected


def test_labels_fill_a_used_sheet_and_go_on_to_the_next():
    printed = pages(labels_pdf([certificate()] * 3 + [certificate(UNFIT)], skip=22))
    assert [(one.count("ПОВЕРЕНО"), one.count("НЕПРИГОДНО")) for one in printed] == [(2, 0), (1, 1)]
    assert len(pages(labels_pdf([certificate()] * 24))) == 1
    with pytest.raises(InputError, match="0 to 23"):
        labels_pdf([certificate()], skip=24)


@pytest.mark.parametrize("case", [FIT, UNFIT])
def test_its_one_page_has_the_mark_of_the_end(case):
    [text] = pages(certificate_pdf(certificate(case)))
    assert text.count("Конец документа") == 1
