"""Opening a lab that the user picked. These block, so they are not for the window's thread."""

from pathlib import Path

from methods.messages import Message, refuse
from station.lab.folder import Lab
from station.lab.layout import SETTINGS_FILE, demo_lab_folder


def open_demo() -> Lab:
    from station.demo.history import open_worked_demo

    return open_worked_demo(demo_lab_folder())


def open_existing(folder: Path) -> Lab:
    if not Lab.exists(folder):
        raise refuse("", Message("is not a lab's folder: it has no {file}", file=SETTINGS_FILE), str(folder))
    return Lab(folder)
