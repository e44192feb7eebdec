"""A backup's file: a ZIP of the database, the settings, the seal and the loose files, with checksums."""

import contextlib
import hashlib
import lzma
import os
import platform
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from json import loads
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

from pydantic import BaseModel, Field

from methods.messages import InputError, Message, Problem, refuse
from station import __version__
from station.files import as_typed, blaming, exclusively, for_the_system, move
from station.lab import layout
from station.models.settings import require_known_format
from station.store import ledger, numbering, upkeep
from station.store.audit import Audit, audit
from station.store.database import Database
from station.store.seal import HEAD_FILE, KEY_FILE, Seal

FORMAT = 1
MANIFEST = "manifest.json"
_MAX_MANIFEST_BYTES = 2_000_000
#: No other name is ever unpacked, so none can lead out of the folder.
_MEMBER = re.compile(
    rf"{layout.DATABASE_FILE}|{layout.SETTINGS_FILE}|{layout.SEAL_FOLDER}/({KEY_FILE}|{HEAD_FILE})|{layout.LOOSE.pattern}"
)


class Manifest(BaseModel):
    format: int = FORMAT
    software: str = __version__
    made_at: Annotated[float, Field(ge=0, lt=1e11)]
    #: The first seal, which tells one lab from another.
    origin: str
    used: dict[
        Annotated[str, Field(pattern=r"^(order_)?[0-9]{4}(-[0-9]{5,9})?$")],
        Annotated[int, Field(ge=0, lt=10**9)],
    ]
    #: Apart from `used`, so that the earlier release still reads a backup made before an upgrade.
    last_file: Annotated[int, Field(ge=0, lt=10**9)] = 0
    sha256: dict[str, str]

    @property
    def counters(self) -> numbering.Counters:
        return {**self.used, numbering.FILES: self.last_file} if self.last_file else self.used


def gather(database: Database, seal: Seal, lab_folder: Path, into: Path) -> None:
    """Lay a lab out in a new folder. The head goes first, so that the database cannot be older than it."""
    paths = {f"{layout.SEAL_FOLDER}/{name}": seal.folder / name for name in (KEY_FILE, HEAD_FILE)}
    files = {}
    for name, path in (paths | {layout.SETTINGS_FILE: lab_folder / layout.SETTINGS_FILE}).items():
        with blaming(path):
            files[name] = path.read_bytes()
    for name, content in (files | layout.loose_files(lab_folder)).items():
        (into / name).parent.mkdir(exist_ok=True)
        (into / name).write_bytes(content)
    upkeep.copy_to_file(database, into / layout.DATABASE_FILE)


def pack(folder: Path, path: Path, at: float) -> None:
    origin, used = upkeep.origin_and_numbers(folder / layout.DATABASE_FILE)
    with contextlib.suppress(InputError):
        used = numbering.highest((used, Seal(folder / layout.SEAL_FOLDER).head().used))
    members = {
        _member_name(one.relative_to(folder)): one for one in sorted(folder.rglob("*")) if one.is_file()
    }
    sums = {name: _sha256(one) for name, one in members.items()}
    of_records = dict(used)
    last_file = of_records.pop(numbering.FILES, 0)
    manifest = Manifest(made_at=at, origin=origin, used=of_records, last_file=last_file, sha256=sums)
    with path.open("wb") as file:
        with zipfile.ZipFile(
            file, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False, compresslevel=3
        ) as zipped:
            zipped.writestr(MANIFEST, manifest.model_dump_json(indent=1))
            for name, one in members.items():
                zipped.write(one, name)
        file.flush()
        os.fsync(file.fileno())


def _member_name(path: Path) -> str:
    """The reverse of `for_the_system`."""
    return as_typed(path.as_posix(), "backslashreplace").replace("\\", "_")


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextlib.contextmanager
def _reading(path: Path) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    with blaming(path):
        try:
            with zipfile.ZipFile(path) as zipped:
                with zipped.open(MANIFEST) as file:
                    stated = loads(file.read(_MAX_MANIFEST_BYTES))
                require_known_format(stated.get("format") if isinstance(stated, Mapping) else None, FORMAT)
                yield zipped, Manifest.model_validate(stated)
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, KeyError, ValueError, EOFError, RuntimeError):
            raise refuse("", Message("is not a backup of Areolab, or is damaged")) from None


def read_manifest(path: Path) -> Manifest:
    with _reading(path) as (_, manifest):
        return manifest


