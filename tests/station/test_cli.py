import io
from pathlib import Path

import pytest
from lxml import etree
from pypdf import PdfReader

from instruments.clock import SteppedClock
from instruments.roles import Role
from instruments.virtual.bench import VirtualBench
from methods.hydrometers.procedure import RT_MP_387
from station.lab.folder import Lab
from station.models.settings import Settings

XSD = Path(__file__).parents[3] / "shared" / "fgis" / "import-sticker-optional.xsd"
RECEIVE = ("receive", "--owner", "[bold]ООО", "--model", "АН", "--range", "830-860")


def test_the_demo_leaves_a_lab_with_marked_protocols_and_an_arshin_file(areolab, tmp_path):
    assert areolab("demo", "--out", tmp_path).status == 0
    journal = areolab("--lab", tmp_path, "journal", "--json").json["records"]
    assert sorted(record["verdict"] for record in journal) == ["fit"] * 7 + ["unfit"] * 2
    assert len(areolab("--lab", tmp_path, "journal", "aht-2", "--json").json["records"]) == 1
    pdfs = list(tmp_path.glob("protocols/*.pdf"))
    assert len(pdfs) == 9
    assert all("ДЕМО" in page.extract_text() for pdf in pdfs for page in PdfReader(pdf).pages)
    assert any(one["raw"].startswith("S S") for one in areolab("--lab", tmp_path, "log", 1).json["readings"])

    assert {record["stage"] for record in journal} == {"exported"}

    files = [etree.parse(xml) for xml in sorted(tmp_path.glob("arshin/*.xml"))]
    assert [len(one.getroot()) for one in files] == [5, 4]
    if not XSD.exists():
        pytest.skip("Arshin's schema is not part of the project")
    for one in files:
        etree.XMLSchema(etree.parse(XSD)).assertValid(one)


def test_the_demo_leaves_a_real_lab_alone(areolab, tmp_path):
    Lab.create(tmp_path, Settings()).close()
    outcome = areolab("demo", "--out", tmp_path)
    assert (outcome.status, "real lab" in outcome.err) == (2, True)


def test_a_run_in_the_terminal_pauses_and_resumes(areolab, lab, monkeypatch):
    def verify(typed):
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        return areolab("--lab", lab.folder, "verify", "--speed", 2000)

    assert areolab("--lab", lab.folder, *RECEIVE, "0042").status == 0
    assert areolab("--lab", lab.folder, *RECEIVE, "0042").status == 2
    assert "[bold]ООО" in areolab("--lab", lab.folder, "queue").out
    first = verify("нет\n\n/steps\n/repeat 1\n/repeat 1 не та лупа\n\n/nonsense\n")
    for text in ("Type a number from 1 to 7", "Give a reason", "Washing and drying", "Paused"):
        assert text in first.out
    assert first.out.count("under the loupe") == 2
    second = verify("\n" * 20)
    assert "= 20" in second.out
    assert "no. 0042: fit" in second.out
    assert len(list(lab.folder.glob("protocols/*0042.pdf"))) == 1


def test_a_real_lab_works_from_the_keyboard_alone(areolab, tmp_path, monkeypatch):
    for wait in ("hold_min", "standard_hold_min"):
        monkeypatch.setitem(vars(RT_MP_387.comparison), wait, 0)
    assert areolab("--lab", tmp_path, "init").status == 0
    (tmp_path / "settings.toml").write_text(
        'verifier = "П"\n[lab]\nname = "Л"\nsign_cipher = "АБ"\n', "utf-8"
    )
    with (tmp_path / "registers.toml").open("a", encoding="utf-8") as file:
        file.write(
            '[[standards]]\npurpose = "reference-hydrometer"\ntitle = "АОН"\nserial = "5"\nkind = "mieta"\n'
            'registry_number = "00000.00.1Р.00000000"\nvalid_until = "31.12.2099"\n'
            'corrections_kg_m3 = [[820, 0.1], [870, 0.1]]\nrank = "working"\ngraduated_at_c = 15\n'
            '[[types]]\nnumber = "00000-00"\ninterval_months = 12\n'
        )
        for purpose, scale in (
            ("thermometer", "temperature_c = {range = [0, 50], error = 0.05}"),
            ("thermohygrometer", "temperature_c = {range = [0, 50], error = 0.5}"),
            ("stopwatch", "time_s = {range = [0, 3600], error = 0.04}"),
            ("loupe", "length_mm = {range = [0, 15], error = 0.01}"),
        ):
            file.write(
                f'[[standards]]\npurpose = "{purpose}"\ntitle = "СИ"\nserial = "{purpose}"\n'
                f'registry_number = "00000-00"\nvalid_until = 2099-12-31\n{scale}\n'
            )
    assert areolab("--lab", tmp_path, "register", "import", tmp_path / "registers.toml").status == 0
    assert "АОН" in areolab("--lab", tmp_path, "register", "list").out
    areolab("--lab", tmp_path, *RECEIVE, "0042")
    lines = ["", "21,5", "1000", "50", "", ""]
    for mark in (860, 845, 830):
        lines += ["", "15,1", "", f"{mark},3", str(mark), "15,2", "", "", ""]
    monkeypatch.setattr("sys.stdin", io.StringIO("\n".join([*lines, "", ""])))
    assert "The run is finished" in areolab("--lab", tmp_path, "verify", "--method", "comparison").out
    with Lab(tmp_path) as lab:
        record = lab.records.get(1)
    assert [mark["error_15_kg_m3"] for mark in record.result["marks"]] == pytest.approx([0.2] * 3)
    assert not record.simulated
    assert areolab("--lab", tmp_path, "export", "--approve").status == 0


def test_an_abandoned_run_returns_its_hydrometers(areolab, lab, monkeypatch):
    areolab("--lab", lab.folder, *RECEIVE, "1..2")
    monkeypatch.setattr("sys.stdin", io.StringIO(""))
    areolab("--lab", lab.folder, "verify")
    assert areolab("--lab", lab.folder, "abandon", 1, "--reason", "нет спирта").status == 0
    assert areolab("--lab", lab.folder, "cancel", 1).status == 0
    assert [job.serial for job in lab.jobs.queued()] == ["2"]


def test_read_gives_one_reading_or_a_fault(areolab):
    with VirtualBench(SteppedClock()) as bench:
        driver, resource = bench.connections[Role.BALANCE]
        assert areolab("read", driver, resource, "--json").json == {
            "mass_g": pytest.approx(0, abs=1e-3),
            "stable": True,
        }
        assert areolab("read", "lt-300", resource, "--timeout", 0.2).status == 3
        assert areolab("read", "nonesuch", resource).status == 2
