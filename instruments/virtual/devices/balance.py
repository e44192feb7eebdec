"""What the virtual balances share: a capacity of 320 g and a resolution of 0.1 mg."""

from instruments.virtual.devices.base import Device
from instruments.virtual.world import World

CAPACITY_G = 320.0
SERIAL = "VIRTUAL-1"


class VirtualBalance(Device):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._starting = False
        world.on_balance_restart(self.restart)

    def restart(self) -> None:
        """A balance with no power-on banner shows a restart only by the request that it misses."""
        self._starting = True

    def receive(self, pending: bytearray) -> bytes:
        if self._starting and b"\r" in pending:
            self._starting = False
            pending.clear()
        return super().receive(pending)

    def indication(self) -> tuple[float, bool] | None:
        """The net weight in grams and whether it is stable; None under an overload."""
        net_g, stable = self.world.weigh()
        return None if net_g + self.world.tare_g() > CAPACITY_G else (round(net_g, 4), stable)
