"""From approval to Arshin's file, and from Arshin's id to the file for ФСА."""

import base64
from datetime import date

import pytest
from sqlalchemy import text

from methods.messages import InputError
from methods.paperwork import Paperwork, Subject
from reports import fsa as fsa_file
from station.agenda.due import falling_due
from station.fgis import export, fsa, queue
from station.fgis.deadlines import calendar_ends, deadline, working_days_after
from station.lab.folder import Lab
from station.models.journal import Stage
from station.models.settings import FgisSettings, Term
from station.records import documents
from station.store import queries
from station.store.audit import audit
from station.store.records import lines, papers
from tests.reports.samples import MEANS, UNFIT, VOID
from tests.reports.test_arshin import NEW_STANDARD, SCHEMAS, schema
from tests.station.portal import SNILS, VERIFIER, record, send, texts, work, xml
from tests.station.writer import at_once, export_all

pytestmark = pytest.mark.both_engines


def stages(lab, *ids):
    return [lab.records.get(one).stage for one in ids]


def accepted(lab, count):
    lab.registers.save([VERIFIER])
    ids = record(lab, *map(str, range(1, count + 1)))
    lab.record_writer.approve(ids)
    for one in ids:
        queue.accept(lab, one, f"10{one}")


def reported(lab):
    accepted(lab, 2)
    fsa.report(lab, [1, 2])


def configure(lab, **fgis):
    lab.change_settings(lab.settings.model_copy(update={"fgis": FgisSettings(**fgis)}))


def test_only_approved_records_go_and_each_goes_once(lab):
    ids = record(lab, "1", "2")
    with pytest.raises(InputError, match=r"2026-00001: .*awaits approval"):
        export.export(lab, ids, export.Options())
    [batch] = send(lab, [2, 1, 2])
    assert texts(xml(lab, batch), "singleMI/{*}manufactureNum") == ["2", "1"]
    assert stages(lab, *ids) == [Stage.EXPORTED] * 2
    with pytest.raises(InputError, match=r"2026-00002: .*exported"):
        send(lab, [2])
    assert audit(lab.ledger).faults == ()


def test_one_fault_stops_the_file_and_the_approval(lab):
    ids = record(lab, "1") + record(lab, "2", means=[]) + record(lab, "3", case=VOID)
    with pytest.raises(InputError, match=r"(?s)2026-00002: means: .*2026-00003: verdict"):
        send(lab, ids)
    assert stages(lab, *ids) == [Stage.RECORDED] * 3
    assert queue.files(lab) == []


def test_of_two_processes_one_gets_the_records(lab):
    lab.record_writer.approve(record(lab, "1", "2"))
    assert sorted(at_once(export_all, [lab.folder], [lab.folder])) == [0, 2]
    assert [batch.count for batch in queue.files(lab)] == [2]


@pytest.mark.parametrize(("taken", "refusal"), [(1, "exported"), (2, "same instrument")])
def test_another_bench_exports_between_the_check_and_the_write(lab, monkeypatch, taken, refusal):
    lab.record_writer.approve(record(lab, "1", "1"))

    def overtaken(checked):
        monkeypatch.undo()
        with Lab(lab.folder) as other:
            send(other, [taken])

    monkeypatch.setattr(export, "require_faultless", overtaken)
    with pytest.raises(InputError, match=refusal):
        send(lab, [1])
    assert len(queue.files(lab)) == 1


def test_duplicates_within_a_file_and_against_earlier_ones(lab):
    record(lab, "А1", "a1")
    with pytest.raises(InputError, match=r"2026-00002: duplicate: .*2026-00001"):
        send(lab, [1, 2])
    send(lab, [1])
    with pytest.raises(InputError, match="duplicate"):
        send(lab, [2])
    assert send(lab, [2], allow_duplicates=True)


def test_a_real_lab_sends_no_simulated_record(lab):
    lab.registers.save([VERIFIER])
    lab.record_writer.approve(record(lab, "1", "2", simulated=True))
    queue.accept(lab, 2, "77")
    lab.settings = lab.settings.model_copy(update={"demo": False})
    for attempt in (lambda: send(lab, [1]), lambda: fsa.report(lab, [2])):
        with pytest.raises(InputError, match="simulated"):
            attempt()


