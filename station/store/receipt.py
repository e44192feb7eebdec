"""What the lab knew of an item's arrival and of its owner, as a new record's paperwork seals it."""

import dataclasses
from typing import Any

from sqlalchemy import select

from methods.paperwork import AnyWork, Paperwork
from station.catalog import METHODS
from station.registers import Owner
from station.registers.staff import name_key
from station.store.jobs import job_from
from station.store.ledger import Ledger
from station.store.orders import Orders
from station.store.records import name_words
from station.store.registers import Registers
from station.store.schema import jobs
from station.words import local_time


def with_receipt(ledger: Ledger, work: AnyWork, job_id: int | None) -> AnyWork:
    """What the paperwork states itself is kept."""
    paper = work.paperwork
    known: dict[str, Any] = {**owner_particulars(ledger, paper.owner)}
    if job_id or METHODS[work.result.method].family == "instruments":  # Tanks and mass are measured on site.
        known["work_place"] = paper.lab.place
    if job_id:
        with ledger.database.reading() as connection:
            job = job_from(connection.execute(select(jobs).where(jobs.c.id == job_id)).one())
        received = local_time(job.received_at).date()
        known["item_condition"] = job.condition
        if order := Orders(ledger).of_job(job_id):
            known["order_number"] = order.number
            known["owner_contact"] = order.details.contact or known["owner_contact"]
            received = order.details.received or received
        # A job that was entered after its work does not tell when the item came.
        if paper.date and received <= paper.date:
            known["date_received"] = received
    unstated = {name: value for name, value in known.items() if not getattr(paper, name)}
    return dataclasses.replace(work, paperwork=paper.model_copy(update=unstated))


def with_other_receipt(ledger: Ledger, work: AnyWork, job_id: int | None, earlier: Paperwork) -> AnyWork:
    """For a correction that takes a record to another job, or to none. What it restates itself is kept."""
    paper, blank = work.paperwork, Paperwork()
    of_the_job = ("order_number", "date_received", "item_condition", "owner_contact")
    stale = {key: getattr(blank, key) for key in of_the_job if getattr(paper, key) == getattr(earlier, key)}
    return with_receipt(ledger, dataclasses.replace(work, paperwork=paper.model_copy(update=stale)), job_id)


def owner_particulars(ledger: Ledger, name: str) -> dict[str, str]:
    """From the register of owners, by the fields of `Paperwork`. Empty texts for one that it lacks.

    Quotes and word order do not count, but a name that fits two entries alike gets the address of neither.
    """
    key, words = name_key(name), name_words(name)
    alike = [one for one in Registers(ledger).all(Owner) if name_words(one.name) == words]
    fitting = [one for one in alike if one.key == key] or alike
    owner = fitting[0] if len(fitting) == 1 else None
    return {"owner_address": owner.address if owner else "", "owner_contact": owner.contact if owner else ""}
