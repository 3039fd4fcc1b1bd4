"""A site of simulated devices whose registers tell where they are, and the checks that go with it."""
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from rig.bench import Rig
from rig.line import HOST_FOR
from rig.observer import Json, Message

FAULTS = ("late", "doubled", "torn", "corrupt", "foreign", "wrong_length", "noise", "silent", "bursts", "babble")
READ_FUNCTIONS = {1, 2, 3, 4, 8, 43}

# A late reply takes up to three timeouts and the bridge reckons with four, so a busy machine may add this much.
TIMEOUT = "300ms"

# Each device's reads, as (table, first address, count). Addresses stay at or below 100, so no two values are equal.
READS = {
    "one_register_each": [("holding", address, 1) for address in (0, 10, 20, 30, 100)],
    "four_registers_each": [("input", address, 4) for address in (0, 10, 20, 30)],
    "mixed": [("holding", 0, 1), ("holding", 10, 2), ("holding", 20, 2), ("holding", 30, 7), ("input", 0, 1),
              ("input", 10, 2), ("coil", 0, 5), ("coil", 10, 5), ("discrete", 1, 11)],
}

LINE_KINDS = ("rtu", "ascii", "rtu_over_tcp", "tcp", "echo", "udp", "rtu", "rtu")


def points_of(shape: str) -> dict[str, tuple[str, int]]:
    return {f"{table}_{address}": (table, address)
            for table, first, count in READS[shape] for address in range(first, first + count)}


def map_text(shape: str) -> str:
    # Whatever can be written may be, so that nothing but the lack of a command keeps the bridge from writing.
    access = {"holding": "rw", "coil": "rw", "input": "r", "discrete": "r"}
    return f"modbus: {{timeout: {TIMEOUT}}}\npoints:\n" + "".join(
        f"  {name}: {{table: {table}, address: {address}, access: {access[table]}, poll: measurement}}\n"
        for name, (table, address) in points_of(shape).items())


def right_value(unit: int, table: str, address: int) -> int | bool:
    """The formula of docs/simulator.md."""
    word = 1000 * unit + address + (500 if table in ("input", "discrete") else 0)
    return word % 3 == 0 if table in ("coil", "discrete") else word


def as_state(value: object) -> str:
    return "ON" if value is True else "OFF" if value is False else str(value)


@dataclass
class Traffic:
    """What the simulator's log says."""
    transactions: int = 0
    collisions: int = 0
    faults: Counter[str] = field(default_factory=Counter)
    writes: list[str] = field(default_factory=list)

    @property
    def faulted(self) -> int:
        return sum(self.faults.values())


class Chaos:
    """Adds `lines` lines to the rig's site, each with one device of every shape."""

    def __init__(self, rig: Rig, lines: int, interval: str) -> None:
        self.rig = rig
        self.log_file: Path = rig.folder / "requests.log"
        self.expected: dict[str, dict[str, str]] = {}
        self.wrong: list[str] = []
        self.right: Counter[tuple[str, str]] = Counter()
        self.unknown = 0
        self._traffic = Traffic()
        self._log_position = 0
        for shape in READS:
            rig.add_map(map_text(shape), shape)
        for number in range(lines):
            kind = LINE_KINDS[number % len(LINE_KINDS)]
            self._add_line(f"{kind}_{number}", kind, interval)

    def _add_line(self, line: str, kind: str, interval: str) -> None:
        settings: Json = {"port": str(self.rig.folder / f"tty-{line}"), "baud": 115200}
        if kind in HOST_FOR:
            settings = {"host": f"{HOST_FOR[kind]}:{self.rig.free_port()}", "protocol": kind, "baud": 115200}
        extras: dict[str, Json] = {"ascii": {"protocol": "ascii"}, "echo": {"echo": True}}
        self.rig.site["lines"][line] = settings | extras.get(kind, {})
        for unit, shape in enumerate(READS, start=1):
            device = f"{line}_{shape}"
            self.rig.add_device(device, line, address=unit, map=shape, interval=interval, writable=["*"])
            self.expected[device] = {name: as_state(right_value(unit, *place))
                                     for name, place in points_of(shape).items()}

    def simulator_options(self, rate: float, seed: int) -> list[str]:
        return ["--values", "address", "--faults", ",".join(FAULTS), "--fault-rate", str(rate), "--seed", str(seed),
                "--reply-delay", "1ms", "--log", str(self.log_file)]

    def traffic(self) -> Traffic:
        """Reads on in the simulator's log."""
        with open(self.log_file, "rb") as log:
            log.seek(self._log_position)
            text = log.read()
        text = text[:text.rfind(b"\n") + 1]
        self._log_position += len(text)
        for row in text.decode().splitlines():
            start, _, _, _, function, _, _, _, _, fault, result = row.split()
            if start == "start":
                continue
            self._traffic.transactions += 1
            self._traffic.collisions += result == "collision"
            if fault != "-":
                self._traffic.faults[fault] += 1
            if int(function) not in READ_FUNCTIONS:
                self._traffic.writes.append(row)
        return self._traffic

    def check(self, messages: Iterable[Message]) -> None:
        """Sorts every value in these states and telemetry messages into `right`, `unknown` and `wrong`."""
        for message in messages:
            match message.topic.split("/"):
                case ["rtu2mqtt", device, point, "state"] if device in self.expected and point != "polling":
                    self._check_value(message, device, point, message.payload)
                case ["rtu2mqtt", device, "telemetry"] if device in self.expected:
                    for point, value in message.json().items():
                        if point not in ("ts", "seq", "polling"):
                            self._check_value(message, device, point, as_state(value))

    def _check_value(self, message: Message, device: str, point: str, value: str) -> None:
        if value == "None":
            self.unknown += 1
        elif value == self.expected[device][point]:
            self.right[device, point] += 1
        else:
            self.wrong.append(f"{message.topic} at {message.time:.3f}: {point} is {value}, "
                              f"not {self.expected[device][point]}")

    def never_right(self) -> list[tuple[str, str]]:
        return [(device, point) for device, points in self.expected.items() for point in points
                if not self.right[device, point]]

    def summary(self) -> str:
        traffic = self.traffic()
        return (f"{traffic.transactions} transactions, {traffic.faulted} faulted "
                f"({100 * traffic.faulted / traffic.transactions:.1f}%), {traffic.collisions} collided, "
                f"{len(traffic.writes)} writes; values: {sum(self.right.values())} right, {self.unknown} unknown, "
                f"{len(self.wrong)} wrong")
