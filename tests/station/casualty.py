"""A process that meets a full disk, or dies at a chosen point: `casualty.py FOLDER ACTION MISHAP`."""

import os
import pkgutil
import sys
from pathlib import Path

from methods.messages import InputError
from station.lab.archive import backups_in
from station.lab.backups import back_up
from station.lab.folder import Lab
from station.lab.restoring import restore
from station.store import database
from tests.reports.samples import UNFIT, sample

KILLED, REFUSED = 9, 2


def die_after(target):
    owner, name = target.rsplit(".", 1)
    real = getattr(pkgutil.resolve_name(owner), name)

    def fatal(*arguments, **options):
        real(*arguments, **options)
        os._exit(KILLED)

    setattr(pkgutil.resolve_name(owner), name, fatal)


def arrange(mishap):
    if mishap.isdigit():
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (int(mishap), int(mishap)))
    elif mishap:
        die_after(mishap)


def main(folder, action, mishap):
    if action == "restore":
        arrange(mishap)
        restore(backups_in(folder / "backups")[0].path, folder)
    elif action == "migrate":
        database.REVISION, database.MIGRATIONS = "9000", folder.parent / "migrations"
        arrange(mishap)
        Lab(folder).close()
    else:
        with Lab(folder) as lab:
            print(lab.record_writer.add(sample(UNFIT)).number, flush=True)
            arrange(mishap)
            if action == "backup":
                back_up(lab)
            for _ in range(100):
                print(lab.record_writer.add(sample(UNFIT)).number, flush=True)


if __name__ == "__main__":
    try:
        main(Path(sys.argv[1]), *sys.argv[2:])
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(REFUSED)
