"""The strings that the source marks for translation, and those that the catalogues hold."""

import ast
from pathlib import Path

from babel.messages import pofile

from station.i18n import CATALOGUES

ROOT = Path(__file__).parents[1]
PACKAGES = ("methods", "mixtures", "instruments", "reports", "station", "ui")


def marked():
    """Each template, with the first file that uses it."""
    found = {}
    for path in (path for package in PACKAGES for path in sorted((ROOT / package).rglob("*.py"))):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            is_marker = isinstance(node, ast.Call) and getattr(node.func, "id", "") in (
                "_",
                "N_",
                "Message",
                "Label",
            )
            if is_marker and node.args and isinstance(node.args[0], ast.Constant):
                found.setdefault(node.args[0].value, path.relative_to(ROOT).as_posix())
    return found


def translated():
    """(catalogue, template, Russian) for every entry."""
    for path in sorted((CATALOGUES / "ru").glob("*.po")):
        with path.open(encoding="utf-8") as file:
            yield from ((path.name, entry.id, entry.string) for entry in pofile.read_po(file) if entry.id)
