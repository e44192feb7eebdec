"""The operator's guide names only what the window has, and shows only pictures that exist."""

import re

import pytest

from tests.catalogue import ROOT, translated

PAGES = sorted((ROOT / "docs" / "ru").glob("*.md"))


def links(page):
    """Each link's file, and the heading in it."""
    found = re.findall(r"\]\((?!https?:)([^)#]+)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    return [((page.parent / path).resolve(), heading) for path, heading in found]


@pytest.fixture(scope="module")
def captions():
    """A button that counts its records is named without the count."""
    return {re.sub(r" \(\{count\}\)…?$", "", russian) for _file, _template, russian in translated()}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_name_in_bold_is_a_caption_of_the_russian_window(page, captions):
    text = " ".join(page.read_text(encoding="utf-8").split())
    names = set(re.findall(r"\*\*(.+?)\*\*", text))
    assert names
    unknown = sorted(names - captions)
    assert not unknown, f"the window has no {unknown}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_and_picture_leads_somewhere(page):
    for path, heading in links(page):
        assert path.is_file()
        assert not heading or f"## {heading}\n" in path.read_text(encoding="utf-8").lower()


def test_no_page_or_picture_is_left_out():
    linked = {path for page in (ROOT / "README.md", *PAGES) for path, _heading in links(page)}
    pictures = list((ROOT / "docs" / "images").iterdir())
    assert {path.resolve() for path in (*PAGES, *pictures)} <= linked
    assert sum(path.stat().st_size for path in pictures) < 1_200_000
