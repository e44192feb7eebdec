"""Recording work that was typed in, and the checks that its paperwork shares with a correction's."""

import dataclasses
import pkgutil
import time
from collections.abc import Mapping, Sequence
from datetime import timedelta
from pathlib import Path
from typing import Annotated, Any

from methods import paperwork
from methods.doubts import Doubt, doubts_in
from methods.fields import Label
from methods.hydrometers.verdict import require_confirmed
from methods.inputs import Model, Text, fold_keys, not_one_of
from methods.messages import InputError, Message, Problem
from methods.stored import keys_of
from station.catalog import METHODS, find_method
from station.files import blaming
from station.lab.clock import require_trusted
from station.lab.folder import Lab
from station.models.jobs import ManufactureYear, check_receivable
from station.models.journal import WITHDRAWN, Record, Search, Stage, Summary
from station.models.matching import TABLES, named_in, same_owner
from station.models.types import type_of
from station.models.work import described, work_of
from station.records.cited import check_dates, check_interval, check_verifier, on_fit_means, with_valid_until
from station.records.sources import take_densities
from station.registers import InstrumentType, Standard
from station.registers.entries import AccessLevel
from station.software import software
from station.words import local_date, local_time
from station.worksheets.files import read_worksheet
from station.worksheets.queued import MATCHED, Choice, job_of, with_particulars

#: Only the journal and a guided run give these.
_NOT_TYPED = (
    *("number", "replaces", "correction", "approver", "arshin_id", "draft", "issued"),
    *("co_verifiers", "sources", "times", "repeats", "corrected"),
)


class Heading(Model):
    """What a form adds to a worksheet."""

    owner: Annotated[Text, Label("Owner")] = ""
    date: Annotated[
        paperwork.RecentDay | None, Label("Date of the work", hint=Message("Today, if left empty"))
    ] = None
    simulated: Annotated[bool, Label("Example data: mark the record and its documents as a demo")] = False
    #: Keys in the register of standards.
    standards: tuple[str, ...] = ()

    def work(
        self, lab: Lab, keys: Mapping[str, Any], choice: Choice = MATCHED, *, as_shown: bool = False
    ) -> paperwork.AnyWork:
        """A field that was left at its default takes the job's value, unless all is meant `as_shown`."""
        cited = tuple(one.as_means() for one in lab.registers.all(Standard) if one.key in self.standards)
        head = self.model_dump(exclude={"standards"}, exclude_defaults=not as_shown)
        return in_lab(lab, keys, paperwork.Paperwork(**head, means=cited), choice)


class InstrumentHeading(Heading):
    """The same, with what Intake asks of an instrument before a guided run."""

    verifier: Annotated[Text, Label("Verifier", hint=Message("You, if left empty"))] = ""
    type_number: Annotated[Text, Label("Type number")] = ""
    serial_is_inventory: paperwork.SerialIsInventory = False
    manufacture_year: ManufactureYear = None


class VerificationHeading(InstrumentHeading):
    kind: paperwork.KindOfVerification = paperwork.VerificationKind.PERIODIC
    as_standard: Annotated[paperwork.AsStandard | None, Label("Verified as a standard")] = None


#: The keys of a form on an instrument, and of its heading, that must not pass to the next instrument.
_OF_ONE_INSTRUMENT = {
    *("serial", "stem_diameter_mm", "manufacture_year", "as_standard", "inspection", "defect"),
    *("in_air", "added_weight", "marks", "points", "watched", "gross_error_confirmed"),
    *("serial_is_inventory", "verdict", "reasons", "attachment", "thermometer", "mass_g"),
}


def for_next_instrument(keys: Mapping[str, Any]) -> dict[str, Any]:
    """What instruments of one box share: their kind, their owner, the standards, the liquid and the room."""
    return {
        key: for_next_instrument(value) if key in TABLES else value
        for key, value in keys.items()
        if key not in _OF_ONE_INSTRUMENT
    }


def preset_keys(lab: Lab, method: str) -> dict[str, Any]:
    """What a new form of the method holds already, from the lab's settings."""
    known = {"thermostat": lab.settings.comparison_in_thermostat}
    return {key: value for key, value in known.items() if key in METHODS[method].worksheet.model_fields}


def heading_of(method: str) -> type[Heading]:
    if METHODS[method].family != "instruments":
        return Heading
    return VerificationHeading if METHODS[method].for_fgis else InstrumentHeading


def in_lab(
    lab: Lab, keys: Mapping[str, Any], paper: paperwork.Paperwork, choice: Choice = MATCHED
) -> paperwork.AnyWork:
    """Compute a worksheet with what the lab knows: its name and people, its registers, and the job."""
    paper, keys = _filled(lab, paper).model_copy(update={"registered_type": None}), fold_keys(keys)
    if "method" in keys:
        find_method(keys["method"])
        paper = with_particulars(lab, paper, job_of(lab, keys, paper, choice))
        keys, paper = take_densities(lab, keys, paper)
    if "method" in keys and (completion := find_method(keys["method"]).completion):
        keys, paper = pkgutil.resolve_name(completion)(lab, keys, paper)
    # Any work may name a type by its key, which is not always its number.
    if paper.type_number and (kind := type_of(lab.registers.all(InstrumentType), paper)) and kind.hydrometers:
        paper = paper.model_copy(update={"type_number": kind.number, "registered_type": kind.cited})
    return work_of(keys, paper)


