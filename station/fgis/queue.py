"""The queue: approved → exported → accepted or rejected → reported to ФСА."""

import contextlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from methods.fields import describe
from methods.messages import InputError, Message, Problem, refuse
from methods.paperwork import Paperwork
from reports.arshin_reply import reference
from station.files import write_atomically
from station.i18n import _, explain, say
from station.lab.folder import Lab
from station.lab.numbers import sparing
from station.models.journal import PUBLISHED, Stage, Summary, stated
from station.registers.entries import AccessLevel
from station.store import batches, records, stages
from station.store.batches import Batch, BatchKind

CABINET = Message("Areolab does not sign or upload: do both in the portal's own cabinet.")
OUTDATED = "OUTDATED_"
ANNULLED_THERE = Message("Arshin has annulled it. Annul or correct the record in the journal")


@dataclass(frozen=True)
class Checked:
    record: Summary
    #: What keeps it out of a file, by field.
    problems: tuple[Problem, ...]

    def explained(self) -> str:
        """A line for each problem, with captions in place of keys."""
        return explain(InputError(*(Problem(caption(one.field), one.cause) for one in self.problems)))


def stage_problems(lab: Lab, record: Summary, allowed: Sequence[Stage]) -> Iterator[Problem]:
    if record.stage not in allowed:
        yield Problem("", stages.wrong_stage(record))
    if not record.for_fgis:
        yield Problem("", Message("is not a verification that Arshin takes"))
    if record.simulated and not lab.settings.demo:
        yield Problem("", Message("is simulated, and cannot go into a real lab's file"))


def require_faultless(checked: Sequence[Checked]) -> None:
    """A portal refuses a whole file for one record, so none is written until all pass."""
    if not checked:
        raise refuse("", Message("There are no records to export"))
    if problems := [
        Problem(": ".join(filter(None, (each.record.number, problem.field))), problem.cause)
        for each in checked
        for problem in each.problems
    ]:
        raise InputError(*problems)


def accept(lab: Lab, record_id: int, arshin_id: str, note: str = "") -> None:
    """Give an approved record its id: bare, as `1-…`, or within the certificate's number.

    `note` says where the id came from. It is required to replace a confirmed id, and the same id given
    again changes nothing.
    """
    given, note = reference(arshin_id), note.strip()
    cipher = lab.records.get(record_id).paper.lab.sign_cipher
    with lab.ledger.writing(AccessLevel.REVIEWER) as writer:
        record = stages.current(writer, record_id)
        if problem := next(stage_problems(lab, record, list(Stage)), None):
            raise refuse(record.number, problem.cause)
        if cause := given.contradiction(record.verdict, cipher, record.date):
            raise refuse(record.number, cause)
        if record.stage in PUBLISHED and record.arshin_id == given.id:
            return
        if record.stage in PUBLISHED and not note:
            cause = Message("has id {id} already; give a reason to replace it", id=record.arshin_id)
            raise refuse(record.number, cause)
        batches.give_id(writer, record, given.id, note=note)


def note_annulment(lab: Lab, number: str, arshin_id: str, annulled: bool) -> None:
    """Seal what the public registry says of an id into the lab's log, if that is news."""
    with lab.ledger.writing(AccessLevel.REVIEWER) as writer:
        if annulled != (arshin_id in batches.annulled_ids(writer.connection)):
            kind = batches.ID_ANNULLED if annulled else batches.ID_UPHELD
            writer.note(kind, {"record": number, "id": arshin_id})


def reject(lab: Lab, record_ids: Sequence[int], reason: str) -> None:
    """For exported records that the cabinet refused with no reply to import."""
    with lab.ledger.writing(AccessLevel.REVIEWER) as writer:
        stages.move(writer, records.lines(writer.connection, record_ids), Stage.REJECTED, note=stated(reason))


def withdraw(lab: Lab, batch_id: int, reason: str) -> None:
    """Take back a file that was never uploaded. Its records step back, and it is not given out again."""
    reason = stated(reason)
    with lab.ledger.writing(AccessLevel.REVIEWER) as writer:
        batch = _standing(batches.find_batch(writer.connection, batch_id))
        # A record that was corrected or annulled after a file for ФСА was written proves no upload.
        if batch.kind is BatchKind.REPLY or (batch.kind is BatchKind.ARSHIN and batch.live < batch.count):
            raise refuse(batch.name, Message("has been answered, so it was uploaded and cannot be withdrawn"))
        carried = [one for one in batches.members(writer.connection, batch) if one.batch_id == batch.id]
        stages.move(
            writer, carried, Stage.APPROVED if batch.kind is BatchKind.ARSHIN else Stage.ACCEPTED, note=reason
        )
        batches.note_withdrawal(writer, batch, reason)
    _remove(_folder(lab, batch) / batch.name)
    _remove(default_path(lab, batch))


