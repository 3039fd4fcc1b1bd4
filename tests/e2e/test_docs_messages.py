"""The tables of docs/sparkplug.md and dashboards.md say what the messages of the running program have."""
import re
import time
from typing import Any

import yaml

from rig import Json, Rig, Slave
from sparkplug import Host, Metric, Type
from test_docs_config import described
from test_docs_outputs import names, table

WHOLE_NUMBERS = "u8 u16 i8 i16 i32 sm16 sm32 bcd16 bcd32 u32 u48 i48 i64 sm48 sm64 u64".split()
# For each row of the table of datatypes, the points that it is about. They are in the order of the row's datatypes.
POINTS: dict[str, list[Json]] = {
    "a number with a scale or an offset, one that `convert` can change, or a computed number": [
        {"scale": 0.1}, {"offset": -40}, {"unit": "W", "convert": {"W": "0.001 kW"}}, {"compute": "p0 * 2"}],
    "`f32`": [{"type": "f32"}],
    "`f16`, `f64`, `hours`": [{"type": "f16"}, {"type": "f64"}, {"type": "hours", "layout": "hhm-"}],
    "any other number": [*({"type": name} for name in WHOLE_NUMBERS), {"type": "u64", "round": -1}],
    "on or off": [{"type": "bool"}],
    "an enum": [{"enum": {0: "manual", 1: "auto"}}],
    "text, flags, date, time, date and time, version": [
        {"type": "string", "length": 2}, {"flags": {0: "dry run"}}, {"type": "date", "layout": "YMD-"},
        {"type": "time", "layout": "hm"}, {"type": "datetime", "layout": "unix"}, {"type": "version", "layout": "Vv"}],
    "a button": [{"access": "w", "press": 1}],
}


def birth(rig: Rig, in_map: Json, **settings: Any) -> dict[str, Metric]:
    """The metrics in the DBIRTH of a device whose registers are all 0."""
    host = Host(rig)
    rig.attach("unit", Slave(holding=dict.fromkeys(range(200), 0)), map=rig.add_map(yaml.dump({"points": in_map})),
               modbus={"timeout": "10s"}, **settings)
    host.start_bridge()
    host.wait_count("DBIRTH", 1)
    return {str(each.name): each for each in host.heard("DBIRTH")[0].payload.metrics}


def test_the_datatypes_of_sparkplug(rig: Rig) -> None:
    examples = [(row, point) for row, points in POINTS.items() for point in points]
    assert {point.get("type", "u16") for _, point in examples} == set(described("map", "points.type", "enum"))
    metrics = birth(rig, {f"p{n}": point if "compute" in point else {"register": 40001 + 4 * n} | point
                          for n, (_, point) in enumerate(examples)})
    seen: dict[str, list[str]] = {row: [] for row in POINTS}
    for n, (row, _) in enumerate(examples):
        if (datatype := Type(metrics[f"p{n}"].type or 0).name) not in seen[row]:
            seen[row].append(datatype)
    assert list(seen.items()) == [(row, [word for word in re.findall(r"\w+", datatypes) if word in Type.__members__])
                                  for row, datatypes in table("sparkplug.md", "point | datatype")]


def test_the_properties_of_sparkplug(rig: Rig) -> None:
    metrics = birth(rig, {"speed": {"register": 40001, "access": "rw", "unit": "Hz", "max": 50},
                          "trim": {"register": 40002, "access": "rw"},
                          "level": {"register": 40003, "invalid": {0: "no sensor"}}},
                    writable=["speed"], points={"speed": {"max": 40}})
    rows = table("sparkplug.md", "property")
    assert sorted(key for keys, _ in rows for key in names(keys)) == sorted(
        {key for each in metrics.values() for key in each.keys})

    speed, trim, level = (metrics[name].properties for name in ("speed", "trim", "level"))
    meanings = {tuple(speed[key] for key in names(keys)): meaning for keys, meaning in rows}
    assert meanings[speed["Quality"],].startswith(f"{speed['Quality']} for good and {level['Quality']} for bad")
    assert meanings["Hz",] == "the unit"
    assert meanings[0, 40].startswith("the limits")
    assert meanings[False,].startswith("false only where the site's `writable`") and trim["readOnly"]


def test_the_keys_of_a_telemetry_message(rig: Rig) -> None:
    meter = rig.attach("meter", Slave(holding={0: 215, 1: 50, 2: 7}), slow_interval="100ms", modbus={"timeout": "10s"},
                       writable=["polling"], map=rig.add_map("""
        identity: {serial: serial}
        points:
          level: {register: 40001}
          limit: {register: 40002, poll: slow}
          serial: {register: 40003, poll: once}
    """))
    topic, started = "rtu2mqtt/meter/telemetry", time.time()
    rig.start_bridge()
    rig.mqtt.wait_for(topic, lambda message: message.json().get("limit") == 50)
    meter.holding[1] = 51
    rig.mqtt.wait_for(topic, lambda message: message.json().get("limit") == 51)
    rig.mqtt.wait_polls("meter", 2)
    messages = [message.json() for message in rig.mqtt.on(topic)]

    def values(key: str) -> list[object]:
        return [message[key] for message in messages if message.get(key) is not None]

    (clock, when), (counter, counts), *points, (switch, paused) = table("dashboards.md", "key | meaning")
    assert list(messages[0]) == [*names(clock), *names(counter), "level", "limit", "serial", *names(switch)]
    assert {key for message in messages for key in message} == set(messages[0])
    assert "Unix milliseconds" in when and started - 1 <= messages[0][clock.strip("`")] / 1000 <= time.time()
    assert f"messages from {messages[0][counter.strip('`')]}." in counts
    assert [(kind, meaning.split(",")[0]) for kind, meaning in points] == [
        ("a measurement", "in every message"), ("a setting or identity", "in the first message after a start")]
    assert (values("level"), values("limit"), values("serial")) == ([215] * len(messages), [50, 51], [7])
    assert paused.startswith("false while the device is paused") and values("polling") == [True]
    rig.mqtt.command("meter/polling/set", "OFF")
    rig.mqtt.wait_for(topic, lambda message: message.json().get("polling") is False)
