"""Store a lab with every method, stage and kind of document, and what the release prints from it.

    PYTHONPATH=. python tests/station/stored_labs/make_every_method.py

Run it with the release's own code, from a checkout of that release: the files are evidence of what it wrote,
so they are never made again, and this script does not follow later changes of the code.

- `every-method-NNNN.zip` is a backup of the lab.
- `every-method-NNNN.json` lists what it holds. A record is [id, number, serial, verdict, stage, method].
  `paused` has what each paused run gives when it alone is finished, on a copy, from the time `start`.
  The virtual balance's noise is not quite the same each time, so compare a weighing's result with a margin.
- `every-method-NNNN.printed.json.gz` has what each record prints, by its number, in the time zone UTC.
  `show` comes first, because printing a document of an approved record issues it, and adds to its history.
"""

import contextlib
import gzip
import hashlib
import io
import json
import os
import shutil
import tempfile
import time
import zipfile
from pathlib import Path

from openpyxl import load_workbook
from pypdf import PdfReader
from reports.paperwork import Paperwork
from station.demo_history import DEPOT, fill
from station.documents import Form
from station.intake import Item
from station.journal import Search, Stage
from station.procedures.events import Progress, Prompt
from station.safety.backups import back_up
from station.session import lab_time, open_session
from station.typed import in_lab, record_typed
from station.works import WORKS, work_of_method

import station
from instruments.clock import SteppedClock
from methods.results import Verdict
from methods.tank_calibration.shapes import fill_coefficient
from station import cli, correcting, documents, review
from station.catalog import METHODS
from station.demo import (
    METER_TYPE_NUMBER,
    TYPE_NUMBER,
    obedient_answer,
    open_demo_lab,
    receive,
    work_unattended,
)
from station.fgis import export, queue
from station.lab import Lab
from station.registers import Purpose, Standard
from station.software import software
from station.store.schema import REVISION
from station.worksheets import example_path, read_worksheet

USER, PASSWORD = "Руководитель (демо)", "демонстрация"
CASES = Path(station.__file__).with_name("cases")
#: Worksheets that are unfit or void, or take another way through their method than its example does.
OTHER_CASES = (
    *("base-height-unfit", "comparison-uncertainty", "comparison-unfit", "comparison-void-warm-liquid"),
    *("horizontal-tank-portable", "hydrostatic-light-with-sinker", "hydrostatic-uncertainty"),
    *("hydrostatic-void-drift", "lab-density-void", "level-control-unfit", "level-control-void"),
    *("meter-unfit", "mixture-two-liquid", "pipeline-simplified", "rail-weighing-in-motion"),
    *("rail-weighing-whole-train", "scales-too-coarse", "tank-simplified"),
)


def example(method):
    return read_worksheet(example_path(method))[0]


def records_of(lab):
    return list(lab.records.each(sorted(line.id for line in lab.records.search(Search()))))


def typed(lab, keys):
    number, cited = "", []
    if METHODS[keys["method"]].for_fgis:
        number = METER_TYPE_NUMBER if "meter" in keys else TYPE_NUMBER
        wanted = (Purpose.DENSITY_STANDARD, Purpose.THERMOMETER)
        cited = [one for one in lab.registers.all(Standard) if one.purpose in wanted]
    return record_typed(lab, in_lab(lab, keys, Paperwork(owner=DEPOT, type_number=number)), cited)


def issue(lab, record, *forms):
    for form in forms:
        documents.content(lab, record.id, documents.find(lab, lab.records.get(record.id), form))


def start(lab, method, serial, pick=""):
    work = work_of_method(method)
    if work == "hydrometer":
        jobs = receive(lab, "АН", (860, 890), [serial])
    else:
        keys = {"model": "Плотномер (демо)", "type_number": METER_TYPE_NUMBER}
        if offered := WORKS[work].offer(lab):
            keys = offered[pick or next(iter(offered))].keys
        jobs = lab.jobs.receive(
            [Item.model_validate({"owner": DEPOT, "work": work, "serial": serial, **keys})]
        )
    return lab.start_run(method, jobs, lab_time(lab)).id


