"""A lab on a CD or a read-only share, and a live one that is opened only for reading."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import pytest

from methods.messages import InputError
from station.lab.backups import back_up_folder, trouble
from station.lab.folder import Lab
from station.store.audit import audit
from station.store.schema import REVISION
from tests.labs import contents, write_protected
from tests.reports.samples import sample

STORED = Path(__file__).parent / "stored_labs" / "format-0001.zip"
EXPECTED = json.loads(STORED.with_suffix(".json").read_text(encoding="utf-8"))
REFUSAL = "This lab is open only for reading, so nothing was changed"


@pytest.fixture(autouse=True)
def _no_copy_is_left(tmp_path, monkeypatch):
    (private := tmp_path / "temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(private))
    yield
    assert not list(private.iterdir())


def stored(folder):
    with zipfile.ZipFile(STORED) as zipped:
        zipped.extractall(folder)
    settings = folder / "settings.toml"
    settings.write_bytes(settings.read_bytes().replace(b"demo = true", b"demo = false"))
    return folder


def add_record(lab):
    lab.access.sign_in(EXPECTED["user"], EXPECTED["password"])
    return lab.record_writer.add(sample())


@pytest.fixture(params=["format 0001", "closed", "crashed"])
def archive(request, tmp_path):
    """A write-protected lab, and how many records it has. After the crash, the last is only in the log."""
    folder, count = tmp_path / "архив #1 100%", len(EXPECTED["records"])
    if request.param == "format 0001":
        stored(folder)
    else:
        with Lab(stored(tmp_path / "live")) as lab:
            add_record(lab)
            count += 1
            if request.param == "closed":
                lab.close()
            shutil.copytree(lab.folder, folder)
        assert (folder / "lab.sqlite-wal").exists() == (request.param == "crashed")
    with write_protected(folder):
        yield folder, count


def test_all_that_reads_works(archive, areolab, tmp_path):
    folder, count = archive

    def run(*arguments):
        outcome = areolab("--lab", folder, *arguments)
        assert (outcome.status, outcome.err) == (0, "")
        return outcome

    report = run("audit", "--json", "--head", EXPECTED["head"]).json
    assert report["passed"] and report["records"] == len(run("journal", "--json").json["records"]) == count
    assert "00417" in run("show", "2026-00001").out and "02041" in run("fgis", "status").out
    assert areolab("--lab", folder, "recompute", "--json").json["verdicts_changed"] == 0
    for (_id, _kind, checksum), command in zip(
        EXPECTED["documents"], ("protocol", "certificate"), strict=False
    ):
        run(command, "2026-00001", "--out", tmp_path / "kept.pdf")
        assert hashlib.sha256((tmp_path / "kept.pdf").read_bytes()).hexdigest() == checksum
    run("labels", "2026-00001", "--out", tmp_path / "labels.pdf")
    draft = areolab("--lab", folder, "protocol", "2026-00004", "--out", tmp_path / "draft.pdf")
    assert draft.status == 0 and "A draft" in draft.err
    backup = run("backup", "--to", tmp_path / "copies", "--json").json
    assert areolab("--lab", tmp_path / "new", "restore", backup["path"], "--json").json["records"] == count


def test_every_write_is_refused_alike(archive, areolab, monkeypatch, tmp_path):
    folder, _count = archive
    monkeypatch.setenv("AREOLAB_PASSWORD", EXPECTED["password"])
    assert areolab("example", "mixture", "--out", tmp_path / "sheet.toml").status == 0
    for line in (
        ("calc", tmp_path / "sheet.toml", "--record"),
        ("approve", "2026-00004"),
        ("annul", "2026-00004", "--reason", "ошибка"),
        ("cancel", "1"),
        ("fgis", "accept", "2026-00001", "77", "--reason", "ошибка"),
        ("restore", STORED),
    ):
        outcome = areolab("--lab", folder, "--user", EXPECTED["user"], *line)
        assert (outcome.status, outcome.out, outcome.err.strip()) == (2, "", REFUSAL), line
    for line in ("protocol 2026-00001", "labels 2026-00001", "fgis save 1", "backup"):
        outcome = areolab("--lab", folder, *line.split())
        assert outcome.status == 2 and "is needed, because this lab is open only for reading" in outcome.err
    assert back_up_folder(folder, closing=True) == (False, None)
    with Lab(folder) as lab:
        assert lab.read_only and trouble(lab) is None and lab.database.revision() == REVISION
        with pytest.raises(InputError, match=REFUSAL):
            lab.bench_lock()


def test_a_document_that_was_never_issued_prints_and_says_so(lab, areolab, tmp_path):
    lab.record_writer.add(sample())
    lab.record_writer.approve([1])
    number = lab.records.get(1).number
    lab.close()
    with write_protected(lab.folder):
        outcome = areolab("--lab", lab.folder, "protocol", number, "--out", tmp_path / "a.pdf")
    assert outcome.status == 0 and "not kept" in outcome.err
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.both_engines
def test_a_reader_follows_the_live_lab_and_cannot_write(lab):
    with Lab(lab.folder, read_only=True) as reader:
        assert reader.read_only and not lab.read_only
        lab.record_writer.add(sample())
        report = audit(reader.ledger)
        assert (report.records, report.faults) == (1, ())
        with pytest.raises(InputError, match=REFUSAL):
            reader.record_writer.approve([1])
    assert lab.records.get(1).stage == "recorded"


def test_a_reader_leaves_an_older_format_as_it_is(tmp_path):
    before = contents(folder := stored(tmp_path / "old"))
    with Lab(folder, read_only=True) as lab:
        assert audit(lab.ledger).faults == () and lab.database.revision() == REVISION
    assert contents(folder) == before | {"use.lock": b""}


def test_a_reader_of_a_share_notices_that_its_owner_has_written(lab, monkeypatch):
    lab.close()
    os.utime(lab.folder / "lab.sqlite", (0, 0))
    with monkeypatch.context() as patch:
        patch.setattr("station.lab.folder.is_writable", lambda _folder: False)
        reader = Lab(lab.folder)
    with reader:
        with Lab(lab.folder) as owner:
            owner.record_writer.add(sample())
            assert audit(reader.ledger).faults == ()
        with pytest.raises(InputError, match="was changed by another program"):
            reader.records.get(1)


@pytest.mark.skipif(sys.platform == "win32", reason="a folder's mode does not protect it there")
def test_a_user_who_may_not_write_the_folder_audits_it(monkeypatch):
    """The database itself is writable here. Root may write anywhere, so it steps down after the imports."""
    program = (
        "import os, sys; from station.cli import main; main(['--lab', 'warm', 'audit']);"
        "os.getuid() or os.setuid(65534); sys.exit(main(['--lab', 'lab', 'audit']))"
    )
    with tempfile.TemporaryDirectory(dir="/tmp") as name:
        place = Path(name)
        Lab(stored(place / "warm")).close()
        shutil.copytree(place / "warm", place / "lab")
        before = contents(place / "lab")
        for path in (place, *place.rglob("*")):
            path.chmod(0o666 if path.is_file() else 0o555 if path.name == "lab" else 0o755)
        monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]), prepend=os.pathsep)
        done = subprocess.run([sys.executable, "-c", program], cwd=place, capture_output=True, check=False)
        assert done.returncode == 0, done
        assert contents(place / "lab") == before


def test_a_refused_recording_leaves_the_files_as_they_were(lab, areolab, tmp_path):
    sheet, pdf = tmp_path / "sheet.toml", tmp_path / "protocol.pdf"
    areolab("example", "mixture", "--out", sheet)
    line = ("--lab", lab.folder, "calc", sheet, "--record", "--pdf", pdf)
    lab.close()
    with write_protected(lab.folder):
        assert REFUSAL in areolab(*line).err and not pdf.exists()
    pdf.write_bytes(b"earlier")
    assert areolab(*line, "--standard", "absent").status == 2 and pdf.read_bytes() == b"earlier"