def test_a_file_is_kept_until_it_is_withdrawn(lab, tmp_path):
    [batch] = send(lab, record(lab, "1"))
    with pytest.raises(InputError, match="Nothing is lost"):
        queue.save_new(lab, [batch], lab.folder / "settings.toml" / "x.xml")
    path = queue.save(lab, batch)
    assert queue.save(lab, batch, tmp_path).read_bytes() == path.read_bytes()
    with pytest.raises(InputError, match="reason"):
        queue.withdraw(lab, batch, " ")
    queue.withdraw(lab, batch, "не тот день")
    assert stages(lab, 1) == [Stage.APPROVED] and not path.exists()
    with pytest.raises(InputError, match="withdrawn: не тот день"):
        queue.save(lab, batch)
    [again] = send(lab, [1, *record(lab, "2")])
    queue.accept(lab, 1, "5")
    with pytest.raises(InputError, match="cannot be withdrawn"):
        queue.withdraw(lab, again, "поздно")
    assert audit(lab.ledger).faults == ()


def test_an_id_as_people_copy_it(lab):
    lab.record_writer.approve(record(lab, *"1234"))
    spellings = ["5", " 1-6\u00a0", "C-ДEМ/18-12-2026/7", "https://fgis.gost.ru/fundmetrology/cm/results/1-8"]
    for one, typed in enumerate(spellings, 1):
        queue.accept(lab, one, typed)
    assert [lab.records.get(one).arshin_id for one in range(1, 5)] == list("5678")


def test_an_id_belongs_to_one_number_and_its_revision_is_not_sent_as_new(lab):
    send(lab, record(lab, "1", "2"))
    queue.accept(lab, 1, "5")
    for record_id, typed, refusal in (
        (2, "1-5", "belongs to record 2026-00001"),
        (2, "С-ДЕМ/17-12-2026/6", "2026-12-17"),
        (2, "И-ДЕМ/18-12-2026/6", "opposite verdict"),
        (2, "пять", "neither"),
        (1, "6", "give a reason"),
    ):
        with pytest.raises(InputError, match=refusal):
            queue.accept(lab, record_id, typed)
    revision = lab.record_writer.revise(1, work("1", owner="Другой"), "владелец").id
    with pytest.raises(InputError, match="Correct it in the cabinet"):
        send(lab, [revision])
    lab.record_writer.approve([revision])
    queue.accept(lab, revision, "5")
    assert stages(lab, revision) == [Stage.ACCEPTED]


def test_files_are_split_and_carry_the_issued_protocols(lab):
    ids = record(lab, "1", "2", "3") + record(lab, "4", as_standard=NEW_STANDARD)
    lab.record_writer.approve(ids)
    for one in ids[:3]:
        lab.issued.issue(one, "protocol", lambda: b"%PDF" * 400_000)
    made = send(lab, ids[:2] + ids[3:])
    [attached] = texts(xml(lab, made[0]), "content")
    assert base64.b64decode(attached) == lab.issued.find(4, documents.Form.PROTOCOL)
    queue.withdraw(lab, made[0], "нужны все протоколы")
    made = send(lab, ids, protocols=True)
    assert [len(xml(lab, batch)) for batch in made] == [2, 2]
    assert all(queue.save(lab, batch).stat().st_size < 5_000_000 for batch in made)
    lab.record_writer.approve(record(lab, "5"))
    lab.issued.issue(5, "protocol", lambda: b"%PDF" * 1_000_000)
    with pytest.raises(InputError, match=r"2026-00005: .*5 MB"):
        send(lab, [5], protocols=True)
    schema("import-sticker-optional.xsd").assertValid(xml(lab, made[1]))


