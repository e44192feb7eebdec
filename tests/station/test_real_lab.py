"""A lab that is no demo and has passwords: whose work a record is, and what it may stand on."""

from functools import partial

import pytest
from sqlalchemy import text

from methods.messages import InputError, Message
from methods.paperwork import Means, MeansKind, Paperwork
from station.fgis import fsa, queue, replies
from station.models.journal import Stage
from station.records import correcting, review
from station.records.cited import miscited
from station.registers import InstrumentType, Purpose, Standard
from station.registers.staff import Person
from station.registers.standards import GRADES
from station.worksheets.files import example_path, read_worksheet
from station.worksheets.recording import in_lab, record_typed
from tests.reports.samples import FIT, UNFIT, worksheet
from tests.reports.test_arshin import schema
from tests.station import portal
from tests.station.verifier import COMPARISON, Operator, start

PASSWORD = "верный пароль"
HEAD = Person(last_name="Заведующая", first_name="Тест", rank="administrator")
SECOND = Person(last_name="Сменщик", first_name="Тест", rank="reviewer", approves_own=False)


def change(lab, purpose, **values):
    [old] = [one for one in lab.registers.all(Standard) if one.purpose is purpose]
    lab.registers.save([Standard.model_validate(old.model_dump() | values)])


@pytest.fixture
def staffed(lab):
    lab.registers.save([HEAD, SECOND, portal.VERIFIER])
    for person in (HEAD, SECOND):
        lab.registers.set_password(person.name, PASSWORD)
    return lab


@pytest.fixture
def real(staffed):
    staffed.change_settings(staffed.settings.model_copy(update={"demo": False}))
    change(staffed, Purpose.DENSITY_STANDARD, **worksheet()["density_standard"])
    return staffed


def typed(lab, case=FIT, without=(Purpose.REFERENCE_HYDROMETER,), **paper):
    head = Paperwork(**{"owner": "Завод", "type_number": "00000-00", "date": "01.06.2024"} | paper)
    cited = [one for one in lab.registers.all(Standard) if one.purpose not in without]
    return record_typed(lab, in_lab(lab, worksheet(case), head), cited)


@pytest.mark.parametrize(
    ("purpose", "values", "words"),
    [
        (Purpose.CALIPER, {"length_mm": {"range": (0, 150), "error": 0.05}}, "Table 2, row 9.1"),
        (Purpose.DENSITY_STANDARD, {"density_kg_m3": {"range": (900, 2000)}}, "needs a range of 830"),
        (Purpose.DENSITY_STANDARD, {"mass_g": 200.2}, "density_standard: differs"),
        (Purpose.LOUPE, {"valid_until": None}, "no date of expiry"),
    ],
)
def test_typed_work_is_held_to_its_means(real, purpose, values, words):
    change(real, purpose, **values)
    with pytest.raises(InputError, match=words):
        typed(real)


def test_a_record_is_corrected_after_its_standards_rank_is_reworded(real, monkeypatch):
    record = typed(real)
    sealed = record.as_sealed().paperwork.means
    assert sealed[0].rank
    for grade in GRADES:
        monkeypatch.setitem(GRADES, grade, Message("{value}", value=f"иначе: {grade}"))
    assert correcting.corrected(real, record, {"stem_diameter_mm": "4,62"}).paperwork.means == sealed
    with pytest.raises(InputError, match="exactly one entry"):
        correcting.corrected(real, record, {"means[1].rank": "выдуманный"})


def test_typed_work_cannot_stand_on_nothing_or_on_a_stranger(real):
    with pytest.raises(InputError, match="must include: Hydrostatic bench"):
        typed(real, without=list(Purpose))
    with pytest.raises(InputError, match="must include: Reference hydrometer"):
        typed(real, UNFIT)
    with pytest.raises(InputError, match=r"means\[1\].*exactly one entry"):
        typed(real, means=[Means(title="Чужие весы")])
    with pytest.raises(InputError, match=r"verifier.*staff register"):
        typed(real, verifier="Посторонний П. П.")
    change(real, Purpose.LOUPE, valid_until="31.05.2024")
    with pytest.raises(InputError, match="ran out"):
        typed(real, without=[Purpose.LOUPE], means=[Means(title="Лупа (виртуальная)")])
    limits = [{"model": "АНТ-1", "limit_kg_m3": 0.3}]
    real.registers.save([InstrumentType(number="00000-00", interval_months=12, limits=limits)])
    with pytest.raises(InputError, match="does not cover this type"):
        typed(real, date="01.05.2024")


