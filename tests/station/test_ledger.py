"""Rights, revisions and seals. Tampering is done as a person with an SQL editor would do it."""

import dataclasses
import itertools
import shutil

import pytest
from sqlalchemy import text

from methods.messages import InputError
from station.demo.lab import receive, work_unattended
from station.lab.folder import Lab
from station.models.journal import Search, Stage
from station.models.work import work_of
from station.registers import InstrumentType
from station.registers.staff import Person
from station.runs.session import start_run
from station.store.access import SignInNeeded
from station.store.audit import audit
from tests.reports.samples import UNFIT, sample

pytestmark = pytest.mark.both_engines
PASSWORD = "длинный пароль"


def three_records(lab):
    """Three records; the first two approved, and the first with an issued document."""
    for owner in "АБВ":
        lab.record_writer.add(sample(UNFIT, owner=owner))
    lab.record_writer.approve([1, 2])
    lab.issued.issue(1, "protocol", lambda: b"%PDF first")


@pytest.fixture
def kept(lab_after):
    return lab_after(three_records)


def tamper(lab, *statements):
    with lab.database.writing() as connection:
        for statement in statements:
            connection.execute(text(statement))
    return "\n".join(map(str, audit(lab.ledger).faults))


def staffed(lab, **ranks):
    lab.registers.save(Person(last_name=name, first_name="Тест", rank=rank) for name, rank in ranks.items())
    for name in ranks:
        lab.registers.set_password(name, PASSWORD)


def test_an_untouched_lab_passes(kept):
    report = audit(kept.ledger)
    assert (report.records, report.faults) == (3, ())
    assert report.head.position == report.seals


@pytest.mark.parametrize(
    ("statements", "named"),
    [
        (["UPDATE records SET verdict = 'fit' WHERE id = 2"], "2026-00002: the record: changed"),
        (["UPDATE records SET date = '2026-01-01' WHERE id = 2"], "2026-00002: the record: changed"),
        (["UPDATE record_bodies SET paperwork = '{' WHERE id = 3"], "2026-00003: the record's readings"),
        (["UPDATE records SET stage = 'approved' WHERE id = 3"], "2026-00003: its stage"),
        (["UPDATE records SET approver = 'x' WHERE id = 1"], "2026-00001: its stage, approver"),
        (["DELETE FROM documents"], "2026-00001: the issued document: removed"),
        (["DELETE FROM record_means WHERE record_id = 2"], "2026-00002: its place in the index"),
        (
            ["UPDATE register_entries SET data = NULL WHERE register = 'types'"],
            "types: 00000-00: the register",
        ),
        (
            ["INSERT INTO lab_events VALUES (9, 0, '', 'x', '{}')"],
            "lab_events 9: the entry of the lab's log: added",
        ),
        (
            [
                "DELETE FROM record_means WHERE record_id = 3",
                "DELETE FROM record_bodies WHERE id = 3",
                "DELETE FROM records WHERE id = 3",
            ],
            "2026-00003: the record: removed",
        ),
        (["DELETE FROM seals WHERE label = '2026-00003'"], "just before it were removed: 2"),
        (
            [
                "UPDATE seals SET position = -position - 1 WHERE table_name = 'record_events' AND row_id = 1",
                "UPDATE seals SET position = position - 1 WHERE table_name = 'record_events' AND row_id = 2",
                "UPDATE seals SET position = -position WHERE position < 0",
            ],
            "2026-00002: its seal was forged, or moved",
        ),
    ],
)
def test_the_audit_names_what_was_done(kept, statements, named):
    assert named in tamper(kept, *statements)


def test_a_cut_tail_is_named_and_stops_the_numbering(kept):
    found = tamper(kept, "DELETE FROM documents", "DELETE FROM seals WHERE table_name = 'documents'")
    assert "2026-00001: was the newest sealed entry" in found
    with pytest.raises(InputError, match="issued twice"):
        kept.record_writer.add(sample())


def test_a_changed_raw_reading_is_traced_to_its_record(lab):
    run = start_run(lab, "hydrometer-comparison", receive(lab, "АН", (860, 890), ["1"]), 1.79e9)
    work_unattended(lab, run.id, start=1.79e9)
    assert tamper(lab) == ""
    assert "2026-00001: the raw readings" in tamper(lab, "UPDATE readings SET at = at + 1 WHERE id = 5")


def test_another_key_or_none_fails_the_audit_and_seals_nothing(kept, tmp_path):
    folder = shutil.copytree(kept.folder, tmp_path / "copy")
    (folder / "seal" / "key").write_text("0" * 64, encoding="ascii")
    with Lab(folder) as lab:
        assert "no seal fits this key" in tamper(lab)
        with pytest.raises(InputError, match="not the key"):
            lab.record_writer.add(sample())
    shutil.rmtree(folder / "seal")
    with Lab(folder) as lab:
        assert "key: is missing or damaged" in tamper(lab)