def test_the_official_schema_does_not_stop_a_record_with_no_sticker(lab):
    schema("import.2022-12-21.xsd")
    official = (SCHEMAS / "import.2022-12-21.xsd").read_text("utf-8")
    configure(lab, schema_file="схема.xsd")
    with pytest.raises(InputError, match=r"схема\.xsd: no such file"):
        send(lab, record(lab, "1"))
    (lab.folder / "схема.xsd").write_text(official.replace("{1,3}", "{1,2}"), "utf-8")
    with pytest.raises(InputError, match="2026-00001: signCipher: the schema says"):
        send(lab, [1])
    (lab.folder / "схема.xsd").write_text(official, "utf-8")
    assert texts(xml(lab, send(lab, [1])[0]), "stickerNum") == []


def test_the_fsa_file_leaves_out_the_annulled_and_the_replaced(lab):
    ids = record(lab, "1", "2", "3", verifier="Поверитель Т.Д.") + record(lab, "4", case=UNFIT)
    lab.record_writer.approve(ids)
    for one in ids:
        queue.accept(lab, one, f"10{one}")
    lab.record_writer.annul(2, "ошибка")
    lab.record_writer.revise(3, work("33"), "номер")
    with pytest.raises(InputError, match=r"2026-00001: verifier: .*staff register"):
        fsa.report(lab, fsa.unreported(lab))
    lab.registers.save([VERIFIER])
    with pytest.raises(InputError, match="annulled"):
        fsa.report(lab, [2])
    [batch] = fsa.report(lab, fsa.unreported(lab))
    root = xml(lab, batch)
    assert texts(root, "NumberVerification") == ["101", "104"]
    assert texts(root, "ResultVerification") == ["1", "2"]
    assert texts(root, "DateEndVerification") == ["2030-12-17"]
    assert texts(root, "ApprovedEmployees/SNILS") == [SNILS] * 2
    assert fsa.unreported(lab) == []
    queue.withdraw(lab, batch, "другое написание")
    configure(lab, fsa_employee="ApprovedEmployee", fsa_as_draft=False)
    root = xml(lab, fsa.report(lab, fsa.unreported(lab))[0])
    assert (texts(root, "ApprovedEmployee/Name/Middle"), root.findtext("SaveMethod")) == (["Демо"] * 2, "2")
    assert audit(lab.ledger).faults == ()


def test_a_file_for_fsa_holds_at_most_500_records(lab, monkeypatch):
    assert fsa_file.MAX_RECORDS == 500
    monkeypatch.setattr(fsa_file, "MAX_RECORDS", 2)
    monkeypatch.setattr(queries.in_parts, "__defaults__", (2,))
    accepted(lab, 3)
    made = fsa.report(lab, fsa.unreported(lab))
    assert [len(texts(xml(lab, batch), "SNILS")) for batch in made] == [2, 1]
    assert stages(lab, 1, 2, 3) == [Stage.REPORTED] * 3 and audit(lab.ledger).faults == ()


@pytest.mark.parametrize(
    "mishap",
    [
        lambda lab: lab.record_writer.annul(2, "ошибка"),
        lambda lab: lab.record_writer.revise(2, work("22"), "номер"),
        lambda lab: queue.accept(lab, 2, "77", "запись изменена"),
        lambda lab: queue.note_annulment(lab, "2026-00002", "102", annulled=True),
    ],
    ids=["annulled here", "corrected", "another id", "annulled at Arshin"],
)
def test_a_written_fsa_file_whose_record_fell_is_marked_as_outdated(lab_after, tmp_path, mishap):
    lab = lab_after(reported)
    sent = queue.save(lab, 1).read_bytes()
    assert "outdated" not in str(queue.state_of(queue.files(lab)[0]))
    mishap(lab)
    assert "outdated" in str(queue.state_of(queue.files(lab)[0]))
    assert queue.save(lab, 1, tmp_path / "x.xml") == tmp_path / "OUTDATED_x.xml"
    assert queue.save(lab, 1).read_bytes() == sent
    assert [path.name for path in (lab.folder / "fsa").iterdir()] == ["OUTDATED_DEMO_fsa_00001.xml"]
    queue.withdraw(lab, 1, "не загружен")
    assert list((lab.folder / "fsa").iterdir()) == []
    [batch] = fsa.report(
        lab, [one.record.id for one in fsa.check(lab, fsa.unreported(lab)) if not one.problems]
    )
    assert {"101"} <= set(texts(xml(lab, batch), "NumberVerification")) <= {"101", "77"}


