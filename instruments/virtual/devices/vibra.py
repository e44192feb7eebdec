"""A ViBRA balance with a value of eight characters."""

from instruments.virtual.devices.balance import VirtualBalance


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
