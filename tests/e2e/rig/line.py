import fcntl
import math
import os
import select
import socket
import struct
import threading
import time
import traceback
import tty
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from rig.frames import Request, framed, request_length
from rig.observer import Json
from rig.slave import Slave

# What goes on the wire instead of a reply: bytes to send, and seconds to pause between them.
Fault = Callable[[Request, bytes], Iterable[bytes | float]]
TCGETS2 = 0x802C542A
# On 127.0.0.1, the UDP port of a reserved number is held by the reservation itself.
HOST_FOR = {"tcp": "127.0.0.1", "rtu_over_tcp": "127.0.0.1", "udp": "127.0.0.2"}


@dataclass(frozen=True)
class Exchange:
    time: float
    request: Request
    reply: bytes

    def hex(self) -> tuple[str, str]:
        return self.request.hex(), self.reply.hex(" ").upper()


class Line:
    """Slaves that share a wire, served by a thread."""

    def __init__(self, slaves: Iterable[Slave], settings: Json) -> None:
        self.slaves = list(slaves)
        # Its entry under `lines` in the site file.
        self.settings = settings
        self.transcript: list[Exchange] = []
        self.fault: Fault | None = None
        self.violations: list[str] = []
        self._replied_at = 0.0
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None

    def _start(self, serve: Callable[[], None]) -> None:
        def guarded() -> None:
            try:
                serve()
            except Exception:
                self.violations.append(traceback.format_exc())

        self._stopping.clear()
        self._thread = threading.Thread(target=guarded, daemon=True)
        self._thread.start()

    def _stop(self) -> None:
        self._stopping.set()
        if self._thread:
            self._thread.join()
            self._thread = None

    def _serve(self, fd: int) -> None:
        received = b""
        while not self._stopping.is_set():
            looked_at = time.monotonic()
            if not select.select([fd], [], [], 0.05)[0]:
                continue
            if not (more := os.read(fd, 4096)):
                return
            received += more
            while (length := request_length(received)) and len(received) >= length:
                frame, received = received[:length], received[length:]
                if frame == framed(frame[:-2]):
                    self._exchange(fd, Request.parse(frame), looked_at, overtaken=bool(received))
                else:
                    self.violations.append(f"not a request: {(frame + received).hex(' ')}")
                    received = b""

    def _exchange(self, fd: int, request: Request, looked_at: float, overtaken: bool) -> None:
        now = time.monotonic()
        if now - self._replied_at < self.least_pause():
            self.violations.append(f"{request} came only {1000 * (now - self._replied_at):.2f} ms after a reply")
        reply = b"".join(slave.answer(request) for slave in self.slaves if slave.address == request.unit)
        self.transcript.append(Exchange(now, request, reply))
        fault = self.fault
        # Taken before sending, so that a delay of this thread can only make a pause look longer. A master that has
        # given up on this reply cannot be blamed for what follows it. After a stall, it may be giving up right now.
        has_stalled = time.monotonic() - looked_at > 0.2
        on_time = reply and not (fault or overtaken or has_stalled or select.select([fd], [], [], 0)[0])
        self._replied_at = time.monotonic() if on_time else 0.0
        for part in fault(request, reply) if fault else [reply]:
            if isinstance(part, bytes):
                with suppress(BlockingIOError):
                    os.write(fd, part)
            elif self._stopping.wait(part):
                return

    def least_pause(self) -> float:
        baud = self.settings.get("baud")
        characters = 0.0 if not baud else 0.00175 if baud > 19200 else 3.5 * 10 / baud
        return max([characters, *(slave.silence for slave in self.slaves)])


class PtyLine(Line):
    """A serial line. Its port is a link to a pty, as a port under /dev/serial/by-id is a link to an adapter."""

    def __init__(self, port: Path, slaves: Iterable[Slave], settings: Json) -> None:
        super().__init__(slaves, {"port": str(port), "baud": 19200, "parity": "none"} | settings)
        self.port = port
        self._fds: tuple[int, ...] = ()

    def plug_in(self) -> None:
        # We hold the port's end open too, so that ours does not hang up whenever the bridge closes it.
        ours, theirs = self._fds = os.openpty()
        tty.setraw(theirs)
        os.set_blocking(ours, False)
        self.port.symlink_to(os.ttyname(theirs))
        self._start(lambda: self._serve(ours))

    def unplug(self) -> None:
        self._stop()
        self.port.unlink(missing_ok=True)
        for fd in self._fds:
            os.close(fd)
        self._fds = ()

    def baud(self) -> int:
        """The rate that the port is really set to."""
        return int(struct.unpack_from("I", fcntl.ioctl(self._fds[1], TCGETS2, bytes(44)), 40)[0])


