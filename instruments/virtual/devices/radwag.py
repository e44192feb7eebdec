"""A Radwag balance with lines of 21 bytes."""

from instruments.virtual.devices.balance import SERIAL, VirtualBalance


class RadwagBalance(VirtualBalance):
    def answer(self, command: str) -> str:
        match command:
            case "SI":
                if not (shown := self.indication()):
                    return _line("SI", "^", 0)
                return _line("SI", " " if shown[1] else "?", shown[0])
            case "T":
                self.world.tare()
                return "T A\r\nT D\r\n"
            case "OT":
                return _line("OT", " ", self.world.tare_g())
            case "BN":
                return 'BN A "Virtual balance"\r\n'
            case "NB":
                return f'NB A "{SERIAL}"\r\n'
        return "ES\r\n"


def _line(command: str, marker: str, mass_g: float) -> str:
    return f"{command:3}{marker} {'-' if mass_g < 0 else ' '}{abs(mass_g):9.4f} g  \r\n"
