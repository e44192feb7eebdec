"""An MT-SICS balance with a resolution of 0.1 mg."""

from instruments.virtual.devices.base import Device
from instruments.virtual.world import World

_CAPACITY_G = 320.0
_SERIAL_LINE = 'I4 A "VIRTUAL-1"\r\n'


class MtSicsBalance(Device):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        world.on_balance_restart(lambda: self.announce(_SERIAL_LINE.encode("ascii")))

    def answer(self, command: str) -> str:
        match command:
            case "S" | "SI":
                net_g, stable = self.world.weigh()
                if net_g + self.world.tare_g() > _CAPACITY_G:
                    return "S +\r\n"
                if stable:
                    return _weight("S S", net_g)
                return _weight("S D", net_g) if command == "SI" else "S I\r\n"
            case "T":
                return _weight("T S", self.world.tare())
            case "TA":
                return _weight("TA A", self.world.tare_g())
            case "I2":
                return f'I2 A "Virtual balance {_CAPACITY_G:.4f} g"\r\n'
            case "I4" | "@":
                return _SERIAL_LINE
        return "ES\r\n"


def _weight(head: str, mass_g: float) -> str:
    return f"{head} {mass_g:z10.4f} g\r\n"
