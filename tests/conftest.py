import json
import os
from dataclasses import dataclass

import pytest
from hypothesis import settings

from station import i18n
from station.cli import main
from station.demo import open_demo_lab

os.environ["LANGUAGE"] = "en"
settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _english():
    yield
    i18n.set_language(None)


@pytest.fixture
def lab(tmp_path):
    """An empty demo lab."""
    with open_demo_lab(tmp_path / "демо lab") as made:
        yield made


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def areolab(capsys):
    """Runs the command line in this process."""

    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return call
