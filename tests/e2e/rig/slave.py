import struct
import threading
from collections.abc import Callable, Iterable

from rig.frames import READS, Request, framed

ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE, DEVICE_FAILURE, BUSY = 1, 2, 3, 4, 6
TABLE_OF_FUNCTION = {1: "coil", 2: "discrete", 3: "holding", 4: "input", 5: "coil", 6: "holding", 15: "coil",
                     16: "holding"}


class Refusal(Exception):
    """Raised to answer with an exception reply."""

    def __init__(self, code: int) -> None:
        self.code = code


class NoReply(Exception):
    """Raised to stay silent."""


class Table(dict[int, int]):
    """Registers or bits by their address on the wire."""

    def put(self, address: int, *words: int) -> None:
        self.update({address + n: word & 0xFFFF for n, word in enumerate(words)})

    def fill(self, addresses: Iterable[int], word: int = 0) -> None:
        self.update(dict.fromkeys(addresses, word))

    def words(self, address: int, count: int) -> list[int]:
        return [self[address + n] for n in range(count)]


class Slave:
    """A plain Modbus slave that has the addresses which are put in its tables. The fake instruments extend it."""

    functions = {1, 2, 3, 4, 5, 6, 15, 16}
    max_read = 125
    # Seconds that it needs between any two frames on its line.
    silence = 0.0

    def __init__(self, address: int = 1, **tables: dict[int, int]) -> None:
        self.address = address
        self.tables = {name: Table(tables.pop(name, {})) for name in ("coil", "discrete", "input", "holding")}
        assert not tables, f"no such table: {tables}"
        self.coil, self.discrete, self.input, self.holding = self.tables.values()
        self.powered = True
        # Called around each request. They may change the slave, or raise Refusal or NoReply.
        self.before: Callable[[Request], object] = lambda _: None
        self.after: Callable[[Request], object] = lambda _: None
        # Held during a request. A test holds it to change several registers at one instant.
        self.lock = threading.RLock()
        self.requests: list[Request] = []
        self.violations: list[str] = []

    def writes(self, since: int = 0) -> list[tuple[int, ...]]:
        """(address, value, ...) of each write that it was sent. `since` is a position in `requests`."""
        return [(request.address, *request.values) for request in self.requests[since:] if request.is_write]

    def write_frames(self) -> list[str]:
        return [request.hex() for request in self.requests if request.is_write]

    def addresses_read(self, *functions: int) -> set[int]:
        return {address for request in self.requests if request.function in functions for address in request.addresses}

    def forbid(self, broken: object, rule: str, code: int = ILLEGAL_ADDRESS) -> None:
        """Refuses the request, and fails the test, if the master has broken a rule that it could have known."""
        if broken:
            self.violations.append(f"{type(self).__name__}: {rule}: {self.requests[-1]}")
            raise Refusal(code)

    def answer(self, request: Request) -> bytes:
        """The whole reply frame, or nothing."""
        with self.lock:
            self.requests.append(request)
            if not self.powered:
                return b""
            try:
                self.before(request)
                self.forbid(request.function not in self.functions, "a function that it lacks", ILLEGAL_FUNCTION)
                data = self.execute(request)
                self.after(request)
                return framed(bytes([self.address, request.function]) + data)
            except Refusal as refusal:
                return framed(bytes([self.address, request.function | 0x80, refusal.code]))
            except NoReply:
                return b""

    def execute(self, request: Request) -> bytes:
        table = TABLE_OF_FUNCTION[request.function]
        if request.function not in READS:
            self.write(table, request)
            return request.frame[2:6]
        of_bits = request.function in (1, 2)
        self.forbid(not 1 <= request.count <= (2000 if of_bits else self.max_read), "a read too long", ILLEGAL_VALUE)
        values = self.read(table, request)
        if of_bits:
            data = sum(bit << n for n, bit in enumerate(values)).to_bytes((len(values) + 7) // 8, "little")
        else:
            data = struct.pack(f">{len(values)}H", *values)
        return bytes([len(data)]) + data

    def read(self, table: str, request: Request) -> list[int]:
        self.require(table, request)
        return self.tables[table].words(request.address, request.count)

    def write(self, table: str, request: Request) -> None:
        self.require(table, request)
        self.tables[table].put(request.address, *request.values)

    def require(self, table: str, request: Request) -> None:
        self.forbid(any(address not in self.tables[table] for address in request.addresses), "an unlisted address")
