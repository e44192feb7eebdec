"""The parts of the screen that only a run of hydrometers has."""

from collections.abc import Sequence
from typing import Any

from PyQt6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PyQt6.QtWidgets import QHeaderView, QTableView

from methods.hydrometers import hydrostatic, tensions, verdict
from methods.inputs import brief
from methods.rounding import between
from station.catalog import HYDROMETER
from station.i18n import _, say
from station.models.jobs import Job
from station.runs.events import Picture, Progress, Scene
from station.runs.procedures.hydrometers import held_tension
from station.store.runs import Run
from ui.kit.inputs import shown
from ui.kit.theme import Tone, colours
from ui.records.wording import error_against

_TOP = QModelIndex()


def name_of(job: Job) -> str:
    return _("{model} no. {serial}", model=brief(job.model), serial=brief(job.serial))


def error_at(progress: Progress, job: Job, mark: float) -> tuple[str, Tone] | None:
    """The error so far, in words if it is beyond the limit. A calibration has none."""
    if (error := progress.errors.get((job.id, mark))) is None:
        return None
    text, limit = error_against(error, job.range.limit, job.range.places), job.range.limit
    if job.work != HYDROMETER or between(error, -limit, limit):
        return text, Tone.GOOD
    return _("{error} over", error=text), Tone.BAD


def unit_of_mark(progress: Progress) -> str:
    """Empty for a step that has no mark. Hydrometers that share a cylinder share their scale."""
    job = progress.scene.job or next(iter(progress.jobs), None)
    return say(job.range.curve.unit) if job and progress.scene.mark_kg_m3 is not None else ""


def _tension(mn_m: float, estimated: bool) -> str:
    value = _("{value:.1f} mN/m", value=mn_m)
    return _("{value} (an estimate)", value=value) if estimated else value


def tension_note(run: Run | None, scene: Scene) -> str:
    """The surface tensions that a weighing at a mark will use, with each estimate called one."""
    if run is None or run.method != hydrostatic.NAME or scene.job is None or scene.mark_kg_m3 is None:
        return ""
    own, scale, mark = run.setup.settings.surface_tension, scene.job.range, float(scene.mark_kg_m3)
    liquid = _tension(own.liquid_mn_m, False) if own.liquid_mn_m else _("an estimate")
    if (known := held_tension(run.setup.settings, scene.job, mark)) is None:
        return ""
    service = _tension(known.mn_m, known.estimated)
    if tensions.is_for_petroleum(scale):
        return _(
            "Surface tension: liquid {liquid}; petroleum product {service}", liquid=liquid, service=service
        )
    return _("Surface tension: liquid {liquid}; service liquid {service}", liquid=liquid, service=service)


class _Cells(QAbstractTableModel):
    """A row for each hydrometer and a last one for the reference; a column of names and one for each mark."""

    def __init__(self) -> None:
        super().__init__()
        self.progress: Progress | None = None
        self.owners: Sequence[Job | None] = ()
        self.marks: Sequence[float] = ()
        self.unit = ""
        self.asked: tuple[int, int] | None = None

    def take(self, progress: Progress) -> None:
        self.beginResetModel()
        scene = progress.scene
        self.progress, self.owners, self.marks = (
            progress,
            [*progress.jobs, None],
            progress.jobs[0].range.marks,
        )
        self.asked, self.unit = None, say(progress.jobs[0].range.curve.unit)
        if scene.picture is Picture.READ and scene.mark_kg_m3 is not None:
            self.asked = self.owners.index(scene.job), self.marks.index(scene.mark_kg_m3) + 1
        self.endResetModel()

    def rowCount(self, parent: QModelIndex = _TOP) -> int:
        return len(self.owners)

    def columnCount(self, parent: QModelIndex = _TOP) -> int:
        return len(self.marks) + 1

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role != Qt.ItemDataRole.DisplayRole or orientation is Qt.Orientation.Vertical:
            return None
        return shown(self.marks[section - 1]) if section else self.unit

    def _cell(self, row: int, column: int) -> tuple[str, Tone | None]:
        assert self.progress is not None
        job = self.owners[row]
        if not column:
            return (job.serial if job else _("Reference")), None
        mark = self.marks[column - 1]
        if (reading := self.progress.grid.get((job.id if job else None, mark))) is None:
            return (_("read now") if (row, column) == self.asked else ""), None
        if error := job and error_at(self.progress, job, mark):
            return f"{shown(reading)}\n{error[0]}", error[1]
        scale = self.progress.jobs[0].range
        # A reference in the hydrometer's own scale cannot read so far from the mark.
        if job is None and not scale.curve.is_density and verdict.is_impossible(reading - mark, scale):
            return f"{shown(reading)}\n{_('kg/m³')}", None
        return shown(reading), None

    def data(self, index: QModelIndex, role: int = 0) -> Any:
        asked = (index.row(), index.column()) == self.asked
        match role:
            case Qt.ItemDataRole.DisplayRole:
                return self._cell(index.row(), index.column())[0]
            case Qt.ItemDataRole.TextAlignmentRole:
                return Qt.AlignmentFlag.AlignCenter
            case Qt.ItemDataRole.BackgroundRole if asked:
                return colours().ink(Tone.INFO)
            case Qt.ItemDataRole.ForegroundRole if asked:
                return colours().fill(Tone.INFO)
            case Qt.ItemDataRole.ForegroundRole if tone := self._cell(index.row(), index.column())[1]:
                return colours().ink(tone)
        return None


class ComparisonGrid(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self.cells = _Cells()
        self.setModel(self.cells)
        self.setAccessibleName(_("Readings and errors"))
        self.setSelectionMode(QTableView.SelectionMode.NoSelection)
        self.setTabKeyNavigation(False)
        side, head = self.verticalHeader(), self.horizontalHeader()
        assert side is not None and head is not None
        side.hide()
        side.setMinimumSectionSize(2 * self.fontMetrics().lineSpacing() + 8)
        head.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self._head = head
        head.sectionResized.connect(lambda *_sizes: self.resizeRowsToContents())
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)

    def show_progress(self, progress: Progress) -> None:
        self.cells.take(progress)
        # In a narrow column the words after an error wrap, and the row grows to hold them.
        words = _("{error} over", error=f"−{0:.{progress.jobs[0].range.places + 1}f}").split()
        self._head.setMinimumSectionSize(max(map(self.fontMetrics().horizontalAdvance, words)) + 12)
        self.resizeRowsToContents()
        if self.cells.asked:
            self.scrollTo(self.cells.index(*self.cells.asked))
