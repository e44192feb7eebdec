"""An A&D balance in the standard format."""

from instruments.virtual.devices.balance import SERIAL, VirtualBalance


class AAndDBalance(VirtualBalance):
    #: The menu item `erCd`: without it, neither a command nor an error is answered.
    acknowledges = False

    def answer(self, command: str) -> str:
        match command:
            case "Q" | "SI":
                if not (shown := self.indication()):
                    return "OL,+9999999E+19\r\n"
                return _line("ST" if shown[1] else "US", shown[0])
            case "R":
                self.world.tare()
                return "\x06\r\n\x06\r\n" * self.acknowledges
            case "?PT":
                return _line("PT", self.world.tare_g())
            case "?TN":
                return "TN,   VIRTUAL\r\n"
            case "?SN":
                return f"SN,{SERIAL}\r\n"
        return "EC,E01\r\n" * self.acknowledges


def _line(header: str, mass_g: float) -> str:
    return f"{header},{mass_g:+z09.4f}  g\r\n"
