"""Many papers in one action: those of an order or of chosen records, as one PDF or as a ZIP.

Everything is drawn and packed first. Only then are the new documents issued, all in one transaction,
so a bundle that is refused or cancelled issues nothing.
"""

import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from io import BytesIO
from pathlib import Path

from methods.messages import Message, Problem, refuse, refuse_any
from station.files import as_typed, require_writable, safe_name, write_atomically
from station.i18n import say
from station.lab.folder import Lab
from station.models.attachments import attachments_of
from station.models.journal import IN_FORCE, STAGES, WITHDRAWN, Record, Summary
from station.models.orders import ItemState, Order, OrderItem
from station.records import attached, documents
from station.records.documents import Document, Form
from station.store.orders import chosen_items, require_finished
from station.store.stages import Issued

MAX_RECORDS = 2000
#: Is told how many steps are done, and of how many. It cancels by raising `Cancelled`.
Progress = Callable[[int, int], object]


class Cancelled(Exception):
    """The user stopped a bundle."""


@dataclass(frozen=True)
class Paper:
    #: In a ZIP.
    file_name: str
    #: Its bookmark, and the one above that, in Russian.
    title: str
    group: str
    #: Gives its bytes, and issues nothing.
    draw: Callable[[], bytes]
    draft: bool = False
    #: A file from outside the program, in any format. Only a ZIP takes it.
    attached: bool = False
    #: Where it is kept once it goes out, under which record's id, and as which kind.
    kept: tuple[Issued, int, str] | None = None


def of_order(lab: Lab, order: Order, job_ids: Sequence[int] | None = None) -> list[Paper]:
    """The act, then each item's documents. An item that goes back unverified is only in the act."""
    items = list(order.items) if job_ids is None else chosen_items(order, job_ids)
    if not items:
        raise refuse(order.number, Message("has no items to print"))
    require_finished(items)
    worked = [item for item in items if item.state is not ItemState.RETURNED]
    refuse_any(
        Problem(f"{item.job.model} № {item.job.serial}", Message("has no approved record any more"))
        for item in worked
        if not (item.record and item.record.stage in IN_FORCE)
    )
    record_ids = [item.record.id for item in worked if item.record]
    return [_act(lab, order, items), *_of_records(lab, record_ids)]


def of_records(lab: Lab, record_ids: Sequence[int]) -> list[Paper]:
    """Each record's documents. Records that are not in force are refused, each by name."""
    if not record_ids:
        raise refuse("", Message("There are no records to print"))
    if len(record_ids) > MAX_RECORDS:
        raise refuse("", Message("Select at most {limit} records at a time", limit=MAX_RECORDS))
    return _of_records(lab, record_ids)


def standing(found: Sequence[Summary]) -> tuple[list[int], list[Message]]:
    """The ids of what a search has found, less the withdrawn records, and a remark on those."""
    ids = [record.id for record in found if record.stage not in WITHDRAWN]
    left_out = Message("Left out as replaced or annulled: {count}", count=len(found) - len(ids))
    return ids, [left_out] if len(ids) < len(found) else []


def as_pdf(papers: Sequence[Paper], progress: Progress = lambda done, total: None) -> bytes:
    return _issuing([paper for paper in papers if not paper.attached], _bound, progress)


def as_zip(papers: Sequence[Paper], progress: Progress = lambda done, total: None) -> bytes:
    return _issuing(papers, _zipped, progress)


def write(papers: Sequence[Paper], path: Path, progress: Progress = lambda done, total: None) -> None:
    """A ZIP if the file is so named, and otherwise a PDF."""
    require_writable(path)
    write_atomically(path, (as_zip if is_zip(path) else as_pdf)(papers, progress))


def is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip"


def notes(papers: Sequence[Paper], zipped: bool = False) -> list[Message]:
    """What the user must know before handing the papers over."""
    found = []
    if drafts := sum(paper.draft for paper in papers):
        found.append(
            Message(
                "Certificates and notices that Arshin has not numbered yet are marked as drafts: {count}",
                count=drafts,
            )
        )
    if not zipped and (files := sum(paper.attached for paper in papers)):
        found.append(Message("Attached files, which go only into a ZIP: {count}", count=files))
    return found