@pytest.mark.parametrize("method", ["hydrometer-calibration", "density-meter-calibration"])
def test_a_typed_calibration_cites_something(real, method):
    work = in_lab(real, *read_worksheet(example_path(method)))
    with pytest.raises(InputError, match="must cite the standards"):
        record_typed(real, work)


def test_a_serial_number_that_arshin_would_refuse_is_not_recorded(real):
    keys = worksheet()
    keys["hydrometer"]["serial"] = "1" * 129
    with pytest.raises(InputError, match="serial: is longer than 128"):
        record_typed(real, in_lab(real, keys, Paperwork(owner="Завод", type_number="00000-00")))


def test_a_correction_is_held_to_the_means_as_they_were(real):
    record = typed(real)
    row = [means.title for means in record.paper.means].index("Штангенциркуль (виртуальный)") + 1
    correct = partial(correcting.corrected, real, record)
    with pytest.raises(InputError, match="Caliper: none is in use"):
        correct({f"means[{row}]": ""})
    with pytest.raises(InputError, match="mend it first"):
        correct({f"means[{row}].certificate": "17"})
    change(real, Purpose.CALIPER, certificate="17")
    assert correct({f"means[{row}].certificate": "17"}).paperwork.means[row - 1].certificate == "17"
    change(real, Purpose.CALIPER, length_mm={"range": (0, 150), "error": 0.1})
    assert correct({"in_air.reading_g": "40,9967"}).paperwork.means == record.paper.means


def test_no_certificate_outlasts_its_types_interval(real):
    with pytest.raises(InputError, match="past the type's interval"):
        typed(real, valid_until="01.06.2025")
    with pytest.raises(InputError, match="not in the register of types"):
        typed(real, valid_until="01.06.2025", type_number="12345-67")
    record = typed(real, valid_until="31.05.2025")
    with pytest.raises(InputError, match="past the type's interval"):
        correcting.corrected(real, record, {"valid_until": "31.05.2052"})


def test_what_an_export_leaves_out_is_named(lab, areolab):
    portal.record(lab, "1", "1")
    done = areolab("--lab", lab.folder, "export", "--approve", "--ready-only")
    assert done.status == 0 and "Left out 2026-00002: Duplicate" in done.err


def test_work_that_another_typed_in_is_still_the_verifiers_own(real):
    record = typed(real, verifier="Сменщик Т.")
    real.access.sign_in(SECOND.name, PASSWORD)
    with pytest.raises(InputError, match="your own work"):
        review.approve(real, [record.id])


def test_a_resumed_run_names_both_who_worked(staffed):
    staffed.access.sign_in(SECOND.name, PASSWORD)
    first = Operator(staffed, start(staffed))
    first.when(lambda event: ".mark." in first.step, lambda event: first.runner.stop()).work()
    staffed.access.sign_in(HEAD.name, PASSWORD)
    [record] = Operator(staffed, first.run_id, first.clock.now()).work()
    assert (record.paper.verifier, record.paper.co_verifiers) == (HEAD.name, (SECOND.name,))
    assert SECOND.name in record.paper.sources[-1]
    staffed.access.sign_in(SECOND.name, PASSWORD)
    with pytest.raises(InputError, match="your own work"):
        review.approve(staffed, [record.id])


@pytest.mark.parametrize("name", [portal.VERIFIER.name, "Поверитель Т.Д."])
def test_a_verifier_who_was_renamed_and_left_is_still_reported(real, name):
    record = typed(real, verifier=name)
    portal.send(real, [record.id])
    queue.accept(real, record.id, "11")
    real.registers.edit(portal.VERIFIER, renamed := portal.VERIFIER.model_copy(update={"last_name": "Новая"}))
    real.registers.save([], retiring=[renamed])
    [batch] = fsa.report(real, [record.id])
    assert portal.texts(portal.xml(real, batch), "SNILS") == [portal.SNILS]


def test_annulling_says_what_is_left_to_do(real, areolab, monkeypatch):
    monkeypatch.setenv("AREOLAB_PASSWORD", PASSWORD)
    record = typed(real)
    portal.send(real, [record.id])
    annul = partial(areolab, "--lab", real.folder, "--user", HEAD.name, "annul", record.number, "--reason=x")
    assert "withdraw the file" in annul().err
    queue.accept(real, record.id, "11")
    said = annul().out
    assert "under id 11" in said and "ФСА" in said


def test_a_simulated_record_takes_no_real_id(real):
    record = typed(real, simulated=True)
    review.approve(real, [record.id])
    with pytest.raises(InputError, match="is simulated"):
        queue.accept(real, record.id, "11")


