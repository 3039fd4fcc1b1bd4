"""The HI510 and HI520 register tables, by the manual's numbers, which count from 1."""
from instruments.tables import spans

BOTH_MODELS = spans(
    (1, 4), (12, 15), (17, 23),
    (10001, 10015), (10019, 10024), (10033, 10042), (10049, 10063),
    (30513, 30543), (30545, 30580), (30641, 30661), (30665, 30716), (30801, 30965),
    (40001, 40003), (40009, 40023), (40025, 40054), (40057, 40110), (40113, 40119), (40129, 40158), (40161, 40176))

# Channel 2 and the math channel.
HI520_ONLY = spans(
    (25, 31), (33, 40),
    (10065, 10079), (10081, 10082),
    (30585, 30620), (30625, 30633), (30721, 30741), (30745, 30796), (30985, 31149),
    (40185, 40214), (40217, 40232), (40241, 40273))

# A row is (least, greatest, default). A float takes two rows.
Row = tuple[int, int, int]
FLAG: Row = (0, 1, 0)
FLOAT: list[Row] = [(0, 0xFFFF, 0)] * 2
SCHEDULE = [(0, 23, 0), (0, 59, 0), FLAG]
ANALOG_OUTPUT = [FLAG, FLAG, (0, 4, 0), FLAG, FLAG, FLAG, *FLOAT * 3]
SETPOINT = [FLAG, FLAG, (0, 2, 0), (0, 120, 30), (1, 10, 3), *FLOAT, FLAG, (10, 1800, 60), *FLOAT * 2,
            (60, 60000, 60000), (0, 60000, 0)]
ALARM = [FLAG, FLAG, (5, 999, 5), (0, 1800, 5), *FLOAT * 2]
RUNS: dict[int, list[Row]] = {
    40009: [(0, 10, 0), (0, 5, 0), FLAG, (0, 255, 0), FLAG, (0, 9999, 1), (1, 30, 5), (1, 30, 10), (0, 0, 0),
            (1, 99, 1), (0, 5, 1), (0, 2, 0), (0, 2, 0), (10, 1200, 30), (10, 1200, 60)],
    40025: [FLAG, FLAG, (0, 2, 1), (1, 1440, 480), (5, 300, 20), (5, 300, 20), (5, 999, 20), (5, 120, 10), (1, 10, 1),
            (0, 10, 0), *SCHEDULE * 3, *[FLAG] * 7, (0, 2, 0), FLAG, (0, 2, 0), FLAG],
    40057: [*[(0, 5, 0)] * 5, (0, 99, 5), *ANALOG_OUTPUT * 4],
    40113: [(20, 99, 22), (1, 12, 1), (1, 31, 1), (0, 6, 1), (0, 23, 12), (0, 59, 0), (0, 59, 0)],
    40129: SETPOINT * 2,
    40161: ALARM * 2,
    40185: SETPOINT * 2,
    40217: ALARM * 2,
    40241: [(0, 4, 0), *FLOAT * 8, *[FLAG] * 8, *[(0, 1800, 5), (0, 999, 5)] * 4],
}
SETTINGS = {first + n: row for first, run in RUNS.items() for n, row in enumerate(run)}


def locate(number: int) -> tuple[str, int]:
    """The table and the address on the wire."""
    return {0: "coil", 1: "discrete", 3: "input", 4: "holding"}[number // 10000], number % 10000 - 1


def number_of(table: str, address: int) -> int:
    return {"coil": 1, "discrete": 10001, "input": 30001, "holding": 40001}[table] + address
