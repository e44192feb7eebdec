"""Serve one virtual device on a free TCP port of this computer only."""

import selectors
import socket
import threading
from contextlib import suppress

from instruments.virtual.devices.base import Device
from instruments.virtual.faults import Wire

HOST = "127.0.0.1"
#: A client that stops reading is dropped after this long.
_SEND_TIMEOUT_S = 1.0


class DeviceServer:
    def __init__(self, device: Device) -> None:
        self._device = device
        #: Where faults are injected.
        self.wire = Wire(device.world.now_s)
        self._closing = threading.Event()
        self._listener = socket.create_server((HOST, 0))
        self._listener.setblocking(False)
        self.port: int = self._listener.getsockname()[1]
        self._stop_signal, self._stop = socket.socketpair()
        self._clients: dict[socket.socket, bytearray] = {}
        self._lock = threading.RLock()
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._listener, selectors.EVENT_READ)
        self._selector.register(self._stop_signal, selectors.EVENT_READ)
        device.announce = self._announce
        self._thread = threading.Thread(target=self._serve, name=type(device).__name__, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._stop.close()
        self._thread.join()

    def _announce(self, data: bytes) -> None:
        if self.wire.is_pulled or not self.wire.carries_banners:
            return
        with self._lock:
            for client in self._clients:
                with suppress(OSError):
                    client.sendall(data)

    def _serve(self) -> None:
        period_s = self._device.stream_period_s
        try:
            while True:
                ready = {key.fileobj for key, _ in self._selector.select(period_s if self._clients else None)}
                if not ready:
                    self._announce(self._device.streamed())
                if self._stop_signal in ready:
                    return
                with self._lock:
                    for client in [client for client in self._clients if client in ready]:
                        self._answer(client)
                    if self._listener in ready:
                        self._accept()
        finally:
            with self._lock:
                self._selector.close()
                for connection in (self._listener, self._stop_signal, *self._clients):
                    connection.close()
                self._clients.clear()

    def _accept(self) -> None:
        with suppress(OSError):
            client, _ = self._listener.accept()
            client.settimeout(_SEND_TIMEOUT_S)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._clients[client] = bytearray()
            self._selector.register(client, selectors.EVENT_READ)

    def _answer(self, client: socket.socket) -> None:
        with suppress(OSError):
            if (data := client.recv(4096)) and not self.wire.is_pulled:
                self._clients[client] += data
                at_once, late = self.wire.carry(data, self._device.receive(self._clients[client]))
                client.sendall(at_once)
                if late and not self._closing.wait(self.wire.delay_s):
                    client.sendall(late)
                return
        self._selector.unregister(client)
        del self._clients[client]
        client.close()
