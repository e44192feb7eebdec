import json
import string
from datetime import date

import pytest

from methods.messages import Message
from station import i18n
from tests.catalogue import marked, translated


def fields(template):
    return {(name, spec) for _, name, spec, _ in string.Formatter().parse(template) if name is not None}


@pytest.fixture(scope="module")
def entries():
    return list(translated())


def test_the_catalogues_hold_exactly_the_marked_strings(entries):
    source, known = marked(), {template for _, template, russian in entries if russian}
    assert {template: where for template, where in source.items() if template not in known} == {}
    assert {(name, template) for name, template, _ in entries if template not in source} == set()


def test_translations_keep_their_fields(entries):
    assert [template for _, template, russian in entries if fields(template) != fields(russian)] == []


def test_the_catalogue_is_sorted_and_holds_each_string_once():
    """So that two changes seldom meet at one place in it."""
    text = (i18n.CATALOGUES / "ru" / "areolab.po").read_text(encoding="utf-8")
    templates = [json.loads(line[6:]) for line in text.splitlines() if line.startswith("msgid ")]
    assert templates == sorted(set(templates), key=lambda template: (template.casefold(), template))


def test_russian_has_decimal_commas_in_numbers_but_leaves_text_alone():
    message = Message("{label}: {cause}", label="A.1 {x}", cause=Message("{value:.4f} g", value=-1.5))
    assert i18n.say(message, "ru") == "A.1 {x}: −1,5000 г"
    assert i18n.say(message, "en") == "A.1 {x}: −1.5000 g"
    assert i18n.say(Message("{value}", value=date(2027, 1, 2)), "ru") == "02.01.2027"


@pytest.mark.parametrize(("name", "language"), [("ru_RU.UTF-8", "ru"), ("de_DE.UTF-8", "en"), ("C", "en")])
def test_the_language_follows_the_locale(monkeypatch, name, language):
    monkeypatch.setenv("LANGUAGE", name)
    assert i18n.system_language() == language
