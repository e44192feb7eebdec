"""Worksheets on disk: the files that people write, the examples, and the drafts of forms."""

import json
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

from methods.inputs import Model, fold_keys, parse
from methods.messages import refuse
from methods.paperwork import AnyWork, Paperwork
from station.files import READ_ONLY, blaming, write_atomically
from station.lab.layout import is_writable
from station.models.work import work_of
from station.tables.named import with_files
from station.toml_files import read_toml


class _Heading(Model):
    protocol: Paperwork = Paperwork()


def split_heading(worksheet: Mapping[str, Any]) -> tuple[dict[str, Any], Paperwork]:
    """A worksheet's keys, and its optional `[protocol]` table, which fills in the head of the PDF."""
    keys = fold_keys(worksheet)
    heading = parse(_Heading, {"protocol": keys.pop("protocol", {})})
    # Only the journal may name another version of the program, or give a style.
    return keys, heading.protocol.model_copy(update={"software": "", "style": Paperwork().style})


def read_worksheet(path: Path) -> tuple[dict[str, Any], Paperwork]:
    """The same of a file, with the tables that it names read in."""
    with blaming(path):
        keys, paper = split_heading(read_toml(path))
        return with_files(keys, path.parent), paper


def calculate_file(path: Path) -> AnyWork:
    with blaming(path):
        return work_of(*read_worksheet(path))


def example_path(method: str) -> Path:
    """A commented worksheet that computes as it stands."""
    return Path(__file__).parents[1] / "examples" / f"{method}.toml"


def worksheet_text(keys: Mapping[str, Any], heading: Mapping[str, Any]) -> str:
    """A worksheet's TOML. Numbers stay as they were typed, which the reader takes."""
    import tomlkit

    protocol = {key: value for key, value in heading.items() if value and key in Paperwork.model_fields}
    return tomlkit.dumps(_without_none({"method": keys["method"], **keys, "protocol": protocol or None}))


def _without_none(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _without_none(inner) for key, inner in value.items() if inner is not None}
    return [_without_none(inner) for inner in value] if isinstance(value, list | tuple) else value


def _path(folder: Path, method: str) -> Path:
    return folder / "drafts" / f"{method}.json"


def load_draft(folder: Path, method: str) -> dict[str, Any]:
    try:
        draft = json.loads(_path(folder, method).read_text(encoding="utf-8"))
    except (OSError, ValueError, RecursionError):
        return {}
    return draft if isinstance(draft, dict) else {}


def save_draft(folder: Path, method: str, draft: Mapping[str, Any]) -> None:
    if not is_writable(folder):
        raise refuse("", READ_ONLY)
    write_atomically(
        _path(folder, method), json.dumps(draft, ensure_ascii=False, default=date.isoformat).encode("utf-8")
    )
