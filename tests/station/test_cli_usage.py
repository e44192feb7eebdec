"""The command line used wrongly, or where its streams are absent, closed or narrow."""

import io
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

import run
from station.cli import main
from station.cli.common import ask_password, print_table
from station.cli.streams import usable_streams
from station.files import for_the_system, safe_name


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ("jornal", "jornal: такой команды нет; возможно, journal. См. `areolab --help`"),
        ("fgis statsu", "возможно, status. См. `areolab fgis --help`"),
        ("calc --pfd x", "--pfd: такого параметра нет; возможно, --pdf"),
        ("calc a.toml --pdf", "--pdf: нужно указать значение"),
        ("audit --json=1", "--json: задаётся без значения"),
        ("receive 1", "--owner: "),
        ("journal ООО Образец", "Образец: лишнее слово"),
        ("journal --verdict x", "fit, unfit, void, computed"),
        ("cancel один", "«один»"),
        ("journal -x", "-x: такого параметра нет"),
        ("--lab", "--lab: нужно указать значение. См. `areolab --help`"),
        ("show", "number: "),
        ("register list x", "register: «x» не"),
        ("verify --speed быстро", "«быстро»"),
        ("verify --speed 0", "--speed: значение «0» недопустимо"),
    ],
)
def test_a_wrong_command_line_is_refused_in_russian(areolab, line, told):
    outcome = areolab("--lang", "ru", *line.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert told in outcome.err and outcome.err.count("\n") == 1


def test_the_headings_of_the_help_are_russian(areolab):
    outcome = areolab("--lang", "ru", "fgis", "reject", "--help")
    assert outcome.status == 0
    assert all(word in outcome.out for word in ("Вызов:", "Аргументы:", "Параметры:", "[обязательно]"))


def test_a_group_without_a_command_lists_its_commands(areolab):
    outcome = areolab("--lang", "ru", "fgis")
    assert outcome.status == 2 and "Команды:\n  status " in outcome.err


def test_the_help_gives_choices_defaults_and_ranges(areolab):
    text = " ".join(areolab("verify", "--help").out.split())
    assert "--method hydrostatic|comparison" in text and "[default: 120] [1…1000000]" in text


@pytest.mark.parametrize(
    ("columns", "lines"),
    [
        (80, ["Number      Owner", "──────────  ───────────────────", "2026-00001  [b]{0}  [2J ООО Ока"]),
        (
            24,
            [
                "Number      Owner",
                "──────────  ───────────",
                "2026-00001  [b]{0}  [2J",
                "            ООО Ока",
            ],
        ),
        (15, ["Number: 2026-00001", "Owner: [b]{0}  [2J ООО Ока", ""]),
    ],
)
def test_a_table_fits_the_terminal_and_keeps_text_as_text(capsys, monkeypatch, columns, lines):
    monkeypatch.setenv("COLUMNS", str(columns))
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    print_table(("Number", "Owner"), [("2026-00001", "[b]{0} \x1b[2J ООО Ока")])
    assert capsys.readouterr().out.splitlines() == lines


@pytest.mark.parametrize("name", ["lab.sqlite", "settings.toml", "seal/key", "seal/head.json"])
def test_no_output_takes_the_place_of_the_lab(areolab, lab, name):
    before = (lab.folder / name).read_bytes()
    outcome = areolab("--lab", lab.folder, "journal", "--xlsx", lab.folder / name)
    assert outcome.status == 2 and "would overwrite" in outcome.err
    assert (lab.folder / name).read_bytes() == before


def test_a_name_too_long_for_the_system_is_refused(areolab, tmp_path):
    outcome = areolab("example", "mixture", "--out", tmp_path / ("я" * 500))
    assert outcome.status == 2 and "яяя" in outcome.err


def test_a_search_survives_letters_that_the_locale_lacks(areolab, lab):
    assert areolab("--lab", lab.folder, "journal", "\udcd0\udcaf\udcff").status == 0


def in_ascii_locale(*arguments):
    narrow = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "station", *map(str, arguments)]
    done = subprocess.run(command, env=narrow, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr


def test_an_argument_keeps_letters_that_the_locale_lacks(areolab, lab):
    what = ("Ж-1", "--owner", "ООО Alfa", "--model", "АНТ-1", "--range", "830-890")
    in_ascii_locale("--lab", lab.folder, "receive", *what)
    queue = areolab("--lab", lab.folder, "queue").out
    assert "Ж-1" in queue and "ООО Alfa" in queue


def test_the_settings_may_name_folders_in_letters_that_the_locale_lacks(lab):
    safety = lab.settings.safety.model_copy(update={"backup_folder": "копии", "seal_folder": "печать"})
    lab.change_settings(lab.settings.model_copy(update={"safety": safety}))
    in_ascii_locale("--lab", lab.folder, "backup")
    assert len(list((lab.folder / "копии").glob("*.zip"))) == 1


def test_a_file_name_keeps_letters_that_the_locale_lacks():
    assert safe_name("весы 1".encode().decode("ascii", "surrogateescape")) == for_the_system("весы_1")


def test_a_note_and_a_password_keep_letters_that_the_locale_lacks(monkeypatch):
    typed = "трещина".encode()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(typed), "ascii", "surrogateescape"))
    variables = {"AREOLAB_PASSWORD": typed.decode("ascii", "surrogateescape")}
    monkeypatch.setattr("station.cli.common.os", SimpleNamespace(environ=variables))
    with usable_streams():
        assert sys.stdin.readline() == ask_password("AREOLAB_PASSWORD", "") == "трещина"


def test_with_no_streams_commands_work_and_refusals_are_logged(monkeypatch, tmp_path):
    monkeypatch.setattr("platformdirs.user_log_path", lambda *_, **__: tmp_path)
    for name in ("stdin", "stdout", "stderr"):
        monkeypatch.setattr(sys, name, None)
    assert main(["example"]) == 0
    assert main(["calc", str(tmp_path / "absent.toml")]) == 2
    assert "absent.toml" in (tmp_path / "console.log").read_text(encoding="utf-8")


@pytest.mark.parametrize(("broken", "status"), [(False, 0), (True, 1)])
def test_a_closed_pipe_leaves_the_status_of_an_audit_alone(lab, monkeypatch, broken, status):
    if broken:
        (lab.folder / "seal" / "head.json").unlink()
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w", buffering=1, encoding="utf-8") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        assert main(["--lab", str(lab.folder), "audit"]) == status


def test_a_dos_console_keeps_signs_and_units(monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), encoding="cp866")
    monkeypatch.setattr(sys, "stdout", console)
    monkeypatch.setattr("station.cli.calc.print_table", lambda *_: print("«АН» Δρ₁₅ −0,2 ±0,5 кг/м³"))
    assert main(["example"]) == 0
    assert console.buffer.getvalue().decode("cp866").strip() == '"АН" Deltarho15 -0,2 +/-0,5 кг/м3'


def test_the_launcher_knows_which_lines_open_the_window():
    lines = ("", "gui --demo", "--user Иванов", "--lab=gui --lang ru", "--lab gui audit", "--help")
    assert [run.opens_window(line.split()) for line in lines] == [True] * 4 + [False] * 2


def test_the_launcher_leaves_no_half_made_environment(monkeypatch, tmp_path):
    def without_pip(folder, with_pip):
        folder.mkdir()
        raise OSError("no ensurepip")

    monkeypatch.setattr(run, "VENV", tmp_path / ".venv")
    monkeypatch.setattr(run.venv, "create", without_pip)
    with pytest.raises(SystemExit, match="python3-venv"):
        run.make_environment()
    assert not run.VENV.exists()
