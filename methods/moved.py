"""Released names that have moved, and the import hook that keeps each working at its old place.

It lives in the lowest room so that it serves them all. The program itself uses only the new names.
"""

import functools
import importlib
import inspect
import pkgutil
import sys
from collections.abc import Callable, Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

#: `old.module` gives the names of its new module. `old.module:name` is one that went elsewhere, or was
#: renamed. `module:Class.member` is a renamed member, or a method that is now a function of the instance.
MOVED: Mapping[str, str] = {
    "instruments.drivers.temperature": "instruments.drivers.base",
    "instruments.pair": "instruments.drivers.base",
    "instruments.stopping": "instruments.link",
    "instruments.transports.base": "instruments.ports",
    "instruments.transports.ownership": "instruments.transports.opening",
    "instruments.virtual.air": "instruments.virtual.physics",
    "instruments.virtual.bath": "instruments.virtual.physics",
    "instruments.virtual.cell": "instruments.virtual.physics",
    "instruments.virtual.devices.a_and_d": "instruments.virtual.devices.balances",
    "instruments.virtual.devices.balance": "instruments.virtual.devices.balances",
    "instruments.virtual.devices.brs_1m": "instruments.virtual.devices.sensors",
    "instruments.virtual.devices.fluke": "instruments.virtual.devices.sensors",
    "instruments.virtual.devices.huber_pb": "instruments.virtual.devices.baths",
    "instruments.virtual.devices.ivtm_7": "instruments.virtual.devices.sensors",
    "instruments.virtual.devices.julabo": "instruments.virtual.devices.baths",
    "instruments.virtual.devices.lauda": "instruments.virtual.devices.baths",
    "instruments.virtual.devices.lt300": "instruments.virtual.devices.sensors",
    "instruments.virtual.devices.mt_sics": "instruments.virtual.devices.balances",
    "instruments.virtual.devices.ohaus": "instruments.virtual.devices.balances",
    "instruments.virtual.devices.radwag": "instruments.virtual.devices.balances",
    "instruments.virtual.devices.sartorius_sbi": "instruments.virtual.devices.balances",
    "instruments.virtual.devices.termex": "instruments.virtual.devices.baths",
    "instruments.virtual.devices.vaisala_ptb330": "instruments.virtual.devices.sensors",
    "instruments.virtual.devices.vaisala_ptu300": "instruments.virtual.devices.sensors",
    "instruments.virtual.devices.vibra": "instruments.virtual.devices.balances",
    "instruments.virtual.hydrometer": "instruments.virtual.physics",
    "methods.hydrometers.conditions": "methods.hydrometers.verdict",
    "methods.hydrometers.hydrostatic:AirWeighing": "methods.hydrometers.weighings",
    "methods.hydrometers.hydrostatic:LiquidWeighing": "methods.hydrometers.weighings",
    "methods.hydrometers.hydrostatic:WEIGHT_IN_AIR": "methods.hydrometers.weighings",
    "methods.hydrometers.inspection": "methods.hydrometers.verdict",
    "methods.mass.basics": "methods.mass.vessel",
    "methods.mass.basics:density_error_pct": "methods.mass.limits",
    "methods.mass.errors": "methods.mass.limits",
    "methods.mass.materials": "methods.mass.vessel",
    "methods.mass.rail.gauged:Masses": "methods.mass.rail.common",
    "methods.mass.totals": "methods.mass.working",
    "methods.physics.air": "methods.physics.fluids",
    "methods.physics.solving": "methods.physics.numerics",
    "methods.physics.tables": "methods.physics.numerics",
    "methods.physics.water": "methods.physics.fluids",
    "methods.sheets": "methods.results",
    "methods.tank_calibration.table": "methods.tank_calibration.capacities",
    "methods.uncertainty.stated": "methods.uncertainty.budget",
    "reports.arshin_ids": "reports.arshin_reply",
    "reports.arshin_schema": "reports.arshin",
    "reports.book": "reports.spreadsheet",
    "reports.certificate_numbers": "reports.wording",
    "reports.declared": "reports.listing",
    "reports.hydrometers.outcome": "reports.hydrometers.protocol",
    "reports.hydrometers.setting": "reports.hydrometers.protocol",
    "reports.paperwork": "methods.paperwork",
    "reports.pdf.budget": "reports.pdf.working",
    "reports.pdf.fonts": "reports.pdf.text",
    "reports.pdf.fonts:load": "reports.pdf.text:load_fonts",
    "reports.pdf.qr": "reports.certificate",
    "reports.tank_calibration.protocol": "reports.tank_calibration.documents",
    "reports.tanks.points": "reports.listing",
    "reports.work": "methods.paperwork",
    "station.batches": "station.registers.batches",
    "station.bench": "station.lab.bench",
    "station.benches": "station.lab.workstations",
    "station.benches:settle_in": "station.store.upkeep",
    "station.cited": "station.records.cited",
    "station.cited_meters": "station.records.cited",
    "station.cli.window:gui": "station.cli.app",
    "station.correcting": "station.records.correcting",
    "station.demo": "station.demo.lab",
    "station.demo_history": "station.demo.history",
    "station.densities": "station.records.sources",
    "station.dependents": "station.records.sources",
    "station.dependents:WATCHED": "station.agenda.due",
    "station.dependents:falling_due": "station.agenda.due:dependents_due",
    "station.documents": "station.records.documents",
    "station.dosing": "station.worksheets.dosing",
    "station.drafts": "station.worksheets.files",
    "station.due": "station.agenda.due",
    "station.entries": "station.registers.entries",
    "station.entries:RANKS": "station.registers.entries:ACCESS_LEVELS",
    "station.entries:Rank": "station.registers.entries:AccessLevel",
    "station.entry_text": "station.lab.entry_text",
    "station.fgis.captions": "station.fgis.queue",
    "station.fgis.settings": "station.models.settings",
    "station.folders": "station.lab.layout",
    "station.horizontal_tanks": "station.worksheets.tanks",
    "station.horizontal_tanks:complete": "station.worksheets.tanks:complete_horizontal",
    "station.intake": "station.models.jobs",
    "station.intake:box_of": "station.agenda.intake",
    "station.intake:split_serials": "station.agenda.intake",
    "station.journal": "station.models.journal",
    "station.journal_book": "station.records.journal_book",
    "station.keypaths": "station.records.values",
    "station.lab": "station.lab.folder",
    "station.lab.folder:Lab.keeper": "station.lab.folder:Lab.record_writer",
    "station.lab.folder:Lab.start_run": "station.runs.session:start_run",
    "station.lab:DATABASE_FILE": "station.lab.layout",
    "station.lab:SEAL_FOLDER": "station.lab.layout",
    "station.lab:SETTINGS_FILE": "station.lab.layout",
    "station.lab:seal_folder": "station.lab.layout",
    "station.liquids": "station.worksheets.liquids",
    "station.models.journal:Record.work": "station.models.journal:Record.recomputed",
    "station.own_instruments": "station.records.own_instruments",
    "station.probe": "station.lab.probe",
    "station.procedures": "station.runs",
    "station.procedures.bath": "station.runs.steps.bath",
    "station.procedures.calibration": "station.runs.procedures.hydrostatic",
    "station.procedures.cell": "station.runs.steps.cell",
    "station.procedures.checks": "station.runs.steps.checks",
    "station.procedures.checks:Doubt": "station.runs.steps.checks:SuspectReading",
    "station.procedures.comparison": "station.runs.procedures.comparison",
    "station.procedures.corrections": "station.runs.certificates",
    "station.procedures.dialogue": "station.runs.dialogue",
    "station.procedures.events": "station.runs.events",
    "station.procedures.hydrometer_setup": "station.runs.procedures.hydrometers",
    "station.procedures.hydrometer_setup:limit_problems": "station.records.table2",
    "station.procedures.hydrometers": "station.runs.procedures.hydrometers",
    "station.procedures.hydrostatic": "station.runs.procedures.hydrostatic",
    "station.procedures.liquid": "station.runs.procedures.comparison",
    "station.procedures.log": "station.models.runs",
    "station.procedures.meter_setup": "station.runs.procedures.meters",
    "station.procedures.meters": "station.runs.procedures.meters",
    "station.procedures.plan": "station.runs.plan",
    "station.procedures.pooling": "station.runs.procedures.sample_density",
    "station.procedures.readings": "station.runs.steps.readings",
    "station.procedures.recording": "station.runs.recording",
    "station.procedures.runner": "station.runs.runner",
    "station.procedures.safe_state": "station.runs.steps.bath",
    "station.procedures.sample_density": "station.runs.procedures.sample_density",
    "station.procedures.sample_setup": "station.runs.procedures.sample_density",
    "station.procedures.setup": "station.runs.setup",
    "station.procedures.setup:Setup": "station.models.runs",
    "station.procedures.setup:reference_among": "station.models.runs",
    "station.procedures.steps": "station.runs.steps.manual",
    "station.procedures.table2": "station.records.table2",
    "station.procedures.uncertainty": "station.runs.certificates",
    "station.procedures.watch": "station.runs.poller",
    "station.procedures.watch:Watch": "station.runs.poller:Poller",
    "station.procedures.weighing": "station.runs.steps.weighing",
    "station.profiles": "station.lab.profiles",
    "station.readiness": "station.agenda.readiness",
    "station.recompute": "station.records.impact",
    "station.review": "station.records.review",
    "station.runs.dialogue:Dialogue.watch": "station.runs.dialogue:Dialogue.poller",
    "station.safety": "station.lab",
    "station.safety.archive": "station.lab.archive",
    "station.safety.backups": "station.lab.backups",
    "station.safety.backups:Backup": "station.lab.archive",
    "station.safety.backups:back_up_before_upgrade": "station.lab.archive",
    "station.safety.backups:backup_folder": "station.lab.archive",
    "station.safety.backups:backups_in": "station.lab.archive",
    "station.safety.checks": "station.lab.remains",
    "station.safety.checks:ledger_of": "station.store.ledger",
    "station.safety.log": "station.lab.event_text",
    "station.safety.loose": "station.lab.layout",
    "station.safety.remains": "station.lab.remains",
    "station.safety.restoring": "station.lab.restoring",
    "station.safety.use": "station.files",
    "station.safety.use:LOCK_FILE": "station.store.database",
    "station.safety.use:hold": "station.store.database",
    "station.selftest": "station.validation.selftest",
    "station.selftest:recomputed": "station.validation.recomputing",
    "station.server": "station.models.server",
    "station.session": "station.runs.session",
    "station.session:lab_time": "station.lab.folder",
    "station.settings": "station.models.settings",
    "station.simulation": "station.runs.simulation",
    "station.simulation:HurriedClock": "instruments.clock",
    "station.staff": "station.registers.staff",
    "station.store.bulk": "station.store.queries",
    "station.store.citations": "station.store.records",
    "station.store.copying": "station.store.upkeep",
    "station.store.events": "station.store.queries",
    "station.store.issued": "station.store.stages",
    "station.store.keeping": "station.store.record_writer",
    "station.store.keeping:Keeper": "station.store.record_writer:RecordWriter",
    "station.store.keeping:stated": "station.models.journal",
    "station.store.lines": "station.store.records",
    "station.store.lines:UNREADABLE": "station.models.journal",
    "station.store.store:Store.keeper": "station.store.store:Store.record_writer",
    "station.store.versions": "station.store.queries",
    "station.tables.doses": "station.tables.lists",
    "station.tank_checks": "station.records.tank_checks",
    "station.tank_checks:falling_due": "station.agenda.due:tanks_due",
    "station.tank_entries": "station.registers.tanks",
    "station.tanks": "station.worksheets.tanks",
    "station.typed": "station.worksheets.recording",
    "station.typed:check_dates": "station.records.cited",
    "station.typed:check_interval": "station.records.cited",
    "station.typed:check_verifier": "station.records.cited",
    "station.typed:with_valid_until": "station.records.cited",
    "station.value_names": "station.records.values",
    "station.works": "station.catalog",
    "station.works:procedure_of": "station.runs.plan",
    "station.worksheets": "station.worksheets.files",
    "station.worksheets:described": "station.models.work",
    "station.worksheets:journal_maker": "station.models.work",
    "station.worksheets:journal_xlsx": "station.models.work",
    "station.worksheets:protocol_pdf": "station.models.work",
    "station.worksheets:result_json": "station.models.work",
    "station.worksheets:work_of": "station.models.work",
}
_HOSTS = {key.partition(":")[0] for key in MOVED}


