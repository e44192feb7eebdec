"""Types and procedures as one file, which another lab imports like any file of registers."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from methods.inputs import not_one_of
from methods.messages import Message, refuse
from station.files import write_atomically
from station.lab.folder import Lab
from station.registers import InstrumentType, LabProcedure
from station.registers.entries import Entry

_HEAD = """\
# Types and procedures. Check them against their sources, then: areolab register import FILE
# Типы СИ и методики. Сверьте их с документами, затем: areolab register import FILE

"""


def export_types(lab: Lab, path: Path, names: Sequence[str] = ()) -> list[Entry]:
    """Write the named types with their procedures, or with no names all types and procedures."""
    import tomlkit

    known = lab.registers.types()
    types, procedures = list(known.types), list(known.procedures)
    if names:
        chosen = {name: known.named(name) or [one for one in types if one.key == name] for name in names}
        if unknown := [name for name, found in chosen.items() if not (name and found)]:
            raise not_one_of("", unknown[0], (one.key for one in types[:30]))
        types = [one for one in types if any(one in found for found in chosen.values())]
        used = {procedure.title for one in types if (procedure := known.procedure(one))}
        procedures = [one for one in procedures if one.title in used]
    if not (types or procedures):
        raise refuse("", Message("The lab has no types or procedures of its own to export"))
    tables = {LabProcedure.register: [*map(_keys, procedures)], InstrumentType.register: [*map(_keys, types)]}
    for kind, keys in zip(types, tables[InstrumentType.register], strict=True):
        # The other lab does not know what a procedure was called before.
        if kind.hydrometers and (procedure := known.procedure(kind)):
            keys["hydrometers"]["procedure"] = procedure.title
    text = _HEAD + tomlkit.dumps({name: rows for name, rows in tables.items() if rows})
    write_atomically(path, text.encode("utf-8"))
    return [*procedures, *types]


def _keys(entry: Entry) -> dict[str, Any]:
    """Versions and earlier names belong to this lab's register."""
    return entry.model_dump(mode="json", exclude_defaults=True, exclude={"version", "formerly"})
