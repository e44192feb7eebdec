"""The client of the public API, against a mock on loopback."""

import gzip
import socket
import threading
from datetime import date

import pytest

from methods.inputs import parse
from methods.messages import InputError
from methods.paperwork import Means
from station.fgis import api_ids, api_registers, fsa
from station.fgis.api import Cancelled, Unanswered, Unavailable, open_portal
from station.fgis.api_answers import Question, State, enquire
from station.fgis.queue import accept
from station.models.journal import Stage
from station.models.settings import ArshinApi, Settings
from station.registers import InstrumentType
from station.registers.entries import AccessLevel
from station.store.audit import audit
from station.store.stages import current, move
from tests.station.arshin_mock import allow, answer, drip, export, exported, fit_work, serving, stall
from tests.station.portal import record, send

HTML = answer(200, "<html>Технические работы</html>".encode())
STANDARD = "00000.00.3Р.00000000"


@pytest.fixture
def arshin(lab):
    with serving() as mock:
        allow(lab, mock.url)
        yield mock


@pytest.fixture
def waits():
    return []


@pytest.fixture
def ask(lab, arshin, waits):
    def run(questions, cancel=None):
        with open_portal(lab, cancel, waits.append) as portal:
            return enquire(portal, questions)

    return run


@pytest.fixture
def fetch(lab, ask):
    """The state of each awaited record, and the id that the first then holds."""
    return lambda: ([one.state for one in ask(api_ids.awaited(lab)).answers], lab.records.get(1).arshin_id)


@pytest.fixture
def check(ask):
    def run(on, current=False, **fields):
        means = Means(**{"title": "СИ", "registry_number": "00000-00", "serial": "85"} | fields)
        day = date.fromisoformat(on)
        question = Question("", lambda portal: api_registers.check_means(means, day, portal, current=current))
        return ask([question]).answers[0]

    return run


@pytest.fixture
def types(lab, waits):
    def get():
        with open_portal(lab, sleep=waits.append) as portal:
            return portal.items("mit", number="00000-00")

    return get


@pytest.mark.parametrize("command", ["ids", "types", "standards"])
def test_no_socket_opens_while_it_is_off(lab, areolab, monkeypatch, command):
    monkeypatch.setattr(socket, "socket", lambda *args, **kwargs: pytest.fail("a socket was opened"))
    monkeypatch.setattr(socket, "getaddrinfo", lambda *args, **kwargs: pytest.fail("a name was looked up"))
    allow(lab, "http://127.0.0.1/eapi", enabled=False)
    off = areolab("--lab", lab.folder, "registry", command)
    assert (off.status, "are off" in off.err) == (2, True)


def test_the_defaults_allow_nothing():
    assert "are off" in str(Settings().arshin_api.obstacle(demo=False))
    assert "demo lab never" in str(ArshinApi(enabled=True).obstacle(demo=True))
    assert ArshinApi(enabled=True).obstacle(demo=False) is None


@pytest.mark.parametrize(
    "url", ["", "portal.invalid", "http://portal.invalid", "https://a:b", "https://u@a/?q"]
)
def test_a_bad_address_is_refused(url):
    with pytest.raises(InputError, match="base_url"):
        parse(ArshinApi, {"base_url": url})


def test_no_proxy_diverts_loopback(arshin, types, monkeypatch):
    with serving() as proxy:
        for name in ("http_proxy", "all_proxy"):
            monkeypatch.setenv(name, proxy.url.removesuffix("/eapi"))
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        assert (types(), len(arshin.requests), proxy.requests) == ([], 1, [])


@pytest.mark.parametrize("spelling", ["%d.%m.%Y", "%Y-%m-%d", "%Y-%m-%dT12:00:00Z"])
def test_an_id_is_fetched_with_any_date_spelling(lab, arshin, fetch, spelling):
    exported(lab, "17")
    arshin.spelling = spelling
    arshin.publish(500, "17", day="2026-12-17")
    arshin.publish(501, "17")
    assert fetch() == ([State.GIVEN], "501")
    assert lab.records.get(1).stage is Stage.ACCEPTED
    assert audit(lab.ledger).faults == ()


