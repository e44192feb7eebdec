"""Demo labs that are prepared once, and copied for each test."""

import contextlib
import dataclasses
import shutil

from station.demo.lab import open_demo_lab
from station.lab.folder import Lab
from station.lab.workstations import move_to_server
from station.models.server import load_server, save_server
from tests import postgres


class Shelf(contextlib.ExitStack):
    def __init__(self, new_folder):
        super().__init__()
        self._new_folder, self._originals = new_folder, {}

    @contextlib.contextmanager
    def copy(self, folder, engine, fill=None):
        """An open lab as `fill(lab)` left it. On PostgreSQL it has a database of its own."""
        with self._copied(self._original(engine, fill), folder), Lab(folder) as lab:
            yield lab

    @contextlib.contextmanager
    def _copied(self, original, folder):
        shutil.copytree(original, folder)
        with contextlib.ExitStack() as stack:
            if server := load_server(original):
                own = stack.enter_context(postgres.empty_database(f"TEMPLATE {server.database}"))
                save_server(folder, dataclasses.replace(server, database=own.database))
            yield

    def _original(self, engine, fill):
        if (engine, fill) not in self._originals:
            folder = self._new_folder() / "lab"
            if fill or engine != "sqlite":
                self.enter_context(self._copied(self._original(engine if fill else "sqlite", None), folder))
            with open_demo_lab(folder) as lab:
                if fill:
                    fill(lab)
                elif engine != "sqlite":
                    move_to_server(lab, self.enter_context(postgres.empty_database()))
            self._originals[engine, fill] = folder
        return self._originals[engine, fill]


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes()
        for path in folder.rglob("*")
    }


@contextlib.contextmanager
def write_protected(folder):
    """Root can write all the same, so afterwards the folder is also checked to be as it was."""
    before, modes = contents(folder), {path: path.stat().st_mode for path in (folder, *folder.rglob("*"))}
    for path, mode in modes.items():
        path.chmod(mode & ~0o222)
    try:
        yield
    finally:
        for path, mode in modes.items():
            path.chmod(mode)
    assert contents(folder) == before
