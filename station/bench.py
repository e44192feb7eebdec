"""The instruments behind the roles. Each has one thread of its own, so a slow one holds up no other."""

from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any, Self, TypeVar

from instruments.catalog import DRIVERS, connect
from instruments.errors import N_, InstrumentError
from instruments.ports import PortSettings
from instruments.roles import Instrument, Role
from methods.inputs import brief
from methods.messages import Message, refuse
from station.settings import KEYBOARD, Connection

T = TypeVar("T")
#: Receives a role, ">" or "<", and the bytes that went that way. Called on the instrument's thread.
Tap = Callable[[Role, str, bytes], None]


def check_connection(role: Role | None, connection: Connection, field: str = "") -> PortSettings | None:
    """Refuse a connection that cannot work, before any port is touched. Returns its port settings."""
    drivers = [name for name, spec in DRIVERS.items() if role in (None, spec.role)]
    if connection.driver not in drivers:
        choices = ", ".join(drivers)
        cause = Message("“{value}” is not one of: {choices}", value=brief(connection.driver), choices=choices)
        raise refuse(f"{field}driver", cause)
    if not connection.resource:
        raise refuse(f"{field}resource", Message("must not be empty"))
    try:
        return PortSettings.parse(connection.port) if connection.port else None
    except InstrumentError as error:
        raise refuse(f"{field}port", Message(error.template, **error.params)) from None


class _Owner:
    """The one user of a port."""

    def __init__(self, role: Role, connection: Connection, tap: Tap | None, paced: bool) -> None:
        self.connection = connection
        self.instrument = connect(
            connection.driver,
            connection.resource,
            port=check_connection(role, connection, f"bench.{role}."),
            timeout_s=connection.timeout_s,
            tap=partial(tap, role) if tap else None,
            paced=paced,
        )
        self.thread = ThreadPoolExecutor(1, f"bench-{role}")
        self._identified = False

    def use(self, action: Callable[[Any], T]) -> T:
        try:
            self._identify()
            return action(self.instrument)
        except InstrumentError:
            # Whatever answers after a fault may be another device.
            self._identified = False
            raise

    def _identify(self) -> None:
        if self.connection.serial and not self._identified:
            found = self.instrument.identify().serial
            if found is not None and found != self.connection.serial:
                raise InstrumentError(
                    N_("The device on {resource} has serial number {found}; this bench expects {expected}"),
                    resource=self.connection.resource,
                    found=found,
                    expected=self.connection.serial,
                )
        self._identified = True


class Bench:
    """Opens no port until it is asked for something. A role with no connection is on the keyboard."""

    def __init__(
        self, connections: Mapping[Role, Connection], tap: Tap | None = None, paced: bool = True
    ) -> None:
        self._owners = {
            role: _Owner(role, connection, tap, paced)
            for role, connection in connections.items()
            if connection.driver != KEYBOARD
        }

    def has(self, role: Role) -> bool:
        return role in self._owners

    def source(self, role: Role) -> str:
        return str(self._owners[role].connection)

    def submit(self, role: Role, action: Callable[[Any], T]) -> Future[T]:
        """Run `action` with the role's instrument, on that instrument's thread."""
        owner = self._owners[role]
        return owner.thread.submit(owner.use, action)

    def close(self) -> None:
        """Waits for the exchanges in flight, each bounded by its timeout, and frees the ports."""
        for owner in self._owners.values():
            owner.thread.shutdown(wait=False, cancel_futures=True)
        for owner in self._owners.values():
            owner.thread.shutdown()
            instrument: Instrument = owner.instrument
            instrument.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
