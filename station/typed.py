"""Recording work that was typed in, and the checks that its paperwork shares with a correction's."""

import dataclasses
import pkgutil
import time
from collections.abc import Mapping, Sequence
from datetime import timedelta
from pathlib import Path
from typing import Annotated, Any

from methods.fields import Label
from methods.inputs import Model, Text, brief, fold_keys
from methods.messages import MISSING, Message, refuse
from methods.results import Verdict
from reports.paperwork import AsStandard, Day, KindOfVerification, Laboratory, Paperwork, VerificationKind
from reports.work import AnyWork
from station.catalog import METHODS, find_method
from station.cited import on_fit_means
from station.densities import take_densities
from station.entries import Rank
from station.files import blaming
from station.intake import ManufactureYear, check_receivable
from station.journal import WITHDRAWN, Record, Search, Stage, Summary
from station.lab import Lab
from station.registers import InstrumentType, Standard
from station.software import software
from station.staff import Person, find_verifier
from station.words import local_date, local_time
from station.worksheets import described, read_worksheet, work_of

#: Only the journal and a guided run give these.
_NOT_TYPED = (
    *("number", "replaces", "correction", "approver", "arshin_id", "draft"),
    *("co_verifiers", "sources", "times", "repeats", "corrected"),
)


class Heading(Model):
    """What a form adds to a worksheet."""

    owner: Annotated[Text, Label("Owner")] = ""
    date: Annotated[Day | None, Label("Date of the work", hint=Message("Today, if left empty"))] = None
    simulated: Annotated[bool, Label("Example data: mark the record and its documents as a demo")] = False
    #: Keys in the register of standards.
    standards: tuple[str, ...] = ()

    def work(self, lab: Lab, keys: Mapping[str, Any]) -> AnyWork:
        cited = tuple(one.as_means() for one in lab.registers.all(Standard) if one.key in self.standards)
        return in_lab(lab, keys, Paperwork(**self.model_dump(exclude={"standards"}), means=cited))


class InstrumentHeading(Heading):
    """The same, with what Intake asks of an instrument before a guided run."""

    verifier: Annotated[Text, Label("Verifier", hint=Message("You, if left empty"))] = ""
    type_number: Annotated[Text, Label("Type number")] = ""
    manufacture_year: ManufactureYear = None


class VerificationHeading(InstrumentHeading):
    kind: KindOfVerification = VerificationKind.PERIODIC
    as_standard: Annotated[AsStandard | None, Label("Verified as a standard")] = None


#: The keys of a form on an instrument, and of its heading, that must not pass to the next instrument.
_OF_ONE_INSTRUMENT = {
    *("serial", "stem_diameter_mm", "manufacture_year", "as_standard", "inspection", "defect"),
    *("in_air", "added_weight", "marks", "points", "watched"),
}


def for_next_instrument(keys: Mapping[str, Any]) -> dict[str, Any]:
    """What instruments of one box share: their kind, their owner, the standards, the liquid and the room."""
    return {
        key: for_next_instrument(value) if key in ("hydrometer", "meter") else value
        for key, value in keys.items()
        if key not in _OF_ONE_INSTRUMENT
    }


def heading_of(method: str) -> type[Heading]:
    if METHODS[method].family != "instruments":
        return Heading
    return VerificationHeading if METHODS[method].for_fgis else InstrumentHeading


def in_lab(lab: Lab, keys: Mapping[str, Any], paper: Paperwork) -> AnyWork:
    """Compute a worksheet with what the lab knows: its name and people, and what its registers hold."""
    paper, keys = _filled(lab, paper), fold_keys(keys)
    if "method" in keys:
        keys, paper = take_densities(lab, keys, paper)
    if "method" in keys and (completion := find_method(keys["method"]).completion):
        keys, paper = pkgutil.resolve_name(completion)(lab, keys, paper)
    return work_of(keys, paper)


def file_in_lab(lab: Lab, worksheet: Path) -> AnyWork:
    lab.access.require(Rank.OPERATOR)
    with blaming(worksheet):
        return in_lab(lab, *read_worksheet(worksheet))


def twin_of(lab: Lab, work: AnyWork) -> Summary | None:
    """A standing record of the same day and owner, with the very same worksheet."""
    paper, stages = work.paperwork, tuple(stage for stage in Stage if stage not in WITHDRAWN)
    alike = lab.records.search(
        Search(method=work.result.method, since=paper.date, until=paper.date, stages=stages)
    )
    keys = work.sheet.model_dump(mode="json", exclude_none=True)
    same_owner = [line.id for line in alike if line.owner == paper.owner]
    return next((record for record in lab.records.each(same_owner) if record.worksheet == keys), None)


