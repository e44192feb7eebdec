from pathlib import Path

import pytest
from lxml import etree

from reports import arshin_rules
from reports.arshin import application_xml, result_xml
from station.models.work import described
from tests.reports.samples import FAILED_INSPECTION, FIT, LAB, MEANS, UNFIT, VOID, sample, worksheet

SCHEMAS = Path(__file__).parents[3] / "shared" / "fgis"
NS = {None: "urn://fgis-arshin.gost.ru/module-verifications/import/2020-06-19"}
NEW_STANDARD = {"scheme": "Поверочная схема (демо)", "primary_standard": "гэт0-0000", "rank": "1Р"}
MATERIAL = {"kind": "ses", "registry_number": "ГСО 00000-0000", "manufacture_year": 2026}


def schema(name):
    if not (SCHEMAS / name).is_file():
        pytest.skip(f"the Arshin schema {name} is not part of the project, and is not beside it")
    return etree.XMLSchema(etree.parse(SCHEMAS / name))


def document(*records):
    assert [check(record) for record in records] == [[]] * len(records)
    results = [result_xml(described(record).paperwork, record.result.verdict) for record in records]
    return etree.fromstring(application_xml(results))


def check(record):
    return [one.field for one in arshin_rules.problems(described(record).paperwork, record.result.verdict)]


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
        sample(**means(**MATERIAL), **common),
        sample(**means(**MATERIAL, serial=""), **common),
        sample(as_standard={"registry_number": "00000.00.1Р.00000000"}, **common),
        sample(as_standard=NEW_STANDARD, **common),
        sample(as_standard=NEW_STANDARD | {"local_scheme": True, "is_own": True}, **common),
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
            "serial",
        ),
        *(({"lab": LAB | {"sign_cipher": x}}, "lab.sign_cipher") for x in ("", "ДEМ", "Ё", "дем", "ДЕМО")),
        ({"date": None}, "date"),
        ({"valid_until": None}, "valid_until"),
        ({"valid_until": "18.12.2026"}, "valid_until"),
        ({"utc_offset_min": 900}, "utc_offset_min"),
        ({"manufacture_year": 2027}, "manufacture_year"),
        ({"sticker_number": "123"}, "sticker_number"),
        ({"sticker_number": "١" * 11}, "sticker_number"),
        ({"case": UNFIT, "findings": []}, "findings"),
        ({"means": []}, "means"),
        (means(registry_number="00000\u00a0-00"), "means[2].registry_number"),
        (means(kind="mieta", registry_number="00000.00.3Р.\u00a000000000"), "means[2].registry_number"),
        (means(**MATERIAL | {"registry_number": "ГCO 00000-0000"}), "means[2].registry_number"),
        (means(**MATERIAL | {"manufacture_year": None}), "means[2].manufacture_year"),
        ({"as_standard": {"registry_number": "00000.00.1P.00000000"}}, "as_standard.registry_number"),
        ({"as_standard": NEW_STANDARD | {"rank": "1P"}}, "as_standard.rank"),
        ({"as_standard": NEW_STANDARD | {"scheme": ""}}, "as_standard.scheme"),
        ({"as_standard": NEW_STANDARD, "manufacture_year": None}, "manufacture_year"),
        (means(serial=""), "means[2].serial"),
        (means(valid_until="17.12.2026"), "means[2].valid_until"),
        (means(kind="mieta", registry_number="00000.00.3P.00000000"), "means[2].registry_number"),
        (means(kind="uve", registry_number="0.0.ДEМ.0000.2026"), "means[2].registry_number"),
        (means(kind="uve", registry_number="0" * 33), "means[2].registry_number"),
        ({"sheet": {"inspection": {"defects": ["scale"]}, "in_air": {}}}, "air"),
    ],
)
def test_a_fault_is_named_by_its_field(changes, field):
    assert check(sample(**changes)) == [field]


def test_a_standard_is_good_on_its_last_day():
    assert check(sample(**means(valid_until="18.12.2026"))) == []


def test_names_order_and_signs_are_the_schemas_own():
    root = document(sample(type_number="0000-00", means=MEANS[:1]))
    names = [etree.QName(element).localname for element in root.iter()]
    assert names[names.index("conditions") + 1 :][:3] == ["temperature", "pressure", "hymidity"]
    assert "singleMI" in names and "mis" not in names
    assert root.findtext(".//temperature", namespaces=NS).endswith(" \N{DEGREE SIGN}C")


def test_no_break_spaces_never_reach_the_file():
    hydrometer = worksheet(FIT)["hydrometer"] | {"serial": "\u00a004\u202f17\u200b"}
    record = sample(sheet={"hydrometer": hydrometer}, type_number="00000-00\u00a0")
    assert (value(record, "manufactureNum"), value(record, "mitypeNumber")) == ("04 17", "00000-00")


def test_standards_and_reference_materials():
    listed = sample(as_standard={"registry_number": "00000.00.1Р.00000000"}, **means(**MATERIAL))
    assert value(listed, "etaMI/regNumber") == "00000.00.1Р.00000000"
    assert value(listed, "singleMI") is None
    assert value(listed, "ses/se/manufactureYear") == "2026"
    new = sample(as_standard=NEW_STANDARD)
    assert (value(new, "primaryRec/gps/rank"), value(new, "isOwner")) == ("1Р", "false")


@pytest.mark.parametrize("name", ["import-sticker-optional.xsd", "import.2022-12-21.xsd"])
def test_inventory_numbers_stand_where_the_schema_has_them(name):
    means = [*MEANS[:-1], MEANS[-1] | {"serial_is_inventory": True}]
    root = document(sample(serial_is_inventory=True, means=means, sticker_number="0" * 11))
    holders = [etree.QName(one.getparent()).localname for one in root.iterfind(".//inventoryNum", NS)]
    assert holders == ["singleMI", "mi"]
    schema(name).assertValid(root)


def test_the_schema_has_no_inventory_number_for_a_new_standard():
    assert check(sample(serial_is_inventory=True, as_standard=NEW_STANDARD)) == ["serial_is_inventory"]
