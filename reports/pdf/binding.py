"""Finished PDFs bound into one, with bookmarks. Their pages are copied, and nothing is drawn on them."""

from io import BytesIO

from pypdf import PdfReader, PdfWriter
from pypdf.generic import IndirectObject


class Binding:
    def __init__(self) -> None:
        self._writer = PdfWriter()
        self._groups: dict[str, IndirectObject] = {}
        #: The writer tells its sources apart by `id()`, so none may be freed before the end.
        self._sources: list[PdfReader] = []

    def add(self, content: bytes, title: str, group: str = "") -> None:
        """Its bookmark goes under that of its `group`, if it has one."""
        self._sources.append(PdfReader(BytesIO(content)))
        first, *_rest = [self._writer.add_page(page) for page in self._sources[-1].pages]
        if group and group not in self._groups:
            self._groups[group] = self._writer.add_outline_item(title=group, page_number=first)
        self._writer.add_outline_item(title=title, page_number=first, parent=self._groups.get(group))

    def content(self) -> bytes:
        self._writer.page_mode = "/UseOutlines"
        self._writer.metadata = {"/Creator": "Areolab"}
        output = BytesIO()
        self._writer.write(output)
        return output.getvalue()
