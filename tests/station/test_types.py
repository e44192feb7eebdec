"""The lab's own types and procedures, from the register through the queue to Arshin. All are invented."""

import pytest
from lxml import etree

from methods.hydrometers.procedure import MEANS, RT_MP_387
from methods.hydrometers.ranges import TABLE_G1, UnderProcedure
from methods.inputs import parse
from methods.messages import InputError
from methods.paperwork import Paperwork
from methods.results import Verdict
from reports import arshin, arshin_rules
from station.agenda.intake import box_of
from station.demo.lab import TYPE_NUMBER, receive
from station.i18n import say
from station.lab.exchange import export_types
from station.models.types import procedure_keys
from station.models.work import described
from station.records import table2
from station.records.typed_hydrometers import complete, corrected
from station.registers import UNITS, InstrumentType, LabProcedure, Purpose, Standard
from station.runs.session import start_run
from tests.reports.samples import sample
from tests.station.verifier import MORNING, WEIGHING, Operator

ROWS = [
    {"model": "АСП-П", "range": "от 0 до 10 %", "division": "0,1", "limit": "0,1"},
    {"range": "10–20", "division": 0.1, "limit": 0.2},
]
SPIRIT = {"scale": "alcohol-vol", "procedure": "МП 1", "name": "Ареометр для спирта", "ranges": ROWS}


def spirit(series=(), **keys):
    named = {"number": "00001-01", "title": "Спиртомеры", "interval_months": 24}
    return parse(InstrumentType, named | keys | {"hydrometers": SPIRIT | dict(series)})


def procedure(**keys):
    return parse(LabProcedure, {"title": "МП 1"} | keys)


def take(lab, serial="1", **keys):
    return lab.jobs.receive(
        box_of({"owner": "Завод", "model": "асп п", "scale_range": "10-20"} | keys, serial)
    )


def lacks(lab, demo=True):
    return " ".join(say(one) for job in lab.jobs.queued() for one in lab.registers.types().lacks(job, demo))


@pytest.mark.parametrize(
    ("series", "field"),
    [
        ({"ranges": [ROWS[0] | {"range": [95, 105]}]}, "ranges[1].range"),
        ({"ranges": [ROWS[0] | {"range": "десять"}]}, "ranges[1].range"),
        ({"ranges": [ROWS[0] | {"limit": 1.5}]}, "ranges[1].limit"),
        ({"ranges": [ROWS[0] | {"limit_kg_m3": 0.1}]}, "ranges[1].limit_kg_m3"),
        ({"ranges": [ROWS[0] | {"division": 10}]}, "ranges[1].division"),
        ({"ranges": [ROWS[0] | {"division": 0.001, "limit": 0.001}]}, "ranges[1].division"),
        ({"ranges": [ROWS[0], ROWS[0]]}, "ranges[2].range"),
        ({"scale": "density"}, "reference_temperature_c"),
    ],
)
def test_a_slip_in_a_type_is_refused_by_its_field(series, field):
    with pytest.raises(InputError) as refused:
        spirit(series)
    assert [one.field for one in refused.value.problems] == [f"hydrometers.{field}"]


def test_what_ships_cannot_be_replaced_and_describes_table_g1(lab):
    with pytest.raises(InputError, match="ships with the program"):
        procedure(title=RT_MP_387.title.lower())
    jobs = [receive(lab, row.model, (row.low, row.high), [str(n)])[0] for n, row in enumerate(TABLE_G1)]
    assert [job.range for job in jobs] == list(TABLE_G1)
    assert jobs[0].hydrometer_keys == {"model": "АНТ-1", "range_kg_m3": [650, 710], "serial": "0"}


def test_a_procedure_asks_only_for_what_the_register_of_standards_can_hold():
    assert all(Purpose(key) and set(measured) <= set(UNITS) for key, (_, measured) in MEANS.items())
    need = {"purpose": "loupe", "quantity": "time_s", "low": 0, "high": 1, "error": 1}
    with pytest.raises(InputError, match=r"weighing\.needs\[1\]\.quantity"):
        procedure(weighing={"needs": [need]})


def test_the_means_are_held_to_the_procedures_own_rows(lab):
    need = {"purpose": "thermometer", "quantity": "temperature_c", "low": 19, "high": 21, "error": 0.01}
    own = procedure(comparison={"needs": [need]}).procedure
    [problem] = table2.unmet("hydrometer-comparison", lab.registers.all(Standard), [900], procedure=own)
    assert str(problem).startswith("МП 1. ") and "±0.01 °C" in str(problem)
    assert "does not provide" in str(*table2.not_provided(own, WEIGHING))


