"""Run Areolab from a checkout: `python3 run.py ARGS` is `areolab ARGS`, and `run.py test` runs the tests.

The first use makes `.venv` and installs into it. Only the standard library is needed.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str) -> None:
    """Install unless these requirements have been installed already."""
    requirements = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    digest = hashlib.sha256(requirements + bytes(ROOT)).hexdigest()
    stamp = VENV / f"installed{extras}.txt"
    if PYTHON.exists() and stamp.exists() and stamp.read_text(encoding="ascii") == digest:
        return
    print("Installing into .venv; this takes a minute or two the first time.", file=sys.stderr, flush=True)
    if not PYTHON.exists():
        venv.create(VENV, with_pip=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "-c", "constraints.txt", "-e", f".{extras}"], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed: see pip's message above.")
    stamp.write_text(digest, encoding="ascii")


def call(command: list[str], folder: Path | None = None) -> int:
    """Wait for the command, leaving Ctrl+C to it."""
    with subprocess.Popen(command, cwd=folder) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:
                continue


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file is what an older Python meets first)
        sys.exit("Areolab needs Python 3.11 or newer.")
    if arguments[:1] == ["test"]:
        install("[test]")
        return call([str(PYTHON), "-m", "pytest", "-n", "auto", *arguments[1:]], ROOT)
    install("")
    return call([str(PYTHON), "-P", "-m", "station", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
