"""An order's items follow the work."""

import pytest

from methods.messages import InputError
from station.models.jobs import Item
from station.models.orders import OrderDetails
from station.records.review import approve
from station.runs.session import start_run
from tests.station.verifier import COMPARISON, MORNING, Operator

OWNER = "ООО «Образец»"


def order_of(lab, *serials):
    order = lab.orders.create(OrderDetails(owner=OWNER, reference="Письмо 17/3"))
    items = [Item(owner=OWNER, model="АНТ-1", range_kg_m3=(830, 890), serial=one) for one in serials]
    return order.number, lab.orders.receive(order.number, items)


def states(lab, number):
    return [item.state for item in lab.orders.get(number).items]


@pytest.mark.both_engines
def test_states_follow_the_work_and_a_box_goes_back_in_parts(lab):
    number, (first, second) = order_of(lab, "0417", "0418")
    run = start_run(lab, COMPARISON, [first], MORNING)
    assert states(lab, number) == ["in-work", "queued"]
    [record] = Operator(lab, run.id).work()
    assert states(lab, number) == ["done", "queued"]
    with pytest.raises(InputError, match="0417"):
        lab.orders.hand_back(number, "Курьер")
    approve(lab, [record.id])
    assert not lab.orders.hand_back(number, "Курьер").closed
    lab.orders.return_unverified(number, [second.id], "Разбит")
    assert lab.orders.hand_back(number, "Курьер").closed
    assert states(lab, number) == ["handed-back", "returned"]
    assert [one.number for one in lab.orders.search("образец 0418")] == [number]