class Gateway(Line):
    """A Modbus TCP server with one client at a time, or a Modbus UDP server. A `fault` sees and gives MBAP frames."""

    def __init__(self, port: int, scheme: str, settings: Json) -> None:
        super().__init__([], {"port": f"{scheme}://{HOST_FOR[scheme]}:{port}"} | settings)
        self.port = port
        self.scheme = scheme
        # In seconds: it closes this long after each reply, or when idle for this long.
        self.closes_after_reply: float | None = None
        self.closes_when_idle = math.inf
        # A request this soon after connecting mutes it for the whole connection.
        self.needs_delay = 0.0
        self.connections = 0

    def plug_in(self) -> None:
        if self.scheme == "udp":
            server = socket.socket(type=socket.SOCK_DGRAM)
            server.bind((HOST_FOR["udp"], self.port))
            self._start(lambda: self._serve_datagrams(server))
        else:
            listener = socket.create_server(("127.0.0.1", self.port))
            self._start(lambda: self._accept(listener))

    def unplug(self) -> None:
        self._stop()

    def _answer(self, frame: bytes) -> Iterable[bytes]:
        request = Request.parse(framed(frame[6:]))
        message = b"".join(slave.answer(request) for slave in self.slaves if slave.address == request.unit)[:-2]
        reply = frame[:4] + struct.pack(">H", len(message)) + message if message else b""
        self.transcript.append(Exchange(time.monotonic(), request, reply))
        for part in self.fault(request, reply) if self.fault else [reply]:
            if isinstance(part, bytes):
                yield part
            else:
                self._stopping.wait(part)

    def _serve_datagrams(self, server: socket.socket) -> None:
        with server:
            while not self._stopping.is_set():
                if select.select([server], [], [], 0.05)[0]:
                    frame, master = server.recvfrom(4096)
                    for part in self._answer(frame):
                        server.sendto(part, master)

    def _accept(self, listener: socket.socket) -> None:
        with listener:
            while not self._stopping.is_set():
                if select.select([listener], [], [], 0.05)[0]:
                    self.connections += 1
                    with listener.accept()[0] as connection, suppress(ConnectionError):
                        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                        self._serve_connection(connection)

    def _serve_connection(self, connection: socket.socket) -> None:
        connected = last_used = time.monotonic()
        is_muted = False
        while not self._stopping.is_set() and time.monotonic() - last_used < self.closes_when_idle:
            if not select.select([connection], [], [], 0.02)[0]:
                continue
            if len(header := connection.recv(6, socket.MSG_WAITALL)) < 6:
                return
            frame = header + connection.recv(header[5], socket.MSG_WAITALL)
            is_muted |= time.monotonic() - connected < self.needs_delay
            for part in [] if is_muted else self._answer(frame):
                connection.sendall(part)
            if self.closes_after_reply is not None:
                time.sleep(self.closes_after_reply)
                return
            last_used = time.monotonic()


class Converter(Line):
    """A serial line behind an Ethernet converter, which passes RTU frames through TCP."""

    def __init__(self, port: int, slaves: Iterable[Slave], settings: Json) -> None:
        super().__init__(slaves, {"port": f"rtu+tcp://127.0.0.1:{port}"} | settings)
        self.port = port

    def plug_in(self) -> None:
        listener = socket.create_server(("127.0.0.1", self.port))
        self._start(lambda: self._accept(listener))

    def unplug(self) -> None:
        """Resets the connection, and refuses new ones."""
        self._stop()

    def _accept(self, listener: socket.socket) -> None:
        with listener:
            while not self._stopping.is_set():
                if select.select([listener], [], [], 0.05)[0]:
                    with listener.accept()[0] as connection, suppress(ConnectionError):
                        connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
                        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                        self._serve(connection.fileno())
