"""A lab on a server: getting there, sharing it, and losing the connection."""

import dataclasses
import socket
import sys
from contextlib import closing

import pytest
from sqlalchemy import select, text

from instruments.roles import Role
from methods.messages import InputError
from station.lab.folder import Lab
from station.lab.workstations import add_bench, move_to_server
from station.models.journal import Search
from station.models.runs import Measured
from station.models.server import Server, load_server, save_server
from station.registers.staff import Person
from station.runs.session import abandon_run
from station.store.access import SignInNeeded
from station.store.audit import audit
from station.store.database import Database
from station.store.schema import lab_events, metadata
from station.store.upkeep import copy_lab
from tests import postgres
from tests.reports.samples import UNFIT, sample
from tests.station.verifier import COMPARISON, MORNING, Operator, start
from tests.station.writer import at_once, write

SECRET = "p@ss/w#rd?:тайна"
READING = Measured(Role.BALANCE, MORNING, "keyboard", {"mass_g": 0.1}, b"\0\xff")


def contents(database):
    with database.snapshot() as connection:
        return {
            table.name: connection.execute(select(table).order_by(*table.primary_key)).all()
            for table in metadata.sorted_tables
        }


@pytest.fixture
def moved(lab_after):
    return lab_after(None, "postgresql")


@pytest.mark.both_engines
def test_four_processes_at_once_leave_the_numbering_and_the_chain_whole(lab, tmp_path):
    folders = [tmp_path / name if lab.server else lab.folder for name in "АБВГ"]
    for folder in folders if lab.server else ():
        add_bench(lab, folder, folder.name)
    assert at_once(write, *((*pair, 10) for pair in zip(folders, "АБВГ", strict=True))) == [0] * 4
    lines = lab.records.search(Search(descending=False))
    assert [(line.sequence, line.stage) for line in lines] == [(n, "approved") for n in range(1, 41)]
    assert sorted(line.owner for line in lines) == sorted("АБВГ" * 10)
    for folder in set(folders):
        with Lab(folder) as bench:
            assert audit(bench.ledger).faults == ()


@pytest.mark.both_engines
def test_a_copy_holds_every_value_and_fills_only_an_empty_database(lab, tmp_path):
    run_id = start(lab)
    lab.runs.add_readings(run_id, [READING, READING])
    lab.record_writer.add(sample(UNFIT))
    with closing(Database(tmp_path / "copy.sqlite")) as copy:
        copy_lab(lab.database, copy)
        assert contents(copy) == contents(lab.database)
        with pytest.raises(InputError, match="holds a lab already"):
            copy_lab(lab.database, copy)


@pytest.mark.both_engines
def test_a_snapshot_does_not_see_later_writes(lab):
    count = text("SELECT count(*) FROM records")
    with lab.database.snapshot() as connection:
        assert connection.scalar(count) == 0
        lab.record_writer.add(sample(UNFIT))
        assert connection.scalar(count) == 0


@pytest.mark.both_engines
def test_nul_and_huge_ids_are_met_alike(lab):
    lab.record_writer.add(sample(UNFIT))
    with lab.ledger.writing("operator") as writer:
        writer.note("a\0b", {"text": "c\0d"})
    assert audit(lab.ledger).faults == ()
    assert lab.records.count(Search(text="нет\0такого")) == lab.records.count(Search(text="%")) == 0
    for huge in (2**31, 2**70):
        with pytest.raises(InputError, match="There is no run"):
            lab.runs.get(huge)
        with pytest.raises(InputError, match="not in the queue"):
            lab.jobs.cancel([huge])


def test_a_lab_moves_with_its_unfinished_run_and_the_old_file_is_only_read(lab, server, areolab):
    lab.record_writer.add(sample(UNFIT))
    run_id = start(lab, COMPARISON)
    lab.runs.add_readings(run_id, [READING])
    done = areolab("--lab", lab.folder, "server", "move", server.url(with_password=True), "--bench", "Окно")
    assert (done.status, done.out) == (0, f"The lab is now on {server}. Records moved: 1\n")
    with pytest.raises(InputError, match="has moved to a server"):
        lab.record_writer.add(sample())  # This one was open all along.
    assert lab.records.count(Search()) == 1
    with Lab(lab.folder) as there:
        assert [run.id for run in there.runs.unfinished()] == [run_id]
        assert [record.number for record in Operator(there, run_id).work()] == ["2026-00002"]
        there.change_settings(there.settings.model_copy(update={"verifier": "Другой"}))
        start(there, serials=["2"])
        assert audit(there.ledger).faults == ()
        assert server.password not in repr(contents(there.database))
    holding = [one.name for one in lab.folder.rglob("*.*") if server.password.encode() in one.read_bytes()]
    assert holding == ["server.toml"]


def test_rows_written_in_bulk_keep_every_value(lab, server):
    awkward = Measured(Role.BALANCE, 0.1 + 0.2, "\\N\t\n\\.", {'\\"ё\t': 1e-320}, b"\\x00\0\n", False)
    lab.runs.add_readings(start(lab), [READING, awkward])
    with closing(Database(server, new=True)) as copy:
        copy_lab(lab.database, copy)
        assert contents(copy) == contents(lab.database)


def test_a_spoilt_copy_is_not_switched_to_and_the_move_can_be_repeated(lab, server, monkeypatch):
    def spoiling(source, target):
        copy_lab(source, target)
        with target.writing() as connection:
            connection.execute(text("UPDATE records SET owner = 'x'"))

    lab.record_writer.add(sample(UNFIT))
    with monkeypatch.context() as patch:
        patch.setattr("station.lab.workstations.copy_lab", spoiling)
        with pytest.raises(InputError, match="the copy differs"):
            move_to_server(lab, server)
    assert load_server(lab.folder) is None
    lab.record_writer.add(sample(UNFIT))
    assert move_to_server(lab, server).records == 2


