import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO

import pytest
from pypdf import PdfReader

from reports.hydrometers.protocol import protocol_pdf
from tests.reports.samples import CASES, FAILED_INSPECTION, FIT, UNFIT, VOID, bare, sample, worksheet


def pages(record):
    return [" ".join(page.extract_text().split()) for page in PdfReader(BytesIO(protocol_pdf(record))).pages]


def words(record):
    return " ".join(pages(record))


def filled_with(text):
    """A record with `text` in every field that a user can type in."""
    means = dict.fromkeys(("title", "registry_number", "serial", "certificate"), text)
    sheet = {
        "hydrometer": worksheet()["hydrometer"] | {"serial": text},
        "inspection": {"note": text},
        "surface_tension": {"liquid_origin": text, "service_origin": text, "service_estimated": True},
    }
    return sample(
        sheet=sheet,
        lab=dict.fromkeys(("name", "address", "accreditation"), text),
        means=[means],
        sources=[text],
        repeats=[dict.fromkeys(("step", "earlier", "reason"), text)],
        **dict.fromkeys(("number", "verifier", "owner", "type_number", "sticker_number"), text),
    )


@pytest.mark.parametrize(
    "case", [FIT, UNFIT, VOID, "hydrostatic-unfit-only-at-15", "comparison-void-warm-liquid"]
)
def test_every_case_takes_two_numbered_pages(case):
    printed = pages(sample(case))
    assert len(printed) == 2
    for number, page in enumerate(printed, 1):
        assert f"Страница {number} из 2" in page
        assert "Протокол поверки № 2026-0001" in page
        assert "ДЕМО" not in page
        assert "\ufffd" not in page


def test_a_fit_protocol_has_its_readings_working_and_conclusion():
    text = words(sample("hydrostatic-light-with-sinker"))
    for expected in (
        *("00867", "Владелец (демо)", "РТ-МП-387-448-2022", "00000.00.3Р.00000000", "от 19,95 до 20,05"),
        *("126,8582", "78,5183", "−10,6984", "19,994", "10:14:00", "π·4,37·22,9 / 9,8155"),
        *("(Б1)", "(1)", "(2)", "(3)", "(4)", "(5)", "(6)", "ввод с клавиатуры", "17.12.2030"),
    ):
        assert expected in text
    assert "признан пригодным" in text
    assert not re.search(r"\d\.\d{4} г|\(-\d", text)


def test_an_error_just_over_the_limit_shows_the_deciding_digit():
    marks = worksheet(UNFIT)["marks"]
    marks[1] |= {"reading_kg_m3": 949.704}
    text = words(sample(UNFIT, {"marks": marks}, findings=["Погрешность велика"]))
    assert "+1,004 ±1,0 не соответствует" in text
    assert "непригодным" in text
    assert "Погрешность велика" in text
    assert "17.12.2030" not in text


def test_an_interpolated_correction_names_its_certificate():
    marks = [
        {key: value for key, value in mark.items() if key != "reference_correction_kg_m3"}
        for mark in worksheet(UNFIT)["marks"]
    ]
    reference = {"serial": "Э-1", "corrections_kg_m3": [[900, 0.0], [1000, 0.1]]}
    text = words(sample(UNFIT, {"marks": marks, "reference": reference}))
    assert "эталона № Э-1 интерполирована" in text
    assert "(989,23 + 0,0892)" in text


def test_void_work_draws_no_conclusion():
    text = words(sample(VOID, findings=["Температура жидкости нестабильна"]))
    assert "Поверка не состоялась" in text
    assert "Температура жидкости нестабильна" in text
    assert "не более 0,04 не соответствует" in text
    assert "пригодным" not in text
    assert "17.12.2030" not in text


def test_a_failed_inspection_has_no_measurements():
    [text] = pages(sample(sheet=FAILED_INSPECTION))
    assert "балласта и связующего не соответствует" in text
    assert "непригодным" in text
    assert "Результаты измерений" not in text


def test_a_simulated_protocol_is_marked_on_every_page():
    printed = pages(sample(simulated=True))
    assert all("ДЕМО" in page for page in printed)
    assert "Показания смоделированы" in printed[0]


def test_only_an_estimated_tension_is_labelled():
    assert "оценка," in words(sample(sheet={"surface_tension": {"service_estimated": True}}))
    assert "оценка," not in words(sample())


@pytest.mark.parametrize("sheet", [None, {"inspection": {"defects": ["scale"]}}])
def test_empty_paperwork_leaves_lines(sheet):
    text = words(bare(FIT, sheet))
    assert "Владелец ____" in text
    assert "None" not in text


def test_markup_stays_text_and_a_missing_glyph_shows():
    assert words(filled_with("<b>&amp;\"'{0}漢")).count("<b>&amp;\"'{0}\ufffd") >= 20


def test_a_row_taller_than_a_page_is_split():
    repeat = {"step": "Отметка", "earlier": "1,0 г", "reason": "Ѭ " * 3000}
    assert words(sample(repeats=[repeat])).count("Ѭ") == 3000


def test_the_same_input_gives_the_same_bytes_in_any_thread_and_process():
    with ThreadPoolExecutor(3) as pool:
        [content] = set(pool.map(protocol_pdf, [sample()] * 3))
    script = (
        "import sys; from reports.hydrometers.protocol import protocol_pdf;"
        "from tests.reports.samples import sample;"
        "sys.stdout.buffer.write(protocol_pdf(sample())); sys.exit('matplotlib' in sys.modules)"
    )
    fresh = subprocess.run(
        [sys.executable, "-c", script], cwd=CASES.parents[1], capture_output=True, check=True
    )
    assert fresh.stdout == content
