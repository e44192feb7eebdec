"""A Sartorius balance in SBI mode that prints without waiting for stability."""

from instruments.virtual.devices.balance import SERIAL, VirtualBalance


class SbiBalance(VirtualBalance):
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
