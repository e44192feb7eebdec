"""Moving records from stage to stage. The sealed events are the truth; a record's columns repeat the last."""

from collections.abc import Sequence

from sqlalchemy import case, update

from methods.messages import InputError, Message, Problem
from station.models.journal import REACHED_FROM, STAGES, Stage, Summary
from station.store.ledger import Writer
from station.store.lines import lines
from station.store.queries import among, in_parts
from station.store.schema import record_events, records


def current(writer: Writer, record_id: int) -> Summary:
    """The record as it is inside this transaction."""
    return lines(writer.connection, [record_id])[0]


def wrong_stage(record: Summary) -> Message:
    return Message("cannot take this step; its stage is “{stage}”", stage=STAGES[record.stage])


def require_stage(record: Summary, allowed: Sequence[Stage]) -> None:
    if record.stage in allowed:
        return
    causes = [wrong_stage(record)]
    if record.stage is Stage.EXPORTED and allowed == REACHED_FROM[Stage.REPLACED]:
        causes.append(Message("first enter Arshin's answer, or withdraw the file if it was never uploaded"))
    raise InputError(*(Problem(record.number, cause) for cause in causes))


def move(
    writer: Writer,
    moved: Summary | Sequence[Summary],
    stage: Stage,
    *,
    batch_id: int | None = None,
    arshin_id: str | None = None,
    note: str = "",
) -> None:
    """One record or many, read inside this transaction. An Arshin id stays unless another is given."""
    chosen = [moved] if isinstance(moved, Summary) else moved
    for record in chosen:
        require_stage(record, REACHED_FROM[stage])
    state = {"stage": stage, "batch_id": batch_id} | ({} if arshin_id is None else {"arshin_id": arshin_id})
    writer.add_all(
        record_events,
        (
            (one.number, {"record_id": one.id, "arshin_id": one.arshin_id, "note": note, **state})
            for one in chosen
        ),
    )
    change = update(records).values(state)
    if stage is Stage.APPROVED:  # One that steps back from a withdrawn file keeps its approver.
        first = records.c.stage == Stage.RECORDED
        change = change.values(approver=case((first, writer.author), else_=records.c.approver))
    for some in in_parts(chosen):
        writer.connection.execute(
            change.where(among(writer.connection, records.c.id, [one.id for one in some]))
        )