def test_only_an_administrator_moves_a_lab_or_adds_a_bench(lab, server, tmp_path):
    lab.registers.save([Person(last_name="Первый", first_name="Тест", rank="administrator")])
    lab.registers.set_password("Первый", "длинный пароль")
    with Lab(lab.folder) as stranger, pytest.raises(SignInNeeded):
        move_to_server(stranger, server)
    move_to_server(lab, server)
    with Lab(lab.folder) as stranger, pytest.raises(SignInNeeded):
        add_bench(stranger, tmp_path / "second", "Стенд 2")


def test_benches_share_the_journal_and_keep_their_own_runs(moved, tmp_path, areolab):
    def adding(folder, *arguments):
        return areolab("--lab", moved.folder, "server", "add-bench", tmp_path / folder, "--bench", *arguments)

    assert adding("second", "Стенд 2").status == 0
    assert "is not empty" in adding("second", "Стенд 3").err
    assert "has a bench “Стенд 2” already" in adding("third", "стенд 2").err
    assert "Стенд 1, Стенд 2" in areolab("--lab", tmp_path / "second", "server", "status").out
    with Lab(tmp_path / "second") as second:
        ours, theirs = start(moved, COMPARISON, ["1"]), start(second, COMPARISON, ["2"])
        assert [[run.id for run in one.runs.unfinished()] for one in (moved, second)] == [[ours], [theirs]]
        for meddle in (Operator(second, ours).work, lambda: abandon_run(second, ours, "причина")):
            with pytest.raises(InputError, match="belongs to the bench “Стенд 1”"):
                meddle()
        with moved.bench_lock():
            abandon_run(second, theirs, "причина")
        assert second.record_writer.add(sample(UNFIT)) == moved.records.get(1)
    assert adding("spare", "стенд 1", "--replace").status == 0
    with Lab(tmp_path / "spare") as spare:
        assert [run.id for run in spare.runs.unfinished()] == [ours]


def test_readings_do_not_wait_for_another_writer(moved):
    run_id = start(moved)
    with moved.database.writing():
        assert moved.runs.add_readings(run_id, [READING])[0].id == 1


def test_a_dropped_connection_is_named_and_the_next_write_goes_through(moved):
    def drop():
        statement = "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = %s"
        postgres.administer(statement, moved.server.database)

    with (
        pytest.raises(InputError, match="connection to the server was lost"),
        moved.ledger.writing("operator") as writer,
    ):
        writer.note("lost", {})
        drop()
    with (
        pytest.raises(InputError, match="connection to the server was lost"),
        moved.ledger.writing("operator") as writer,
    ):
        writer.note("lost", {})
        drop()
        writer.add_all(lab_events, [("lost", {"kind": "lost", "data": "{}"})] * 2)
    assert moved.record_writer.add(sample(UNFIT)).number == "2026-00001"
    drop()
    assert moved.record_writer.add(sample(UNFIT)).number == "2026-00002"
    assert audit(moved.ledger).faults == ()


def test_a_wrong_database_is_refused(lab, server):
    with pytest.raises(InputError, match="password authentication failed") as refusal:
        move_to_server(lab, dataclasses.replace(server, password=SECRET))
    assert "тайна" not in str(refusal.value)
    with (
        postgres.empty_database("ENCODING WIN1251 LOCALE 'C' TEMPLATE template0") as narrow,
        pytest.raises(InputError, match="WIN1251"),
    ):
        move_to_server(lab, narrow)
    save_server(lab.folder, server)
    with pytest.raises(InputError, match="holds no lab"):
        Lab(lab.folder)


def test_a_server_that_is_off_or_a_missing_driver_leaves_the_lab_as_it_was(lab, areolab, monkeypatch):
    pytest.importorskip("psycopg", reason="needs the `postgresql` extra")
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        url = f"postgresql://lab:{SECRET}@127.0.0.1:{unheard.getsockname()[1]}/lab"
        off = areolab("--lab", lab.folder, "server", "move", url, "--bench", "1")
        monkeypatch.setitem(sys.modules, "psycopg", None)
        bare = areolab("--lab", lab.folder, "server", "move", url, "--bench", "1")
    assert (off.status, bare.status) == (2, 2)
    assert "cannot be used" in off.err and "pip install" in bare.err and "тайна" not in off.err + bare.err
    assert lab.record_writer.add(sample(UNFIT)).number == "2026-00001"


def test_an_address_survives_its_file(tmp_path):
    server = Server.parse(f" postgres://lab:{SECRET}@[::1]/лаб?sslmode=require ", 'Стенд "1"')
    assert (server.password, server.host, server.port, server.database) == (SECRET, "[::1]", 5432, "лаб")
    save_server(tmp_path, server)
    assert load_server(tmp_path) == server and "тайна" not in f"{server} {server!r}"


@pytest.mark.parametrize(
    "line",
    [
        "url = postgresql://lab:тайна@host/lab",
        'url = "mysql://lab:тайна@host/lab"',
        'url = "postgresql://lab:тайна@host:99999/lab"',
        'url = "postgresql://lab@host/lab?password=тайна"',
        'url = ["postgresql://lab:тайна@host/lab"]',
    ],
)
def test_a_spoilt_address_is_refused_without_quoting_it(tmp_path, line):
    (tmp_path / "server.toml").write_text(f'{line}\nbench = "1"\n', encoding="utf-8")
    with pytest.raises(InputError, match=r"server\.toml: .*url") as refusal:
        load_server(tmp_path)
    assert "тайна" not in str(refusal.value)
