"""Throwaway databases on the server that AREOLAB_TEST_POSTGRES names. `.ci/with-postgres` starts one."""

import contextlib
import dataclasses
import os
import uuid

from station.models.server import Server

URL = os.environ.get("AREOLAB_TEST_POSTGRES", "")
NO_SERVER = "no PostgreSQL server in AREOLAB_TEST_POSTGRES; `.ci/with-postgres COMMAND` starts one"


def administer(statement, *values):
    import psycopg

    with psycopg.connect(URL, autocommit=True) as connection:
        connection.execute(statement, values or None)


@contextlib.contextmanager
def empty_database(options=""):
    name = f"areolab_test_{uuid.uuid4().hex}"
    administer(f"CREATE DATABASE {name} {options}")
    try:
        yield dataclasses.replace(Server.parse(URL, "Стенд 1"), database=name)
    finally:
        administer(f"DROP DATABASE {name} WITH (FORCE)")
