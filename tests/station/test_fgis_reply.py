"""Arshin's reply, and the whole way from intake to the file for ФСА."""

import io

import pytest
from pypdf import PdfReader

from methods.messages import InputError
from station.demo.lab import receive, work_unattended
from station.fgis import queue, replies
from station.models.journal import Search, Stage
from station.records import documents
from station.runs.session import start_run
from station.store.audit import audit
from tests.reports.samples import UNFIT
from tests.station.portal import ERROR, VERIFIER, record, reply, send, success, texts, xml
from tests.station.verifier import COMPARISON, MORNING

GOOD = (success(11), ERROR, success(13, "И"))


@pytest.fixture
def sent(lab):
    send(lab, record(lab, "1", "2") + record(lab, "3", case=UNFIT))
    return lab


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
def test_a_partial_success(sent, tmp_path, encoding):
    proposal = replies.propose(sent, path := reply(tmp_path, *GOOD, encoding=encoding))
    assert [str(match.evidence) for match in proposal.matches] == [
        "position; date and verdict agree",
        "position alone",
        "no other record of the file fits",
    ]
    assert sent.records.get(1).stage is Stage.EXPORTED
    assert str(replies.confirm(sent, proposal)) == "Accepted: 2. Rejected: 1."
    assert [sent.records.get(one).arshin_id for one in (1, 2, 3)] == ["11", "", "13"]
    assert sent.records.events(2)[-1].note == "Тип СИ не найден (code=17)"
    assert queue.save(sent, queue.files(sent)[0].id).read_bytes() == path.read_bytes()
    with pytest.raises(InputError, match="changed meanwhile"):
        replies.confirm(sent, proposal)
    assert send(sent, [2])


@pytest.mark.parametrize(
    ("answers", "refusal"),
    [
        (GOOD[::-1], r"(?s)another order.*2026-00001: .*opposite verdict"),
        ((success(11, day="17-12-2026"), *GOOD[1:]), "2026-12-17"),
        ((success(11, cipher="АБ"), *GOOD[1:]), "another cipher"),
        (GOOD[:2], "has 3 records and the reply has 2"),
        ((success(11), success(11), ERROR), "same id"),
        (("<g:success/>", *GOOD[1:]), r"record\[1\].globalID"),
        ((), "answers no record"),
    ],
)
def test_a_reply_that_does_not_fit_is_refused(sent, tmp_path, answers, refusal):
    with pytest.raises(InputError, match=refusal):
        replies.propose(sent, reply(tmp_path, *answers))


@pytest.mark.parametrize(
    ("content", "refusal"),
    [
        ('<!DOCTYPE p [<!ENTITY e SYSTEM "own.txt">]><protocol>&e;</protocol>', "DOCTYPE"),
        ("<protocol>&e;</protocol>", "not XML"),
        ("<protocol><appProcessed>", "cut short"),
        ("<a>" * 5000 + "</a>" * 5000, "nested deeper"),
        ("", "is empty"),
        ("<application/>", "not Arshin's reply"),
        ("<protocol><failure>Неверная схема</failure></protocol>", "failure: Неверная схема"),
        (" " * 10_000_001, "larger than 10 MB"),
    ],
    ids=range(8),
)
def test_a_file_that_is_no_reply_is_refused_by_name(lab, tmp_path, content, refusal):
    (path := tmp_path / "x.xml").write_text(content, "utf-8")
    with pytest.raises(InputError, match=rf"x\.xml: .*{refusal}"):
        replies.propose(lab, path)


def test_an_id_that_is_known_already_must_agree(sent, tmp_path):
    queue.accept(sent, 1, "11")
    with pytest.raises(InputError, match="settled otherwise"):
        replies.propose(sent, reply(tmp_path, success(12), *GOOD[1:]))
    tally = replies.confirm(sent, replies.propose(sent, reply(tmp_path, *GOOD)))
    assert str(tally) == "Accepted: 1. Rejected: 1."


def test_the_operator_chooses_between_files_that_both_fit(lab, tmp_path, areolab):
    for serial in "12":
        send(lab, record(lab, serial))
    command = ("--lab", lab.folder, "fgis", "reply", reply(tmp_path, success(7)), "--confirm")
    assert "choose one" in areolab(*command).err
    assert areolab(*command, "--file", 2).status == 0
    assert [lab.records.get(one).arshin_id for one in (1, 2)] == ["", "7"]


def test_30_hydrometers_from_intake_to_certificates_and_the_fsa_file(lab, tmp_path, areolab):
    def run(*words):
        outcome = areolab("--lab", lab.folder, *words)
        assert outcome.status == 0, outcome.err
        return outcome

    lab.registers.save([VERIFIER])
    lab.change_settings(lab.settings.model_copy(update={"verifier": VERIFIER.name}))
    # On the virtual bench, a hydrometer whose number ends in 9 is beyond its limit.
    serials = [f"{number:04}" for number in range(101, 131)]
    jobs = receive(lab, "АН", (860, 890), serials)
    for first in range(0, 30, 5):
        at = MORNING + first * 900
        work_unattended(lab, start_run(lab, COMPARISON, jobs[first : first + 5], at).id, start=at)

    assert "cabinet" in run("export", "--approve").err
    uploaded = xml(lab, 1)
    assert texts(uploaded, "singleMI/{*}manufactureNum") == serials
    ids = {serial: f"90000{serial}" for serial in serials}
    letters = {serial: "И" if serial.endswith("9") else "С" for serial in serials}
    answers = [success(ids[serial], letters[serial]) for serial in serials]
    path = reply(tmp_path, ERROR, *answers[1:])
    assert "Nothing is stored" in run("fgis", "reply", path).out
    assert "Accepted: 29. Rejected: 1." in run("fgis", "reply", path, "--confirm").out
    assert "Тип СИ не найден" in run("fgis", "status", "--json").json["records"][0]["rejection"]
    run("export", "2026-00001")
    run("fgis", "reply", reply(tmp_path, answers[0]), "--confirm")

    for line in lab.records.search(Search()):
        pdf = documents.content(lab, line.id, documents.find(lab, line, documents.Form.CERTIFICATE))
        page = PdfReader(io.BytesIO(pdf)).pages[0].extract_text()
        assert f"{letters[line.serial]}-ДЕМ/18-12-2026/{ids[line.serial]}" in page
        assert ("извещение" in page.lower()) == line.serial.endswith("9")

    run("fgis", "fsa")
    reported = xml(lab, run("fgis", "files", "--json").json["files"][0]["id"])
    assert texts(reported, "NumberVerification") == list(ids.values())
    assert texts(reported, "ResultVerification").count("2") == 3
    assert texts(reported, "DateEndVerification") == ["2027-12-17"] * 27
    assert lab.records.count(Search(stages=(Stage.REPORTED,))) == 30
    assert audit(lab.ledger).faults == ()


def test_a_certificates_number_with_another_ending_is_a_warning(sent, tmp_path):
    proposal = replies.propose(sent, reply(tmp_path, success(11).replace("/11<", "/7<"), *GOOD[1:]))
    assert ["Warning" in str(match.evidence) for match in proposal.matches] == [True, False, False]
    replies.confirm(sent, proposal)
    assert sent.records.get(1).arshin_id == "11"
    assert "18-12-2026/7" in sent.records.events(1)[-1].note