def typed_work(lab):
    """Every example, approved; then the other cases and the failed inspections, which await approval."""
    review.approve(lab, [typed(lab, example(method)).id for method in METHODS])
    for name in OTHER_CASES:
        typed(lab, read_worksheet(CASES / f"{name}.toml")[0])
    meter = example("density-meter-verification")
    typed(
        lab, meter | {"meter": meter["meter"] | {"serial": "0002"}, "points": [], "defect": "Трещина (демо)"}
    )
    weighed = example("hydrostatic-weighing")
    inspection = {"defects": ["seeds", "ballast"], "note": "Осмотр (демо)"}
    hydrometer = weighed["hydrometer"] | {"serial": "00555"}
    return typed(lab, weighed | {"hydrometer": hydrometer, "inspection": inspection})


def masses(lab):
    """A train whose tanks share one whole table, and masses that cite a recorded density."""
    density = {"record": typed(lab, example("lab-density") | {"sample": "20"}).number}
    table = [[level, round(73_000 * fill_coefficient(level / 300))] for level in range(301)]
    tanks = [
        {"number": f"ДЕМО-{100 + place}", "type": "62", "table_cm_dm3": table, "sampled": place % 4 == 0}
        | {"level_mm": 2600 + 37 * place, "temperature_c": 60 + 1.5 * place}
        for place in range(6)
    ]
    train = typed(lab, example("rail-tank-mass") | {"tanks": tanks, "density": density})
    review.approve(lab, [lab.records.by_number(density["record"]).id, train.id])
    issue(lab, train, Form.PROTOCOL, Form.SPREADSHEET)
    typed(lab, example("rail-tank-mass") | {"density": density})


def issued_work(lab, unfit):
    """A notice, and certificates: in force, of a replaced revision and of an annulled record."""
    keys = example("hydrometer-comparison")
    corrected, annulled = (
        typed(lab, keys | {"hydrometer": keys["hydrometer"] | {"serial": serial}})
        for serial in ("701", "702")
    )

    for record in (unfit, corrected, annulled):
        export.export(lab, [record.id], export.Options(approve=True))
        queue.accept(lab, record.id, str(record.id), "Демонстрационный номер")
        issue(lab, record, Form.CERTIFICATE)
    issue(lab, unfit, Form.PROTOCOL)
    issue(lab, corrected, Form.PROTOCOL)
    work = correcting.corrected(lab, lab.records.get(corrected.id), {"serial": "710"})
    revision = lab.keeper.revise(corrected.id, work, "Описка в заводском номере")
    review.approve(lab, [revision.id])
    queue.accept(lab, revision.id, str(corrected.id), "Демонстрационный номер")
    lab.keeper.annul(annulled.id, "Проверка аннулирования")
    records = records_of(lab)
    issue(lab, next(one for one in records if one.stage is Stage.REPORTED), Form.CERTIFICATE)
    issue(lab, next(one for one in records if one.stage is Stage.EXPORTED), Form.PROTOCOL)


def guided_work(lab):
    """What the demo's history has no run of."""
    work_unattended(lab, start(lab, "hydrometer-calibration", "0011"))
    work_unattended(lab, start(lab, "density-meter-calibration", "0044"))
    work_unattended(lab, start(lab, "lab-density", "21", "virtual-hydrometer"))


def pause(lab, run_id, task):
    """Work until this task is about to begin."""

    def operator(event):
        if isinstance(event, Progress) and event.task.key.endswith(task):
            session.runner.stop()
        elif isinstance(event, Prompt):
            assert not event.refusal
            session.runner.answer(event.id, obedient_answer(event))

    with open_session(lab, run_id, operator, clock=SteppedClock(lab_time(lab))) as session:
        session.runner.run()
    assert run_id in [run.id for run in lab.runs.unfinished()]


def paused_work(lab):
    """Each run stops once its first mark, point or determination is taken."""
    pause(lab, start(lab, "hydrostatic-weighing", "00801"), "mark.875")
    pause(lab, start(lab, "hydrometer-comparison", "00802"), "mark.875.immerse")
    pause(lab, start(lab, "hydrometer-calibration", "0012"), "mark.1250.0")
    pause(lab, start(lab, "density-meter-verification", "0045"), "point.2-1")
    pause(lab, start(lab, "lab-density", "22", "virtual-hydrometer"), ".2.read")


