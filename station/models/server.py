"""Where a lab with several benches keeps its records: `server.toml` in each bench's folder.

It is apart from the settings, which are logged, frozen into runs and backed up, because it holds a password.
"""

import contextlib
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import parse_qsl, quote, unquote

from methods.inputs import to_text
from methods.messages import InputError, Message, refuse
from station.files import blaming, read_text, write_atomically
from station.toml_files import parse_toml

SERVER_FILE = "server.toml"
EXAMPLE_URL = "postgresql://areolab@server:5432/areolab"
_MAX_URL = 1000
_OPTIONS = {"sslmode", "sslrootcert", "sslcert", "sslkey"}
# The password runs to the last @, so that no part of one that was not escaped can pass for the host.
_URL = re.compile(
    r"postgres(?:ql)?(?:\+psycopg)?://(?P<user>[^:/@\s]+)(?::(?P<password>.*))?@"
    r"(?P<host>[\w.-]+|\[[0-9a-f:]+\])(?::(?P<port>[0-9]{1,5}))?/(?P<database>[^/?@\s]+)(?:\?(?P<options>[^@]*))?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Server:
    """A PostgreSQL database, and the name under which this folder works in it."""

    bench: str
    user: str
    password: str = field(repr=False)
    host: str
    port: int
    database: str
    options: tuple[tuple[str, str], ...]

    @classmethod
    def parse(cls, url: str, bench: str, password: str = "") -> "Server":
        """`password` takes the place of the one in `url`. No refusal quotes either."""
        parts = _URL.fullmatch(url.strip()) if len(url) <= _MAX_URL else None
        if not parts or not 0 < (port := int(parts["port"] or 5432)) < 2**16:
            raise refuse("url", Message("must be like {example}", example=EXAMPLE_URL))
        options = dict(parse_qsl(parts["options"] or ""))
        if options.keys() - _OPTIONS:
            raise refuse(
                "url", Message("takes only these options: {names}", names=", ".join(sorted(_OPTIONS)))
            )
        if not (bench := to_text(bench)):
            raise refuse("bench", Message("must not be empty"))
        user, database = unquote(parts["user"]), unquote(parts["database"])
        password = password or unquote(parts["password"] or "")
        return cls(bench, user, password, parts["host"], port, database, tuple(options.items()))

    def __str__(self) -> str:
        return self.url()

    def url(self, *, with_password: bool = False) -> str:
        secret = f":{quote(self.password, safe='')}" if with_password and self.password else ""
        options = "&".join(f"{key}={quote(value)}" for key, value in self.options)
        place = f"{self.host}:{self.port}/{quote(self.database, safe='')}"
        return f"postgresql://{quote(self.user, safe='')}{secret}@{place}" + (
            f"?{options}" if options else ""
        )


def load_server(folder: Path) -> Server | None:
    """None for a lab that keeps its records in its own folder."""
    path = folder / SERVER_FILE
    with blaming(path):
        if not path.exists():
            return None
        text = read_text(path)
        try:
            values = parse_toml(text)
        except InputError:  # Its message would quote the line, password and all.
            values = {}
        if values.keys() != {"url", "bench"} or not all(isinstance(one, str) for one in values.values()):
            raise refuse("", Message('must have two lines: url = "…" and bench = "…"'))
        return Server.parse(values["url"], values["bench"])


def save_server(folder: Path, server: Server) -> None:
    import tomlkit

    path = folder / SERVER_FILE
    values = {"url": server.url(with_password=True), "bench": server.bench}
    write_atomically(path, tomlkit.dumps(values).encode("utf-8"))
    with contextlib.suppress(OSError):  # A flash drive may have no such rights.
        path.chmod(0o600)
