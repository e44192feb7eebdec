"""A typed worksheet's way through approval, correction and its documents, on the command line."""

from datetime import date
from functools import partial

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader
from sqlalchemy import text

from reports.hydrometers import protocol
from reports.listing import Listing
from reports.spreadsheet import work_xlsx
from station.models.journal import Stage
from station.records.correcting import corrected
from station.registers import InstrumentType
from station.registers.entries import AccessLevel
from station.store.stages import current, move
from tests.reports.samples import CASES, sample

NUMBER = "2024-00001"
HEAD = '\n[protocol]\ndate = 2024-02-29\nowner = "=Завод"\ntype_number = "00000-00"\napprover = "Никто"\n'


@pytest.fixture
def run(areolab, lab, tmp_path):
    """The command line in a lab with one record, which is unfit by its second mark."""
    sheet = tmp_path / "sheet.toml"
    sheet.write_text((CASES / "comparison-unfit.toml").read_text(encoding="utf-8") + HEAD, encoding="utf-8")
    call = partial(areolab, "--lab", lab.folder)
    assert call("calc", sheet, "--record", "--standard", "демо-2", "--json").json["record"] == NUMBER
    return call


def accept(lab, arshin_id):
    record_id = lab.records.by_number(NUMBER).id
    with lab.ledger.writing(AccessLevel.REVIEWER) as writer:
        move(writer, current(writer, record_id), Stage.ACCEPTED, arshin_id=arshin_id)


def printed(outcome):
    assert outcome.status == 0, outcome.err
    return " ".join(" ".join(page.extract_text() for page in PdfReader(outcome.out.strip()).pages).split())


def correct(run, *settings):
    return run("correct", NUMBER, "--reason", "описка", *(f"--set={one}" for one in settings))


@pytest.mark.parametrize(
    ("verified", "months", "until"),
    [
        ("2026-12-18", 12, "2027-12-17"),
        ("2026-01-01", 48, "2029-12-31"),
        ("2027-03-01", 12, "2028-02-29"),
        ("2024-02-29", 12, "2025-02-27"),
        ("2024-02-29", 48, "2028-02-28"),
    ],
)
def test_valid_until_is_the_day_before_the_anniversary(verified, months, until):
    kind = InstrumentType(number="00000-00", interval_months=months)
    assert kind.valid_until(date.fromisoformat(verified)).isoformat() == until


def test_a_typed_worksheet_takes_its_head_from_the_lab_and_cannot_approve_itself(run, lab):
    paper = lab.records.by_number(NUMBER).paper
    assert (paper.lab, paper.verifier, paper.approver) == (lab.settings.lab, lab.settings.verifier, "")
    assert paper.simulated and [means.serial for means in paper.means] == ["ДЕМО-2"]
    refused = run("calc", CASES / "hydrostatic-fit.toml", "--record")
    assert refused.status == 2 and "type_number: is missing" in refused.err
    assert len(run("journal", "--json").json["records"]) == 1


def test_a_protocol_is_a_draft_until_approved_and_is_then_kept(run, lab):
    assert "ПРОЕКТ" in printed(run("protocol", NUMBER)) and lab.issued.of(1) == []
    assert run("labels", NUMBER).status == 2
    assert "Approved: 1" in run("approve", "--all").out
    issued = printed(run("protocol", NUMBER))
    assert "ПРОЕКТ" not in issued and "Утвердил" in issued
    assert "НЕПРИГОДНО" in printed(run("labels", NUMBER))
    assert correct(run, "owner=Другой").status == 0
    old = run("protocol", f"{NUMBER}/1")
    assert printed(old) == issued and "No longer valid" in old.err
    assert "only the documents that were issued" in run("certificate", f"{NUMBER}/1").err
    assert f"Взамен № {NUMBER}. Причина: описка" in printed(run("protocol", NUMBER))


def test_a_certificate_follows_the_portal_and_names_the_one_it_replaces(run, lab):
    run("approve", NUMBER)
    assert "ПРОЕКТ" in printed(run("certificate", NUMBER))
    accept(lab, "111")
    first = printed(run("certificate", NUMBER))
    assert "И-ДЕМ/29-02-2024/111" in first and "ПРОЕКТ" not in first and "Взамен" not in first
    accept(lab, "222")
    second = printed(run("certificate", NUMBER))
    assert "Взамен извещения № И-ДЕМ/29-02-2024/111" in second and "изменён номер записи" in second
    assert printed(run("certificate", NUMBER, "--id", "111")) == first
    assert "portal's cabinet" in correct(run, "marks[2].reading_kg_m3=948,9").out
    run("approve", NUMBER)
    assert "ПРОЕКТ" in printed(run("certificate", NUMBER))
    accept(lab, "333")
    third = printed(run("certificate", NUMBER))
    assert "С-ДЕМ/29-02-2024/333" in third and "И-ДЕМ/29-02-2024/222" in third and "Причина: описка" in third


