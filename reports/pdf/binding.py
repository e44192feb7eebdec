"""Our own finished PDFs bound into one, with bookmarks. Nothing is drawn on their pages.

What a page refers to (its contents, fonts and pictures) is copied as bytes, since parsing it takes longer
than drawing it did. Equal objects are stored once, so documents of one form share their fonts.
"""

import re
from io import BytesIO
from itertools import pairwise
from typing import Any

from pypdf import PageObject, PdfReader, PdfWriter
from pypdf.generic import ArrayObject, DictionaryObject, IndirectObject, PdfObject

_REFERENCE = re.compile(rb"\b(\d+) 0 R\b")
_STREAM = b"\nstream"


class _Verbatim(PdfObject):
    def __init__(self, body: bytes) -> None:
        self._body = body

    def write_to_stream(self, stream: Any, encryption_key: str | bytes | None = None) -> None:
        stream.write(self._body)


class _Source:
    """A PDF as reportlab writes it: one revision, with its objects one after another."""

    def __init__(self, content: bytes) -> None:
        reader = PdfReader(BytesIO(content))
        places = sorted((start, number) for number, start in reader.xref[0].items())
        self.pages = reader.pages
        self.bodies = {
            number: content[start:end].partition(b"obj")[2].rpartition(b"endobj")[0].strip()
            for (start, number), (end, _next) in pairwise([*places, (len(content), 0)])
        }


class Binding:
    def __init__(self) -> None:
        self._writer = PdfWriter()
        self._groups: dict[str, IndirectObject] = {}
        self._stored: dict[bytes, IndirectObject] = {}

    def add(self, content: bytes, title: str, group: str = "") -> None:
        """Its bookmark goes under that of its `group`, if it has one."""
        source = _Source(content)
        first, *_rest = [self._add_page(source, page) for page in source.pages]
        if group and group not in self._groups:
            self._groups[group] = self._writer.add_outline_item(title=group, page_number=first)
        self._writer.add_outline_item(title=title, page_number=first, parent=self._groups.get(group))

    def content(self) -> bytes:
        self._writer.page_mode = "/UseOutlines"
        self._writer.metadata = {"/Creator": "Areolab"}
        output = BytesIO()
        self._writer.write(output)
        return output.getvalue()

    def _add_page(self, source: _Source, page: PageObject) -> PageObject:
        copy = PageObject()
        copy.update({key: self._moved(source, value) for key, value in page.items() if key != "/Parent"})
        return self._writer.add_page(copy)

    def _moved(self, source: _Source, value: PdfObject) -> PdfObject:
        """The same value, with its references leading into the bound file."""
        if isinstance(value, IndirectObject):
            return self._store(source, value.idnum)
        if isinstance(value, DictionaryObject):
            return DictionaryObject({key: self._moved(source, one) for key, one in value.items()})
        if isinstance(value, ArrayObject):
            return ArrayObject(self._moved(source, one) for one in value)
        return value

    def _store(self, source: _Source, number: int) -> IndirectObject:
        head, *stream = source.bodies[number].partition(_STREAM)
        head = _REFERENCE.sub(lambda old: b"%d 0 R" % self._store(source, int(old[1])).idnum, head)
        body = b"".join((head, *stream))
        if body not in self._stored:
            self._stored[body] = self._writer._add_object(_Verbatim(body))
        return self._stored[body]
