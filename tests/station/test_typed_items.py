"""A typed worksheet moves its item, and an instrument that comes back is recognised."""

from datetime import timedelta

import pytest

from methods.messages import InputError
from methods.paperwork import Paperwork
from station.demo.lab import TYPE_NUMBER
from station.models.jobs import Item
from station.models.journal import Search
from station.models.orders import OrderDetails
from station.orders.history import known
from station.records.review import approve
from station.runs.session import start_run
from station.words import local_date
from station.worksheets.files import example_path, read_worksheet
from station.worksheets.queued import MATCHED, NO_JOB, Choice, WhichItem
from station.worksheets.recording import in_lab, record_typed
from tests.station.test_other_way import revise
from tests.station.verifier import COMPARISON, MORNING, Operator

OWNER = "ООО «Образец»"
ANT = {"model": "АНТ-2", "range_kg_m3": (910, 990)}


def ordered(lab, *serials, owner=OWNER, **keys):
    number = lab.orders.create(OrderDetails(owner=owner)).number
    lab.orders.receive(number, [Item(owner=owner, serial=one, **keys or ANT) for one in serials])
    return number


def states(lab, number):
    return [item.state for item in lab.orders.get(number).items]


def typed(lab, method=COMPARISON, choice=MATCHED, change=lambda keys: None, **head):
    keys, _head = read_worksheet(example_path(method))
    change(keys)
    return record_typed(lab, in_lab(lab, keys, Paperwork(**head), choice), choice=choice)


@pytest.mark.parametrize(
    ("method", "work"),
    [
        (COMPARISON, "hydrometer"),
        ("hydrostatic-weighing", "hydrometer"),
        ("hydrometer-calibration", "hydrometer-calibration"),
        ("hydrometer-comparison-calibration", "hydrometer-calibration"),
        ("density-meter-verification", "density-meter"),
        ("density-meter-calibration", "density-meter-calibration"),
        ("lab-density", "lab-density"),
    ],
)
def test_every_method_moves_its_item_and_takes_its_owner(lab, method, work):
    keys, _head = read_worksheet(example_path(method))
    its = keys.get("hydrometer") or keys.get("meter") or {"model": "Проба", "serial": keys["sample"]}
    ends = its.get("range") or its.get("range_kg_m3")
    number = ordered(lab, its["serial"], "другой", work=work, model=its["model"], scale_range=ends)
    head = {"type_number": TYPE_NUMBER} if work == "density-meter" else {}
    assert typed(lab, method, **head).owner == OWNER
    assert states(lab, number) == ["done", "queued"]


def test_spelling_is_forgiven_and_the_range_and_owner_tell_items_apart(lab):
    other_range = ordered(lab, "А-7", model="АНТ-2", range_kg_m3=(830, 910))
    other_owner, own = ordered(lab, "А-7", owner="Завод"), ordered(lab, "А-7")
    typed(lab, change=lambda keys: keys["hydrometer"].update(serial="a – 7"), owner='ooo  "ОБРАЗЕЦ"')
    assert [states(lab, one) for one in (other_range, other_owner, own)] == [["queued"], ["queued"], ["done"]]


def test_the_command_lists_the_candidates_and_records_nothing_until_told(areolab, lab):
    def calc(*words):
        return areolab("--lab", lab.folder, "calc", example_path(COMPARISON), "--record", *words)

    first, second = ordered(lab, "06670"), ordered(lab, "06670", "1", owner="Завод")
    asked = calc()
    assert asked.status == 2 and all(word in asked.err for word in (first, second, "--job", "--no-job"))
    assert "not of this item" in calc("--job", "3").err
    assert lab.records.count(Search()) == 0
    assert f"Order {second}: АНТ-2 № 06670" in calc("--order", second).out
    assert states(lab, second) == ["done", "queued"]


def test_a_worksheet_that_took_its_owner_from_its_job_is_not_recorded_twice(areolab, lab):
    ordered(lab, "06670")
    words = ("--lab", lab.folder, "calc", example_path(COMPARISON), "--record")
    assert areolab(*words).status == 0
    assert "--again" in areolab(*words).err


