"""The documents of any scale under the lab's own procedure. The readings are those of known errors."""

import io
import math
import re

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from methods.paperwork import Paperwork, RegisteredType
from methods.results import Verdict
from reports import arshin, wording
from reports.certificate import Certificate, certificate_pdf
from reports.labels import labels_pdf
from station.models.work import described, protocol_pdf, work_of
from station.records.journal_book import journal_workbook
from station.worksheets.recording import record_typed
from tests.methods.test_any_hydrometer import SCALES, comparison, weighing

TYPE = RegisteredType(key="Образец", version=3, title="Образец", unlisted="attested", invented=True)
OF_RT_MP_387 = r"МП-387|Г1|Б1|п\. \d|пп\.|раздел 7|[Тт]аблиц\w 4|для нефти|по методике|термостатированном"


def work(keys):
    return described(work_of(keys, Paperwork(registered_type=TYPE)))


def text_of(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split())


def printed(keys):
    return text_of(protocol_pdf(work(keys)))


@pytest.mark.parametrize("name", SCALES)
@pytest.mark.parametrize("method", [weighing, comparison])
def test_a_protocol_names_its_own_data_and_nothing_of_the_procedure_that_ships(method, name):
    text = printed(method(name, read_at_top=True) | {"procedure": {"title": "МП 1", "version": 2}})
    assert re.findall(OF_RT_MP_387, text) == []
    for words in ("МП 1 (версия 2", "Образец (версия 3", "Тип вымышленный", "Кривая шкалы", "не задана"):
        assert words in text
    assert len(re.findall(r"Капиллярная поправка [+−]", text)) == 3
    assert len(re.findall(r"краю мениска [+−]", text)) == 3


def test_a_failed_inspection_attests_only_what_was_seen():
    text = printed(comparison("api") | {"inspection": {"defects": ["ballast"]}})
    assert re.findall(OF_RT_MP_387, text) == []
    assert "Обнаружены дефекты" in text and "замечаний нет" not in text and "непригодным" in text


def test_the_digit_that_decides_is_in_the_table_the_chart_and_the_reasons():
    marks = [
        {"nominal": x, "reading": x, "reference_reading": x - error, "reference_correction": 0}
        | {"liquid_temperature_c": 17.5}
        for x, error in ((1.0, 0.0002), (1.018, 0.000502), (1.036, 0))
    ]
    text = printed(comparison("sea", limit=0.0005) | {"marks": marks, "reference": None})
    assert text.count("+0,000502 ") == 3 and text.count("+0,00020 ") == 2
    assert "от 1,000 до 1,036" in text and "непригодным" in text


def test_a_weighings_capillary_correction_is_the_weight_of_the_extra_meniscus():
    extra_g = math.pi * 5 * (30 - 23) / 9815.5
    line = work(weighing("acid")).result.marks[0].capillary
    assert line.value == pytest.approx(1780 * extra_g / 60, abs=0.002)


def test_the_thermometer_has_its_table_and_is_in_the_scope():
    read = [{"reading_c": 20.5, "reference_c": 19.996}, {"reading_c": 0.1, "reference_c": 0}]
    keys = weighing("api", thermometer_limit_c=0.5) | {"thermometer": read}
    assert "+0,504 ±0,5 не соответствует" in printed(keys)
    assert work(keys).paperwork.subject.scope.endswith("°API; встроенный термометр при 20,0; 0,0 °C")


def test_an_uncertainty_over_a_third_of_the_limit_is_warned_of():
    assert "трети" in printed(comparison("api") | {"uncertainty": {}})


@pytest.mark.parametrize(
    "method, name", [(weighing, "hydrometer-calibration"), (comparison, "hydrometer-comparison-calibration")]
)
def test_a_calibration_certificate_has_the_same_lines(method, name):
    keys = method("sea", read_at_top=True) | {"method": name, "procedure": {"title": "МК 1", "version": 2}}
    del keys["inspection"]
    text = printed(keys)
    assert re.findall(OF_RT_MP_387, text) == []
    assert "МК 1 (версия 2" in text and len(re.findall(r"Капиллярная поправка [+−]0,000\d", text)) == 3


def test_the_certificate_the_label_and_arshin_have_the_unit_and_the_invented_type():
    paper = work(weighing("api")).paperwork
    certificate = text_of(certificate_pdf(Certificate(paper, True)))
    for text in (certificate, arshin.result_xml(paper, Verdict.FIT).decode()):
        assert "от 29,0 до 41,0 °API" in text and "Тип вымышленный" in text and "кг/м³" not in text
    assert "нет; тип «Образец»" in certificate
    assert "Тип вымышленный" in text_of(labels_pdf([Certificate(paper, True)]))
    assert wording.span_with_unit(paper.subject.span) == "от 29,0 до 41,0 °API"
    assert wording.span_with_unit(work(weighing("acid")).paperwork.subject.span) == "от 1780 до 1840 кг/м³"


ACID = {"target_density_kg_m3": 1400, "acid_mass_pct": 96, "temperature_c": 15}


@pytest.mark.parametrize(
    "keys",
    [
        {"method": "mixture", **ACID},
        {"method": "mixture", "scale": "alcohol-vol", "target": 95},
        {"method": "mixture-trim", "measured_density_kg_m3": 1390, **ACID},
        {"method": "mixture-plan", "hydrometers": [{"model": "X", "scale": "alcohol-vol", "range": [0, 90]}]},
    ],
)
def test_a_liquid_for_another_scale_cites_no_procedure(keys):
    text = printed(keys | {"volume_ml": 1000})
    assert re.findall(OF_RT_MP_387, text) == [] and "состав рассчитан программой" in text


def test_an_acid_recipe_gives_its_density_for_20_degrees_and_a_petroleum_one_keeps_its_procedure():
    text = printed({"method": "mixture", "volume_ml": 1000, **ACID})
    assert "Плотность при 20 °C" in text and "Плотность при рабочей" not in text
    assert "РТ-МП-387" in printed({"method": "mixture", "volume_ml": 1000, "target_density_kg_m3": 890})


def test_sealed_records_print_the_same_and_the_journal_names_each_unit(lab):
    recipe = record_typed(lab, work_of({"method": "mixture", "volume_ml": 1000, **ACID}, Paperwork()))
    assert "Плотность при 20 °C" in text_of(protocol_pdf(lab.records.get(recipe.id).as_sealed()))
    records = [
        record_typed(
            lab, work_of(weighing(name), Paperwork(type_number="00000-01", valid_until="2099-01-01"))
        )
        for name in ("api", "acid")
    ]
    sealed = text_of(protocol_pdf(lab.records.get(records[0].id).as_sealed()))
    assert len(re.findall("Капиллярная поправка −", sealed)) == 3
    cells = {
        cell
        for row in load_workbook(io.BytesIO(journal_workbook(lab, records))).active.values
        for cell in row
    }
    assert {"от 29,0 до 41,0 °API", "от 1780 до 1840 кг/м³"} <= cells
