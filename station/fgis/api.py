"""The link to Arshin's public API: one request at a time, each bounded in time, size and attempts."""

import asyncio
import contextlib
import json
import ssl
import threading
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import httpx

from instruments.errors import InstrumentError
from methods.messages import N_, Message, refuse
from station import __version__
from station.files import exclusively
from station.lab.folder import Lab
from station.models.settings import ArshinApi

PAGE_ROWS = 100
MAX_ITEMS = 2000
MAX_BODY_BYTES = 2_000_000
#: The wait before each further attempt.
BACKOFF_S = (5.0, 20.0)
MAX_RETRY_AFTER_S = 120
_CANCEL_POLL_S = 0.05

Item = Mapping[str, Any]
Sleep = Callable[[float], object]


class Unanswered(InstrumentError):
    """This question got no usable answer. The next one may."""


class Unavailable(InstrumentError):
    """The portal is not to be asked again for now."""


class Cancelled(Unavailable):
    def __init__(self) -> None:
        super().__init__(N_("The enquiry was stopped"))


class _Transient(Exception):
    def __init__(self, cause: Message, wait_s: float = 0) -> None:
        self.cause, self.wait_s = cause, wait_s


def unreadable(field: str) -> Unanswered:
    return Unanswered(N_("Arshin's answer has no readable “{field}”"), field=field)


def pattern(text: str) -> str:
    """A filter's value. `*` and `?` are wildcards and a space means OR, with no known way to quote them.

    Each becomes `?`, any one character, so the caller must compare what comes back with the real value.
    """
    return "".join("?" if char == "*" or char.isspace() else char for char in text)


class Portal:
    def __init__(
        self,
        settings: ArshinApi,
        client: httpx.AsyncClient,
        runner: asyncio.Runner,
        cancel: threading.Event,
        sleep: Sleep,
    ) -> None:
        self._settings, self._client, self._runner = settings, client, runner
        self._cancel, self._sleep = cancel, sleep

    def items(self, path: str, **filters: str) -> list[Item]:
        """All the pages of a list, or none: a part of one would pass for the whole."""
        query = {name: pattern(value) for name, value in filters.items()}
        found: list[Item] = []
        while True:
            page = self.get(path, {**query, "start": str(len(found)), "rows": str(PAGE_ROWS)})
            count, items = page.get("count"), page.get("items") or []
            if not isinstance(count, int):
                raise unreadable("count")
            if count > MAX_ITEMS:
                raise Unanswered(N_("Arshin finds more than {limit} entries for it"), limit=MAX_ITEMS)
            if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
                raise unreadable("items")
            if len(found) < count and (not items or items[0] in found):
                raise Unanswered(N_("Arshin sent only a part of its list"))
            found += items
            if len(found) >= count:
                return found

    def get(self, path: str, query: Mapping[str, str] | None = None) -> Item:
        """The answer, without its `result` wrapper if it has one."""
        wait_s, backoffs = 0.0, list(BACKOFF_S)
        while True:
            # Before the first request too, since another enquiry may have only just ended.
            self._sleep(max(wait_s, self._settings.pause_s))
            try:
                return self._runner.run(self._bounded(path, query))
            except _Transient as fault:
                if not backoffs or fault.wait_s > MAX_RETRY_AFTER_S:
                    raise Unavailable(
                        N_("Arshin is not available: {cause}. Try again later"), cause=fault.cause
                    ) from None
                wait_s = max(backoffs.pop(0), fault.wait_s)

    async def _bounded(self, path: str, query: Mapping[str, str] | None) -> Item:
        """One deadline for the whole exchange. httpx's own restart with each byte, so a drip evades them."""
        if self._cancel.is_set():
            raise Cancelled
        clock = asyncio.get_running_loop().time
        deadline, task = clock() + self._settings.deadline_s, asyncio.create_task(self._exchange(path, query))
        try:
            while not (await asyncio.wait([task], timeout=_CANCEL_POLL_S))[0]:
                if self._cancel.is_set():
                    raise Cancelled
                if clock() > deadline:
                    seconds = self._settings.deadline_s
                    raise _Transient(Message("no whole answer came in {seconds:g} s", seconds=seconds))
            return task.result()
        finally:
            task.cancel()
            await asyncio.gather(task, return_exceptions=True)

    async def _exchange(self, path: str, query: Mapping[str, str] | None) -> Item:
        body = bytearray()
        try:
            async with self._client.stream("GET", path, params=query) as response:
                _require_success(response)
                async for chunk in response.aiter_bytes():
                    body += chunk
                    if len(body) > MAX_BODY_BYTES:
                        limit = MAX_BODY_BYTES // 10**6
                        raise Unanswered(N_("Arshin's answer is larger than {limit} MB"), limit=limit)
        except (httpx.HTTPError, OSError) as error:
            detail = str(error) or type(error).__name__
            raise _Transient(Message("the connection failed ({detail})", detail=detail)) from None
        try:
            answer = json.loads(body)
        except (ValueError, RecursionError):
            raise _Transient(Message("it sends a page in place of data, as during maintenance")) from None
        result = answer.get("result", answer) if isinstance(answer, dict) else None
        if not isinstance(result, dict):
            raise unreadable("result")
        return result


def _require_success(response: httpx.Response) -> None:
    status = response.status_code
    if status == httpx.codes.TOO_MANY_REQUESTS:
        asked = response.headers.get("Retry-After", "").strip()
        wait_s = float(asked) if asked.isdecimal() else 0
        raise _Transient(Message("too many requests come from this address (HTTP 429)"), wait_s)
    if response.is_server_error:
        raise _Transient(Message("its server fails (HTTP {status})", status=status))
    if status in (httpx.codes.BAD_REQUEST, httpx.codes.REQUEST_TIMEOUT):
        raise Unanswered(
            N_("Arshin refuses the search as too wide or unknown (HTTP {status})"), status=status
        )
    if status == httpx.codes.NOT_FOUND:
        raise Unanswered(N_("Arshin has no such page (HTTP 404); check the API's address in Settings"))
    if status != httpx.codes.OK:
        raise Unavailable(
            N_("Arshin turns the request away (HTTP {status}). It answers only Russian addresses"),
            status=status,
        )


def _client(settings: ArshinApi) -> httpx.AsyncClient:
    """Trusts the system's certificates and proxy, but no proxy comes between it and this computer."""
    try:
        return httpx.AsyncClient(
            base_url=settings.base_url,
            headers={"Accept": "application/json", "User-Agent": f"Areolab/{__version__}"},
            timeout=None,
            follow_redirects=False,
            trust_env=not settings.is_loopback,
            verify=ssl.create_default_context(),
        )
    except (ValueError, ImportError, httpx.InvalidURL):
        cause = Message("The API's address, or this computer's proxy setting, cannot be used")
        raise refuse("", cause) from None


@contextlib.contextmanager
def open_portal(
    lab: Lab, cancel: threading.Event | None = None, sleep: Sleep | None = None
) -> Iterator[Portal]:
    """The only way to the network. A lab's folder has one enquiry at a time, across processes."""
    settings, cancel = lab.settings.arshin_api, cancel or threading.Event()
    if obstacle := settings.obstacle(lab.settings.demo):
        raise refuse("", obstacle)
    busy = Message("Another window or terminal is asking Arshin; wait for it to finish")
    lab.require_writable()
    with exclusively(lab.folder / "arshin-api.lock", busy), asyncio.Runner() as runner:
        client = _client(settings)
        try:
            yield Portal(settings, client, runner, cancel, sleep or cancel.wait)
        finally:
            runner.run(client.aclose())