def _act(lab: Lab, order: Order, items: Sequence[OrderItem]) -> Paper:
    from station.orders.papers import act

    title = f"Акт выдачи по заказу № {order.number}"
    draw = partial(act, lab, order, job_ids=[item.job.id for item in items])
    return Paper(f"{safe_name(f'Акт выдачи {order.number}')}.pdf", title, "", draw)


def _of_records(lab: Lab, record_ids: Sequence[int]) -> list[Paper]:
    papers: list[Paper] = []
    problems = []
    for record in lab.records.each(list(dict.fromkeys(record_ids))):
        if record.stage in IN_FORCE:
            papers += _of_record(lab, record)
        else:
            cause = Message("is not approved; its stage is “{stage}”", stage=STAGES[record.stage])
            problems.append(Problem(_name(record), cause))
    refuse_any(problems)
    return papers


def _of_record(lab: Lab, record: Record) -> Iterator[Paper]:
    """A verification gives its certificate or notice and a protocol; other work gives its own document."""
    present = {one.form: one for one in documents.offered(lab, record) if not one.outdated}
    protocol = present[Form.PROTOCOL]
    if certificate := present.get(Form.CERTIFICATE):
        yield _paper(lab, record, certificate)
        protocol = present.get(Form.SHORT, protocol)
    yield _paper(lab, record, protocol)
    for file in attachments_of(record.as_sealed().sheet).values():
        name = attached.usual_path(lab, record, file).name
        yield Paper(name, file.name, _name(record), partial(lab.attachments.content, file), attached=True)


def _paper(lab: Lab, record: Record, document: Document) -> Paper:
    path, title = document.path(lab, record), say(document.title(record), "ru")
    draw = partial(documents.unissued_content, lab, record.id, document)
    if document.draft:
        return Paper(f"{path.stem}_ПРОЕКТ{path.suffix}", f"{title} (проект)", _name(record), draw, draft=True)
    kept = None if lab.read_only else (lab.issued, record.id, document.kind)
    return Paper(path.name, title, _name(record), draw, kept=kept)


def _name(record: Record) -> str:
    return " ".join(
        filter(None, [record.model, record.serial and f"№ {record.serial}", f"({record.number})"])
    )


def _issuing(
    papers: Sequence[Paper], pack: Callable[[Iterable[tuple[Paper, bytes]]], bytes], progress: Progress
) -> bytes:
    contents: list[bytes] = []

    def drawn() -> Iterator[tuple[Paper, bytes]]:
        for paper in papers:
            progress(len(contents), len(papers))
            contents.append(paper.draw())
            yield paper, contents[-1]

    packed = pack(drawn())
    progress(len(papers), len(papers))
    issued = _issue(papers, contents)
    # They differ only if another bench has issued one of them meanwhile, and its copy is the true one.
    return packed if issued == contents else pack(zip(papers, issued, strict=True))


def _issue(papers: Sequence[Paper], contents: Sequence[bytes]) -> list[bytes]:
    pairs = list(zip(papers, contents, strict=True))
    store = next((paper.kept[0] for paper in papers if paper.kept), None)
    kept = store.issue_all({one.kept[1:]: content for one, content in pairs if one.kept}) if store else {}
    return [kept[paper.kept[1:]] if paper.kept else content for paper, content in pairs]


def _bound(drawn: Iterable[tuple[Paper, bytes]]) -> bytes:
    from reports.pdf.binding import Binding

    binding = Binding()
    for paper, content in drawn:
        binding.add(content, paper.title, paper.group)
    return binding.content()


def _zipped(drawn: Iterable[tuple[Paper, bytes]]) -> bytes:
    """The files are compressed already, and are stored as they are."""
    output = BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for paper, content in drawn:
            archive.writestr(as_typed(paper.file_name), content)
    return output.getvalue()
