"""What all drivers share."""

from typing import ClassVar

from instruments.link import Dialect, Link
from instruments.roles import Identity, Reading

#: A plain decimal. `float` alone would also take "nan", "1e19" and "1_0".
NUMBER = r"[-+]?[0-9]+(?:\.[0-9]+)?"
HPA_PER_MMHG = 1.33322387415


class Driver:
    dialect: ClassVar[Dialect] = Dialect()
    #: The keys of its readings, where they are fewer than its role needs.
    quantities: ClassVar[tuple[str, ...]] = ()

    def __init__(self, link: Link) -> None:
        self._link = link

    def read(self) -> Reading:
        raise NotImplementedError

    def identify(self) -> Identity:
        """Empty for a protocol that has no such request."""
        return Identity()

    def close(self) -> None:
        self._link.close()