def test_an_unreadable_date_is_never_skipped(lab, arshin, fetch, check):
    exported(lab, "85")
    arshin.spelling = "%m/%d/%y"
    arshin.publish(501, "85")
    assert fetch() == ([State.UNCHECKED], "")
    assert "verification_date" in str(check("2026-12-20").detail)


def test_a_short_serial_is_searched_within_its_type(lab, arshin, fetch):
    exported(lab, "1")
    for number in range(1, 1601):
        arshin.publish(number, "1", kind=f"{number}-20")
    arshin.publish(5000, "1")
    assert fetch() == ([State.GIVEN], "5000")
    assert len(arshin.requests) == 2


def test_wildcards_and_spaces_are_tamed_and_all_pages_read(lab, arshin, fetch):
    exported(lab, "А 1*?")
    for number in range(1, 231):
        arshin.publish(number, f"А-1{number % 100:02}")
    arshin.publish(501, "А\u00a01*?")
    assert fetch() == ([State.GIVEN], "501")
    searches = [query for path, query in arshin.requests if path == "vri"]
    assert [(one["mi_number"], one["start"]) for one in searches] == [
        ("А?1??", f"{n}") for n in (0, 100, 200)
    ]
    assert all("verification_date_start" in one for one in searches)


@pytest.mark.parametrize(
    ("published", "state"),
    [
        ({"serial": "а17"}, State.WAITING),
        ({"serial": "A17"}, State.WAITING),
        ({"day": "2026-12-19"}, State.WAITING),
        ({"cipher": "ИНЕ", "organisation": "Поверочная лаборатория (демо)"}, State.WAITING),
        ({"cipher": ""}, State.WAITING),
        ({"cipher": "", "organisation": ""}, State.UNCHECKED),
        ({"fit": False}, State.DIFFERS),
        ({"until": "2030-12-18"}, State.DIFFERS),
        ({"cipher": "", "organisation": "Поверочная лаборатория (демо)"}, State.GIVEN),
    ],
)
def test_only_an_exact_match_gives_an_id(lab, arshin, fetch, published, state):
    exported(lab, "А17")
    arshin.publish(501, **{"serial": "А17"} | published)
    assert fetch() == ([state], "501" if state is State.GIVEN else "")


def test_twins_on_either_side_are_reported(lab, arshin, fetch):
    exported(lab, "17", "18", "18")
    for number, serial in ((501, "17"), (502, "17"), (503, "18")):
        arshin.publish(number, serial)
    assert fetch() == ([State.AMBIGUOUS] * 3, "")


def test_modified_records_are_followed_and_annulled_ones_flagged(lab, arshin, fetch):
    exported(lab, "17", "18", "19")
    for number, serial in ((500, "17"), (501, "17"), (502, "17"), (503, "18"), (504, "19")):
        arshin.publish(number, serial)
    arshin.annul(500)
    arshin.modify(501, 502)
    arshin.annul(503)
    arshin.modify(504, 504)
    assert fetch() == ([State.GIVEN, State.ANNULLED, State.UNCHECKED], "502")


def test_a_correction_is_not_accepted_by_its_old_publication(lab, arshin, ask):
    exported(lab, "17")
    accept(lab, 1, "501")
    export(lab, lab.record_writer.revise(1, fit_work("17"), "Владелец").id)
    arshin.publish(501, "17")
    assert ask(api_ids.awaited(lab)).answers[0].state is State.WAITING
    assert lab.records.get(2).stage is Stage.EXPORTED


def test_accepted_records_are_rechecked(lab, arshin, ask):
    exported(lab, *"12345")
    for number in range(1, 6):
        accept(lab, number, f"50{number}")
        arshin.publish(500 + number, str(number))
    with lab.ledger.writing(AccessLevel.REVIEWER) as writer:
        move(writer, current(writer, 5), Stage.REPORTED)
    arshin.annul(502)
    for number, serial in ((3, "3"), (4, "другой"), (5, "5")):
        arshin.publish(600 + number, serial)
        arshin.modify(500 + number, 600 + number)
    states = [one.state for one in ask(api_ids.held(lab, None)).answers]
    assert states == [State.AGREES, State.ANNULLED, State.GIVEN, State.DIFFERS, State.DIFFERS]
    assert [lab.records.get(n).arshin_id for n in range(1, 6)] == ["501", "502", "603", "504", "505"]


