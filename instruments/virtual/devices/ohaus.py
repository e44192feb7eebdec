"""An Ohaus balance. Its overload line is not known, so under an overload it refuses the request."""

from instruments.virtual.devices.balance import VirtualBalance


class OhausBalance(VirtualBalance):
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