@pytest.mark.both_engines
def test_a_version_is_never_numbered_twice_and_an_unchanged_entry_keeps_its_own(lab):
    def version():
        return lab.registers.all(LabProcedure)[0].version

    lab.registers.save([procedure(version=7)])
    lab.registers.save([procedure()])
    assert version() == 1
    lab.registers.save([procedure(marks_pct=[0, 100])])
    lab.registers.save([], retiring=[procedure()])
    lab.registers.save([procedure()])
    assert version() == 3
    lab.registers.edit(procedure(), procedure(title="МП 2"))
    assert version() == 4 and lab.registers.types().procedure(spirit()).title == "МП 2"


@pytest.mark.both_engines
def test_an_undescribed_model_is_received_and_the_queue_says_what_it_lacks_until_it_is_mended(lab):
    jobs = take(lab)
    assert "No type in the register has асп п 10–20" in lacks(lab)
    with pytest.raises(InputError, match="add its type"):
        start_run(lab, WEIGHING, jobs, MORNING)
    lab.registers.save([spirit({"procedure": ""})])
    assert "has no procedure" in lacks(lab)
    lab.registers.save([spirit(invented=True)])
    assert "МП 1, which is not in the register" in lacks(lab)
    lab.registers.save([procedure()])
    assert lacks(lab) == "" and "invented" in lacks(lab, demo=False)
    [job] = lab.jobs.queued()
    assert (job.model, job.type_number, job.range_kg_m3, job.range.limit) == ("АСП-П", "00001-01", None, 0.2)
    assert say(job.span_with_unit) == "10–20 % vol"
    with pytest.raises(InputError, match="its ranges are 0–10, 10–20"):
        take(lab, "2", scale_range="10-21")


def test_a_job_has_the_marks_of_its_procedure_and_the_range_of_its_worksheet(lab):
    row = {"model": "ОП", "range": [0.82, 0.85], "division": 0.0005, "limit": 0.0005}
    relative = {"scale": "relative-density", "reference_temperature_c": 20, "water_temperature_c": 4}
    lab.registers.save([spirit(relative | {"ranges": [row]}), procedure(marks_pct=[10, 50, 90])])
    take(lab, model="ОП", scale_range=[0.82, 0.85])
    [job] = lab.jobs.queued()
    assert job.range.marks == (0.847, 0.835, 0.823)
    keys = {"hydrometer": job.hydrometer_keys, **procedure_keys(job.description.procedure)}
    assert job.range == parse(UnderProcedure, keys).range


def test_of_two_types_that_fit_neither_is_guessed(lab, areolab):
    lab.registers.save([spirit(), spirit(number="00002-02"), procedure()])
    said = areolab(
        "--lab", lab.folder, "receive", "1", "--owner", "Завод", "--model", "АСП-П", "--range", "0..10"
    )
    assert said.status == 0 and "2 types have" in said.err
    assert areolab("--lab", lab.folder, "set-type", 1, "--type", TYPE_NUMBER).status == 2
    assert areolab("--lab", lab.folder, "set-type", 1, "--type", "00002-02").status == 0
    assert lacks(lab) == "" and lab.jobs.queued()[0].type_number == "00002-02"


def test_a_mixed_list_is_received_in_each_types_own_unit(lab, areolab, saved):
    api = {"scale": "api", "ranges": [{"model": "API-1", "range": [-1, 11], "division": 0.1}]}
    lab.registers.save([spirit(part="АСП"), spirit(api, part="API"), procedure()])
    text = "Модель;Зав. №;Диапазон\nАН;1;830-860 кг/м3\nАСП-П;2;0 – 10 % об.\n"
    text += "API-1;3;-1…11 °API\nАУ;4;1000-1050\n"
    said = areolab("--lab", lab.folder, "receive-list", "--owner", "Завод", saved(text))
    assert said.status == 0 and "no permitted error" in said.err and "АУ 1000–1050" in said.err
    assert [job.type_key for job in lab.jobs.queued()] == [TYPE_NUMBER, "00001-01 АСП", "00001-01 API", ""]