def test_void_work_leaves_the_item_queued(lab):
    number = ordered(lab, "06670")
    assert typed(lab, change=lambda keys: keys["air"].update(temperature_c=29)).verdict == "void"
    assert states(lab, number) == ["queued"] and len(lab.jobs.queued()) == 1


def test_an_item_in_a_run_is_not_taken(lab):
    number = ordered(lab, "06670", model="АНТ-1", range_kg_m3=(830, 890))
    start_run(lab, COMPARISON, lab.jobs.queued(), MORNING)
    its = {"model": "АНТ-1", "range_kg_m3": [830, 890]}
    with pytest.raises(WhichItem, match="guided run"):
        typed(lab, choice=Choice(order=number), change=lambda keys: keys["hydrometer"].update(its))


def test_work_dated_just_before_the_receipt_is_asked_about(lab):
    ordered(lab, "06670")
    day = local_date() - timedelta(days=3)
    with pytest.raises(InputError, match="dated before"):
        typed(lab, date=day)
    assert typed(lab, date=day, choice=Choice(1)).job_id == 1


@pytest.mark.both_engines
def test_a_correction_takes_the_record_to_the_item_that_it_is_of(lab):
    number = ordered(lab, "06670", "06671")
    made = revise(lab, typed(lab), serial="06671")
    assert states(lab, number) == ["queued", "done"]
    made = revise(lab, made, owner="Завод")
    assert states(lab, number) == ["queued", "done"]
    made = revise(lab, made, serial="1")
    assert states(lab, number) == ["queued", "queued"] and len(lab.jobs.queued()) == 2
    assert not made.paper.order_number
    made = revise(lab, made, owner=OWNER, serial="06671")
    approve(lab, [made.id])
    lab.orders.hand_back(number, "Курьер")
    assert revise(lab, made, serial="06670").job_id == 2
    assert states(lab, number) == ["queued", "handed-back"]


@pytest.mark.both_engines
def test_an_orders_owner_is_mended_after_the_work(lab):
    number = ordered(lab, "06670")
    approve(lab, [revise(lab, typed(lab), owner="Завод").id])
    with pytest.raises(InputError, match=r"06670.*names the owner Завод"):
        lab.orders.hand_back(number, "Курьер")
    lab.orders.edit(number, OrderDetails(owner="Завод"))
    assert lab.orders.hand_back(number, "Курьер").closed


def test_a_record_that_moves_to_another_order_names_that_order(lab):
    first = ordered(lab, "06670")
    made = typed(lab)
    second = ordered(lab, "06670", owner="Завод")
    assert (made.paper.order_number, revise(lab, made, owner="Завод").paper.order_number) == (first, second)
    assert (states(lab, first), states(lab, second)) == (["queued"], ["done"])


def test_a_slip_at_intake_that_is_corrected_after_a_run_shows_in_the_order(lab):
    number = ordered(lab, "0471", model="АНТ-1", range_kg_m3=(830, 890))
    [made] = Operator(lab, start_run(lab, COMPARISON, lab.jobs.queued(), MORNING).id).work()
    revise(lab, made, serial="0417")
    assert [(one.job.serial, one.state) for one in lab.orders.get(number).items] == [("0417", "done")]


@pytest.mark.both_engines
def test_an_instrument_that_comes_back_is_known_by_a_record_that_had_no_job(areolab, lab):
    head = {"owner": OWNER, "type_number": TYPE_NUMBER, "manufacture_year": 2019}
    made = typed(lab, choice=NO_JOB, change=lambda keys: keys["hydrometer"].update(serial="А7"), **head)
    [one] = known(lab, "a 7", 'ооо "образец"', "AHT2")
    assert (one.item.type_number, one.item.ends, one.records[0].id) == (TYPE_NUMBER, (910, 990), made.id)
    assert known(lab, "А7", "Завод") == known(lab, "7") == []
    said = areolab("--lab", lab.folder, "receive", "--owner", OWNER, "А7").out
    assert made.number in said and "2019" in said
    [job] = lab.jobs.queued()
    assert (job.model, job.ends, job.manufacture_year) == ("АНТ-2", (910, 990), 2019)
