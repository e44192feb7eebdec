"""Approving a record, and the history of its revisions."""

from collections.abc import Sequence
from dataclasses import dataclass

from methods.messages import Message, refuse_any
from station.lab.clock import require_well_dated
from station.lab.folder import Lab
from station.models.journal import STAGES, Record, Stage, Summary
from station.records import statements
from station.records.attached import require_attached
from station.records.cited import require_traceable
from station.records.correcting import Change, changes
from station.records.documents import approved_protocol, kept
from station.records.impact import confirmed_work
from station.records.sources import require_sound_sources
from station.registers.entries import AccessLevel
from station.store.stages import require_stage


@dataclass(frozen=True)
class Step:
    """Something that happened to a revision."""

    at: float
    author: str
    what: Message
    note: str = ""


@dataclass(frozen=True)
class Revision:
    record: Record
    #: Against the revision before it.
    changes: Sequence[Change]
    steps: Sequence[Step]


def approve(lab: Lab, record_ids: Sequence[int]) -> None:
    """All of them or none. Each one's protocol is issued and kept in the same step."""
    approver, protocols = lab.access.require(AccessLevel.REVIEWER), {}
    chosen = list(dict.fromkeys(record_ids))
    refuse_any(problem for one in statements.silent(lab, chosen) for problem in statements.problems(lab, one))
    for record in lab.records.each(chosen):
        require_stage(record, [Stage.RECORDED])
        require_well_dated(lab, [record])
        # Drawn before the lab is locked for writing, which would hold up a run at the bench.
        protocols[record.id] = approved_protocol(lab, record, approver)
        require_traceable(lab, confirmed_work(record))
        require_sound_sources(lab, record)
        require_attached(lab, record)
    lab.record_writer.approve(list(protocols), protocols)


def after_annulling(record: Summary) -> Message | None:
    """What is left for a person to do once this record is annulled here."""
    if not record.arshin_id:
        return None
    return Message(
        "Arshin keeps this verification under id {id} until you annul it in the portal's cabinet. If it was "
        "reported to ФСА, withdraw it there too. Recall any certificate, notice or label "
        "that was handed out.",
        id=record.arshin_id,
    )


def revisions(lab: Lab, of: Summary) -> list[Revision]:
    """All revisions under a record's number, oldest first."""
    found: list[Revision] = []
    for record in lab.records.each([one.id for one in lab.records.revisions(of)]):
        steps = [Step(record.at, record.author, Message("recorded"), record.paper.correction)]
        for event in lab.records.events(record.id):
            note = (event.arshin_id if event.stage is Stage.ACCEPTED else "", event.note)
            steps.append(Step(event.at, event.author, STAGES[event.stage], " · ".join(filter(None, note))))
        steps += [
            Step(one.issue.at, one.issue.author, Message("issued: {title}", title=one.title(record)))
            for one in kept(lab, record)
            if one.issue
        ]
        changed = changes(found[-1].record.as_sealed(), record.as_sealed()) if found else []
        found.append(Revision(record, changed, sorted(steps, key=lambda step: step.at)))
    return found
