"""The tables of docs/writes.md give the statuses, the reasons and the tries of a safe value that the program has."""
import re

from rig import SOURCE_DIR, Refusal, Request, Rig, Slave, wait_until
from test_docs_outputs import table

PAGE = (SOURCE_DIR / "docs/writes.md").read_text()
MAP = """
    defaults: {table: holding, access: rw}
    points:
      run: {address: 0, type: bool, safe: OFF}
      unit: {address: 1}
      setpoint: {address: 2, scale: 10 ^ unit}
      pressure: {address: 3, max: 10}
      dose: {address: 4, write_interval: 1h}
      heater: {address: 5, refuse_when: {hot: it is too hot}}
      hot: {table: input, address: 0, access: r}
    blocks:
      - {whole: true, points: {boost: {address: 10}, floating: {address: 11, invalid: {0xFFFF: not set}}}}
"""


def rows_under(heading: str) -> list[list[str]]:
    """The cells of the first table in that section."""
    rows = PAGE.split(f"\n## {heading}\n")[1].split("---|\n")[1].split("\n\n")[0]
    return [[cell.strip(" `") for cell in row.split("|")[1:-1]] for row in rows.splitlines()]


def refuse_inputs(request: Request) -> None:
    if request.function == 4:
        raise Refusal(2)


def test_the_page_lists_every_status_and_no_other() -> None:
    statuses = (SOURCE_DIR / "src/model/command.hpp").read_text().split("enum class Status")[1].split("}")[0]
    assert [row[0] for row in rows_under("Results")] == re.findall(r"\w+", statuses.split("{")[1])


def test_the_bridge_gives_each_reason_in_the_table_of_guards(rig: Rig) -> None:
    device_map = rig.add_map(MAP)
    writable = ["unit", "setpoint", "pressure", "dose", "heater", "boost", "polling"]
    for name, expiry in ("pump", "2h"), ("hasty", "1s"):
        slave = Slave(holding={**dict.fromkeys(range(11), 0), 11: 0xFFFF}, input={0: 0})
        slave.before = refuse_inputs
        rig.attach(name, slave, line=name, map=device_map, writable=writable, command_expiry=expiry,
                   points={"pressure": {"max": 6}})
    bridge = rig.start_bridge()
    for name in "pump", "hasty":
        rig.mqtt.wait_online(name)
        rig.mqtt.command(f"{name}/dose/set", "1")

    for point, value in ("rnu", "1"), ("run", "ON"), ("heater", "1"), ("pressure", "7"), ("boost", "1"):
        rig.mqtt.command(f"pump/{point}/set", value)
    rig.mqtt.command("pump/set", {"values": {"unit": 1, "setpoint": 10}})
    for point, value in ("polling", "OFF"), ("pressure", "1"), ("polling", "ON"):
        rig.mqtt.command(f"pump/{point}/set", value)
    wait_until(lambda: "for its turn" in rig.mqtt.command("hasty/dose/set", "2")["reason"], "a command to expire")
    # The first of them waits for its write_interval, and the others wait behind it.
    for topic in ["dose"] + ["heater"] * 64:
        rig.mqtt.publish(f"rtu2mqtt/pump/{topic}/set", "2")
    wait_until(lambda: bridge.log_lines("too many"), "the queue to be full")
    rig.site["devices"]["pump"]["command_expiry"] = "3h"
    rig.reload(bridge)
    twice = rig.run("write", "--config", rig.write_site(), "pump", "pressure=1", "pressure=2").stdout

    # The page shows the default of command_expiry, which is too long to wait for.
    said = bridge.log().replace("waiting 1s", "waiting 10s") + twice
    examples = [row[1] for row in rows_under("The guards") if row[1] not in ("", "the map's reason")]
    assert examples and [example for example in examples if example.removesuffix(" ...") not in said] == []


def test_the_tries_of_a_safe_value_are_the_constants_of_the_code() -> None:
    source = (SOURCE_DIR / "src/device/write/safe_value.cpp").read_text()
    most = {name: int(count) for name, count in re.findall(r"constexpr int most_(\w+) = (\d+);", source)}
    ((first_ms, shift, longest),) = re.findall(r"\((\d+)ms \* \(1 << \((\d) \* \(attempts - 1\)\)\), (\d+)s\)", source)
    codes = dict(re.findall(r"(exception_\w+) = (\w+);", "".join(
        file.read_text() for file in (SOURCE_DIR / "src/modbus").glob("*.hpp"))))
    busy = [f"{int(codes[name], 0):02X}"
            for name in re.findall(r"exception_\w+", source.split("is_busy =")[1].split(";")[0])]

    def tries(count: int) -> str:
        pauses = (min((int(first_ms) << int(shift) * n) / 1000, int(longest)) for n in range(count - 1))
        return f"up to {count} times in {sum(pauses):.0f} s"

    silent, answering = most.pop("to_silent_device"), most.pop("to_device_that_answers")
    expected = [("gets no reply", f"again at once. It is sent {silent} times in all if the device no longer answers "
                                  f"anything, and otherwise up to {answering} times. After two tries without a reply"),
                ("is refused", tries(answering)),
                (f"busy (exception {', '.join(busy[:-1])} or {busy[-1]})", tries(most.pop("while_busy"))),
                ("is an action", "not again, unless the map says `resend: true`")]
    assert most == {}
    assert "urgent_requests >= 2 " in (SOURCE_DIR / "src/bus/line_port.cpp").read_text()
    for (case, sent), (words, start) in zip(table("writes.md", "if a safe value"), expected, strict=True):
        assert words in case and sent.startswith(start)
