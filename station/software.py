"""The program's identity: its version, and a checksum of the code that calculates (ГОСТ Р 8.654)."""

import functools
import hashlib
from pathlib import Path

from station import __version__

CALCULATING = ("methods", "mixtures")
_ROOT = Path(__file__).parents[1]


def checksum_of(root: Path) -> str:
    """SHA-256 of each source's path and text. Line ends and the order of a folder's files do not count."""
    hashed = hashlib.sha256()
    names = sorted(
        path.relative_to(root).as_posix() for name in CALCULATING for path in (root / name).rglob("*.py")
    )
    for name in names:
        hashed.update(
            name.encode("utf-8") + b"\0" + (root / name).read_bytes().replace(b"\r\n", b"\n") + b"\0"
        )
    return hashed.hexdigest()


@functools.cache
def checksum() -> str:
    return checksum_of(_ROOT)


def software() -> str:
    """As documents print it."""
    return f"Areolab {__version__}, SHA-256 {checksum()[:16]}"