def test_a_correction_of_what_arshin_annulled_is_sent_anew(lab):
    accepted(lab, 1)
    queue.note_annulment(lab, "2026-00001", "101", annulled=True)
    revision = lab.record_writer.revise(1, work("1", owner="Другой"), "владелец").id
    send(lab, [revision])
    queue.accept(lab, revision, "201")
    assert texts(xml(lab, fsa.report(lab, fsa.unreported(lab))[0]), "NumberVerification") == ["201"]


def test_papers_are_those_of_the_records_whatever_their_neighbours(lab):
    record(lab, "1", "2")
    record(lab, "3", case=UNFIT, means=MEANS[:1], as_standard=NEW_STANDARD, manufacture_year=None)
    record(lab, "4", owner="Другой")
    with lab.database.writing() as connection:
        found = list(papers(connection, lines(connection, [1, 3, 2, 4])))
        connection.execute(text("UPDATE record_bodies SET paperwork = '{' WHERE id = 1"))
        with pytest.raises(InputError, match="2026-00001: has a value that cannot be read"):
            list(papers(connection, [found[0][0]]))
        connection.rollback()
    assert [paper for _, paper in found] == [lab.records.get(one).paper for one in (1, 3, 2, 4)]
    # A rule that spans fields would have to see them all.
    for model in (Paperwork, Subject):
        rules = model.__pydantic_decorators__
        assert {*rules.model_validators, *rules.field_validators} == {"_fold_keys"}


@pytest.mark.parametrize(
    ("start", "days", "end"),
    [
        (date(2024, 12, 31), 247, date(2025, 12, 30)),  # The production calendar's total for 2025.
        (date(2025, 10, 31), 1, date(2025, 11, 1)),  # A working Saturday.
        (date(2025, 12, 30), 1, date(2026, 1, 12)),
        (date(2024, 2, 29), 20, date(2024, 3, 29)),  # 8 March is a day off.
    ],
)
def test_working_days(start, days, end):
    assert working_days_after(start, days) == end


def test_deadlines_are_dated_and_say_when_they_are_estimates():
    terms = FgisSettings().terms
    assert deadline(terms, date(2026, 6, 1), False).day == date(2026, 7, 28)  # 12 June is a day off.
    assert deadline(terms, date(2026, 7, 1), True).day == date(2026, 7, 29)
    assert deadline(terms, date(2026, 7, 1), False).doubt is None
    assert "No deadline is set" in str(deadline(terms, date(2027, 1, 1), False).doubt)
    terms += (Term(since="01.01.2027", standards_days=15, others_days=30),)
    assert deadline(terms, date(2027, 7, 1), True).day == date(2027, 7, 22)
    assert "Moved days off" in str(deadline(terms, date(calendar_ends(), 12, 20), True).doubt)


def test_a_deadline_falls_due_until_arshin_has_the_record(lab):
    send(lab, record(lab, "1", date="01.07.2026"))

    def due():
        return [one.date for one in falling_due(lab, date(2026, 8, 20)) if one.screen == "fgis"]

    assert due() == [date(2026, 8, 26)]
    queue.accept(lab, 1, "5")
    assert due() == []


def test_a_verification_of_29_february_is_sent(lab):
    root = xml(lab, send(lab, record(lab, "1", date="29.02.2024"))[0])
    assert texts(root, "vrfDate") == ["2024-02-29+03:00"]


def test_settings_saved_in_windows_1251_are_read(lab):
    configure(lab, terms=[Term(since="01.01.2027", standards_days=15, others_days=30, basis="Приказ № 1")])
    path = lab.folder / "settings.toml"
    path.write_text(path.read_text("utf-8"), "cp1251", errors="ignore")
    with Lab(lab.folder) as again:
        assert (again.settings.fgis.terms[0].basis, again.settings.lab.sign_cipher) == ("Приказ № 1", "ДЕМ")
