"""No document attests what nobody stated, and approval asks for it."""

import shlex

import pytest

from methods.messages import InputError
from methods.paperwork import Paperwork
from methods.results import Verdict
from station import api
from station.models.journal import Stage
from station.models.work import protocol_pdf, work_of
from station.records import correcting, documents, review, statements
from station.registers import Purpose, Standard
from station.runs.events import Answer
from station.store.audit import audit
from station.worksheets.files import example_path, read_worksheet, worksheet_text
from station.worksheets.recording import in_lab, record_typed
from tests.reports.samples import FIT, sample, worksheet
from tests.station import portal
from tests.station.test_real_lab import change, real, staffed  # noqa: F401
from tests.station.test_sealed import text_of
from tests.station.verifier import Operator, start

INSPECTED = [FIT, "comparison-at-the-limit", "meter-fit"]


def silent(case=FIT):
    return {key: value for key, value in worksheet(case).items() if key != "inspection"}


def silent_record(lab, case=FIT):
    return lab.record_writer.add(work_of(silent(case), sample(verifier=portal.VERIFIER.name).paperwork))


def words(pdf):
    return " ".join(" ".join(text_of(pdf)).split())


@pytest.mark.parametrize("case", INSPECTED)
@pytest.mark.parametrize("given", [{}, {"inspection": {"note": "пыль"}}, {"inspection": {"defects": []}}])
def test_only_a_list_of_defects_states_an_inspection(case, given):
    work, stated = work_of(silent(case) | given, Paperwork()), "defects" in given.get("inspection", {})
    text = words(protocol_pdf(work))
    assert work.result.verdict is Verdict.FIT
    assert [one.key for one in work.result.unstated] == ([] if stated else ["inspection.defects"])
    passed = words(protocol_pdf(work_of(silent(case) | {"inspection": {"defects": []}}, Paperwork())))
    says_so = text.count("не зафиксировано") > passed.count("не зафиксировано")
    assert ("дефектов не обнаружено" in text, says_so) == (stated, not stated)


@pytest.mark.parametrize("case", INSPECTED)
def test_approval_is_refused_with_a_command_that_works(lab, areolab, case):
    record = silent_record(lab, case)
    refused = areolab("--lab", lab.folder, "approve", record.number)
    assert refused.status == 2 and record.number in refused.err and "external inspection" in refused.err
    assert areolab(*shlex.split(refused.err.partition("run: areolab ")[2])).status == 0
    assert areolab("--lab", lab.folder, "approve", record.number).status == 0
    revision = lab.records.by_number(record.number)
    assert revision.revision == 2 and revision.author and audit(lab.ledger).faults == ()
    text = words(lab.issued.find(revision.id, "protocol"))
    assert "дефектов не обнаружено" in text and "Не зафиксировано" not in text


def test_an_export_does_not_approve_it_and_its_draft_certificate_says_so(lab):
    record = silent_record(lab)
    with pytest.raises(InputError, match=r"inspection\.defects=none"):
        portal.send(lab, [record.id])
    assert lab.records.get(record.id).stage is Stage.RECORDED
    draft = documents.find(lab, record, documents.Form.CERTIFICATE)
    assert "Не зафиксировано: внешний осмотр (п. 7)" in words(documents.content(lab, record.id, draft))


@pytest.mark.parametrize(("case", "defect"), [(FIT, "scale"), ("meter-fit", "trial")])
def test_a_defect_that_is_stated_later_makes_it_unfit(lab, case, defect):
    revision = statements.state(lab, silent_record(lab, case), {"inspection.defects": defect})
    assert (revision.verdict, revision.valid_until) == (Verdict.UNFIT, None)
    review.approve(lab, [revision.id])


def test_a_program_states_it(lab):
    number = silent_record(lab).number
    with api.open_lab(lab.folder, write=True) as opened:
        with pytest.raises(InputError, match="Not recorded"):
            opened.approve(number)
        with pytest.raises(InputError, match="owner: is not among"):
            opened.state(number, {"owner": "Завод"})
        assert opened.state(number, {"inspection.defects": []}).result["unstated"] == []
        opened.approve(number)


