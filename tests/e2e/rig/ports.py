import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress

# Below the range from which the kernel numbers outgoing connections, so a port stays free while its server is down.
FIRST, COUNT = 20000, 10000


@contextmanager
def reserved_port() -> Iterator[int]:
    """A free TCP port on loopback. The UDP port of the same number is held, to keep parallel tests off it."""
    for step in range(COUNT):
        port = FIRST + (os.getpid() * 37 + step) % COUNT
        with socket.socket(type=socket.SOCK_DGRAM) as token:
            if can_bind(token, port):
                with socket.socket() as probe:
                    is_free = can_bind(probe, port)
                if is_free:
                    yield port
                    return
    raise OSError("no free port on loopback")


def can_bind(candidate: socket.socket, port: int) -> bool:
    with suppress(OSError):
        candidate.bind(("127.0.0.1", port))
        return True
    return False


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