def check_coverage(records):
    assert {one.method for one in records} == set(METHODS)
    assert {one.method for one in records if one.run_id} == {
        name for one in WORKS.values() for name in one.runs
    }
    assert {one.verdict for one in records} == set(Verdict)
    assert {one.stage for one in records} == set(Stage)


@contextlib.contextmanager
def copy_of(stored):
    with tempfile.TemporaryDirectory() as place:
        with zipfile.ZipFile(stored) as zipped:
            zipped.extractall(place)
        with Lab(Path(place)) as lab:
            lab.access.sign_in(USER, PASSWORD)
            yield lab


def finished(stored, run_id, at):
    with copy_of(stored) as lab:
        method, steps = lab.runs.get(run_id).method, len(lab.runs.log(run_id))
        made = work_unattended(lab, run_id, start=at)
    records = [{"serial": one.serial, "verdict": one.verdict, "result": one.result} for one in made]
    return {"run": run_id, "method": method, "log_entries": steps, "start": at, "records": records}


def shown(lab, *arguments):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert cli.main(["--lab", str(lab.folder), "--lang", "en", "show", *arguments]) == 0
    return out.getvalue()


def pages(content):
    return [page.extract_text() for page in PdfReader(io.BytesIO(content)).pages]


def cells(content):
    book = load_workbook(io.BytesIO(content))
    return {sheet.title: [list(row) for row in sheet.iter_rows(values_only=True)] for sheet in book}


def printed(stored):
    with copy_of(stored) as lab:
        records = records_of(lab)
        found = {
            one.number: {"show": shown(lab, one.number), "show_values": shown(lab, one.number, "--values")}
            for one in records
        }
        for record in records:
            found[record.number]["documents"] = listed = {}
            for document in documents.offered(lab, record):
                kept = lab.issued.find(record.id, document.kind) is not None
                listed[document.kind] = entry = {"draft": document.draft, "kept": kept}
                content = documents.content(lab, record.id, document)
                entry |= (
                    {"cells": cells(content)}
                    if document.form is Form.SPREADSHEET
                    else {"pages": pages(content)}
                )
            if documents.has_label(record):
                found[record.number]["label"] = pages(documents.labels(lab, [record.id]))
    return found


def as_json(data):
    return json.dumps(data, ensure_ascii=False, indent=1, default=str) + "\n"


def main():
    os.environ["TZ"] = "UTC"
    time.tzset()
    target = Path(__file__).with_name(f"every-method-{REVISION}.zip")
    with tempfile.TemporaryDirectory() as place, open_demo_lab(Path(place) / "lab") as lab:
        fill(lab)
        lab.registers.set_password(USER, PASSWORD)
        lab.access.sign_in(USER, PASSWORD)
        unfit = typed_work(lab)
        masses(lab)
        issued_work(lab, unfit)
        guided_work(lab)
        paused_work(lab)
        records = records_of(lab)
        check_coverage(records)
        backup, faults = back_up(lab)
        assert not faults
        shutil.copyfile(backup.path, target)
        expected = {
            "user": USER,
            "password": PASSWORD,
            "software": software(),
            "head": str(lab.ledger.seal.head()),
            "records": [
                [one.id, one.number, one.serial, one.verdict, one.stage, one.method] for one in records
            ],
            "documents": [
                [one.id, kept.kind, hashlib.sha256(lab.issued.find(one.id, kept.kind)).hexdigest()]
                for one in records
                for kept in lab.issued.of(one.id)
            ],
            "queue": [job.serial for job in lab.jobs.queued()],
        }
        paused, later = [run.id for run in lab.runs.unfinished()], round(lab_time(lab)) + 60
    expected["paused"] = [finished(target, run_id, later) for run_id in paused]
    target.with_suffix(".json").write_text(as_json(expected), encoding="utf-8")
    text = as_json(printed(target)).encode("utf-8")
    target.with_suffix(".printed.json.gz").write_bytes(gzip.compress(text, mtime=0))
    print(target.name, target.stat().st_size, "bytes,", len(records), "records")


if __name__ == "__main__":
    main()