def _remove(copy: Path) -> None:
    with contextlib.suppress(OSError):
        copy.unlink()


def files(lab: Lab) -> list[Batch]:
    with lab.database.reading() as connection:
        return batches.all_batches(connection)


def state_of(batch: Batch) -> Message:
    if batch.withdrawn:
        return Message("withdrawn: {reason}", reason=batch.withdrawn)
    if batch.outdated:
        return Message(
            "outdated: one of its records was annulled or corrected. If it is not uploaded, withdraw it"
        )
    if batch.awaits_reply:
        return Message("awaits Arshin's reply")
    return {
        BatchKind.ARSHIN: Message("answered"),
        BatchKind.REPLY: Message("Arshin's reply"),
        BatchKind.FSA: Message("written for ФСА"),
    }[batch.kind]


def _folder(lab: Lab, batch: Batch) -> Path:
    return lab.folder / ("fsa" if batch.kind is BatchKind.FSA else "arshin")


def _marked(path: Path, batch: Batch) -> Path:
    """An outdated file is still given out, as evidence of what was sent, but never under a clean name."""
    return path.with_name(OUTDATED + path.name.removeprefix(OUTDATED)) if batch.outdated else path


def default_path(lab: Lab, batch: Batch) -> Path:
    return _marked(_folder(lab, batch) / batch.name, batch)


def save(lab: Lab, batch_id: int, path: Path | None = None) -> Path:
    """The kept bytes, to `path`, into it if it is a folder, or into the lab's folder."""
    with lab.database.reading() as connection:
        batch = _standing(batches.find_batch(connection, batch_id))
        content = batches.content_of(connection, batch)
    path = path / batch.name if path and path.is_dir() else path or default_path(lab, batch)
    if (path := _marked(path, batch)).name.endswith(batch.name):
        path = sparing(lab, path, content)
    write_atomically(path, content)
    if batch.outdated and not lab.read_only:
        _remove(_folder(lab, batch) / batch.name)
    return path


def save_new(lab: Lab, batch_ids: Sequence[int], path: Path | None = None) -> list[Path]:
    """Several files that are given one name get `-2`, `-3`... after the first."""
    saved: list[Path] = []
    for place, batch_id in enumerate(batch_ids, 1):
        target = path.with_stem(f"{path.stem}-{place}") if path and saved and not path.is_dir() else path
        try:
            saved.append(save(lab, batch_id, target))
        except InputError as error:
            cause = Message(
                "Nothing is lost: the files are kept in the lab under numbers {numbers}. Save them again",
                numbers=", ".join(map(str, batch_ids)),
            )
            raise InputError(*error.problems, Problem("", cause), source=error.source) from None
    return saved


def unsaved(lab: Lab) -> list[Batch]:
    """Files that may never have reached a disk: an export keeps its file in the lab first, then writes it.

    ФСА sends no reply, so its files are in doubt only until a file of another kind follows.
    """
    every = files(lab)
    last_for_fsa = takewhile(lambda batch: batch.kind is BatchKind.FSA, every)
    open_ones = [*(one for one in last_for_fsa if one.live), *(one for one in every if one.awaits_reply)]
    return [one for one in open_ones if not (one.outdated or default_path(lab, one).exists())]


def _standing(batch: Batch) -> Batch:
    if batch.withdrawn:
        raise refuse(batch.name, state_of(batch))
    return batch


#: Those that are no field of the paperwork.
_OTHERS = {
    "air": Message("Conditions"),
    "duplicate": Message("Duplicate"),
    "model": Message("Model"),
    "serial": Message("Serial number"),
    "verdict": Message("Verdict"),
}


def caption(field: str) -> str:
    """For a key such as `means[2].serial`. One with no caption, like a schema's element, stays as it is."""
    if field in _OTHERS:
        return say(_OTHERS[field])
    place = re.fullmatch(r"(\w+)(?:\[(\d+)\])?(?:\.(\w+))?", field)
    specs, text = describe(Paperwork), field
    for key in filter(None, place.group(1, 3)) if place else ():
        if not (spec := next((one for one in specs if one.key == key), None)):
            return field
        specs, text = spec.fields, say(spec.label.text)
    return (
        _("Means of verification {row}, {field}", row=place[2], field=text.lower())
        if place and place[2]
        else text
    )
