"""A stand-in for Arshin's public API on loopback, with the habits that its clients have reported."""

import contextlib
import json
import re
import threading
from datetime import date
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from station.models.journal import Stage
from station.models.settings import ArshinApi
from station.registers.entries import AccessLevel
from station.store.stages import current, move
from tests.reports.samples import sample, worksheet

THIS_YEAR = 2026
FILTERS = {
    "vri": {"mit_number", "mi_number", "verification_date_start", "verification_date_end", "year"},
    "mit": {"number"},
    "mieta": {"number"},
}


def matches(query, value):
    """Letter case is ignored, `*` and `?` are wildcards, and a space means OR."""
    patterns = (re.escape(word).replace(r"\*", ".*").replace(r"\?", ".") for word in query.split())
    return any(re.fullmatch(pattern, value, re.IGNORECASE) for pattern in patterns)


class Arshin(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/eapi"
        self.lists, self.cards = {name: [] for name in FILTERS}, {}
        #: Each takes the place of one answer: a function of the handler.
        self.faults = []
        self.requests = []
        self.spelling = "%d.%m.%Y"
        self.closing = threading.Event()

    def publish(self, number, serial, day="2026-12-18", until="2030-12-17", **more):
        fit, kind = more.get("fit", True), more.get("kind", "00000-00")
        day, until = date.fromisoformat(day), until and date.fromisoformat(until)
        if more.get("listed", True):
            item = {"vri_id": f"1-{number}", "mit_number": kind, "mi_number": serial, "day": day}
            self.lists["vri"].append(item)
        info = {
            "organization": more.get("organisation", "ДРУГОЕ НАЗВАНИЕ"),
            "signCipher": more.get("cipher", "ДЕМ"),
            "vrfDate": f"{day:%d.%m.%Y}",
            **({"validDate": f"{until:%d.%m.%Y}"} if fit and until else {}),
            **({"applicable": {"signPass": False}} if fit else {"inapplicable": {}}),
        }
        card = {"miInfo": {"singleMI": {"mitypeNumber": kind, "manufactureNum": serial}}, "vriInfo": info}
        self.cards[f"vri/1-{number}"] = {"result": card}
        return card

    def annul(self, number):
        self.cards[f"vri/1-{number}"]["result"]["publication"] = {"status": "Запись аннулирована"}

    def modify(self, number, newer):
        publication = {"status": "Запись была модифицирована", "vriVerIdNext": f"1-{newer}"}
        self.cards[f"vri/1-{number}"] = {"result": {"publication": publication}}

    def approve_type(self, number, *months):
        self.lists["mit"].append({"mit_uuid": f"a-{number}", "number": number, "title": "Ареометры"})
        self.cards[f"mit/a-{number}"] = {"general": {}, "mpi": [{"mpi": each} for each in months]}

    def list_standard(self, number, serial, *terms):
        item = {"rmieta_id": "7", "number": number, "factory_num": serial, "applicability": True}
        self.lists["mieta"].append(item)
        keys = ("verification_date", "valid_date", "applicability")
        self.cards["mieta/7"] = {"result": {"cresults": [dict(zip(keys, t, strict=True)) for t in terms]}}

    def search(self, name, query):
        start, rows = int(query.pop("start", 0)), int(query.pop("rows", 10))
        if rows > 100 or query.keys() - FILTERS[name]:
            return 400, {}
        since, until, year = (
            query.pop(key, "") for key in ("verification_date_start", "verification_date_end", "year")
        )
        found = [i for i in self.lists[name] if all(matches(v, i[k]) for k, v in query.items())]
        if name == "vri":
            if not (since or until):
                since, until = f"{year or THIS_YEAR}-01-01", f"{year or THIS_YEAR}-12-31"
            found = [
                item | {"day": None, "verification_date": item["day"].strftime(self.spelling)}
                for item in found
                if since <= str(item["day"]) <= (until or "9")
            ]
        return 200, {"result": {"count": len(found), "start": start, "items": found[start : start + rows]}}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address, portal = urlsplit(self.path), self.server
        path, query = address.path.removeprefix("/eapi/"), dict(parse_qsl(address.query))
        portal.requests.append((path, dict(query)))
        with contextlib.suppress(OSError):
            if portal.faults and (fault := portal.faults.pop(0)):
                fault(self)
            elif path in FILTERS:
                self.reply(*portal.search(path, query))
            else:
                self.reply(200 if path in portal.cards else 404, portal.cards.get(path, {}))

    def reply(self, status, body=b"", headers=()):
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **dict(headers)}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


def answer(*reply):
    return lambda handler: handler.reply(*reply)


def stall(handler):
    handler.server.closing.wait()


def drip(opening):
    def fault(handler):
        handler.wfile.write(opening)
        while not handler.server.closing.wait(0.01):
            handler.wfile.write(b" ")

    return fault


@contextlib.contextmanager
def serving():
    with Arshin() as portal:
        threading.Thread(target=portal.serve_forever, args=(0.005,), daemon=True).start()
        try:
            yield portal
        finally:
            portal.closing.set()
            portal.shutdown()


def allow(lab, url, **more):
    api = ArshinApi(**{"enabled": True, "base_url": url, "pause_s": 0.55} | more)
    lab.change_settings(lab.settings.model_copy(update={"arshin_api": api}))


def export(lab, record_id):
    lab.record_writer.approve([record_id])
    with lab.ledger.writing(AccessLevel.REVIEWER) as writer:
        move(writer, current(writer, record_id), Stage.EXPORTED)


def fit_work(serial):
    return sample(sheet={"hydrometer": worksheet()["hydrometer"] | {"serial": serial}})


def exported(lab, *serials):
    """Fit records of type 00000-00, verified on 18.12.2026 under the cipher ДЕМ."""
    for serial in serials:
        export(lab, lab.record_writer.add(fit_work(serial)).id)