def test_a_correction_recomputes_the_verdict_and_the_term(run, lab):
    correct(run, "marks[2].reading_kg_m3=948,9", "serial=007")
    changes = run("show", NUMBER, "--json").json["revisions"][1]["changes"]
    assert {one["key"]: one["after"] for one in changes} == {
        "valid_until": "2025-02-27",
        "hydrometer.serial": "007",
        "marks[2].reading_kg_m3": 948.9,
        "verdict": "fit",
    }
    lab.registers.save([InstrumentType(number="00000-00", interval_months=48)])
    for setting, until in (
        ("manufacture_year=2020", date(2025, 2, 27)),
        ("valid_until=", date(2028, 2, 28)),
        ("date=01.03.2024", date(2028, 2, 29)),
        ("inspection.defects=ballast; scale", None),
    ):
        assert correct(run, setting).status == 0
        assert lab.records.by_number(NUMBER).valid_until == until
    assert "Scale mark 2 · Reading of the hydrometer, kg/m³" in run("show", NUMBER, "--values").out


@pytest.mark.parametrize(
    ("setting", "named"),
    [
        ("owner==Завод", "nothing to correct"),
        ("ownr=x", "ownr: unknown key"),
        ("simulated=false", "simulated: unknown key"),
        ("marks[9].reading_kg_m3=950", "unknown key"),
        ("owner.x.y=1", "unknown key"),
        ("marks[2].reading_kg_m3=abc", "marks[2].reading_kg_m3: must be a number"),
        ("method=hydrostatic-weighing", "cannot be changed"),
        ("means[1].valid_until=01.01.2024", "ran out"),
        ("date=", "date: is missing"),
        ("owner", "key=value"),
    ],
)
def test_a_bad_correction_is_refused_and_stores_nothing(run, lab, setting, named):
    refused = correct(run, setting)
    assert refused.status == 2 and named in refused.err
    assert lab.records.by_number(NUMBER).revision == 1


def test_a_corrected_reading_is_no_longer_credited_to_the_balance(lab):
    record = lab.record_writer.add(sample())
    reading = record.worksheet["in_air"]["reading_g"] + 0.0001
    work = corrected(lab, record, {"in_air.reading_g": f"{reading:.4f}"})
    assert work.paperwork.sources[-1].startswith("Исправлено вручную: Взвешивание в воздухе")


def test_a_record_that_differs_from_its_seal_is_neither_approved_nor_printed(run, lab):
    with lab.database.writing() as connection:
        connection.execute(text("UPDATE records SET verdict = 'fit'"))
    for command in ("approve", "protocol", "certificate"):
        assert "differs from its seal" in run(command, NUMBER).err


def test_an_annulled_record_stays_in_the_spreadsheet(run, tmp_path):
    assert "Give a reason" in run("annul", NUMBER).err
    run("annul", NUMBER, "--reason", "не тот прибор")
    assert run("journal", "--stage", "annulled", "--xlsx", tmp_path / "j.xlsx").status == 0
    *above, heads, cells = load_workbook(tmp_path / "j.xlsx").active.values
    row = dict(zip(heads, cells, strict=False))
    assert (row["Номер"], row["Владелец"], row["Заводской номер"]) == (NUMBER, "=Завод", "06670")
    assert row["Дата"].date() == date(2024, 2, 29) and row["Состояние"].startswith("аннулир")
    assert "ДЕМО" in above[1][0]


def test_a_methods_own_spreadsheet_is_offered_once_it_has_one(run, lab, tmp_path, monkeypatch):
    out = tmp_path / "own.xlsx"
    assert "no spreadsheet" in run("calc", tmp_path / "sheet.toml", "--record", "--again", "--xlsx", out).err
    assert run("spreadsheet", NUMBER).status == 2 and len(run("journal", "--json").json["records"]) == 1

    def journal_xlsx(work):
        return work_xlsx(work, "Акт", [Listing("Л", ["а"], [])])

    monkeypatch.setattr(protocol, "journal_xlsx", journal_xlsx, raising=False)
    run("calc", tmp_path / "sheet.toml", "--record", "--again", "--xlsx", out)
    assert load_workbook(out).active["A1"].value == "Акт № 2024-00002 от 29.02.2024"
    for expected in ("ПРОЕКТ", "Утвердил"):
        run("spreadsheet", NUMBER, "--out", out)
        assert expected in str(list(load_workbook(out).active.values))
        run("approve", "--all")