def twin_words(twin: Summary) -> Message:
    return Message("Record {number} holds the same readings, of the same day", number=twin.number)


def record_typed(lab: Lab, work: AnyWork, standards: Sequence[Standard] = ()) -> Record:
    """Seal `work` as a record that also cites `standards`. The lab fills in what its paperwork leaves out."""
    means = tuple(dict.fromkeys([*work.paperwork.means, *(standard.as_means() for standard in standards)]))
    given = {"means": means, "co_verifiers": work.paperwork.co_verifiers}
    paper = _filled(lab, work.paperwork).model_copy(update=given)
    check_dates(paper)
    check_verifier(lab, paper)
    work = with_valid_until(lab, dataclasses.replace(work, paperwork=paper))
    check_interval(lab, work.paperwork)
    if METHODS[work.result.method].for_fgis:
        check_receivable(described(work).paperwork.subject)
    return lab.keeper.add(on_fit_means(lab, work))


def check_interval(lab: Lab, paper: Paperwork) -> None:
    """A typed valid-until date may shorten its type's interval, and never lengthen it."""
    for kind in lab.registers.all(InstrumentType):
        if kind.key == paper.type_number and paper.date and paper.valid_until and not paper.simulated:
            last = kind.valid_until(paper.date)
            if last and paper.valid_until > last:
                raise refuse(
                    "valid_until", Message("is past the type's interval, which ends on {date}", date=last)
                )


def check_verifier(lab: Lab, paper: Paperwork) -> None:
    """In a lab with passwords, work is credited only to one of its staff, past or present."""
    if lab.access.people():
        find_verifier(lab.registers.ever(Person), paper.verifier)


def _filled(lab: Lab, paper: Paperwork) -> Paperwork:
    now, author = local_time(time.time()), lab.access.require(Rank.OPERATOR)
    offset = (now.utcoffset() or timedelta()) // timedelta(minutes=1)
    filled = {
        "lab": lab.settings.lab if lab.settings.lab != Laboratory() else paper.lab,
        "verifier": paper.verifier or author,
        "date": paper.date or now.date(),
        "utc_offset_min": offset if paper.utc_offset_min is None else paper.utc_offset_min,
        "simulated": paper.simulated or lab.settings.demo,
        "software": software(),
    }
    return paper.model_copy(update={name: getattr(Paperwork(), name) for name in _NOT_TYPED} | filled)


def find_standard(lab: Lab, name: str) -> Standard:
    """The one entry of the register that has this serial number or title."""
    wanted, known = name.strip().casefold(), lab.registers.all(Standard)
    found = [one for one in known if wanted in (one.serial.casefold(), one.title.casefold())]
    if len(found) != 1:
        names = ", ".join([one.title for one in found] or [one.serial or one.title for one in known]) or "—"
        cause = Message("“{value}” is not one of: {choices}", value=brief(name), choices=names)
        raise refuse("standard", cause)
    return found[0]


def with_valid_until(lab: Lab, work: AnyWork) -> AnyWork:
    """A fit verification with no valid-until date gets its type's; an unfit or void one has none."""
    paper, until = work.paperwork, work.paperwork.valid_until
    if work.result.verdict in (Verdict.UNFIT, Verdict.VOID):
        until = None
    elif until is None and paper.date and METHODS[work.result.method].for_fgis:
        known = next((one for one in lab.registers.all(InstrumentType) if one.key == paper.type_number), None)
        if known:
            until = known.valid_until(paper.date)
        elif paper.kind is VerificationKind.PERIODIC:
            cause = Message(
                "“{value}” is not in the register of types, so the valid-until date is unknown",
                value=brief(paper.type_number),
            )
            raise refuse("type_number", cause if paper.type_number else MISSING)
    return dataclasses.replace(work, paperwork=paper.model_copy(update={"valid_until": until}))


def check_dates(paper: Paperwork) -> None:
    if paper.date is None:
        raise refuse("date", Message("is missing"))
    # A demo lab's clock runs ahead of the real one.
    if paper.date > local_date() and not paper.simulated:
        raise refuse("date", Message("is in the future"))
    if paper.valid_until and paper.valid_until <= paper.date:
        raise refuse("valid_until", Message("must be later than the date of the work"))
    for row, means in enumerate(paper.means, 1):
        if means.valid_until and means.valid_until < paper.date:
            cause = Message(
                "the certificate of {title} ran out on {until}, before the work",
                title=brief(means.title),
                until=means.valid_until,
            )
            raise refuse(f"means[{row}].valid_until", cause)
