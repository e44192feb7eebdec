"""Asking Arshin from the window, against the mock on loopback."""

import pytest

from tests.station.arshin_mock import allow, exported, serving, stall


@pytest.fixture
def arshin():
    with serving() as mock:
        yield mock


def test_it_is_allowed_in_settings_and_then_fetches_an_id(lab, arshin, launch):
    exported(lab, "17")
    arshin.publish(501, "17")
    allow(lab, arshin.url, enabled=False)
    hands = launch(lab.folder)
    hands.go("fgis")
    hands.tab("Registry online")
    assert "Enquiries to Arshin are off" in hands.text
    assert not hands.find("Ask Arshin").isEnabled()
    hands.go("settings")
    hands.tab("Arshin's API")
    hands.click("Allow enquiries")
    hands.click("Save")
    hands.go("fgis")
    hands.tab("Registry online")
    hands.click("Ask Arshin")
    assert "Asked about: 1. Still open: 0." in hands.text
    assert lab.records.get(1).arshin_id == "501"


def test_a_stalled_enquiry_is_stopped(lab, arshin, launch):
    exported(lab, "17")
    allow(lab, arshin.url)
    arshin.faults = [stall]
    hands = launch(lab.folder)
    hands.go("fgis")
    hands.tab("Registry online")
    hands.find("Ask Arshin").click()
    hands.until(lambda: arshin.requests)
    hands.click("Stop asking")
    assert "The enquiry was stopped" in hands.text
    assert hands.find("Ask Arshin").isEnabled()
