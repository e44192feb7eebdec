"""Writing out many records at once. These block, and return what they did in words."""

from pathlib import Path

from station.files import write_atomically
from station.i18n import _
from station.lab.folder import Lab
from station.models.journal import Summary
from station.records.documents import Form, offered, write_document
from ui.kit.pdf import PDF_THREAD


def write_documents(lab: Lab, form: Form, folder: Path, chosen: list[Summary]) -> str:
    saved, drafts = 0, 0
    for record in chosen:
        present = [one for one in offered(lab, record) if one.form is form and not one.outdated]
        for document in present:
            path = folder / document.path(lab, record).name
            PDF_THREAD.submit(write_document, lab, record, document, path).result()
            saved, drafts = saved + 1, drafts + document.draft
    lines = [_("Documents saved: {count}, in {folder}", count=saved, folder=str(folder))]
    if drafts:
        lines.append(_("Drafts among them: {count}", count=drafts))
        lines.append(
            _("A certificate is a draft until the record is approved and Arshin has accepted it.")
            if form is Form.CERTIFICATE
            else _("A protocol is a draft until the record is approved.")
        )
    if saved < len(chosen):
        lines.append(
            _(
                "Left out as replaced, annulled or having no such document: {count}",
                count=len(chosen) - saved,
            )
        )
    return "\n".join(lines)


def write_spreadsheet(lab: Lab, path: Path, chosen: list[Summary]) -> str:
    from station.records.journal_book import journal_workbook

    write_atomically(path, journal_workbook(lab, chosen))
    return _("Records written: {count}, to {path}", count=len(chosen), path=str(path))
