"""The style of documents is set in Settings, beside a sample."""

from PIL import Image


def test_a_logo_and_a_series_are_previewed_and_saved(hands, lab, tmp_path):
    Image.new("RGB", (300, 200), "navy").save(tmp_path / "logo.png")
    hands.go("settings")
    page = hands.screen.documents
    hands.screen.tabs.setCurrentWidget(page)
    hands.until(lambda: page.preview.pages)
    assert not page.unsaved
    page.read_logo(tmp_path / "logo.png")
    field = page.form.widget_at("protocols.pattern")
    field.setFocus()
    field.insert("П-{NNN}")
    hands.settle()
    assert page.unsaved
    hands.press("Ctrl+S")
    hands.until(lambda: not page.unsaved)
    style = lab.style.get()
    assert (style.logo.name, style.protocols.pattern) == ("logo.jpg", "П-{NNN}")