def test_what_arshin_has_annulled_stays_out_of_the_fsa_file(lab, arshin, ask):
    def stopped():
        return [one.record.id for one in fsa.check(lab, [1, 2]) if "has annulled" in one.explained()]

    exported(lab, "1", "2")
    for number in (1, 2):
        accept(lab, number, f"50{number}")
        arshin.publish(500 + number, str(number))
    arshin.annul(502)
    assert stopped() == []
    ask(api_ids.held(lab, None)), ask(api_ids.held(lab, None))
    assert stopped() == [2]
    assert [one.kind for one in lab.ledger.events(9)].count("id annulled") == 1
    with pytest.raises(InputError, match="2026-00002: Arshin has annulled it"):
        fsa.report(lab, fsa.unreported(lab))
    arshin.publish(502, "2")
    ask(api_ids.held(lab, None))
    assert stopped() == []


def test_types(lab, arshin, ask):
    lab.registers.save(InstrumentType(number=f"{n}-20", interval_months=48) for n in range(1, 6))
    for number, months in enumerate(([48], [60], [48, 60], [], ["4 года"]), 1):
        arshin.approve_type(f"{number}-20", *months)
    assert [one.state for one in ask(api_registers.types(lab)).answers] == [
        State.NOT_FOUND,  # The demo lab's two placeholders.
        State.NOT_FOUND,
        State.AGREES,
        State.DIFFERS,
        State.BY_HAND,
        State.BY_HAND,
        State.UNCHECKED,
    ]


def test_a_verification_of_an_earlier_year_that_ran_out_six_days_ago(arshin, check):
    arshin.publish(1, "85", "2024-11-20", "2025-11-19")
    arshin.publish(2, "85", "2025-11-17", "2026-11-16")
    assert check("2026-11-16").state is State.AGREES
    late = check("2026-11-22")
    assert (late.state, str(late.detail)) == (State.NOT_VALID, "Its verification ran out on 2026-11-16")
    assert check("2024-01-01").state is State.NOT_VALID
    assert check("2026-11-16", current=True, valid_until="16.11.2027").state is State.DIFFERS


def test_a_later_unfit_verification_ends_the_term_unless_annulled(arshin, check):
    arshin.publish(1, "85", "2026-01-10", "2027-01-09")
    arshin.publish(2, "85", "2026-06-01", fit=False)
    assert (check("2026-05-31").state, check("2026-06-01").state) == (State.AGREES, State.NOT_VALID)
    arshin.annul(2)
    assert check("2026-06-01").state is State.AGREES


def test_a_standard_and_its_number_with_a_latin_letter(arshin, check):
    arshin.list_standard(STANDARD, "85", ("2026-04-14", "13.04.2027", True))
    standard = {"kind": "mieta", "registry_number": STANDARD}
    assert check("2027-04-13", **standard).state is State.AGREES
    assert check("2027-04-14", **standard).state is State.NOT_VALID
    assert check("2026-12-20", **standard, serial="86").state is State.DIFFERS
    latin = check("2026-12-20", kind="mieta", registry_number=STANDARD.replace("Р", "P"))
    assert (latin.state, STANDARD in str(latin.detail)) == (State.DIFFERS, True)


def test_what_cannot_be_asked_says_so(arshin, check):
    assert check("2026-12-20", kind="uve").state is State.BY_HAND
    assert check("2026-12-20", serial="").state is State.UNCHECKED
    assert arshin.requests == []


def test_requests_are_paced_and_never_parallel(lab, arshin, waits, types):
    with open_portal(lab, sleep=lambda seconds: waits.append((seconds, len(arshin.requests)))) as portal:
        for _ in range(3):
            portal.items("mit", number="1")
        with pytest.raises(InputError, match="Another window"):
            types()
    assert waits == [(0.55, 0), (0.55, 1), (0.55, 2)]


