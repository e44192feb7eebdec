"""The `areolab style` commands."""

import json

import pytest
from PIL import Image

from station.models.style import Style
from tests.station.test_style import read


@pytest.fixture
def style(lab, areolab):
    return lambda *arguments: areolab("--lab", lab.folder, "style", *arguments)


def test_what_a_file_omits_stays_and_the_sample_uses_up_no_number(style, tmp_path):
    file, out = tmp_path / "style.toml", tmp_path / "sample.pdf"
    for text in (
        '[protocols]\npattern = "П-{NNN}"\n[[signatories]]\npost = "Начальник"\nname = "Орлова В. Н."',
        "[protocols]\nfirst = 40",
    ):
        file.write_text(text, encoding="cp1251")
        assert style("set", file).status == 0
    for flags in ((), ("--certificate",)):
        assert style("preview", "--out", out, *flags).status == 0
        words, _ = read(out.read_bytes())
        assert "П-040" in words and "Орлова В. Н." in words
        assert ("СВИДЕТЕЛЬСТВО О ПОВЕРКЕ" in words) == bool(flags)
    assert json.loads(style("show").out)["next"]["protocols"] == "П-040"


def test_a_logo_is_set_and_removed(style, lab, tmp_path):
    Image.new("RGB", (30, 20)).save(logo := tmp_path / "logo.png")
    assert style("logo", logo).status == 0 and lab.style.logo()
    assert "either" in style("logo").err and "either" in style("logo", logo, "--remove").err
    assert style("logo", "--remove").status == 0 and lab.style.logo() is None


@pytest.mark.parametrize(
    ("command", "text", "cause"),
    [
        ("set", "[protocols", "line 1"),
        ("set", '[protocols]\npattern = "A"', "protocols.pattern: needs exactly one counter"),
        ("set", 'logo = "a.png"', "areolab style logo"),
        ("logo", "words", "not a readable PNG or JPEG"),
    ],
)
def test_a_bad_file_is_named_and_changes_nothing(style, lab, tmp_path, command, text, cause):
    (file := tmp_path / "bad.png").write_text(text, encoding="utf-8")
    refused = style(command, file)
    assert refused.status == 2 and file.name in refused.err and cause in refused.err
    assert lab.style.get() == Style()
