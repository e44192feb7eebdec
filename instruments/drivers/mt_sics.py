"""Mettler Toledo balances: MT-SICS levels 0 and 1."""

import re
from decimal import Decimal
from functools import partial

from instruments.drivers.base import NUMBER, Driver
from instruments.errors import N_, FrameError, InstrumentError, RestartedError
from instruments.framing import malformed, shown, text_of
from instruments.link import Dialect, Marker
from instruments.roles import Identity, Reading

_GRAMS = {"g": Decimal(1), "kg": Decimal(1000), "mg": Decimal("0.001"), "ct": Decimal("0.2")}
_CANNOT = N_("The balance refused the command: “{frame}”")
_BARE_ERRORS = {
    "ES": N_("The balance does not know the command: “{frame}”"),
    "ET": N_("The balance received a damaged command: “{frame}”. Check parity and baud rate"),
    "EL": _CANNOT,
}
_STATUSES = {
    "I": N_("The balance is busy or has not settled: “{frame}”"),
    "L": _CANNOT,
    "+": N_("The balance is overloaded: “{frame}”"),
    "-": N_("The balance is underloaded: “{frame}”"),
}
#: `T` answers only once the balance is stable, so it gets this many timeouts.
_TARE_PATIENCE = 10


class MtSics(Driver):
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
        def parse(frame: bytes) -> list[float]:
            unsupported = text_of(frame) == "ES"
            return [] if unsupported else [_weight("TA", "A", frame).values["mass_g"]]

        return next(iter(self._link.ask(b"TA\r\n", parse)), None)

    def identify(self) -> Identity:
        description = self._link.ask(b"I2\r\n", partial(_quoted, "I2"))
        serial = self._link.ask(b"I4\r\n", partial(_quoted, "I4"))
        model = re.sub(rf" +{NUMBER} +\S+$", "", description)  # Capacity and unit follow the model.
        return Identity(model or None, serial or None)

    def _tare(self) -> bytes:
        patience_s = self._link.timeout_s * _TARE_PATIENCE
        return self._link.ask(b"T\r\n", partial(_weight, "T", "S"), patience_s).raw


def _body(identifier: str, frame: bytes) -> str:
    """What follows the identifier, unless the frame is a refusal."""
    text = text_of(frame).rstrip(" ")
    if text in _BARE_ERRORS:
        raise InstrumentError(_BARE_ERRORS[text], frame=shown(frame))
    head, _, body = text.partition(" ")
    if head != identifier:
        raise malformed(frame)
    if body in _STATUSES:
        raise InstrumentError(_STATUSES[body], frame=shown(frame))
    if re.fullmatch(r"[SD] +Error +\w+", body):
        raise InstrumentError(N_("The balance reports a fault: “{frame}”"), frame=shown(frame))
    return body


def _weight(identifier: str, statuses: str, frame: bytes) -> Reading:
    match = re.fullmatch(rf"([{statuses}]) +({NUMBER}) +([A-Za-z%]+)", _body(identifier, frame))
    if not match:
        raise malformed(frame)
    status, value, unit = match.groups()
    if unit not in _GRAMS:
        raise FrameError(N_("Set the balance to grams; it sent “{frame}”"), frame=shown(frame))
    return Reading({"mass_g": float(Decimal(value) * _GRAMS[unit])}, frame, stable=status == "S")


def _quoted(identifier: str, frame: bytes) -> str:
    match = re.fullmatch(r'A +"([ !#-~]*)"', _body(identifier, frame))
    if not match:
        raise malformed(frame)
    return match[1].strip()
