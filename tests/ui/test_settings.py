from station.lab.folder import Lab
from station.models.settings import Settings, load_settings
from ui.preferences import load_preferences


def test_settings_are_checked_and_saved_and_the_rest_is_kept(hands, lab):
    hands.go("settings")
    hands.fill("Local gravity", "98,1")
    hands.tab("Measurement")
    hands.fill("Added to the set point", "-0,05")
    hands.click("Save")
    assert "Local gravity: " in hands.screen.notice.text()
    hands.fill("Local gravity", "9,81")
    hands.click("Save")
    expected = lab.settings.model_copy(update={"gravity_m_s2": 9.81, "set_point_offset_c": -0.05})
    assert load_settings(lab.folder / "settings.toml").model_dump(exclude={"bench"}) == expected.model_dump(
        exclude={"bench"}
    )


def test_the_language_changes_at_once_and_what_was_typed_survives(hands):
    hands.go("settings")
    hands.fill("Verifier", "Другой")
    hands.tab("This computer")
    hands.fill("Language", "Русский")
    hands.settle()
    assert load_preferences().language == "ru" and "Папка лаборатории" in hands.text
    hands.tab("Лаборатория")
    assert hands.find("Поверитель").text() == "Другой" and "не сохранено" in hands.text


def leave(hands, way):
    hands.go("settings")
    hands.tab("This computer")
    hands.click(way)
    hands.settle()


def test_to_the_demo_lab_and_back(launch, tmp_path):
    Lab.create(tmp_path / "real", Settings()).close()
    hands = launch(tmp_path / "real")
    leave(hands, "Go to the demo lab")
    assert hands.desk.lab.settings.demo
    leave(hands, "Go to the real lab")
    assert hands.desk.lab.folder == tmp_path / "real"


def test_from_the_demo_with_no_real_lab_the_set_up_is_offered(launch, tmp_path):
    hands = launch(tmp_path / "new")
    hands.click("Try the virtual bench")
    leave(hands, "Go to the real lab")
    assert "Set up the lab" in hands.text
