"""Worksheets that are being typed: kept in the lab's folder, so that a restart loses nothing."""

import json
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

from station.files import write_atomically


def _path(folder: Path, method: str) -> Path:
    return folder / "drafts" / f"{method}.json"


def load_draft(folder: Path, method: str) -> dict[str, Any]:
    try:
        draft = json.loads(_path(folder, method).read_text(encoding="utf-8"))
    except (OSError, ValueError, RecursionError):
        return {}
    return draft if isinstance(draft, dict) else {}


def save_draft(folder: Path, method: str, draft: Mapping[str, Any]) -> None:
    write_atomically(
        _path(folder, method), json.dumps(draft, ensure_ascii=False, default=date.isoformat).encode("utf-8")
    )