def test_429_and_a_maintenance_page_are_waited_out(arshin, types, waits):
    arshin.approve_type("00000-00", 48)
    arshin.faults = [answer(429, b"", {"Retry-After": "30"}), HTML]
    assert (len(types()), waits) == (1, [0.55, 30, 20])


@pytest.mark.parametrize(
    ("fault", "error", "words", "attempts"),
    [
        (answer(429), Unavailable, "429", 3),
        (answer(429, b"", {"Retry-After": "3600"}), Unavailable, "429", 1),
        (answer(503), Unavailable, "503", 3),
        (answer(403), Unavailable, "403", 1),
        (answer(302, b"", {"Location": "/eapi/mit"}), Unavailable, "302", 1),
        (HTML, Unavailable, "maintenance", 3),
        (answer(200, b"[" * 100_000), Unavailable, "in place of data", 3),
        (answer(200, b"{", {"Content-Length": 99}), Unavailable, "connection failed", 3),
        (answer(408), Unanswered, "too wide", 1),
        (answer(200, b" " * 2_100_000), Unanswered, "larger", 1),
        (answer(200, gzip.compress(b" " * 2_100_000), {"Content-Encoding": "gzip"}), Unanswered, "larger", 1),
        (answer(200, []), Unanswered, "result", 1),
        (answer(200, {"message": "?"}), Unanswered, "count", 1),
        (answer(200, {"result": {"count": 10**6, "items": [{}]}}), Unanswered, "more than", 1),
        (answer(200, {"result": {"count": 5, "items": []}}), Unanswered, "only a part", 1),
        (answer(200, {"result": {"count": 5, "items": [{"a": 1}]}}), Unanswered, "only a part", 2),
    ],
)
def test_faults_end_after_bounded_attempts(arshin, types, fault, error, words, attempts):
    arshin.faults = [fault] * 9
    with pytest.raises(error, match=words):
        types()
    assert len(arshin.requests) == attempts


def test_the_deadline_covers_a_stall_and_dripping_headers_and_body(lab, arshin, types):
    allow(lab, arshin.url, deadline_s=0.2)
    arshin.faults = [stall, drip(b"HTTP/1.1 200 OK\r\nX:"), drip(b"HTTP/1.1 200 OK\r\n\r\n")]
    with pytest.raises(Unavailable, match="no whole answer"):
        types()


def test_stopping_breaks_a_stall_and_keeps_what_was_fetched(lab, arshin, ask):
    exported(lab, "17", "18", "19")
    arshin.publish(501, "17")
    cancel = threading.Event()
    arshin.faults = [None, None, lambda handler: (cancel.set(), stall(handler))]
    enquiry = ask(api_ids.awaited(lab), cancel)
    assert isinstance(enquiry.broken_off, Cancelled)
    assert [one.state for one in enquiry.answers] == [State.GIVEN, State.UNCHECKED, State.UNCHECKED]
    assert (lab.records.get(1).arshin_id, len(arshin.requests)) == ("501", 3)


def test_the_command_line(lab, arshin, areolab):
    exported(lab, "17")
    waiting = areolab("--lab", lab.folder, "registry", "ids", "--json")
    assert (waiting.status, waiting.json["answers"][0]["state"]) == (0, "waiting")
    missing = areolab("--lab", lab.folder, "registry", "types")
    assert (missing.status, "not in Arshin" in missing.out) == (1, True)
    arshin.faults = [answer(403)]
    refused = areolab("--lab", lab.folder, "registry", "ids", "--json")
    assert (refused.status, refused.json["complete"], "403" in refused.err) == (3, False, True)


@pytest.mark.parametrize("element", ["manufactureNum", "inventoryNum"])
def test_a_bare_id_is_taken_and_followed(lab, arshin, ask, fetch, element):
    send(lab, record(lab, "85"))
    card = arshin.publish(77, "85", until=str(lab.records.get(1).valid_until))
    card["miInfo"]["singleMI"] = {"mitypeNumber": "00000-00", element: "85"}
    arshin.lists["vri"][0]["vri_id"] = "77"
    arshin.cards["vri/77"] = arshin.cards.pop("vri/1-77")
    assert fetch() == ([State.GIVEN], "77")
    assert [one.state for one in ask(api_ids.held(lab, None)).answers] == [State.AGREES]
