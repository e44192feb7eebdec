"""The whole queue at a glance, for the window and the terminal."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from methods.messages import Message
from station.fgis import export, fsa, queue
from station.fgis.deadlines import UNSETTLED, Deadline, with_deadlines
from station.lab.folder import Lab
from station.models.journal import Stage
from station.store.batches import Batch
from station.words import local_date


@dataclass(frozen=True)
class Overview:
    today: date
    #: Not sent yet, rejected, or corrected after Arshin took them.
    to_export: list[queue.Checked]
    waiting: list[queue.Checked]
    to_report: list[queue.Checked]
    files: list[Batch]
    #: By record id.
    deadlines: Mapping[int, Deadline]
    rejections: Mapping[int, str]

    @property
    def doubts(self) -> list[Message]:
        """Why some deadlines are estimates."""
        return list(dict.fromkeys(each.doubt for each in self.deadlines.values() if each.doubt))


def overview(lab: Lab, allow_duplicates: bool = False) -> Overview:
    unsettled = lab.records.search(UNSETTLED)
    unsent = [record for record in unsettled if record.stage is not Stage.EXPORTED]
    options = export.Options(approve=True, allow_duplicates=allow_duplicates)
    return Overview(
        today=local_date(),
        to_export=export.check_lines(lab, unsent, options),
        waiting=[queue.Checked(record, ()) for record in unsettled if record.stage is Stage.EXPORTED],
        to_report=fsa.check_lines(lab, lab.records.search(fsa.UNREPORTED)),
        files=queue.files(lab),
        deadlines={record.id: deadline for record, deadline in with_deadlines(lab, unsettled)},
        rejections={
            record.id: lab.records.events(record.id)[-1].note
            for record in unsettled
            if record.stage is Stage.REJECTED
        },
    )