def test_a_run_and_its_record_keep_the_versions_that_they_began_with(lab):
    row = {"model": "АН", "range": [860, 890], "division": 0.5, "limit": 0.5}
    series = {"scale": "density", "reference_temperature_c": 15, "procedure": RT_MP_387.title}
    lab.registers.save([spirit(series | {"ranges": [row]})])
    run = start_run(
        lab, WEIGHING, take(lab, model="АН", scale_range="860-890", type_number="00001-01"), MORNING
    )
    lab.registers.save([spirit(series | {"ranges": [row | {"limit": 0.1}]})])
    assert lab.runs.get(run.id).jobs[0].range.limit == 0.5
    [record] = Operator(lab, run.id).work()
    assert (record.paper.registered_type.version, record.result["limit_kg_m3"]) == (1, 0.5)
    assert record.paper.subject.name == "Ареометр для спирта"


def test_types_and_procedures_travel_as_one_file(lab, areolab, tmp_path):
    copy = LabProcedure.model_validate(RT_MP_387.model_dump() | {"title": "МП 1"})
    lab.registers.save([spirit(), copy, procedure(title="Другая")])
    written = export_types(lab, path := tmp_path / "типы.toml", ["00001-01"])
    assert [one.key for one in written] == ["МП 1", "00001-01"]
    lab.registers.save([], retiring=written)
    assert areolab("--lab", lab.folder, "register", "import", path).status == 0
    read = [lab.registers.all(LabProcedure)[0], lab.registers.all(InstrumentType)[-1]]
    assert [one.model_copy(update={"version": 1}) for one in read] == written
    assert areolab("--lab", lab.folder, "register", "export", path, "нет такого").status == 2


def test_a_typed_worksheet_is_completed_from_its_type_and_may_not_contradict_it(lab):
    lab.registers.save([spirit(), procedure(marks_pct=[0, 100])])
    named, paper = {"model": "АСП-П", "range": [10, 20], "serial": "1"}, Paperwork(type_number="спиртомеры")
    keys, cited = complete(lab, {"hydrometer": named | {"limit": "0,2"}}, paper)
    assert (keys["hydrometer"]["scale"], keys["procedure"]["marks_pct"]) == ("alcohol-vol", [0, 100])
    assert (cited.type_number, cited.registered_type.version) == ("00001-01", 1)
    for typed, field in (
        ({"hydrometer": named | {"limit": 0.5}}, "hydrometer.limit"),
        ({"hydrometer": named | {"range": [20, 30]}}, "hydrometer.range"),
        ({"hydrometer": named, "procedure": {"title": "МП 2"}}, "procedure.title"),
    ):
        with pytest.raises(InputError) as refused:
            complete(lab, typed, paper)
        assert [one.field for one in refused.value.problems] == [field]
    keys["hydrometer"]["range"] = [0, 10]
    assert corrected(lab, keys, cited, ["hydrometer.range"])[0]["hydrometer"]["limit"] == 0.1


@pytest.mark.parametrize(
    ("ground", "element"), [("attested", "crtmitypeTitle"), ("before-1993", "milmitypeTitle")]
)
def test_a_type_with_no_number_goes_to_arshin_by_its_title_on_a_stated_ground(lab, ground, element):
    lab.registers.save([spirit(number=""), procedure()])
    take(lab)
    assert "has no registry number" in lacks(lab)
    lab.registers.save([kind := spirit(number="", unlisted=ground)])
    assert lacks(lab) == ""
    paper = described(sample(type_number="", registered_type=kind.cited)).paperwork
    assert list(arshin_rules.problems(paper, Verdict.FIT)) == []
    root = etree.fromstring(arshin.application_xml([arshin.result_xml(paper, Verdict.FIT)]))
    first = root.find(".//{*}singleMI")[0]
    assert (etree.QName(first).localname, first.text) == (element, "Спиртомеры")


def test_a_reference_hydrometer_has_its_corrections_in_its_own_scale():
    keys = {"purpose": "reference-hydrometer", "title": "Эталон", "graduation": {"scale": "api"}}
    reference = parse(Standard, keys | {"corrections": [[10, 0.02], [20, -0.01]]})
    # 10 °API is water at 60 °F, and 20 °API is 141.5/151.5 of it.
    assert reference.span_kg_m3 == pytest.approx((933.074, 999.016), abs=0.001)
    assert [one.unit for one in reference.as_means().measures] == ["°API"]
    with pytest.raises(InputError, match="corrections_kg_m3: does not apply"):
        parse(Standard, keys | {"corrections_kg_m3": [[940, 0.1], [990, 0.1]]})
