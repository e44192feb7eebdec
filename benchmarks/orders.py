"""Searches among 20,000 orders, each until its first page of whole orders is at hand.

An order has 1 to 30 items, 5 on average, and its events are truly sealed. Each item has a journal line with
an Arshin id and a number in the lab's series, copied from one run's; a search reads no more of a record.
With AREOLAB_TEST_POSTGRES set, the lab is also copied there.
"""

import contextlib
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from sqlalchemy import Table, select

from benchmarks.figures import Figure, median_s
from benchmarks.store import build, copy_to
from methods.stored import keys_of
from station.lab.folder import Lab
from station.models.jobs import JobState
from station.models.journal import Stage, record_number
from station.models.orders import OrderDetails, Step
from station.models.series import Series
from station.models.style import Style
from station.registers.entries import AccessLevel
from station.store.ledger import Writer, to_json
from station.store.order_log import as_received, stories
from station.store.queries import in_parts, insert_rows
from station.store.record_writer import search_text
from station.store.schema import jobs, order_events, order_items, order_lines, records
from tests import postgres

ORDERS, A_YEAR, STILL_OPEN = 20_000, 4_000, 200
FIRST_YEAR, FIRST_ARSHIN_ID = 2001, 519_000_000
BOXES = (1, 1, 1, 1, 2, 2, 3, 4, 5, 30)
SEARCHES = {
    "the first page": "",
    "an owner": "нефтебаза 17",
    "a word in every order": "ооо",
    "one digit": "1",
    "a reference": "письмо № 217/3",
    "a serial number": "0000417",
    "an owner, a model and a serial number": "ООО «Нефтебаза» АНТ-1 № 0000417",
    "an order's number": "заказ 2001-17",
    "a record's number": "2001-00417",
    "a number in the lab's series": "ПР-417",
    "a certificate's number": "С-ДЕМ/18-12-2001/519000417",
    "Arshin's id in groups": "519 000 417",
    "nothing": "нет такого",
}


def _add(writer: Writer, ids: range, job_ids: Iterator[int], count: int) -> None:
    connection = writer.connection
    job, line = (
        connection.execute(select(one).where(one.c.id == 1)).one()._asdict() for one in (jobs, records)
    )
    rows: dict[Table, list[dict[str, Any]]] = defaultdict(list)
    events = []
    for key in ids:
        years, before = divmod(key - 1, A_YEAR)
        year, owner = FIRST_YEAR + years, f"ООО «Нефтебаза № {key % 300}»"
        number, day = f"{year}-{before + 1:04}", date(year, 1, 1) + timedelta(before // 12)
        own = [next(job_ids) for _ in range(BOXES[key % len(BOXES)])]
        items = [job["item"] | {"owner": owner, "serial": f"{one:07}"} for one in own]
        for one, item in zip(own, items, strict=True):
            rows[jobs].append(job | {"id": one, "state": JobState.DONE, "item": item})
            rows[order_items].append({"job_id": one, "order_id": key})
            words = search_text(record_number(year, one), line["model"], item["serial"], owner)
            its = {"id": one, "job_id": one, "year": year, "sequence": one, "serial": item["serial"]}
            its |= {"stage": Stage.ACCEPTED, "arshin_id": str(FIRST_ARSHIN_ID + one)}
            rows[records].append(line | its | {"owner": owner, "search_text": f"{words}\n\nПР-{one}\n"})
        details = OrderDetails(owner=owner, reference=f"Письмо {key}/3", promised=day + timedelta(15))
        opened = {"year": year, "sequence": before + 1}
        steps = {
            Step.OPENED: opened | {"details": keys_of(details.model_copy(update={"received": day}))},
            Step.RECEIVED: {"jobs": own, "items": [*map(as_received, items)]},
        }
        if key <= count - STILL_OPEN:
            steps[Step.HANDED_BACK] = {"jobs": own, "records": own, "to": "Курьер"}
        for step, data in steps.items():
            events.append((number, {"order_id": key, "number": number, "kind": step, "data": to_json(data)}))
    writer.add_all(order_events, events)
    rows[order_lines] = [story.line for story in stories(connection, ids)]
    for table, some in rows.items():
        insert_rows(connection, table, some)


def _fill(folder: Path, count: int) -> None:
    build(folder, 1)
    with Lab(folder) as lab:
        lab.style.change(Style(protocols=Series(pattern="ПР-{N}")))
    with Lab(folder) as lab, lab.ledger.writing(AccessLevel.OPERATOR) as writer:
        writer.connection.exec_driver_sql("PRAGMA defer_foreign_keys = ON")
        job_ids = iter(range(2, count * max(BOXES)))
        for ids in in_parts(range(1, count + 1)):
            _add(writer, range(ids[0], ids[-1] + 1), job_ids, count)


def _figure(lab: Lab, count: int) -> Figure:
    for name, text in SEARCHES.items():
        if bool(lab.orders.search(text)) == (name == "nothing"):
            raise AssertionError(name)
    times = {name: median_s(partial(lab.orders.search, text)) for name, text in SEARCHES.items()}
    slowest = max(times, key=times.__getitem__)
    where = f"{'PostgreSQL' if lab.server else 'SQLite'}, {count:,} orders"
    what = f"{where}: the slowest of {len(times)} searches, {slowest}"
    return Figure(what, f"{times[slowest] * 1e3:.0f} ms", "100 ms", times[slowest] <= 0.1)


def measure(count: int = ORDERS) -> Iterator[Figure]:
    with contextlib.ExitStack() as stack:
        _fill(folder := Path(stack.enter_context(tempfile.TemporaryDirectory())), count)
        lab = stack.enter_context(Lab(folder))
        yield _figure(lab, count)
        if postgres.URL:
            copy_to(lab, stack.enter_context(postgres.empty_database()))
            yield _figure(lab, count)
