"""The paper forms and the queue."""

from station.worksheets.files import example_path
from tests.station.test_typed_items import ordered, states
from tests.station.verifier import COMPARISON


def test_the_window_asks_which_item_and_says_what_moved(hands, lab):
    first, second = ordered(lab, "06670"), ordered(lab, "06670", owner="Завод")
    hands.go("instruments", page=COMPARISON)
    hands.screen.page.open(example_path(COMPARISON))
    hands.settle()
    hands.press("F9")
    hands.until(lambda: "more than one item" in hands.text, 5)
    hands.click("Take")
    hands.click("Enter in the journal")
    hands.until(lambda: f"Order {first}: АНТ-2 № 06670" in hands.text, 5)
    assert states(lab, first) + states(lab, second) == ["done", "queued"]


def test_a_form_starts_from_a_queued_item(hands, lab):
    ordered(lab, "0417")
    hands.go("instruments", job_id=1)
    hands.until(lambda: hands.screen.page and hands.screen.page.heading.data().get("owner"), 5)
    its = hands.screen.page.keys()["hydrometer"]
    assert (its["model"], its["serial"]) == ("АНТ-2", "0417")
