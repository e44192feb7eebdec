"""“Test connection”: ask each instrument who it is and what it shows. Nothing is tared, set or stored."""

import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from instruments.clock import RunningClock
from instruments.errors import InstrumentError
from instruments.roles import Identity, Instrument, Reading, Role
from methods.messages import Message, refuse
from station.bench import Bench, Tap, check_connection
from station.lab import Lab
from station.settings import KEYBOARD, Connection
from station.words import ROLE_TITLES


@dataclass(frozen=True)
class Probe:
    """How an instrument answered: with a reading, or a fault."""

    connection: Connection
    reading: Reading | None = None
    identity: Identity = field(default_factory=Identity)
    fault: InstrumentError | None = None
    at: float = field(default_factory=time.time)


def check_bench(connections: Mapping[Role, Connection]) -> None:
    """Refuse connections that cannot work together, before any port is touched."""
    users: dict[str, Role] = {}
    for role, connection in connections.items():
        if connection.driver != KEYBOARD:
            check_connection(role, connection, f"bench.{role}.")
            if (first := users.setdefault(connection.resource.casefold(), role)) != role:
                cause = Message("is taken already: {role}", role=ROLE_TITLES[first])
                raise refuse(f"bench.{role}.resource", cause)


def probe(
    connections: Mapping[Role, Connection], tap: Tap | None = None, paced: bool = True
) -> dict[Role, Probe]:
    """Ask all at once, and free the ports. Roles on the keyboard are left out."""
    check_bench(connections)
    found = {}
    with Bench(connections, tap, paced) as bench:
        asked = {role: bench.submit(role, _ask) for role in connections if bench.has(role)}
        for role, answer in asked.items():
            try:
                found[role] = Probe(connections[role], *answer.result())
            except InstrumentError as fault:
                found[role] = Probe(connections[role], fault=fault)
    return found


def probe_lab(lab: Lab, connections: Mapping[Role, Connection], tap: Tap | None = None) -> dict[Role, Probe]:
    """The same, unless the lab's bench is in use. In a demo lab the virtual bench plays these roles."""
    with lab.bench_lock():
        return _probe_virtual(connections, tap) if lab.settings.demo else probe(connections, tap)


def _probe_virtual(roles: Collection[Role], tap: Tap | None) -> dict[Role, Probe]:
    from instruments.virtual.bench import VirtualBench

    with VirtualBench(RunningClock()) as bench:
        connections = {
            role: Connection(driver=driver, resource=resource)
            for role, (driver, resource) in bench.connections.items()
            if role in roles
        }
        return probe(connections, tap, paced=False)


def _ask(instrument: Instrument) -> tuple[Reading, Identity]:
    reading = instrument.read()
    try:
        return reading, instrument.identify()
    except InstrumentError:
        # A device that gives readings but not its name is still of use.
        return reading, Identity()