def test_approving_by_export_checks_the_seal_too(real):
    record = typed(real)
    with real.database.writing() as connection:
        connection.execute(
            text("UPDATE record_bodies SET result = replace(result, '\"limit_kg_m3\":', '\"x\":')")
        )
    with pytest.raises(InputError, match="differs from its seal"):
        portal.send(real, [record.id])
    assert real.records.get(record.id).stage is Stage.RECORDED


@pytest.mark.parametrize("encoding", ["gb18030", "shift_jis", "euc_kr"])
def test_a_garbled_certificate_number_is_said_and_its_date_still_checked(lab, tmp_path, encoding):
    portal.send(lab, portal.record(lab, "1"))
    [match] = replies.propose(lab, portal.reply(tmp_path, portal.success(11), encoding=encoding)).matches
    assert "garbled" in str(match.evidence)
    with pytest.raises(InputError, match="for a verification of"):
        replies.propose(lab, portal.reply(tmp_path, portal.success(11, day="17-12-2026"), encoding=encoding))


def test_a_typed_correction_of_the_reference_is_its_certificates(real):
    keys, head = worksheet(UNFIT), Paperwork(owner="Завод", type_number="00000-00", date="01.06.2024")
    rows = [(mark["nominal_kg_m3"], 0.25) for mark in keys["marks"]]
    model = next(one for one in real.registers.all(Standard) if one.purpose is Purpose.REFERENCE_HYDROMETER)
    reference = Standard.model_validate(model.model_dump() | {"serial": "Э-1", "corrections_kg_m3": rows})
    real.registers.save([reference])
    cited = [one for one in real.registers.all(Standard) if one.purpose is not Purpose.REFERENCE_HYDROMETER]

    def refusal(correction):
        marks = [mark | {"reference_correction_kg_m3": correction} for mark in keys["marks"]]
        try:
            record_typed(real, in_lab(real, keys | {"marks": marks}, head), [*cited, reference])
        except InputError as error:
            return str(error)
        return ""

    assert "marks[1].reference_correction_kg_m3: differs" in refusal(-0.25)
    assert "reference_correction_kg_m3" not in refusal(0.25)


def test_a_correction_that_only_computes_anew_says_so(real, monkeypatch):
    record = typed(real)
    assert not correcting.computed_anew(record, correcting.corrected(real, record, {"owner": "Депо"}))
    monkeypatch.setattr("methods.physics.fluids.WEIGHTS_DENSITY_KG_M3", 7000)
    work = correcting.corrected(real, record, {})
    assert not correcting.changes(record.as_sealed(), work)
    assert "computed anew" in str(*correcting.computed_anew(record, work))


@pytest.mark.parametrize("corrections", [[{"owner": "Депо"}], [{"owner": "Депо"}, {"verifier": HEAD.name}]])
def test_readings_stay_ones_own_after_anothers_corrections(real, corrections):
    real.access.sign_in(SECOND.name, PASSWORD)
    record = typed(real, verifier=portal.VERIFIER.name)
    real.access.sign_in(HEAD.name, PASSWORD)
    for values in corrections:
        record = real.record_writer.revise(record.id, correcting.corrected(real, record, values), "описка")
    real.access.sign_in(SECOND.name, PASSWORD)
    with pytest.raises(InputError, match="your own work"):
        review.approve(real, [record.id])


def test_a_reference_hydrometer_is_not_cited_as_an_auxiliary_instrument(real):
    references = [one for one in real.registers.all(Standard) if one.purpose is Purpose.REFERENCE_HYDROMETER]
    auxiliary = {"kind": MeansKind.MI, "registry_number": "00000-00"}
    real.registers.save([one.model_copy(update=auxiliary) for one in references])
    for work in (partial(start, real, COMPARISON), partial(typed, real, UNFIT, without=())):
        with pytest.raises(InputError, match="must go to Arshin as a standard"):
            work()


def test_a_reference_hydrometer_goes_to_arshin_as_a_standard(lab):
    [made] = Operator(lab, start(lab, COMPARISON)).work()
    references = [one for one in lab.registers.all(Standard) if one.purpose is Purpose.REFERENCE_HYDROMETER]
    used = {one.registry_number for one in references if one.as_means() in made.paper.means}
    root = portal.xml(lab, portal.send(lab, [made.id])[0])
    assert used and used <= set(portal.texts(root.find(".//{*}mieta"), "number"))
    assert not used & set(portal.texts(root, "typeNum"))
    [problem] = miscited([references[0].model_copy(update={"kind": MeansKind.MI})])
    assert "must go to Arshin as a standard" in str(problem.cause)
    schema("import-sticker-optional.xsd").assertValid(root)
