"""Mettler Toledo balances: MT-SICS levels 0 and 1."""

import re
from functools import partial

from instruments.drivers import balance, base
from instruments.errors import RestartedError
from instruments.framing import malformed, text_of
from instruments.link import Dialect, Marker
from instruments.roles import Identity, Reading

_BARE_ERRORS = {"ES": balance.UNKNOWN_COMMAND, "ET": balance.DAMAGED_COMMAND, "EL": balance.REFUSED}
_STATUSES = {"I": balance.BUSY, "L": balance.REFUSED, "+": balance.OVERLOAD, "-": balance.UNDERLOAD}


class MtSics(balance.BalanceDriver):
    dialect = Dialect(
        marker=Marker(b"I2\r\n", lambda frame: frame.startswith(b"I2 ")),
        # Switching on may put a stray byte on the line ahead of the banner.
        is_banner=lambda frame: b'I4 A "' in frame,
    )

    def read(self) -> Reading:
        return self._link.ask(b"SI\r\n", partial(_weight, "S", "SD"))

    def tare(self) -> bytes:
        try:
            return self._tare()
        except RestartedError:  # A restart costs only the tare that is being replaced.
            return self._tare()

    def stored_tare_g(self) -> float | None:
        def parse(frame: bytes) -> list[float] | None:
            if _is_streamed(frame):
                return None
            unsupported = text_of(frame) == "ES"
            return [] if unsupported else [_weight("TA", "A", frame).values["mass_g"]]

        return next(iter(self._link.ask(b"TA\r\n", parse)), None)

    def identify(self) -> Identity:
        description = self._link.ask(b"I2\r\n", partial(_quoted, "I2"))
        serial = self._link.ask(b"I4\r\n", partial(_quoted, "I4"))
        model = re.sub(rf" +{base.NUMBER} +\S+$", "", description)  # Capacity and unit follow the model.
        return Identity(model or None, serial or None)

    def _tare(self) -> bytes:
        def parse(frame: bytes) -> bytes | None:
            return None if _is_streamed(frame) else _weight("T", "S", frame).raw

        return self._link.ask(b"T\r\n", parse, self._patience_s)


def _is_streamed(frame: bytes) -> bool:
    """A balance set to continuous output goes on sending weights between its answers."""
    return frame.startswith(b"S ")


def _body(identifier: str, frame: bytes) -> str:
    """What follows the identifier, unless the frame is a refusal."""
    text = text_of(frame).rstrip(" ")
    if text in _BARE_ERRORS:
        raise balance.refusal(_BARE_ERRORS[text], frame)
    head, _, body = text.partition(" ")
    if head != identifier:
        raise malformed(frame)
    if body in _STATUSES:
        raise balance.refusal(_STATUSES[body], frame)
    if re.fullmatch(r"[SD] +Error +\w+", body):
        raise balance.refusal(balance.FAULT, frame)
    return body


def _weight(identifier: str, statuses: str, frame: bytes) -> Reading:
    match = re.fullmatch(rf"([{statuses}]) +({base.NUMBER}) +([A-Za-z%]+)", _body(identifier, frame))
    if not match:
        raise malformed(frame)
    status, value, unit = match.groups()
    return balance.weight(value, unit, frame, stable=status == "S")


def _quoted(identifier: str, frame: bytes) -> str | None:
    if _is_streamed(frame):
        return None
    match = re.fullmatch(r'A +"([ !#-~]*)"', _body(identifier, frame))
    if not match:
        raise malformed(frame)
    return match[1].strip()
