"""Where labs live when the user names no folder."""

from pathlib import Path

from platformdirs import user_data_path


def default_lab_folder() -> Path:
    return user_data_path("areolab", appauthor=False) / "lab"


def demo_lab_folder() -> Path:
    return user_data_path("areolab", appauthor=False) / "demo"
