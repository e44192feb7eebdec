import json
import os
from dataclasses import dataclass

import pytest
from hypothesis import settings

from station import i18n
from station.benches import move_to_server
from station.cli import main
from station.demo import open_demo_lab
from tests import postgres

os.environ["LANGUAGE"] = "en"
settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _english():
    yield
    i18n.set_language(None)


def pytest_generate_tests(metafunc):
    if metafunc.definition.get_closest_marker("both_engines") and "engine" in metafunc.fixturenames:
        metafunc.parametrize("engine", ["sqlite", "postgresql"])


@pytest.fixture
def engine():
    return "sqlite"


@pytest.fixture
def server():
    """An empty PostgreSQL database."""
    if not postgres.URL:
        pytest.skip(postgres.NO_SERVER)
    with postgres.empty_database() as made:
        yield made


@pytest.fixture
def lab(tmp_path, engine, request):
    """An empty demo lab. Tests marked `both_engines` also get one that has moved to a server."""
    server = request.getfixturevalue("server") if engine == "postgresql" else None
    with open_demo_lab(tmp_path / "демо lab") as made:
        if server:
            move_to_server(made, server)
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
