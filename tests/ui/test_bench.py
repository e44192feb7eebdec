from instruments.clock import RunningClock
from instruments.roles import Role
from instruments.virtual.bench import VirtualBench
from station.lab.folder import Lab
from station.models.settings import Settings, load_settings
from station.runs.events import Prompt
from tests.station.verifier import start


def test_a_test_on_today_shows_on_the_bench_with_its_traffic(hands):
    assert hands.text.count("not tested") == len(Role)
    hands.click("Test all connections")
    assert hands.text.count("answered at") == len(Role)
    bench = hands.go("bench")
    assert hands.text.count("answered at") == len(Role)
    hands.fill("Whose traffic", "Balance")
    traffic = bench.traffic.view.toPlainText()
    assert r"> SI\r\n" in traffic and "Thermostat" not in traffic


def test_a_role_is_assigned_tested_and_saved(launch, tmp_path):
    folder = tmp_path / "real"
    Lab.create(folder, Settings(verifier="Поверитель")).close()
    hands = launch(folder)
    hands.click("Connect instruments")
    hands.fill("Thermometer: instrument", "Termex")
    hands.fill("Thermometer: port", str(tmp_path / "unplugged"))
    hands.click("Thermometer: test connection")
    assert "failed at" in hands.text
    with VirtualBench(RunningClock()) as bench:
        port = bench.connections[Role.THERMOMETER][1]
        hands.fill("Thermometer: port", port)
        assert "failed at" not in hands.text and "not saved" in hands.text
        hands.click("Test all connections")
    assert "answered at" in hands.text
    hands.click("Thermometer: more settings")
    hands.fill("Port settings", "fast")
    hands.click("Save")
    assert "Thermometer: Port settings: " in hands.text
    hands.fill("Port settings", "")
    hands.click("Save")
    saved = load_settings(folder / "settings.toml")
    assert (saved.connection(Role.THERMOMETER).resource, saved.verifier) == (port, "Поверитель")
    assert "not saved" not in hands.text


def test_mid_run_a_role_goes_to_the_keyboard_and_back_and_nothing_is_tested(hands, lab):
    run = hands.desk.run
    run.start(start(lab))
    hands.until(lambda: isinstance(run.status, Prompt))
    hands.go("bench")
    assert not hands.find("Test all connections").isEnabled()
    for words, keyboard in (("Switch to the keyboard", True), ("Back to the instrument", False)):
        hands.until(lambda words=words: hands.find("Balance: change the source").text() == words)
        hands.click("Balance: change the source")
        hands.click("Switch")
        hands.until(lambda keyboard=keyboard: run.states[Role.BALANCE].keyboard == keyboard)
    notes = [entry.data for entry in lab.runs.log(run.run_id) if entry.step == "balance.source"]
    assert notes == [{"keyboard": True}, {"keyboard": False}]


def test_a_bench_held_by_a_terminal_is_not_tested_until_it_is_free(hands, lab):
    with lab.bench_lock():
        hands.click("Test all connections")
    assert "in use by another window" in hands.text and "testing" not in hands.text
    hands.click("Test all connections")
    assert hands.text.count("answered at") == len(Role)
