"""Lines of text over a socket that only this computer can reach."""

import os
import selectors
import socket
import threading
from collections.abc import Callable
from contextlib import suppress

from charkit.errors import InputError

HOST = "127.0.0.1"
_QUICKACK = getattr(socket, "TCP_QUICKACK", None)  # Linux only
_MAX_LINE_BYTES = 65536
_SEND_TIMEOUT_S = 5.0


class Connection:
    """Any thread may send and hang up; only the server's thread reads and closes."""

    def __init__(self, peer: socket.socket) -> None:
        self.socket = peer
        self.open = True
        self._unfinished = b""
        self._held: list[bytes] | None = None
        self._lock = threading.Lock()
        peer.settimeout(_SEND_TIMEOUT_S)
        peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def read_lines(self) -> list[str]:
        try:
            data = self.socket.recv(_MAX_LINE_BYTES)
            if _QUICKACK is not None:
                # Without this, a client's query waits 40 ms for the acknowledgement of its last write.
                self.socket.setsockopt(socket.IPPROTO_TCP, _QUICKACK, 1)
        except OSError:
            data = b""
        *lines, self._unfinished = (self._unfinished + data).split(b"\n")
        if not data or len(self._unfinished) > _MAX_LINE_BYTES:
            self.hang_up()
        return [line.removesuffix(b"\r").decode("latin-1") for line in lines]

    def send(self, text: str) -> None:
        with self._lock:
            if self._held is None:
                self._write(text.encode("latin-1"))
            else:
                self._held.append(text.encode("latin-1"))

    def hold(self, delay_s: float) -> None:
        """Keep back whatever is sent during the next real seconds."""
        with self._lock:
            self._held = self._held or []
        timer = threading.Timer(delay_s, self.release)
        timer.daemon = True
        timer.start()

    def hang_up(self) -> None:
        self.open = False
        with suppress(OSError):
            self.socket.shutdown(socket.SHUT_RDWR)

    def release(self) -> None:
        """Send what was held back."""
        with self._lock:
            held, self._held = self._held, None
            self._write(b"".join(held or ()))

    def _write(self, data: bytes) -> None:
        # Lines that a client wrote before it left are still to be read, so a lost peer is no error here.
        try:
            self.socket.sendall(data)
        except TimeoutError:
            self.hang_up()
        except OSError:
            pass


class Server:
    """One thread serves every connection, oldest first, so lines keep their order across connections.

    `await_emulator` relies on that order.
    """

    def __init__(self, port: int) -> None:
        try:
            self.listener = socket.create_server((HOST, port))
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno else error
            remedy = "choose another, or 0 for a free one"
            raise InputError(f"port {port} cannot be opened ({reason})", remedy=remedy) from None
        self.listener.setblocking(False)
        self.port: int = self.listener.getsockname()[1]
        self.stopping = threading.Event()
        self._connections: list[Connection] = []
        self._wakeup, self._wakeup_sender = socket.socketpair()
        self._thread: threading.Thread | None = None

    def start(self, receive: Callable[[str, Connection], None]) -> None:
        name = f"emulator on port {self.port}"
        self._thread = threading.Thread(target=self._serve, args=(receive,), name=name, daemon=True)
        self._thread.start()

    def hang_up(self) -> None:
        for connection in self._connections.copy():
            connection.hang_up()

    def stop(self) -> None:
        self.stopping.set()
        self._wakeup_sender.close()
        self.hang_up()
        if self._thread is not None:
            self._thread.join()
        for own in (self.listener, self._wakeup, *(connection.socket for connection in self._connections)):
            own.close()

    def _serve(self, receive: Callable[[str, Connection], None]) -> None:
        with selectors.DefaultSelector() as selector:
            selector.register(self.listener, selectors.EVENT_READ)
            selector.register(self._wakeup, selectors.EVENT_READ)
            while not self.stopping.is_set():
                ready = [key.fileobj for key, _ in selector.select()]
                for connection in [c for c in self._connections if c.socket in ready]:
                    for line in connection.read_lines():
                        if connection.open:
                            receive(line, connection)
                    if not connection.open:
                        selector.unregister(connection.socket)
                        self._connections.remove(connection)
                        connection.socket.close()
                if self.listener in ready:
                    with suppress(OSError):  # the client has left again
                        connection = Connection(self.listener.accept()[0])
                        selector.register(connection.socket, selectors.EVENT_READ)
                        self._connections.append(connection)
