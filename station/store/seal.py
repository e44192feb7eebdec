"""The key and the head of the chain of seals, which live outside the database."""

import hashlib
import hmac
import json
import secrets
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path

from methods.messages import Message, refuse
from station.files import blaming, write_atomically

KEY_FILE, HEAD_FILE = "key", "head.json"
_KEY_BYTES = 32


@dataclass(frozen=True)
class Head:
    """The newest seal that this computer has seen."""

    position: int = 0
    mac: str = ""
    label: str = ""


def digest(values: Iterable[object]) -> str:
    """SHA-256 of a row's stored values. Every release must compute it alike."""
    hashed = hashlib.sha256()
    for value in values:
        if value is None:
            hashed.update(b"-;")
        else:
            data = value if isinstance(value, bytes) else str(value).encode("utf-8")
            hashed.update(b"%d:" % len(data))
            hashed.update(data)
    return hashed.hexdigest()


class Seal:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def create(self) -> None:
        if not (self.folder / KEY_FILE).exists():
            write_atomically(self.folder / KEY_FILE, secrets.token_hex(_KEY_BYTES).encode("ascii"))
            with blaming(self.folder):
                (self.folder / KEY_FILE).chmod(0o600)
        if not (self.folder / HEAD_FILE).exists():
            self.set_head(Head())

    @cached_property
    def _key(self) -> bytes:
        if len(key := self._read(KEY_FILE).strip()) != 2 * _KEY_BYTES:
            raise self._damaged(KEY_FILE)
        return key

    def mac(self, previous: str, position: int, table: str, row_id: int, label: str, row_digest: str) -> str:
        linked = digest((previous, position, table, row_id, label, row_digest))
        return hmac.digest(self._key, linked.encode("ascii"), "sha256").hex()

    def head(self) -> Head:
        content = self._read(HEAD_FILE)
        try:
            stored = json.loads(content)
            return Head(int(stored["position"]), str(stored["mac"]), str(stored["label"]))
        except (ValueError, TypeError, KeyError):
            raise self._damaged(HEAD_FILE) from None

    def advance(self, head: Head) -> None:
        """Never backward: another process may have sealed more in the meantime."""
        from filelock import FileLock

        with blaming(self.folder), FileLock(self.folder / "head.lock"):
            if head.position > self.head().position:
                self.set_head(head)

    def set_head(self, head: Head) -> None:
        write_atomically(self.folder / HEAD_FILE, json.dumps(asdict(head)).encode("ascii"))

    def _read(self, name: str) -> bytes:
        with blaming(self.folder / name):
            try:
                return (self.folder / name).read_bytes()
            except FileNotFoundError:
                raise self._damaged(name) from None

    def _damaged(self, name: str) -> Exception:
        cause = Message("is missing or damaged, and no record can be sealed without it; restore a backup")
        return refuse("", cause, str(self.folder / name))
