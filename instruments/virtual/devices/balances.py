"""The virtual balances, each in its maker's protocol."""

from instruments.virtual.devices.base import Device
from instruments.virtual.world import World

CAPACITY_G = 320.0
SERIAL = "VIRTUAL-1"


class VirtualBalance(Device):
    """What the virtual balances share: a capacity of 320 g and a resolution of 0.1 mg."""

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


_SERIAL_LINE = f'I4 A "{SERIAL}"\r\n'


class MtSicsBalance(VirtualBalance):
    def restart(self) -> None:
        self.announce(_SERIAL_LINE.encode("ascii"))

    def answer(self, command: str) -> str:
        match command:
            case "S" | "SI":
                if not (shown := self.indication()):
                    return "S +\r\n"
                net_g, stable = shown
                if stable:
                    return _weight("S S", net_g)
                return _weight("S D", net_g) if command == "SI" else "S I\r\n"
            case "T":
                return _weight("T S", self.world.tare())
            case "TA":
                return _weight("TA A", self.world.tare_g())
            case "I2":
                return f'I2 A "Virtual balance {CAPACITY_G:.4f} g"\r\n'
            case "I4" | "@":
                return _SERIAL_LINE
        return "ES\r\n"


def _weight(head: str, mass_g: float) -> str:
    return f"{head} {mass_g:z10.4f} g\r\n"


class SbiBalance(VirtualBalance):
    """A Sartorius balance in SBI mode that prints without waiting for stability."""

    #: Lines of 22 characters; without labels they have 16.
    labelled = True

    def answer(self, command: str) -> str:
        match command:
            case "\x1bP":
                label, line = "Stat", "      H"
                if shown := self.indication():
                    net_g, stable = shown
                    label, line = "N", f"{'-' if net_g < 0 else '+'}{abs(net_g):9.4f} {'g' * stable}"
                return f"{label:6}" * self.labelled + f"{line:14}\r\n"
            case "\x1bT":
                self.world.tare()
            case "\x1bx1_":
                return "Virtual balance\r\n"
            case "\x1bx2_":
                return f"SerNo.    {SERIAL}\r\n"
        return ""


class AAndDBalance(VirtualBalance):
    """An A&D balance in the standard format."""

    #: The menu item `erCd`: without it, neither a command nor an error is answered.
    acknowledges = False

    def answer(self, command: str) -> str:
        match command:
            case "Q" | "SI":
                if not (shown := self.indication()):
                    return "OL,+9999999E+19\r\n"
                return _and_line("ST" if shown[1] else "US", shown[0])
            case "R":
                self.world.tare()
                return "\x06\r\n\x06\r\n" * self.acknowledges
            case "?PT":
                return _and_line("PT", self.world.tare_g())
            case "?TN":
                return "TN,   VIRTUAL\r\n"
            case "?SN":
                return f"SN,{SERIAL}\r\n"
        return "EC,E01\r\n" * self.acknowledges


def _and_line(header: str, mass_g: float) -> str:
    return f"{header},{mass_g:+z09.4f}  g\r\n"


class RadwagBalance(VirtualBalance):
    def answer(self, command: str) -> str:
        match command:
            case "SI":
                if not (shown := self.indication()):
                    return _radwag_line("SI", "^", 0)
                return _radwag_line("SI", " " if shown[1] else "?", shown[0])
            case "T":
                self.world.tare()
                return "T A\r\nT D\r\n"
            case "OT":
                return _radwag_line("OT", " ", self.world.tare_g())
            case "BN":
                return 'BN A "Virtual balance"\r\n'
            case "NB":
                return f'NB A "{SERIAL}"\r\n'
        return "ES\r\n"


def _radwag_line(command: str, marker: str, mass_g: float) -> str:
    return f"{command:3}{marker} {'-' if mass_g < 0 else ' '}{abs(mass_g):9.4f} g  \r\n"


class OhausBalance(VirtualBalance):
    """An Ohaus balance. Its overload line is not known, so under an overload it refuses the request."""

    #: The setting `1RL`.
    acknowledges = False

    def answer(self, command: str) -> str:
        match command:
            case "IP" | "P" if shown := self.indication():
                return f"{shown[0]:z11.4f} g{'' if shown[1] else ' ?'}\r\n"
            case "T":
                self.world.tare()
                return "OK!\r\n" * self.acknowledges
        return "ES\r\n"


class VibraBalance(VirtualBalance):
    def answer(self, command: str) -> str:
        match command:
            case "O8":
                if not (shown := self.indication()):
                    return "+999.9999 G E\r\n"
                return f"{shown[0]:+z09.4f} G {'S' if shown[1] else 'U'}\r\n"
            case "T":
                self.world.tare()
                return "A00\r\n"
        return "E01\r\n"