def test_a_protocol_outside_the_journal_is_a_draft_with_no_approver(areolab, tmp_path):
    path, pdf = tmp_path / "sheet.toml", tmp_path / "protocol.pdf"
    path.write_text(worksheet_text(silent(), {"approver": "Ревизов"}), encoding="utf-8")
    assert "Not recorded: the external inspection (clause 7)" in areolab("calc", path, "--pdf", pdf).out
    for text in map(words, (pdf.read_bytes(), api.calculate(path).protocol())):
        assert "ПРОЕКТ" in text and "Ревизов" not in text


def test_a_failed_inspection_cites_only_what_it_used(lab):
    run = Operator(lab, start(lab))
    run.at("1.inspection", lambda _: Answer(ticked=("ballast",))).work()
    paper = lab.records.get(1).paper
    purposes = {one.purpose for one in lab.registers.all(Standard) if one.as_means() in paper.means}
    assert Purpose.LOUPE in purposes
    assert purposes <= {Purpose.LOUPE, Purpose.THERMOHYGROMETER, Purpose.BAROMETER}
    assert "не определялись" in paper.subject.scope


def test_a_calibration_is_computed_for_the_tension_that_it_names():
    keys = worksheet("hydrometer-calibration")
    keys["hydrometer"]["tension_mn_m"] = 72
    with pytest.raises(InputError, match=r"marks\[1\].service_surface_tension_mn_m: must equal"):
        work_of(keys, Paperwork())


def citing(lab, keys, *purposes):
    means = tuple(one.as_means() for one in lab.registers.all(Standard) if one.purpose in purposes)
    return in_lab(lab, keys, Paperwork(date="01.06.2024", type_number="00000-00", means=means))


@pytest.mark.parametrize(
    ("case", "lack"),
    [("hydrometer-calibration", "must include"), ("density-meter-calibration", "not a certified")],
)
def test_a_hygrometer_gives_no_traceability(real, case, lack):  # noqa: F811
    work = citing(real, read_worksheet(example_path(case))[0], Purpose.THERMOHYGROMETER)
    with pytest.raises(InputError, match=lack):
        record_typed(real, work)
    let_in_earlier = real.record_writer.add(work)
    with pytest.raises(InputError, match=lack):
        review.approve(real, [let_in_earlier.id])


def test_water_and_air_are_not_traced_through_the_cited_means(real):  # noqa: F811
    record = record_typed(real, citing(real, worksheet("meter-calibration"), Purpose.THERMOHYGROMETER))
    review.approve(real, [record.id])
    text = words(real.issued.find(record.id, "protocol"))
    assert "эталоны плотности не применялись" in text and "прослеживаемость обеспечивают" not in text


def test_the_density_standard_gives_traceability(real):  # noqa: F811
    keys = worksheet("hydrometer-calibration")
    change(real, Purpose.DENSITY_STANDARD, **keys["density_standard"])
    record = record_typed(real, citing(real, keys, Purpose.DENSITY_STANDARD))
    review.approve(real, [record.id])
    assert "прослеживаемость обеспечивают" in words(real.issued.find(record.id, "protocol"))


def test_a_typed_failed_inspection_needs_no_standard(real):  # noqa: F811
    keys = worksheet() | {"inspection": {"defects": ["scale"]}}
    work = citing(real, keys, Purpose.LOUPE, Purpose.THERMOHYGROMETER)
    assert record_typed(real, work).verdict is Verdict.UNFIT


def sinking():
    """830 to 860 kg/m³: the notes ask for the weight, yet it sinks without, so no reading tells."""
    keys = worksheet()
    _, middle, top = keys["marks"]
    between = {key: (middle[key] + top[key]) / 2 for key in ("nominal_kg_m3", "reading_g")}
    hydrometer = keys["hydrometer"] | {"model": "АН", "range_kg_m3": [830, 860]}
    return keys | {"hydrometer": hydrometer, "marks": [middle, middle | between, top]}


def sinking_record(lab):
    return lab.record_writer.add(work_of(sinking(), sample(verifier=portal.VERIFIER.name).paperwork))


