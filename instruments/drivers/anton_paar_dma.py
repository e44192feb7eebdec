"""Anton Paar DMA 4100, 4500 and 5000 M, by the manual C76IB003EN-E, pages 110 to 112."""

import re
from decimal import Decimal
from functools import partial

from instruments.drivers.base import NUMBER, Driver, written
from instruments.errors import N_, FrameError, InstrumentError
from instruments.framing import malformed, shown, text_of
from instruments.link import Dialect, Marker
from instruments.roles import Identity, Reading

_ENCODING = "cp850"
_FINISHED, _RUNNING, _IDLE = "Measurement finished", "Measurement not finished", "Measurement not started"
#: With at most three decimals, so that the specific gravity in a result is never a temperature.
_CELSIUS = r"[-+]?[0-9]+\.[0-9]{1,3}"
_LIVE = re.compile(rf"({NUMBER});({_CELSIUS});({_CELSIUS})[;:][^;:]*")
_KG_M3_PER = {"g/cm³": 1000, "kg/m³": 1}
#: The meter's range. Live values carry no unit, so kg/m³, °F and K are told by being beyond it.
_HIGHEST_KG_M3, _LOWEST_C, _HIGHEST_C = 3000, -1, 101
_REFUSED = N_("The density meter refused the command: “{frame}”")


def _text(frame: bytes) -> str:
    return text_of(frame).encode("latin-1").decode(_ENCODING).strip(" ")


def _is_state(frame: bytes) -> bool:
    return _text(frame) in (_FINISHED, _RUNNING, _IDLE)


class AntonPaarDma(Driver):
    # Not `text`: the line of units has bytes above 127.
    dialect = Dialect(text=False, max_frame=2048, marker=Marker(b"finished\r", _is_state))

    _measuring = False

    def read(self) -> Reading:
        live = self._link.ask(b"getrawdata\r", _live)
        return Reading({key: live.values[key] for key in ("density_kg_m3", "temperature_c")}, live.raw)

    def identify(self) -> Identity:
        lines: list[str] = []

        def collect(frame: bytes) -> bool | None:
            lines.append(_text(frame))
            return True if "protocol version" in lines[-1] else None

        self._link.ask(b"getid\r", collect)
        model = re.search(r"DMA ?[0-9]+ ?M", " ".join(lines))
        serial = re.search(r"serial number: *([0-9]+)", " ".join(lines))
        return Identity(model[0] if model else None, serial[1] if serial else None)

    def regulate(self, set_point_c: float) -> Reading:
        wanted = written(set_point_c, 3)
        self._command(f"set temperature {wanted}", "accepted")
        live = self._link.ask(b"getrawdata\r", _live)
        if live.values["set_point_c"] != float(wanted):
            raise InstrumentError(
                N_("The density meter was set to {wanted} °C but reports “{frame}”"),
                wanted=wanted,
                frame=shown(live.raw),
            )
        return Reading({"set_point_c": live.values["set_point_c"]}, live.raw)

    def start(self) -> None:
        self._measuring = False
        self._command("start", "measurement started")
        self._measuring = True

    def result(self) -> Reading | None:
        state = self._link.ask(b"finished\r", _state) if self._measuring else _IDLE
        if state == _RUNNING:
            return None
        if state == _IDLE:
            raise InstrumentError(N_("The density meter has no measurement under way. Start it again"))
        names = self._link.ask(b"getdatahead\r", _cells)
        units = self._link.ask(b"getdataunit\r", _cells)
        self._measuring = False  # The data are given once: whatever happens now, they are not asked again.
        return self._link.ask(b"getdata\r", partial(_result, names, units))

    def abort(self) -> None:
        self._measuring = False
        self._command("abort", "measurement aborted", "measurement not started", "already aborting")

    def _command(self, command: str, *accepted: str) -> None:
        def parse(frame: bytes) -> bytes:
            if _text(frame) not in accepted:  # It may be noise, with the real answer still to come.
                raise InstrumentError(_REFUSED, frame=shown(frame))
            return frame

        self._link.ask(f"{command}\r".encode("ascii"), parse)


def _state(frame: bytes) -> str:
    if not _is_state(frame):
        raise malformed(frame)
    return _text(frame)


def _cells(frame: bytes) -> list[str]:
    if _text(frame) in ("no data available", "no new data available"):
        raise InstrumentError(_REFUSED, frame=shown(frame))
    return [cell.strip(" ") for cell in _text(frame).split(";")]


def _values(density: str, kg_m3_per_unit: int, temperature: str, frame: bytes) -> dict[str, float]:
    if not (re.fullmatch(NUMBER, density) and re.fullmatch(NUMBER, temperature)):
        raise malformed(frame)
    density_kg_m3, temperature_c = float(Decimal(density) * kg_m3_per_unit), float(temperature)
    if not (0 <= density_kg_m3 <= _HIGHEST_KG_M3 and _LOWEST_C <= temperature_c <= _HIGHEST_C):
        raise InstrumentError(
            N_("The density meter is out of its range: “{frame}”. Set it to show g/cm³ and °C"),
            frame=shown(frame),
        )
    return {"density_kg_m3": density_kg_m3, "temperature_c": temperature_c}


def _live(frame: bytes) -> Reading:
    match = _LIVE.fullmatch(_text(frame))
    if not match:
        raise malformed(frame)
    return Reading(_values(match[1], 1000, match[2], frame) | {"set_point_c": float(match[3])}, frame)


def _result(names: list[str], units: list[str], frame: bytes) -> Reading:
    """Columns depend on the meter's method, so they are found by name."""
    cells = _cells(frame)
    if not len(names) == len(units) == len(cells):
        raise malformed(frame)
    value, unit = dict(zip(names, cells, strict=True)), dict(zip(names, units, strict=True))
    scale = _KG_M3_PER.get(unit.get("Density", ""))
    if not scale or unit.get("Density Temperature") != "°C" or "Density Condition" not in value:
        raise FrameError(
            N_(
                "The density meter's method must give Density in g/cm³ or kg/m³, "
                "Density Temperature in °C, and Density Condition"
            )
        )
    if value["Density Condition"] != "valid":
        raise InstrumentError(N_("The density meter calls its result invalid: “{frame}”"), frame=shown(frame))
    return Reading(_values(value["Density"], scale, value["Density Temperature"], frame), frame, stable=True)
