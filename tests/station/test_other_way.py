"""Work done another way, and its attached file: from the queue to Arshin, and through backups."""

import base64
import hashlib
import zipfile
from io import BytesIO

import pytest
from lxml import etree
from sqlalchemy import text

from methods.attachments import MAX_ATTACHMENT_BYTES
from methods.messages import InputError
from methods.other_way import MAX_FOR_ARSHIN_BYTES
from methods.paperwork import Paperwork
from reports import arshin
from station import api
from station.catalog import OTHER_WAY
from station.demo.lab import OWNER, TYPE_NUMBER, receive
from station.fgis import fsa, queue
from station.lab.backups import back_up
from station.lab.workstations import move_to_server
from station.models.jobs import Item
from station.models.journal import Search
from station.records import correcting, documents, review, statements
from station.records.attached import attached_protocol, write_attached
from station.records.journal_book import journal_workbook
from station.registers import Purpose, Standard
from station.store.audit import audit
from station.worksheets.files import worksheet_text
from station.worksheets.recording import in_lab, record_typed
from tests.reports.test_arshin import schema
from tests.station import portal
from tests.station.test_every_document import pages
from tests.station.test_real_lab import change

SCAN = b"%PDF-1.4\r\n" + bytes(range(256))
KEYS = {
    "method": OTHER_WAY,
    "procedure": "МП 1 (пример)",
    "verdict": "fit",
    "instrument": {"title": "Пикнометр", "model": "ПК-50", "serial": "007"},
    "air": {"temperature_c": "20,5", "pressure_hpa": 1001, "humidity_pct": 45},
}
HEAD = {"owner": "ООО «Завод»", "type_number": TYPE_NUMBER, "verifier": portal.VERIFIER.name}
SAID = "Результат программой не рассчитывался"


def record(lab, file=None, *, head=(), cite=(Purpose.THERMOMETER,), **keys):
    work = in_lab(lab, KEYS | {"attachment": file} | keys, Paperwork(**HEAD | dict(head)))
    return record_typed(lab, work, [one for one in lab.registers.all(Standard) if one.purpose in cite])


def revise(lab, earlier, **settings):
    return lab.record_writer.revise(earlier.id, correcting.corrected(lab, earlier, settings), "описка")


def sql(lab, statement, **values):
    with lab.database.writing() as connection:
        found = connection.execute(text(statement), values)
        return found.scalar() if found.returns_rows else None


@pytest.fixture
def scan(saved):
    return saved(SCAN, "скан 1.pdf")


@pytest.fixture
def real(lab):
    lab.change_settings(lab.settings.model_copy(update={"demo": False}))
    return lab


@pytest.mark.both_engines
@pytest.mark.parametrize("verdict", [{}, {"verdict": "Unfit", "reasons": ["Трещина", "Скол {0}"]}])
def test_it_reaches_both_portals_and_every_document_says_who_judged(lab, scan, verdict):
    lab.registers.save([portal.VERIFIER])
    made = record(lab, scan, **verdict)
    assert (made.verdict, made.valid_until is None) == (("unfit", True) if verdict else ("fit", False))
    sent = portal.xml(lab, *portal.send(lab, [made.id]))
    assert [base64.b64decode(one) for one in portal.texts(sent, "content")] == [SCAN]
    assert portal.texts(sent, "docTitle") + portal.texts(sent, "temperature") == ["МП 1 (пример)", "20,5 °C"]
    assert portal.texts(sent, "reasons") == (["Трещина; Скол {0}"] if verdict else [])
    assert SAID in portal.texts(sent, "additional_info")[0]
    queue.accept(lab, made.id, "123")
    assert portal.texts(portal.xml(lab, *fsa.report(lab, [made.id])), "TypeMeasuringInstrument") == [
        "Пикнометр ПК-50"
    ]
    made = lab.records.get(made.id)
    protocol, certificate, short = (
        documents.content(lab, made.id, one) for one in documents.offered(lab, made)
    )
    for content in (
        protocol,
        certificate,
        short,
        documents.labels(lab, [made.id]),
        journal_workbook(lab, [made]),
    ):
        assert SAID in pages(content)[0]
    assert hashlib.sha256(SCAN).hexdigest() in pages(protocol)[0]
    assert "Объём поверки не зафиксировано" in pages(certificate)[0]
    assert ("ИЗВЕЩЕНИЕ" in pages(certificate)[0]) == bool(verdict)
    assert audit(lab.ledger).faults == ()


