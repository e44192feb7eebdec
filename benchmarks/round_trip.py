"""A driver's round trip beside a bare pyvisa query, on one link that takes as long as 9600 baud does."""

import os
import socket
import statistics
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from functools import partial
from typing import Any

import pyvisa

from benchmarks.figures import Figure, median_s
from instruments.catalog import connect

#: A start bit, eight data bits and a stop bit.
BYTE_S = 10 / 9600
#: Ended by LF alone, so that both sides wait for the last byte. With CR LF the driver would return at CR,
#: and do its own work while the LF that the bare query waits for was still on the wire.
REPLY = b"S S    52.1874 g\n"
ROUNDS, QUERIES = 7, 21


def _balance(read: Callable[[int], bytes], write: Callable[[bytes], object]) -> None:
    """Each byte of a reply leaves when a wire would have delivered it, and the request before it."""
    with suppress(OSError):
        while request := read(64):
            began = time.perf_counter()
            for count, byte in enumerate(REPLY, len(request) + 1):
                time.sleep(max(0, began + count * BYTE_S - time.perf_counter()))
                write(bytes([byte]))


def _serve(listener: socket.socket) -> None:
    while True:
        with listener.accept()[0] as client:
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            _balance(client.recv, client.sendall)


def _compare(what: str, resource: str) -> Figure:
    manager = pyvisa.ResourceManager()
    bare, ours = [], []
    for _ in range(ROUNDS):
        port: Any = manager.open_resource(resource, read_termination="\n", write_termination="\r\n")
        with port:
            assert port.query("SI") == REPLY.decode("ascii").strip()
            bare.append(median_s(partial(port.query, "SI"), QUERIES))
        with closing(connect("mt-sics", resource)) as balance:
            assert balance.read().raw == REPLY
            ours.append(median_s(balance.read, QUERIES))
    ours_ms, bare_ms = statistics.median(ours) * 1000, statistics.median(bare) * 1000
    return Figure(
        f"MT-SICS reading over a bare pyvisa query, {what} at 9600 baud",
        f"{ours_ms / bare_ms:.3f} ({ours_ms:.2f} ms and {bare_ms:.2f} ms)",
        "≤ 1.05",
        ours_ms <= 1.05 * bare_ms,
    )


def measure() -> Iterator[Figure]:
    listener = socket.create_server(("127.0.0.1", 0))
    threading.Thread(target=_serve, args=(listener,), daemon=True).start()
    yield _compare("TCP", f"TCPIP::127.0.0.1::{listener.getsockname()[1]}::SOCKET")
    if hasattr(os, "openpty"):
        far, near = os.openpty()
        ends = partial(os.read, far), partial(os.write, far)
        threading.Thread(target=_balance, args=ends, daemon=True).start()
        yield _compare("a pseudo-terminal", f"ASRL{os.ttyname(near)}::INSTR")
