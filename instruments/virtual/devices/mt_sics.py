"""An MT-SICS balance with a resolution of 0.1 mg."""

from instruments.virtual.devices.balance import CAPACITY_G, SERIAL, VirtualBalance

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
