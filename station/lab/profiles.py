"""Devices that a lab describes itself: `profiles/NAME.toml` in its folder is the driver `profile:NAME`."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from instruments.catalog import DriverSpec
from instruments.described.channels import UNITS, Channel, conversion
from instruments.described.lines import LineProtocol, compile_pattern, line_driver
from instruments.drivers.base import Driver
from instruments.errors import SettingError
from instruments.ports import PortSettings
from instruments.roles import QUANTITIES, Role
from methods.inputs import MAX_TEXT, Keyword, Model, Name, Number, Text, brief, not_one_of, parse, to_number
from methods.messages import InputError, Message, refuse
from station.files import blaming, read_text, safe_name, write_atomically
from station.lab.layout import PROFILES
from station.toml_files import parse_toml

PREFIX = "profile:"
FOLDER = PROFILES
EXAMPLES = Path(__file__).parents[1] / "templates" / FOLDER

_KEYS = {
    "temperature": "temperature_c",
    "pressure": "pressure_hpa",
    "humidity": "humidity_pct",
    "density": "density_kg_m3",
}
_ENDINGS = {"cr": b"\r", "lf": b"\n", "crlf": b"\r\n", "none": b""}


def _whole(low: int, high: int) -> BeforeValidator:
    def check(value: object) -> int:
        number = to_number(value)
        if not (number.is_integer() and low <= number <= high):
            raise refuse("", Message("must be a whole number from {low} to {high}", low=low, high=high))
        return int(number)

    return BeforeValidator(check)


def _verbatim(value: object) -> str:
    if not isinstance(value, str):
        raise refuse("", Message("must be text in quotes, not {value}", value=brief(value)))
    if len(value) > MAX_TEXT:
        raise refuse("", Message("is longer than {limit} characters", limit=MAX_TEXT))
    return value


class _Quantity(Model):
    unit: Name
    min: Number
    max: Number
    decimals: Annotated[int, _whole(0, 12)] | None = None
    address: Annotated[int, _whole(0, 0xFFFE)] | None = None
    type: Annotated[Literal["int16", "uint16", "int32", "uint32", "float32"], Keyword] | None = None
    order: Annotated[Literal["abcd", "cdab", "badc", "dcba"], Keyword] | None = None
    scale: Number | None = None

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.min >= self.max:
            raise refuse("max", Message("must be greater than min"))
        if self.scale == 0:
            raise refuse("scale", Message("must not be zero"))
        return self


class _Line(Model):
    request: Annotated[str, BeforeValidator(_verbatim)]
    ending: Annotated[Literal["cr", "lf", "crlf", "none"], Keyword] = "crlf"
    pattern: Annotated[str, BeforeValidator(_verbatim)]
    decimal_sign: Literal[".", ","] = "."
    encoding: Annotated[Literal["ascii", "cp1251", "cp866", "latin-1", "utf-8"], Keyword] = "ascii"
    skip_other_lines: bool = False


class _Modbus(Model):
    framing: Annotated[Literal["rtu", "tcp"], Keyword]
    device: Annotated[int, _whole(0, 255)]
    registers: Annotated[Literal["holding", "input"], Keyword]


class _File(Model):
    title: Name
    role: Annotated[Literal["thermometer", "ambient", "density_meter"], Keyword]
    port: Text = "9600 8N1"
    line: _Line | None = None
    modbus: _Modbus | None = None
    temperature: _Quantity | None = None
    pressure: _Quantity | None = None
    humidity: _Quantity | None = None
    density: _Quantity | None = None


@dataclass(frozen=True)
class Profile:
    spec: DriverSpec
    #: Changes with any value in the file, so that a record tells which wording of it was used.
    digest: str


#: By driver name. A file that cannot be read is kept as its refusal, and hinders only those who use it.
Profiles = Mapping[str, Profile | InputError]


def driver_name(stem: str) -> str:
    return PREFIX + safe_name(stem).lower()


def parse_profile(name: str, text: str) -> Profile:
    file = parse(_File, parse_toml(text, paths=False))
    role = Role(file.role)
    given: dict[str, _Quantity] = {each: getattr(file, each) for each in _KEYS if getattr(file, each)}
    wanted = [each for each, key in _KEYS.items() if key in QUANTITIES[role]]
    for each in _KEYS:
        if each in given and each not in wanted:
            raise refuse(each, Message("is not read in this role"))
    # Half an air sensor is of use in a pair.
    halves = ({"pressure"}, {"temperature", "humidity"}) if role is Role.AMBIENT else ()
    missing = [each for each in wanted if each not in given]
    if missing and not any(half <= set(given) for half in halves):
        raise refuse(missing[0], Message("is missing"))
    channels = {each: _channel(each, quantity) for each, quantity in given.items()}
    try:
        port = PortSettings.parse(file.port)
    except SettingError as error:
        raise refuse("port", Message(error.template, **error.params)) from None
    if file.line and not file.modbus:
        driver = _line_driver(file.line, given, channels)
    elif file.modbus and not file.line:
        driver = _modbus_driver(file.modbus, given, channels)
    else:
        raise refuse("", Message("needs either a [line] or a [modbus] table, and not both"))
    digest = hashlib.sha256(file.model_dump_json(exclude_defaults=True).encode("utf-8")).hexdigest()[:8]
    return Profile(DriverSpec(name, file.title, role, port, driver), digest)


def _channel(name: str, quantity: _Quantity) -> Channel:
    key = _KEYS[name]
    if conversion(key, quantity.unit) is None:
        raise not_one_of(f"{name}.unit", quantity.unit, UNITS[key])
    return Channel(key, quantity.unit, quantity.min, quantity.max)


def _line_driver(
    line: _Line, given: Mapping[str, _Quantity], channels: Mapping[str, Channel]
) -> type[Driver]:
    for name, quantity in given.items():
        for key in ("address", "type", "order", "scale"):
            if getattr(quantity, key) is not None:
                raise refuse(f"{name}.{key}", Message("does not apply to this kind of profile"))
    encoded = {}
    for key, text in (("request", line.request), ("pattern", line.pattern)):
        if "\r" in text or "\n" in text:
            raise refuse(f"line.{key}", Message("must be one line, without its ending"))
        try:
            encoded[key] = text.encode(line.encoding)
        except UnicodeEncodeError as error:
            cause = Message(
                "has “{sign}”; name the device's encoding in line.encoding", sign=text[error.start]
            )
            raise refuse(f"line.{key}", cause) from None
    try:
        decimals = {name: quantity.decimals for name, quantity in given.items()}
        pattern = compile_pattern(line.pattern, decimals, line.decimal_sign)
    except SettingError as error:
        raise refuse("line.pattern", Message(error.template, **error.params)) from None
    request = encoded["request"] and encoded["request"] + _ENDINGS[line.ending]
    return line_driver(LineProtocol(request, pattern, channels, line.encoding, line.skip_other_lines))


def _modbus_driver(
    modbus: _Modbus, given: Mapping[str, _Quantity], channels: Mapping[str, Channel]
) -> type[Driver]:
    from instruments.described.modbus import Register, modbus_driver

    if modbus.framing == "rtu" and not 1 <= modbus.device <= 247:
        raise refuse("modbus.device", Message("must be a whole number from {low} to {high}", low=1, high=247))
    registers = []
    for name, quantity in given.items():
        if quantity.address is None or quantity.type is None:
            raise refuse(f"{name}.{'address' if quantity.address is None else 'type'}", Message("is missing"))
        wide = quantity.type.endswith("32")
        if wide and quantity.order is None:
            raise refuse(f"{name}.order", Message("is missing"))
        if quantity.decimals is not None or (quantity.order and not wide):
            key = "order" if quantity.decimals is None else "decimals"
            raise refuse(f"{name}.{key}", Message("does not apply to this kind of profile"))
        scale = Fraction(repr(quantity.scale or 1))
        registers.append(
            Register(channels[name], quantity.address, quantity.type, quantity.order or "ab", scale)
        )
    function = 3 if modbus.registers == "holding" else 4
    return modbus_driver(modbus.framing == "tcp", modbus.device, function, registers)


def read_profile(path: Path) -> Profile:
    with blaming(path):
        return parse_profile(driver_name(path.stem), read_text(path))


def profile_files(lab_folder: Path) -> list[Path]:
    folder = lab_folder / FOLDER
    with blaming(folder):
        paths = sorted(folder.iterdir()) if folder.is_dir() else []
    return [path for path in paths if path.suffix.lower() == ".toml" and not path.name.startswith((".", "~"))]


def load_profiles(lab_folder: Path) -> Profiles:
    found: dict[str, Profile | InputError] = {}
    for path in profile_files(lab_folder):
        name = driver_name(path.stem)
        try:
            if name in found:
                raise refuse("", Message("has the same name as another profile; rename one"), str(path))
            found[name] = read_profile(path)
        except InputError as error:
            found[name] = error
    return found


def save_profile(lab_folder: Path, stem: str, text: str, *, replace: bool) -> Path:
    """Only a profile that can be read is written."""
    if not stem.strip():
        raise refuse("", Message("Give the profile a name"))
    name = driver_name(stem)
    parse_profile(name, text)
    same = [path for path in profile_files(lab_folder) if driver_name(path.stem) == name]
    if same and not replace:
        raise refuse("", Message("has the same name as another profile; rename one"), str(same[0]))
    path = same[0] if same else lab_folder / FOLDER / f"{name.removeprefix(PREFIX)}.toml"
    write_atomically(path, text.encode("utf-8"))
    return path