@pytest.mark.parametrize(("answer", "verdict"), [("true", Verdict.FIT), ("false", Verdict.VOID)])
def test_approval_asks_for_a_weight_on_which_the_verdict_rests(lab, answer, verdict):
    record = sinking_record(lab)
    assert "применение не зафиксировано" in words(protocol_pdf(record.as_sealed()))
    with pytest.raises(InputError, match="added_weight=true"):
        review.approve(lab, [record.id])
    revision = statements.state(lab, record, {"added_weight": answer})
    assert revision.verdict is verdict and not statements.unstated(revision)


@pytest.mark.parametrize(
    ("case", "said"), [(FIT, "груз по методике не нужен"), ("hydrostatic-light-with-sinker", "груз применён")]
)
def test_a_weight_that_is_not_needed_or_that_the_readings_show_is_not_asked_for(lab, case, said):
    assert "added_weight" not in worksheet(case)
    record = lab.record_writer.add(work_of(worksheet(case), sample(verifier=portal.VERIFIER.name).paperwork))
    review.approve(lab, [record.id])
    assert said in words(lab.issued.find(record.id, "protocol"))


def test_a_closing_weighing_warns_once_and_names_what_it_lacks():
    work = work_of(worksheet() | {"closing": {"zero_g": 0.05}}, Paperwork())
    text, [warning] = words(protocol_pdf(work)), work.result.warnings
    assert text.count(work.say(warning.message)[:40]) == 1
    assert "после отметок, кг/м³ не зафиксировано" in text


def test_a_hydrometer_calibrated_with_a_household_hygrometer_is_refused(real):  # noqa: F811
    air = {"temperature_c": 20, "pressure_hpa": 1000, "humidity_pct": 50}
    at_mark = {"liquid_temperature_c": 20, "service_surface_tension_mn_m": 28, "air": air}
    readings = {890: 5.5590, 860: 3.6558, 830: 1.6148}
    design = {"division_kg_m3": 0.5, "reference_temperature_c": 15, "tension_mn_m": 28}
    scale = {"range_kg_m3": [830, 890], "marks_kg_m3": sorted(readings)}
    keys = {
        "method": "hydrometer-calibration",
        "gravity_m_s2": 9.8155,
        "hydrometer": {"model": "Ареометр", "serial": "A1", "stem_diameter_mm": 5, **scale, **design},
        "density_standard": {"mass_g": 200, "volume_cm3": 90},
        "liquid": {"reading_g": 127.3528, "temperature_c": 20, "surface_tension_mn_m": 22.9, "air": air},
        "in_air": {"reading_g": 60, "air": air},
        "marks": [{"nominal_kg_m3": mark, "reading_g": g, **at_mark} for mark, g in readings.items()],
    }
    change(real, Purpose.THERMOHYGROMETER, temperature_c={"range": (0, 50), "error": 2})
    with pytest.raises(InputError, match="means: must include"):
        record_typed(real, citing(real, keys, Purpose.THERMOHYGROMETER))


def test_a_gross_error_enters_the_journal_only_once_it_is_confirmed(lab):
    keys = worksheet()
    # 0.55 g at each mark is about 12 kg/m³ for this bulb: a slipped scale, or a wrong tare.
    keys["marks"] = [mark | {"reading_g": mark["reading_g"] + 0.55} for mark in keys["marks"]]
    work = in_lab(lab, keys, Paperwork(owner="Завод"))
    assert work.result.verdict is Verdict.UNFIT
    with pytest.raises(InputError, match="gross_error_confirmed"):
        record_typed(lab, work)
    record = record_typed(lab, in_lab(lab, keys | {"gross_error_confirmed": True}, Paperwork(owner="Завод")))
    assert (record.id, record.verdict) == (1, Verdict.UNFIT)
    with pytest.raises(InputError, match="gross_error_confirmed"):
        correcting.corrected(lab, record, {"gross_error_confirmed": "false"})


@pytest.mark.parametrize("stated", [True, False])
def test_a_water_level_that_nobody_gave_is_not_printed_as_measured(stated):
    keys = worksheet("rail-mass-train")
    if not stated:
        assert keys["tanks"][0].pop("water_level_mm") == 0
    work = work_of(keys, Paperwork())
    assert work.result.gross_t == work_of(worksheet("rail-mass-train"), Paperwork()).result.gross_t
    assert ("он не зафиксирован" in words(protocol_pdf(work))) is not stated