def _place(module: str, name: str) -> tuple[ModuleType, str]:
    """Where a name of an old module is now."""
    target = MOVED.get(f"{module}:{name}") or MOVED.get(module)
    if target is None or name.startswith("__"):
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    new_module, _, new_name = target.partition(":")
    return importlib.import_module(new_module), new_name or name


def _moved(module: ModuleType, name: str) -> Any:
    here = module.__name__
    if name == "__all__" and here in MOVED:
        own = (key.partition(":")[2] for key in MOVED if key.startswith(f"{here}:"))
        return [one for one in (*vars(_place(here, "")[0]), *own) if one.isidentifier() and one[0] != "_"]
    if name == "__all__":
        lost = (key.partition(":")[2] for key in MOVED if key.startswith(f"{here}:"))
        return [one for one in (*vars(module), *lost) if one.isidentifier() and one[0] != "_"]
    # `from package import submodule` asks for the attribute first, and must then find none.
    if f"{here}.{name}" in MOVED or PathFinder.find_spec(name, vars(module).get("__path__", [])):
        raise AttributeError(name)
    return getattr(*_place(here, name))


class _Gone(ModuleType):
    """Stands for a module that no longer exists. Setting a name, as a test's patch does, sets the new one."""

    __getattr__ = _moved

    def __setattr__(self, name: str, value: Any) -> None:
        if name.startswith("__") or isinstance(value, _Gone):
            super().__setattr__(name, value)
        else:
            setattr(*_place(self.__name__, name), value)


class _Member:
    """A moved member of a class, found when it is used."""

    def __init__(self, target: str) -> None:
        self._target = target

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        if renamed := self._target.partition(":")[2].partition(".")[2]:
            return getattr(owner if instance is None else instance, renamed)
        function: Callable[..., Any] = pkgutil.resolve_name(self._target)
        if instance is not None:
            return functools.partial(function, instance)
        first, *rest = inspect.signature(function).parameters.values()
        unbound: Any = functools.partial(function)
        unbound.__signature__ = inspect.Signature([first.replace(name="self"), *rest])
        return unbound


class _Loader(SourceFileLoader):
    """Loads a module that still exists, and lends it the names that it has lost."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = functools.partial(_moved, module)
        for key, target in MOVED.items():
            here, _, name = key.partition(":")
            if here == module.__name__ and "." in name:
                owner, member = name.split(".")
                setattr(getattr(module, owner), member, _Member(target))


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if name not in _HOSTS:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:  # An upgrade may leave an empty folder of that name.
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        spec.loader = _Loader(name, spec.origin)
        return spec

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _Gone(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        pass


def install() -> None:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
