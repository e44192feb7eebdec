"""What is to be done next with an order."""

from dataclasses import dataclass
from enum import Enum, auto

from station.lab.folder import Lab
from station.models.journal import Stage
from station.models.orders import ItemState, Order, OrderItem


class Task(Enum):
    RECEIVE = auto()
    RESUME = auto()
    START = auto()
    APPROVE = auto()
    EXPORT = auto()
    PRINT = auto()
    HAND_BACK = auto()


@dataclass(frozen=True)
class NextStep:
    task: Task
    #: Those that it concerns.
    items: tuple[OrderItem, ...] = ()
    #: The run to resume.
    run_id: int = 0


def next_step(lab: Lab, order: Order, *, printed: bool = False) -> NextStep | None:
    """The earliest step that some item still needs. A closed order has none."""
    if order.closed:
        return None
    if not order.items:
        return NextStep(Task.RECEIVE)
    here = [item for item in order.items if not item.hand_back]

    def that_are(state: ItemState) -> tuple[OrderItem, ...]:
        return tuple(item for item in here if item.state is state)

    if in_work := that_are(ItemState.IN_WORK):
        for run in lab.runs.unfinished():
            open_jobs = {job.id for job in run.open_jobs}
            if its := tuple(item for item in in_work if item.job.id in open_jobs):
                return NextStep(Task.RESUME, its, run.id)
    if queued := that_are(ItemState.QUEUED):
        # Those that came together, and can share a cylinder.
        return NextStep(Task.START, tuple(item for item in queued if item.job.kin == queued[0].job.kin))
    if done := that_are(ItemState.DONE):
        return NextStep(Task.APPROVE, done)
    if unsent := tuple(item for item in here if _awaits_export(lab, item)):
        return NextStep(Task.EXPORT, unsent)
    if finished := tuple(item for item in here if item.finished):
        return NextStep(Task.HAND_BACK if printed else Task.PRINT, finished)
    return None


def _awaits_export(lab: Lab, item: OrderItem) -> bool:
    record = item.record
    if record is None or not record.for_fgis or (record.simulated and not lab.settings.demo):
        return False
    return record.stage in (Stage.APPROVED, Stage.REJECTED) and not record.arshin_id
