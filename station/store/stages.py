"""Moving records from stage to stage. The sealed events are the truth; a record's columns repeat the last."""

from collections.abc import Sequence

from sqlalchemy import bindparam, select, update

from methods.messages import InputError, Message, Problem, refuse
from station.journal import REACHED_FROM, STAGES, Stage, Summary
from station.store.ledger import Writer
from station.store.records import SUMMARY, summary_from
from station.store.schema import record_events, records


def current(writer: Writer, record_id: int) -> Summary:
    """The record as it is inside this transaction."""
    if row := writer.connection.execute(select(*SUMMARY).where(records.c.id == record_id)).first():
        return summary_from(row)
    raise refuse("", Message("There is no record {number}", number=record_id))


def require_stage(record: Summary, allowed: Sequence[Stage]) -> None:
    if record.stage in allowed:
        return
    causes = [Message("cannot take this step; its stage is “{stage}”", stage=STAGES[record.stage])]
    if record.stage is Stage.EXPORTED and allowed == REACHED_FROM[Stage.REPLACED]:
        causes.append(Message("first enter Arshin's answer, or withdraw the file if it was never uploaded"))
    raise InputError(*(Problem(record.number, cause) for cause in causes))


def move(
    writer: Writer,
    record: Summary,
    stage: Stage,
    *,
    batch_id: int | None = None,
    arshin_id: str | None = None,
    note: str = "",
) -> None:
    """`record` must come from `current`. Its Arshin id stays unless another is given."""
    require_stage(record, REACHED_FROM[stage])
    state = {
        "stage": stage,
        "batch_id": batch_id,
        "arshin_id": record.arshin_id if arshin_id is None else arshin_id,
    }
    writer.add(record_events, record.number, record_id=record.id, note=note, **state)
    if (record.stage, stage) == (Stage.RECORDED, Stage.APPROVED):
        state["approver"] = writer.author
    writer.connection.execute(update(records).where(records.c.id == record.id), state)


def move_all(
    writer: Writer, lines: Sequence[Summary], stage: Stage, *, batch_id: int | None = None, note: str = ""
) -> None:
    """`move` for many approved records at once. They must have been read inside this transaction."""
    for record in lines:
        require_stage(record, [one for one in REACHED_FROM[stage] if one is not Stage.RECORDED])
    state = {"stage": stage, "batch_id": batch_id}
    writer.add_all(
        record_events,
        (
            (one.number, {"record_id": one.id, "arshin_id": one.arshin_id, "note": note, **state})
            for one in lines
        ),
    )
    if lines:
        change = update(records).where(records.c.id == bindparam("record")).values(state)
        writer.connection.execute(change, [{"record": one.id} for one in lines])
