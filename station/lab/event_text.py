"""The lab's log in words. An event of a kind that is not listed here is shown as it is stored."""

import json

from methods.fields import describe
from methods.messages import Message
from station.i18n import _, say
from station.lab.numbers import passed_over
from station.lab.restoring import SEAL_RESTORED
from station.lab.workstations import BENCH_ADDED, MOVED
from station.models.settings import Settings
from station.models.style import SERIES
from station.store.batches import FILE_WITHDRAWN, ID_ANNULLED, ID_UPHELD
from station.store.chronology import CLOCK_CONFIRMED
from station.store.ledger import LabEvent
from station.store.numbering import RESTORE, STATED
from station.store.order_log import HANDED_BACK
from station.store.style import STYLE

_TITLES = {
    "settings": Message("Settings changed"),
    STYLE: Message("Style of documents changed"),
    RESTORE: Message("Backup restored"),
    STATED: Message("Last numbers stated"),
    SEAL_RESTORED: Message("Seal restored"),
    CLOCK_CONFIRMED: Message("Clock confirmed"),
    MOVED: Message("Moved to a server"),
    BENCH_ADDED: Message("Bench added"),
    HANDED_BACK: Message("Items handed back"),
    FILE_WITHDRAWN: Message("File withdrawn"),
    ID_ANNULLED: Message("Arshin shows a record as annulled"),
    ID_UPHELD: Message("Arshin shows a record as in force again"),
}


def title(event: LabEvent) -> str:
    return say(_TITLES[event.kind]) if event.kind in _TITLES else event.kind


def details(event: LabEvent) -> str:
    try:
        data = json.loads(event.data)
        if event.kind == RESTORE:
            lines = [data["backup"]]
            if data["skipped"]:
                lines.insert(0, say(passed_over(data["skipped"])))
            if data["newer"]:
                lines.append(_("Lost with it: {labels}", labels=", ".join(data["newer"])))
            return "; ".join(lines)
        if event.kind == STATED:
            return say(passed_over(data["skipped"]))
        if event.kind == CLOCK_CONFIRMED and data["misdated"]:
            misdated = _("Dated in the future: {numbers}", numbers=", ".join(data["misdated"]))
            return f"{data['reason']}; {misdated}"
        if event.kind == CLOCK_CONFIRMED:
            return str(data["reason"])
        if event.kind == HANDED_BACK:
            serials = ", ".join(data["serials"])
            return _(
                "Order {number}, to {to}: {serials}", number=data["order"], to=data["to"], serials=serials
            )
        if event.kind == "settings":
            names = {spec.key: say(spec.label.text) for spec in describe(Settings)}
            return "; ".join(f"{names.get(key, key)}: {_plain(value)}" for key, value in data.items())
        if event.kind == STYLE:
            people = [f"{one['post']} {one['name']}" for one in data["signatories"]]
            series = [f"{one['pattern']} ({one['first']})" for one in map(data.get, SERIES) if one["pattern"]]
            return "; ".join([data["logo"]["name"] if "logo" in data else _("No logo"), *people, *series])
        return _plain(data)
    except (ValueError, TypeError, KeyError, AttributeError):
        return str(event.data)


def _plain(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(_plain(inner) for inner in value.values() if inner not in (None, "", []))
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    return "—" if value in (None, "") else _("{value}", value=value)
