"""Attached files on their way in and out: from a path to an `Attachment`, and back to a file's name."""

import hashlib
import os
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from methods.attachments import MAX_ATTACHMENT_BYTES, Attachment
from methods.fields import Kind, describe
from methods.inputs import Model, brief, parse
from methods.messages import InputError, Message, refuse
from station.files import as_typed, blaming, for_the_system, read_bytes, safe_name


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def read_attachment(path: Path) -> tuple[Attachment, bytes]:
    """Any file, as it is. One that is empty or past the limit is refused."""
    with blaming(path):
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise refuse("", Message("is not an ordinary file"))
        if not (content := read_bytes(path, MAX_ATTACHMENT_BYTES)):
            raise refuse("", Message("is empty"))
        keys = {"name": as_typed(path.name), "sha256": digest_of(content), "size_bytes": len(content)}
        return parse(Attachment, keys), content


def file_keys(model: type[Model]) -> list[str]:
    """The keys of the fields that hold an attached file."""
    return [spec.key for spec in describe(model) if spec.kind is Kind.FILE]


def attachments_of(model: Model) -> dict[str, Attachment]:
    """By key."""
    return {key: one for key in file_keys(type(model)) if (one := getattr(model, key))}


def with_attachments(model: type[Model], keys: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The keys with an `Attachment` in place of each path, and the files' bytes by digest.

    A table stays as it is: that is how a record names a file that the lab keeps already.
    """
    keys, files = dict(keys), {}
    for key in file_keys(model):
        if keys.get(key) is None or isinstance(keys[key], Mapping):
            continue
        path = typed_path(key, keys[key])
        try:
            keys[key], content = read_attachment(path)
        except InputError as error:
            cause = Message("{label}: {cause}", label=as_typed(str(path)), cause=error.problems[0].cause)
            raise refuse(key, cause) from None
        files[keys[key].sha256] = content
    return keys, files


def typed_path(key: str, given: object) -> Path:
    """Windows puts quotes around a path that it copies."""
    text = str(given).strip().strip('"') if isinstance(given, str | os.PathLike) else ""
    if not text or "\0" in text:
        raise refuse(key, Message("must be a file's name in quotes, not “{value}”", value=brief(given)))
    return Path(for_the_system(text.replace("\\", "/")))


def in_words(attachment: Attachment) -> str:
    """It tells apart two files of one name."""
    return f"{attachment.name} (SHA-256 {attachment.sha256[:16]})"


def file_name(attachment: Attachment) -> str:
    """The user's name, made legal on Windows and unable to leave its folder."""
    name = PurePosixPath(attachment.name)
    stem = name.stem.encode("utf-8")[:120].decode("utf-8", "ignore")
    return safe_name(stem) + (f".{safe_name(name.suffix[:12])}" if name.suffix else "")