def test_a_worksheet_takes_the_file_beside_it_and_its_job_off_the_queue(areolab, lab, saved, scan, tmp_path):
    def run(*words):
        return areolab("--lab", lab.folder, *words)

    box = ("--work", OTHER_WAY, "--owner", 'ООО "Завод"', "--model", "ПК-50", "--type", TYPE_NUMBER)
    assert run("receive", *box, "--primary", "--year", "2020", "007", "008").status == 0
    assert "Job 1 has no guided run" in run("verify").err
    sheet = saved(worksheet_text(KEYS | {"attachment": scan.name}, {"owner": HEAD["owner"]}), "лист.toml")
    assert "would overwrite the attached file" in run("calc", sheet, "--record", "--pdf", scan).err
    done = run("calc", sheet, "--record")
    assert "did not compute" in done.out and "Job 1 is done" in done.out
    assert [job.serial for job in lab.jobs.queued()] == ["008"]
    made = lab.records.get(1)
    assert (made.job_id, made.paper.kind, made.paper.manufacture_year) == (1, "primary", 2020)
    assert "--again" in run("calc", sheet, "--record").err
    scan.unlink()
    assert run("attachment", made.number, "--out", tmp_path / "копия").status == 0
    assert (tmp_path / "копия").read_bytes() == SCAN
    assert run("recompute", "--json").json["cases"] == []


def test_a_job_that_waits_for_a_run_is_closed_only_by_work_since_its_receipt(lab):
    receive(lab, "АН", (860, 890), ["1"])
    instrument = {"model": "AH", "serial": "1"}  # In Latin letters.
    assert record(lab, instrument=instrument).job_id is None
    assert record(lab, instrument=instrument, head={"owner": OWNER, "date": "01.06.2024"}).job_id is None
    assert record(lab, instrument=instrument, head={"owner": OWNER}).job_id == 1


def test_an_example_closes_no_real_job(real):
    real.jobs.receive([Item(owner=HEAD["owner"], work=OTHER_WAY, model="ПК-50", serial="007")])
    assert record(real, head={"simulated": True}).job_id is None
    assert record(real).job_id == 1


def test_a_real_lab_is_held_to_its_standards(real, scan):
    with pytest.raises(InputError, match="must cite the standards"):
        record(real, scan, cite=())
    with pytest.raises(InputError, match="exactly one entry"):
        record(real, scan, head={"means": [{"title": "Чужие весы"}]})
    change(real, Purpose.THERMOMETER, valid_until="31.05.2024")
    with pytest.raises(InputError, match="ran out"):
        record(real, scan)
    assert sql(real, "SELECT count(*) FROM attachments") == 0
    earlier = record(real, scan, head={"date": "31.05.2024"})
    with pytest.raises(InputError, match="ran out"):
        revise(real, earlier, date="01.06.2024")


def test_what_is_not_stated_holds_up_approval(lab, scan):
    made = record(lab, air={"temperature_c": 20})
    assert "Не зафиксировано: приложенный протокол" in pages(api.Calculation(made.as_sealed()).protocol())[0]
    with pytest.raises(InputError, match=r"air\.pressure_hpa=.*air\.humidity_pct=.*attachment="):
        review.approve(lab, [made.id])
    answers = {"air.pressure_hpa": "990", "air.humidity_pct": "50", "attachment": f'"{scan}"'}
    stated = statements.state(lab, made, answers)
    review.approve(lab, [stated.id])
    assert attached_protocol(lab, stated)[1] == SCAN


@pytest.mark.both_engines
def test_each_revision_keeps_its_file_and_equal_files_are_kept_once(lab, scan):
    first = record(lab, scan)
    record(lab, scan, instrument={"model": "ПК-50", "serial": "008"})
    scan.write_bytes(b"another")
    second = revise(lab, first, verdict="unfit", reasons="Трещина")
    third = revise(lab, second, attachment=str(scan))
    assert [attached_protocol(lab, one)[1] for one in (first, second, third)] == [SCAN, SCAN, b"another"]
    assert (second.valid_until, second.paper.findings) == (None, ("Трещина",))
    assert [one.key for one in review.revisions(lab, third)[-1].changes] == ["attachment"]
    assert sql(lab, "SELECT count(*) FROM attachments") == 2
    with pytest.raises(InputError, match="unknown key"):
        revise(lab, third, **{"attachment.name": "другое имя"})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"verdict": "unfit"}, "reasons: an unfit instrument needs"),
        ({"reasons": "Скол"}, "reasons: a fit instrument has none"),
        ({"verdict": "void"}, "verdict: .* is not one of"),
        ({"procedure": " "}, "procedure: must not be empty"),
        ({"attachment": 5}, "attachment: must be a file's name"),
        ({"attachment": "нет такого.pdf"}, "attachment: нет такого.pdf: no such file"),
        ({"attachment": "."}, "is a folder"),
        ({"attachment": {"name": "a", "sha256": "0" * 64, "size_bytes": 1}}, "does not hold the file"),
    ],
)
def test_bad_input_is_refused_by_name(lab, keys, words):
    with pytest.raises(InputError, match=words):
        record(lab, **keys)
    assert lab.records.count(Search()) == 0


