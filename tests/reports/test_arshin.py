from pathlib import Path

import pytest
from lxml import etree

from methods.messages import InputError
from reports.arshin import application_xml, check
from tests.reports.samples import FAILED_INSPECTION, FIT, LAB, MEANS, UNFIT, VOID, bare, sample, worksheet

SCHEMAS = Path(__file__).parents[3] / "shared" / "fgis"
NS = {None: "urn://fgis-arshin.gost.ru/module-verifications/import/2020-06-19"}


def schema(name):
    if not (SCHEMAS / name).is_file():
        pytest.skip(f"the Arshin schema {name} is not part of the project, and is not beside it")
    return etree.XMLSchema(etree.parse(SCHEMAS / name))


def document(*records):
    return etree.fromstring(application_xml(records))


def value(record, name):
    return document(record).findtext(f".//{name}", namespaces=NS)


def means(**changes):
    return {"means": [MEANS[0], MEANS[2] | changes]}


def varied(**common):
    return [
        sample(number="1", **common),
        sample(UNFIT, number="2", findings=["я" * 2000], **common),
        sample(sheet=FAILED_INSPECTION, number="3", findings=["a\x00b"], **common),
        sample(number="№" * 512, kind="primary", valid_until=None, owner="<&>" * 170, **common),
        sample(number="", utc_offset_min=None, manufacture_year=None, **common),
        sample(number="6", utc_offset_min=-210, **means(kind="npe", registry_number="гэт0-0000"), **common),
    ]


@pytest.mark.parametrize("simulated", [False, True])
def test_the_file_is_valid_without_stickers(simulated):
    schema("import-sticker-optional.xsd").assertValid(document(*varied(simulated=simulated)))


def test_the_official_schema_takes_the_file_once_it_has_stickers():
    official = schema("import.2022-12-21.xsd")
    official.assertValid(document(*varied(sticker_number="00000000000")))
    assert not official.validate(document(sample()))


def test_a_fit_record():
    record = sample(owner='ООО "<b>&"')
    assert value(record, "miOwner") == 'ООО "<b>&"'
    assert value(record, "manufactureNum") == worksheet()["hydrometer"]["serial"]
    assert value(record, "vrfDate") == "2026-12-18+03:00"
    assert value(record, "validDate") == "2030-12-17+03:00"
    assert value(record, "type") == "2"
    assert value(record, "mieta/number") == "00000.00.3Р.00000000"
    assert value(record, "stickerNum") is None
    assert "ДЕМО" not in value(record, "additional_info")


def test_an_unfit_record_has_reasons_and_neither_term_nor_sticker():
    record = sample(UNFIT, findings=["Первая", "Вторая"], sticker_number="00000000000")
    assert value(record, "reasons") == "Первая; Вторая"
    assert value(record, "validDate") is None
    assert value(record, "applicable") is None


def test_long_reasons_are_cut_between_findings():
    reasons = value(sample(UNFIT, findings=["а" * 600, "б" * 600]), "reasons")
    assert reasons == "а" * 600 + "… (полностью — в протоколе поверки)"


def test_conditions_have_a_comma_a_unit_and_a_span_where_they_varied():
    assert value(sample(UNFIT), "pressure") == "996,0 гПа"
    assert value(sample("hydrostatic-light-with-sinker"), "temperature") == "от 18,6 до 19,0 °C"


def test_a_simulated_record_says_so():
    assert "смоделированы" in value(sample(simulated=True, type_number="ДЕМО"), "additional_info")


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"case": VOID}, "verdict"),
        ({"type_number": ""}, "type_number"),
        ({"type_number": "0000О-00"}, "type_number"),
        ({"owner": " "}, "owner"),
        ({"verifier": "я" * 129}, "verifier"),
        (
            {"sheet": {"hydrometer": worksheet(FIT)["hydrometer"] | {"serial": "1" * 129}}},
            "hydrometer.serial",
        ),
        *(({"lab": LAB | {"sign_cipher": x}}, "lab.sign_cipher") for x in ("", "ДEМ", "Ё", "дем", "ДЕМО")),
        ({"date": None}, "date"),
        ({"valid_until": None}, "valid_until"),
        ({"valid_until": "18.12.2026"}, "valid_until"),
        ({"utc_offset_min": 900}, "utc_offset_min"),
        ({"manufacture_year": 24}, "manufacture_year"),
        ({"manufacture_year": 2027}, "manufacture_year"),
        ({"sticker_number": "123"}, "sticker_number"),
        ({"sticker_number": "١" * 11}, "sticker_number"),
        ({"case": UNFIT, "findings": []}, "findings"),
        ({"means": []}, "means"),
        (means(serial=""), "means[2].serial"),
        (means(valid_until="17.12.2026"), "means[2].valid_until"),
        (means(kind="mieta", registry_number="00000.00.3P.00000000"), "means[2].registry_number"),
        (means(kind="uve", registry_number="0.0.ДEМ.0000.2026"), "means[2].registry_number"),
        (means(kind="uve", registry_number="0" * 33), "means[2].registry_number"),
        ({"sheet": {"inspection": {"defects": ["scale"]}}}, "air"),
    ],
)
def test_a_fault_is_refused_by_record_and_field(changes, field):
    record = sample(number="2026-0077", **changes)
    assert [problem.field for problem in check(record)] == [field]
    with pytest.raises(InputError) as refusal:
        application_xml([sample(), record])
    assert str(refusal.value).startswith(f"{field}: ")
    assert "2026-0077" in str(refusal.value)


def test_a_standard_is_good_on_its_last_day():
    assert check(sample(**means(valid_until="18.12.2026"))) == []


def test_a_faulty_batch_is_refused():
    with pytest.raises(InputError, match=r"^simulated: .*protocol Д-1"):
        application_xml([sample(), sample(number="Д-1", simulated=True)])
    with pytest.raises(InputError, match="twice"):
        application_xml([sample(), sample()])
    with pytest.raises(InputError, match="no records"):
        application_xml([])
    with pytest.raises(InputError, match="record 2"):
        application_xml([sample(), bare()])


def test_a_file_over_the_size_limit_is_refused(monkeypatch):
    monkeypatch.setattr("reports.arshin.MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="5 MB"):
        application_xml([sample()])