def file_in_lab(lab: Lab, worksheet: Path, choice: Choice = MATCHED) -> paperwork.AnyWork:
    lab.access.require(AccessLevel.OPERATOR)
    with blaming(worksheet):
        return in_lab(lab, *read_worksheet(worksheet), choice)


def doubted_dates(paper: paperwork.Paperwork) -> list[Doubt]:
    """These depend on the day, so they are no part of a result. An example's dates are not doubted."""
    own = paper.model_copy(update={"means": ()})
    return [] if paper.simulated else doubts_in(own, local_date())


def doubts_of(work: paperwork.AnyWork) -> list[Doubt]:
    return [*doubts_in(work.sheet), *doubted_dates(work.paperwork)]


def twin_of(lab: Lab, work: paperwork.AnyWork) -> Summary | None:
    """A standing record of the same day and owner, with the very same worksheet."""
    paper, stages = work.paperwork, tuple(stage for stage in Stage if stage not in WITHDRAWN)
    alike = lab.records.search(
        Search(method=work.result.method, since=paper.date, until=paper.date, stages=stages)
    )
    keys = keys_of(work.sheet)
    # A worksheet that names no owner took one from its job, which has left the queue since.
    owned = [
        line.id for line in alike if same_owner(line.owner, paper.owner) or (line.job_id and not paper.owner)
    ]
    return next((record for record in lab.records.each(owned) if _has_readings(record, keys)), None)


def _has_readings(record: Record, keys: Mapping[str, Any]) -> bool:
    """A job may have given the record its type, and with it figures that the worksheet alone lacks."""
    if not (record.job_id and "hydrometer" in keys):
        return record.worksheet == keys
    own = (keys.keys() | record.worksheet.keys()) - {"hydrometer", "procedure"}
    return named_in(record.worksheet) == named_in(keys) and all(
        record.worksheet.get(key) == keys.get(key) for key in own
    )


def twin_words(twin: Summary) -> Message:
    return Message("Record {number} holds the same readings, of the same day", number=twin.number)


class AlreadyRecorded(InputError):
    """The journal holds the work's twin."""


def require_new(lab: Lab, work: paperwork.AnyWork) -> None:
    if twin := twin_of(lab, work):
        raise AlreadyRecorded(Problem("", twin_words(twin)))


def record_typed(
    lab: Lab,
    work: paperwork.AnyWork,
    standards: Sequence[Standard] = (),
    *,
    again: bool = True,
    choice: Choice = MATCHED,
) -> Record:
    """Seal `work` as a record that also cites `standards`. The lab fills in what its paperwork leaves out.

    Without `again` a twin is refused, even one that another program records at the same moment.
    """
    means = tuple(dict.fromkeys([*work.paperwork.means, *(standard.as_means() for standard in standards)]))
    given = {"means": means, "co_verifiers": work.paperwork.co_verifiers}
    paper = _filled(lab, work.paperwork).model_copy(update=given)
    job = job_of(lab, keys_of(work.sheet) | {"method": work.result.method}, paper, choice)
    paper = with_particulars(lab, paper, job)
    require_confirmed(work.result)
    require_trusted(lab)
    check_dates(paper)
    check_verifier(lab, paper)
    work = with_valid_until(lab, dataclasses.replace(work, paperwork=paper))
    check_interval(lab, work.paperwork)
    method, subject = METHODS[work.result.method], described(work).paperwork.subject
    if method.for_fgis:
        check_receivable(subject)
    return lab.record_writer.add(
        on_fit_means(lab, work), lambda: None if again else require_new(lab, work), job.id if job else None
    )


def _filled(lab: Lab, paper: paperwork.Paperwork) -> paperwork.Paperwork:
    now, author = local_time(time.time()), lab.access.require(AccessLevel.OPERATOR)
    offset = (now.utcoffset() or timedelta()) // timedelta(minutes=1)
    filled = {
        "lab": lab.settings.lab if lab.settings.lab != paperwork.Laboratory() else paper.lab,
        "verifier": paper.verifier or author,
        "date": paper.date or now.date(),
        "utc_offset_min": offset if paper.utc_offset_min is None else paper.utc_offset_min,
        "simulated": paper.simulated or lab.settings.demo,
        "software": software(),
    }
    return paper.model_copy(
        update={name: getattr(paperwork.Paperwork(), name) for name in _NOT_TYPED} | filled
    )


def find_standard(lab: Lab, name: str) -> Standard:
    """The one entry of the register that has this serial number or title."""
    wanted, known = name.strip().casefold(), lab.registers.all(Standard)
    found = [one for one in known if wanted in (one.serial.casefold(), one.title.casefold())]
    if len(found) != 1:
        names = [one.title for one in found] or [one.serial or one.title for one in known]
        raise not_one_of("standard", name, names)
    return found[0]