@pytest.mark.parametrize(
    ("size", "words"), [(0, "is empty"), (MAX_ATTACHMENT_BYTES + 1, "larger than 20 MB")]
)
def test_a_file_past_the_limits_is_refused(scan, size, words):
    with scan.open("wb") as file:
        file.truncate(size)
    with pytest.raises(InputError, match=f"attachment: .*{words}"):
        api.calculate(KEYS | {"attachment": scan})


@pytest.mark.both_engines
@pytest.mark.parametrize("harm", ["UPDATE attachments SET content = :other", "DELETE FROM attachments"])
def test_a_changed_or_lost_file_is_named_and_not_relied_on(lab, scan, harm):
    made = record(lab, scan)
    sql(lab, harm, other=SCAN[::-1])
    [fault] = audit(lab.ledger).faults
    assert str(fault).startswith(f"{made.number} {scan.name}: the attached file")
    for use in (lambda: write_attached(lab, made), lambda: review.approve(lab, [made.id])):
        with pytest.raises(InputError, match="does not hold the file"):
            use()


@pytest.mark.both_engines
def test_the_file_comes_back_from_a_backup(lab, scan, areolab, tmp_path):
    number = record(lab, scan).number
    assert areolab("--lab", tmp_path / "new", "restore", back_up(lab)[0].path).status == 0
    with api.open_lab(tmp_path / "new") as restored:
        assert (restored.record(number).attachment(), restored.audit().faults) == (SCAN, ())


def test_the_file_moves_to_a_server(lab, scan, server):
    number = record(lab, scan).number
    move_to_server(lab, server)
    with api.open_lab(lab.folder) as moved:
        assert (moved.record(number).attachment(), moved.audit().faults) == (SCAN, ())


def test_the_api_records_it(lab, scan):
    with api.open_lab(lab.folder, write=True) as opened:
        made = opened.add(KEYS | {"attachment": scan, "protocol": HEAD})
        opened.approve(made.number)
        assert (made.attachment(), made.worksheet["attachment"]["name"]) == (SCAN, scan.name)
        assert opened.recompute().empty


def test_a_files_name_stays_text(lab, scan):
    name = "../../<b>&\"'=1+1\\con.pdf"
    kept = record(lab, scan).worksheet["attachment"] | {"name": name}
    made = record(lab, kept, instrument={"model": "ПК-50", "serial": "008"})
    path = write_attached(lab, made)
    assert (path.parent, path.suffix, path.read_bytes()) == (lab.folder / "attachments", ".pdf", SCAN)
    assert name in pages(api.Calculation(made.as_sealed()).protocol())[0]
    assert name in portal.xml(lab, *portal.send(lab, [made.id])).find(".//{*}protocol").attrib.values()


def test_arshin_gets_each_format_as_its_schema_takes_it(lab, saved):
    files = {
        "а.PDF": (SCAN, "application/pdf"),
        "б.djvu": (b"AT&TFORM1", "image/vnd.djvu"),
        "в.docx": (b"PK\x03\x04word", "application/zip"),
        "г.pdf": (b"\xff\xd8 a photograph", "application/zip"),
        "д.jpg": (b"1" * MAX_FOR_ARSHIN_BYTES, "application/zip"),
        "е.pdf": (SCAN.ljust(MAX_FOR_ARSHIN_BYTES + 1), None),
    }
    made = [
        record(lab, saved(content, name), instrument={"model": "ПК-50", "serial": name})
        for name, (content, _type) in files.items()
    ]
    assert ["не передаётся" in str(one.result["warnings"]) for one in made] == [False] * 5 + [True]
    sent = portal.xml(lab, *portal.send(lab, [one.id for one in made]))
    for result, (name, (content, media_type)) in zip(sent, files.items(), strict=True):
        if (protocol := result.find("{*}protocol")) is None:
            assert media_type is None
            continue
        assert protocol.get(etree.QName(arshin.NAMESPACE, "mimetype")) == media_type
        carried = base64.b64decode(protocol[0].text)
        assert content == (zipfile.ZipFile(BytesIO(carried)).read(name) if "zip" in media_type else carried)
    schema("import-sticker-optional.xsd").assertValid(sent)