def test_a_correction_is_a_new_revision_under_the_same_number(kept):
    first = kept.records.get(1)
    corrected = work_of(first.worksheet, first.paper.model_copy(update={"owner": "Г"}))
    with pytest.raises(InputError, match="Give a reason"):
        kept.record_writer.revise(1, corrected, " ")
    second = kept.record_writer.revise(1, corrected, "описка")
    assert (second.number, second.stage, second.approver) == ("2026-00001/2", Stage.RECORDED, "")
    assert (second.paper.replaces, second.paper.correction, second.owner) == ("2026-00001", "описка", "Г")
    assert kept.records.get(1) == dataclasses.replace(first, stage=Stage.REPLACED)
    assert kept.records.by_number("2026-00001") == second and kept.records.by_number("2026-1/1").id == 1
    with pytest.raises(InputError, match="replaced"):
        kept.record_writer.revise(1, corrected, "ещё раз")
    assert kept.record_writer.add(sample()).number == "2026-00004"
    assert tamper(kept) == ""


def test_an_issued_document_stays_as_issued_and_a_draft_is_not_kept(kept):
    assert kept.issued.issue(1, "protocol", lambda: b"%PDF other") == b"%PDF first"
    with pytest.raises(InputError, match="awaits approval"):
        kept.issued.issue(3, "protocol", lambda: b"%PDF")


def test_approval_is_all_or_nothing(kept):
    with pytest.raises(InputError, match="2026-00001"):
        kept.record_writer.approve([3, 1])
    assert [one.id for one in kept.records.search(Search(stages=(Stage.RECORDED,)))] == [3]


@pytest.mark.parametrize("few", [0, 2000])
def test_a_page_and_its_total_agree_in_every_order(kept, monkeypatch, few):
    monkeypatch.setattr("station.store.records._FEW", few)
    for sort, descending in itertools.product(("number", "owner"), (True, False)):
        search = Search("ан 2026-0", sort=sort, descending=descending)
        page, total = kept.records.first_page(search, 2)
        assert ([one.id for one in page], total) == ([3, 2] if descending else [1, 2], 3)
    assert [kept.records.first_page(Search(text), 1)[1] for text in ("00002", "_", "%", "нет")] == [
        1,
        0,
        0,
        0,
    ]


def test_a_reason_is_never_cut_short(kept):
    with pytest.raises(InputError, match="longer than 512"):
        kept.record_writer.annul(1, "я" * 513)


def test_rights_hold_in_the_store_itself(kept):
    staffed(kept, Первый="administrator", Второй="operator")
    kept.access.sign_out()
    for write in (lambda: kept.record_writer.add(sample()), lambda: receive(kept, "АН", (860, 890), ["1"])):
        with pytest.raises(SignInNeeded):
            write()
    with pytest.raises(InputError, match="password: is wrong"):
        kept.access.sign_in("второй", "не тот пароль")
    kept.access.sign_in("второй", PASSWORD)
    record = kept.record_writer.add(sample())
    assert record.author == "Второй Тест"
    for write in (
        lambda: kept.record_writer.approve([record.id]),
        lambda: kept.record_writer.revise(1, sample(UNFIT), "причина"),
        lambda: kept.record_writer.annul(1, "причина"),
        lambda: kept.registers.save([InstrumentType(number="00000-01")]),
        lambda: kept.registers.set_password("Первый", PASSWORD),
        lambda: kept.change_settings(kept.settings.model_copy(update={"gravity_m_s2": 9.8})),
    ):
        with pytest.raises(InputError, match="this needs"):
            write()
    with kept.database.reading() as connection:
        stored = connection.scalar(text("SELECT data FROM register_entries WHERE register = 'accounts'"))
    assert "$argon2id$" in stored and PASSWORD not in stored


def test_a_lab_cannot_lock_itself_out(lab):
    with pytest.raises(InputError, match="needs an administrator"):
        staffed(lab, Второй="operator")
    staffed(lab, Первый="administrator")
    with pytest.raises(InputError, match="needs an administrator"):
        lab.registers.save([], retiring=[lab.access.user])


def test_a_second_person_approves_where_the_lab_says_so(lab):
    staffed(lab, Первый="administrator", Второй="reviewer")
    lab.registers.save([lab.access.user.model_copy(update={"approves_own": False})])
    record = lab.record_writer.add(sample())
    with pytest.raises(InputError, match="your own work"):
        lab.record_writer.approve([record.id])
    lab.access.sign_in("Второй", PASSWORD)
    lab.record_writer.approve([record.id])
    assert lab.records.get(record.id).approver == "Второй Тест"


def test_a_standard_is_traced_under_its_earlier_name(kept):
    cited = sample().paperwork.means[1]
    assert len(kept.records.relying_on([cited.model_copy(update={"title": "Новое имя"})])) == 3
    assert kept.records.relying_on([cited.model_copy(update={"serial": "другой"})]) == []