def unpack(path: Path, into: Path) -> tuple[Manifest, Audit]:
    """Unpack into a new folder and check it all: the checksums, the database's pages, and every seal."""
    with _reading(path) as (zipped, manifest):
        names = {
            layout.DATABASE_FILE,
            layout.SETTINGS_FILE,
            f"{layout.SEAL_FOLDER}/{KEY_FILE}",
            *manifest.sha256,
        }
        if not all(map(_MEMBER.fullmatch, names)):
            raise zipfile.BadZipFile
        if sum(zipped.getinfo(name).file_size for name in names) > shutil.disk_usage(into.parent).free:
            raise refuse("", Message("the disk is full"), str(into.parent))
        for name in names:
            (member := into / for_the_system(name)).parent.mkdir(parents=True, exist_ok=True)
            with zipped.open(name) as source, member.open("wb") as target:
                shutil.copyfileobj(source, target)
                target.flush()
                os.fsync(target.fileno())
            if _sha256(member) != manifest.sha256[name]:
                raise refuse(name, Message("does not match its checksum"))
    try:
        with contextlib.closing(Database(into / layout.DATABASE_FILE)) as database:
            return manifest, audit(ledger.ledger_of(database, Seal(into / layout.SEAL_FOLDER)), pages=True)
    except InputError as error:
        error.source = str(path)
        raise


@contextlib.contextmanager
def scratch(folder: Path) -> Iterator[Path]:
    """An empty folder. What a killed program left there goes first, so the caller must hold a lock."""
    shutil.rmtree(folder, ignore_errors=True)
    try:
        with blaming(folder.parent):
            folder.mkdir()
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def flush_names(folder: Path) -> None:
    """Put a folder's renames on disk, where the system lets a folder be opened."""
    with contextlib.suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


STAMP = "%Y-%m-%d_%H-%M-%S.%f"
_NAME = re.compile(r"areolab_([0-9_.-]{26})Z_([0-9a-f]{6})(-upgrade)?(-faults)?\.zip")


@dataclass(frozen=True)
class Backup:
    path: Path
    at: datetime
    size: int
    #: Of the computer and the folder that made it. Each thins only its own.
    tag: str
    before_upgrade: bool = False
    #: It is a true copy of a lab that failed its audit.
    faulty: bool = False


def backup_folder(lab: layout.LabFolder) -> Path:
    return lab.folder / for_the_system(lab.settings.safety.backup_folder or "backups")


def backups_in(folder: Path) -> list[Backup]:
    """Newest first."""
    found = []
    with blaming(folder):
        for path in folder.iterdir() if folder.is_dir() else ():
            with contextlib.suppress(ValueError, FileNotFoundError):
                found += [_described(path)] if _NAME.fullmatch(path.name) else []
    return sorted(found, key=lambda one: one.at, reverse=True)


def _described(path: Path) -> Backup:
    parts = _NAME.fullmatch(path.name)
    assert parts is not None
    at = datetime.strptime(parts[1], STAMP).replace(tzinfo=UTC)
    return Backup(path, at, path.stat().st_size, parts[2], bool(parts[3]), bool(parts[4]))


def back_up_before_upgrade(lab: layout.LabFolder, database: Database) -> None:
    """Verifying it also rehearses the migration, on a copy."""
    try:
        make_backup(lab, database, backup_folder(lab), "-upgrade")
    except InputError as error:
        cause = Message("The lab's format was not upgraded, because the backup before it failed")
        raise InputError(*error.problems, Problem("", cause), source=error.source) from error


def make_backup(
    lab: layout.LabFolder, database: Database, to: Path, kind: str = ""
) -> tuple[Backup, tuple[Problem, ...]]:
    """The file gets its name only once it has been read back and checked."""
    tag = hashlib.sha256(ascii((platform.node(), str(lab.folder.resolve()))).encode()).hexdigest()[:6]
    with contextlib.ExitStack() as stack:
        if database.read_only:
            place = Path(stack.enter_context(TemporaryDirectory(prefix="areolab-")))
            unfinished = to / f".{place.name}.part"
        else:
            place, unfinished = lab.folder, to / f".{tag}.part"
            busy = Message("Another backup is still being made")
            stack.enter_context(exclusively(place / "backup.lock", busy, wait_s=600))
        now = datetime.now(UTC)
        try:
            with scratch(place / ".backup") as work:
                gather(database, Seal(layout.seal_folder(lab.folder, lab.settings)), lab.folder, work)
                with blaming(to):
                    to.mkdir(parents=True, exist_ok=True)
                    pack(work, unfinished, now.timestamp())
            with scratch(place / ".backup") as work:
                faults = unpack(unfinished, work)[1].faults
            path = to / f"areolab_{now.strftime(STAMP)}Z_{tag}{kind}{'-faults' if faults else ''}.zip"
            with blaming(to):
                move(unfinished, path)
                flush_names(to)
                return _described(path), faults
        finally:
            with contextlib.suppress(OSError):
                unfinished.unlink()
