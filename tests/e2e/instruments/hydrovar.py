from instruments.tables import spans
from rig import Request, Slave
from rig.frames import signed
from rig.slave import DEVICE_FAILURE, ILLEGAL_VALUE

RUN, STATUS, MOTOR_CURRENT = 0x31, 0x1C1, 0x11A
MOTOR_RUNNING = 1 << 6
KEY = {0x139, 0x13A}
WIDE_WRITABLE = {0x3A, 0x40, 0x112}
WIDE = WIDE_WRITABLE | {0x47, 0x6B, 0x6D, 0x81, 0x89, MOTOR_CURRENT, 0x12B, 0x12D, 0x137, 0x139}
READ_ONLY = spans((0x32, 0x33), 0x37, 0x59, 0x85, (0x87, 0x88), (0x117, 0x119), (0x11C, 0x11E), 0x131, 0x149, STATUS)
NOT_WHILE_RUNNING = {0x92, 0xA1, 0xA2, 0xA9, 0xCB}  # note 2
RESETS_OTHERS = {0x8B, 0x14A}  # note 9
PARAMETERS = {"P245": 0x9D, "P250": 0x9E, "P284": 0xA9, "P420": 0xB6}

# The limits of the writable registers, in runs from a first address. A name is a limit that follows that parameter.
RUNS: dict[int, list[tuple[int | str, int | str]]] = {
    0x31: [(0, 1)],
    0x38: [(0, 100), (0, 27)],
    0x46: [(0, 1)],
    0x5C: [(0, 1)] * 6,
    0x8B: [(0, 4)],
    0x8D: [(0, 1), (0, 100), (0, 100), (0, 1)],
    0x92: [(2, 4)],
    0x95: [(1, 8)],
    0x97: [(1, 1000), (1, 1000), (1, 1000), (1, 1000), (10, 250), (10, 250), (300, 700), (0, "P245"), (0, 1), (0, 100),
           (0, 25), (300, "P245")],
    0xA4: [("P284", 10), (0, "P245"), (0, 50), (0, 1), (10, 300), (2, 10), (0, 100), (0, 100), (0, 1), (0, "P245"),
           (0, 2000)],
    0xB3: [(0, 12), (0, 7), (0, 2), (1, 10000), (0, 1), (-100, 100), (-100, 100), (-100, 100), (-100, 100), (0, 2),
           (0, "P420"), (0, "P420"), (0, 700), (0, 100), (0, 100), (0, 700), (0, 100), (0, 700), (0, "P420"), (0, 100),
           (0, 250), (0, "P245"), (0, 100)],
    0xCB: [(0, 1)],
    0xD1: [(0, "P420"), (1, 100), (0, 1)],
    0xDB: [(0, 1), (0, 1), (0, 5), (0, 5)],
    0xE5: [(1, 4), (0, 4), (0, 3), (0, "P420"), (0, "P420"), ("P250", "P245"), ("P250", "P245")],
    0xF9: [(0, 100), ("P250", "P245"), (0, 25), (0, 180)],
    0x10D: [(1, 247), (0, 9), (0, 6), (1, 8), (0, 3)],
    0x13F: [(0, 6), (0, 10000), (0, 10000), (0, 10000), (0, "P420"), (0, 10000), (0, 10000), (0, "P420")],
    0x14A: [(0, 1), (0, 1)],
}
LIMITS = {first + n: limits for first, run in RUNS.items() for n, limits in enumerate(run)}


class Hydrovar(Slave):
    """Xylem HYDROVAR HVL with a 10 bar sensor. `garbles` gives it the reply to 0x011A that one real drive has shown."""

    map = "xylem-hydrovar-hvl"
    functions = {3, 6, 16}

    def __init__(self, address: int = 1, garbles: bool = False) -> None:
        super().__init__(address)
        self.garbles = garbles
        self.holding.fill(READ_ONLY | WIDE | {first + 1 for first in WIDE})
        self.holding.update({0x9D: 500, 0x9E: 200, 0xA9: 2, 0xB6: 1000})
        for register in LIMITS.keys() - self.holding.keys():
            self.holding[register] = max(0, self._limit(LIMITS[register][0]))
        self.holding.update({0x32: 520, 0x33: 425, 0x85: 31, 0xE8: 400, 0x10D: address, 0x10E: 5, 0x111: 1})
        self.holding.put(0x97, 4, 4, 70, 70)
        self.holding.put(0x3A, 0x1803, 0x0F05)
        self.holding.put(0x117, 7, 400, 50, 0, 730, 2900, 2)
        self.holding.put(0x139, 0x04D2, 0x162E)

    def unread(self) -> set[int]:
        return set(self.holding) - KEY - self.addresses_read(3)

    def start_motor(self, running: bool = True) -> None:
        self.holding[RUN] = int(running)
        self.holding[STATUS] = self.holding[STATUS] & ~MOTOR_RUNNING | (MOTOR_RUNNING if running else 0)

    def execute(self, request: Request) -> bytes:
        self.forbid(request.address - 1 in WIDE or request.addresses.stop - 1 in WIDE, "half of a 32-bit value")
        data = super().execute(request)
        if request.reads(MOTOR_CURRENT):
            self.forbid(request.count != 2, "0x011A among others, whose reply it would spoil")
            return b"\x08" + data[1:] if self.garbles else data
        return data

    def write(self, table: str, request: Request) -> None:
        for address, word in zip(request.addresses, request.values):
            if not {address, address - 1} & WIDE_WRITABLE:
                self._check(address, signed(word))
        self.holding.put(request.address, *request.values)
        if RUN in request.addresses:
            self.start_motor(bool(self.holding[RUN]))
        if RESETS_OTHERS & set(request.addresses):
            # The manual does not say which parameters go back to their defaults; any one will do.
            self.holding[0xE8] = 350

    def _check(self, address: int, value: int) -> None:
        self.forbid(address not in LIMITS, "a write to a register that takes none")
        least, greatest = self.limits(address)
        if address == 0xA4 and value == 1:
            value = 5  # Code 1 is "random, about 5 kHz", and the limit is on the frequency.
        self.forbid(not least <= value <= greatest, "a value out of range", ILLEGAL_VALUE)
        self.forbid(address in RESETS_OTHERS and value == self.holding[address], "a needless reset", ILLEGAL_VALUE)
        self.forbid(address in NOT_WHILE_RUNNING and self.holding[STATUS] & MOTOR_RUNNING,
                    "a motor parameter while the motor runs", DEVICE_FAILURE)

    def limits(self, address: int) -> tuple[int, int]:
        least, greatest = LIMITS[address]
        return self._limit(least), self._limit(greatest)

    def _limit(self, limit: int | str) -> int:
        return self.holding[PARAMETERS[limit]] if isinstance(limit, str) else limit
