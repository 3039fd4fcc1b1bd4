"""The Sparkplug edge node. Every test also fails if the node breaks a rule of sparkplug/rules.py."""
import re
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from rig import SOURCE_DIR, Program, Rig, Slave, text_words, wait_until
from sparkplug import Host, Type, encode_command, metric
from sparkplug.rules import COMMANDS, DATA, LEAVING, NODE, Connection, Rules
from sparkplug.tap import Connect, Disconnect, Event, Publish, Subscribe

DRIVE = """
    points:
      run: {table: holding, address: 0, type: bool, access: rw, safe: OFF}
      speed: {table: holding, address: 1, access: rw, scale: 0.1, unit: Hz, min: 1, max: 50}
      level: {table: holding, address: 2, type: i16, invalid: {0x7FFF: no sensor}}
      trim: {table: holding, address: 3, type: i16, access: rw}
      mode: {table: holding, address: 4, access: rw, enum: {0: manual, 1: auto}}
      reset: {table: holding, address: 5, access: w, press: 1}
      pin: {table: holding, address: 6, access: rw, secret: true}
      scale: {table: holding, address: 7, enum: {0: °C, 1: °F}}
      heat: {table: holding, address: 8, unit_from: scale}
      ramp: {table: holding, address: 9, access: rw, write_interval: 5s}
"""
STOP = metric("run", Type.Boolean, False)


@pytest.fixture
def host(rig: Rig) -> Iterator[Host]:
    host = Host(rig)
    yield host
    assert host.rules.violations == []


def attach_drive(rig: Rig, name: str = "drive", line: str = "bus") -> Slave:
    drive = Slave(holding=dict(enumerate([1, 255, 7, 0, 1, 0, 4711, 0, 20, 0])))
    return rig.attach(name, drive, line, map=rig.add_map(DRIVE), slow_interval="100ms", modbus={"timeout": "1s"},
                      writable=["run", "speed", "trim", "mode", "reset", "pin", "ramp"])


def start(host: Host) -> Program:
    bridge = host.start_bridge()
    for device in host.rig.site["devices"]:
        host.wait_values(device)
    return bridge


def read_levels(rig: Rig, drive: Slave, *levels: int) -> None:
    """Each is read, and stays long enough for the node to take note of it."""
    for level in levels:
        drive.holding[2] = level
        rig.mqtt.wait_states("drive", level="None" if level == 0x7FFF else str(level))
        rig.mqtt.wait_polls("drive", 3)


def past_levels(host: Host) -> list[int | None]:
    """Without the first level, which may have been read before the host left, and without repeats."""
    values = {(each.timestamp, each.value): None for each in host.values("drive", "level", historical=True)}
    return [value for _, value in values if value != 7]


def test_a_birth_has_each_point_with_its_datatype_unit_and_limits(rig: Rig, host: Host) -> None:
    attach_drive(rig)
    words = [0xFFFF] * 8 + [0x8000, 0, 0, 0, 0x4048, 0xF5C3, 0x1234, *text_words("ab", 2), 0x00FE]
    rig.attach("meter", Slave(2, holding=dict(enumerate(words))), map=rig.add_map("""
        points:
          small: {table: holding, address: 0}
          signed: {table: holding, address: 1, type: i16}
          wide: {table: holding, address: 2, type: u32}
          widest: {table: holding, address: 4, type: u64}
          lowest: {table: holding, address: 8, type: i64}
          single: {table: holding, address: 12, type: f32}
          digits: {table: holding, address: 14, type: bcd16}
          text: {table: holding, address: 15, type: string, length: 2}
          byte: {table: holding, address: 17, type: i8}
    """, "meter"))
    started = time.time() * 1000
    start(host)
    assert {name: (tag.type, tag.value) for name, tag in host.tags("meter").items()} == {
        "small": (Type.UInt16, 65535), "signed": (Type.Int32, -1), "wide": (Type.Int64, 2**32 - 1),
        "widest": (Type.UInt64, 2**64 - 1), "lowest": (Type.Int64, -2**63), "single": (Type.Float, pytest.approx(3.14)),
        "digits": (Type.UInt16, 1234), "text": (Type.String, "ab"), "byte": (Type.Int32, -2),
        "polling": (Type.Boolean, True)}
    host.wait_values("drive", run=True, speed=25.5, mode="auto", reset=False)
    tags = host.tags("drive")
    assert tags["speed"].type == Type.Double and "pin" not in tags
    assert tags["speed"].properties == {"Quality": 192, "engUnit": "Hz", "engLow": 1, "engHigh": 50, "readOnly": False}
    assert tags["level"].properties["readOnly"] and tags["polling"].properties["readOnly"]
    assert started <= (tags["level"].timestamp or 0) <= time.time() * 1000


def test_a_number_that_leaves_its_raw_type_gets_a_datatype_that_holds_it(rig: Rig, host: Host) -> None:
    words = [1413, 70, 0, 1413, 1413, 65535, 255, 0, 1, 0x8000, 0, 0, 0, *[0xFFFF] * 4]
    rig.attach("meter", Slave(holding=dict(enumerate(words))), map=rig.add_map("""
        defaults: {table: holding}
        points:
          smaller: {address: 0, unit: W, convert: {W: 0.001 kW}}
          larger: {address: 1, unit: mS/cm, convert: {mS/cm: 1000 µS/cm}}
          unit: {address: 2, enum: {0: W, 1: kW}}
          follower: {address: 3, unit_from: unit, convert: {W: 0.001 kW}}
          untouched: {address: 4, unit: V, convert: {W: 0.001 kW}}
          tens: {address: 5, round: -1}
          byte_tens: {address: 6, type: u8, round: -1}
          shifted: {address: 7, offset: -40}
          by_case: {address: 8, cases: [{when: unit == 1}, {when: unit == 0, scale: 0.5}]}
          lowest: {address: 9, type: i64, round: -1}
          highest: {address: 13, type: u64, round: -1}
          computed: {compute: untouched / 2}
    """, "meter"))
    start(host)
    expected = {"smaller": (Type.Double, 1.413), "larger": (Type.Double, 70000), "follower": (Type.Double, 1.413),
                "untouched": (Type.UInt16, 1413), "tens": (Type.Int32, 65540), "byte_tens": (Type.UInt16, 260),
                "shifted": (Type.Double, -40), "by_case": (Type.Double, 0.5), "lowest": (Type.Double, -2.0**63),
                "highest": (Type.Double, 2.0**64), "computed": (Type.Double, 706.5)}
    host.wait_values("meter", computed=706.5, by_case=0.5)
    assert {name: (tag.type, tag.value) for name, tag in host.tags("meter").items() if name in expected} == expected


def test_an_unknown_value_is_null_and_bad_and_a_new_unit_brings_a_birth(rig: Rig, host: Host) -> None:
    drive = attach_drive(rig)
    start(host)
    for word, value, quality in ((0x7FFF, None, 0), (0xFFFB, -5, 192)):
        drive.holding[2] = word
        host.wait_values("drive", level=value)
        level = host.tags("drive")["level"]
        assert (level.is_null, level.properties["Quality"]) == (value is None, quality)
    assert len(host.heard("DBIRTH")) == 1 and len(host.values("drive", "run")) == 1

    with drive.lock:
        drive.holding.put(7, 1, 68)
    host.wait_values("drive", heat=68)
    assert {(each.value, each.properties["engUnit"]) for each in host.values("drive", "heat") if not each.is_null} == {
        (20, "°C"), (68, "°F")}
    assert len(host.heard("NBIRTH")) == 1


def test_each_rule_holds_through_rebirths_outages_reloads_and_kills(rig: Rig, host: Host) -> None:
    check = host.rules.check
    drive, other = attach_drive(rig), attach_drive(rig, "other", "second")
    rig.site["devices"]["drive"]["interval"] = "10ms"
    drive.after = lambda _: drive.holding.put(2, drive.holding[2] % 1000 + 1)
    host.become_primary()
    bridge = host.start_bridge()

    host.say_state(True, 100, "another")
    host.say_state(False, 100)
    host.say_state(True, 99)
    rig.mqtt.publish("spBv1.0/STATE/scada", "ONLINE")
    host.ask_for_rebirth()
    bridge.wait_for_log("a STATE of scada is ignored")
    rig.mqtt.wait_online("other")
    assert host.heard() == []
    host.say_state(True, 100)
    host.wait_values("other", level=7)
    host.wait_count("DDATA", 260)
    check(len(host.values("other", "level")) == 1, "principles-rbe-recommended", f"{DATA}-dbirth-change")

    host.ask_for_rebirth(False)
    host.say_state(False, 99)
    host.ask_for_rebirth()
    host.wait_count("DBIRTH", 4)
    check(len(host.heard("NBIRTH")) == 2 and host.tags("drive") and host.tags("other"), f"{COMMANDS}-rebirth-action-2")
    check(not host.heard("NDEATH"), "operational-behavior-edge-node-termination-host-offline-timestamp")

    host.say_state(False, 100)
    wait_until(lambda: host.rules.next_bd_seq == 2, "a new connection")
    host.wait_dead()
    check(any(isinstance(event, Publish) and "NDEATH" in event.topic for event in host.events), f"{NODE}-phid-offline",
          "operational-behavior-edge-node-termination-host-offline",
          "operational-behavior-edge-node-termination-host-offline-reconnect")
    host.say_state(True, 200)
    host.wait_values("other", level=7)
    assert host.bd_seq() == 1 and not bridge.log_lines("lost the broker")

    other.powered = False
    host.wait_dead("other")
    other.powered = True
    host.wait_values("other", level=7)

    for mqtt_5 in (False, True):
        births, subscriptions = len(host.heard("NBIRTH")), rig.mqtt.subscriptions
        host.tap.speaks_mqtt_5 = mqtt_5
        rig.broker.restart_empty()
        wait_until(lambda: rig.mqtt.subscriptions > subscriptions, "the host to be back")
        host.say_state(True, 300)
        host.wait_count("NBIRTH", births + 1)
        host.wait_values("other", level=7)
        if not mqtt_5:
            since = len(host.events)
            rig.site["mqtt"]["keep_alive"] = "6s"
            rig.reload(bridge)
            host.wait_count("NBIRTH", births + 2)
            check(any(isinstance(event, Publish) and "NDEATH" in event.topic for event in host.events[since:]),
                  "payloads-ndeath-will-message-publisher-disconnect-mqtt311")

    number = host.bd_seq()
    rig.site["devices"]["other"]["map"] = rig.add_map(DRIVE.replace("level:", "depth:"), "edited")
    rig.reload(bridge)
    host.wait_values("other", depth=7)
    del rig.site["devices"]["other"]
    rig.reload(bridge)
    host.wait_dead("other")
    assert host.bd_seq() == number

    bridge.kill()
    host.wait_dead()
    bridge = start(host)
    since = len(host.events)
    assert bridge.stop() == 0
    host.wait_dead()
    last = [event for event in host.events[since:] if isinstance(event, Publish | Disconnect)][-1]
    check(isinstance(last, Publish) and "NDEATH" in last.topic, f"{LEAVING}-ndeath",
          "payloads-ndeath-will-message-publisher", "payloads-ndeath-will-message-publisher-disconnect-mqtt50")

    page = (SOURCE_DIR / "docs/sparkplug.md").read_text().split("### Rules that are checked")[1].split("###")[0]
    listed = {start + end for start, ends in re.findall(r"^\| `(\S+)` \| (.*) \|$", page, re.MULTILINE)
              for end in re.findall(r"`(\S+)`", ends)}
    assert listed == host.rules.checked, "\n".join(sorted(host.rules.checked))


def test_the_host_notices_a_node_that_breaks_rules(rig: Rig, host: Host) -> None:
    drive = attach_drive(rig)
    start(host)
    drive.holding[2] = 8
    host.wait_values("drive", level=8)
    events = list(host.events)
    connect = events[0]
    birth = next(event for event in events if isinstance(event, Publish) and "DBIRTH" in event.topic)
    assert isinstance(connect, Connect) and connect.will

    def broken_by(old: Event | None, *new: Event) -> str:
        rules = Rules("works", "hall_1", None)
        connection = Connection(rules)
        for event in [each for event in events for each in (new if event is old else [event])]:
            connection.on_event(event)
        return " ".join(rules.violations)

    assert broken_by(None) == ""
    assert "will-message-qos" in broken_by(connect, replace(connect, will=replace(connect.will, qos=0)))
    assert "clean-session" in broken_by(connect, replace(connect, is_clean=False))
    assert "ncmd-subscribe" in broken_by(next(event for event in events if isinstance(event, Subscribe)))
    assert "payloads-dbirth-retain" in broken_by(birth, replace(birth, retain=True))
    assert "payloads-dbirth-seq-inc" in broken_by(birth, birth, birth)
    assert "payloads-ddata-order" in broken_by(birth)
    assert "disconnect-mqtt50" in broken_by(birth, birth, Disconnect(0))


def test_attempts_on_a_closed_port_use_up_no_bdseq(rig: Rig, host: Host) -> None:
    attach_drive(rig)
    rig.site["mqtt"]["url"] = rig.broker.url
    host.become_primary()
    rig.broker.kill()
    rig.start_bridge(wait=False).wait_for_log("sparkplug: cannot connect")
    rig.broker.start()
    host.say_state(True, 1)
    host.wait_values("drive", level=7)
    assert host.bd_seq() == 0


def test_commands_by_name_or_alias_pass_the_guards_and_are_audited(rig: Rig, host: Host) -> None:
    drive = attach_drive(rig)
    bridge = start(host)
    result = host.command_bytes("drive", encode_command(metric("speed", Type.Double, 30.1), uuid="night"))
    assert result == {"status": "ok", "reason": "", "id": "night", "values": {"speed": 30.1}}
    host.wait_values("drive", speed=30.1)
    assert bridge.log_lines('audit: set drive speed 25.5 -> 30.1: ok id "night" via sparkplug')

    for each in (metric(host.alias("drive", "trim"), Type.Int32, -2, tells_type=False), metric("trim", Type.Int16, -3),
                 metric("mode", Type.String, "manual"), metric("reset", Type.Boolean, True),
                 metric("pin", Type.UInt16, 9182)):
        assert host.command("drive", each)["status"] == "ok"
    assert drive.writes() == [(1, 301), (3, 0xFFFE), (3, 0xFFFD), (4, 0), (5, 1), (6, 9182)]
    assert not bridge.log_lines(r"\b9182\b") and "pin" not in host.tags("drive")

    since = len(drive.requests)
    batch = host.command("drive", metric("trim", Type.Int32, 1), metric("speed", Type.Double, 51))
    assert batch["status"] == "rejected" and "above the maximum 50" in batch["reason"]
    assert "read-only" in host.command("drive", metric("level", Type.Int32, 1))["reason"]
    batch = host.command("drive", metric("trim", Type.Int32, 1), metric("reset", Type.Boolean, False),
                         metric("speed", Type.Int64, 2))
    assert batch["status"] == "ok" and sorted(drive.writes(since)) == [(1, 20), (3, 1)]


def test_an_unfit_command_writes_nothing_but_a_stop_beside_a_bad_metric_lands(rig: Rig, host: Host) -> None:
    drive = attach_drive(rig)
    rig.site["groups"] = {"all": ["drive"]}
    start(host)
    good = metric("trim", Type.Int32, 5)
    bad_metrics = [
        (metric("speed", Type.Double, None), "is null"), (metric("speed", Type.String, "20"), "finite number"),
        (metric("speed", Type.Double, float("nan")), "finite number"), (metric("mode", Type.Int32, 0), "a String"),
        (metric("reset", Type.Int32, 1), "a Boolean"), (metric(3, Type.Int32, 1), "no metric with this alias"),
        (metric("sped", Type.Double, 20), "no metric of this name")]
    for payload, reason in [
            *[(encode_command(good, each), reason) for each, reason in bad_metrics],
            (encode_command(metric("reset", Type.Boolean, False)), "does not press"),
            (encode_command(good, good), "twice"), (encode_command(good, good)[:-1], "not valid"),
            (b'{"trim": 5}', "not valid"), (b"", "no metrics"), (encode_command(good, uuid="x" * 70_000), "64 KiB")]:
        result = host.command_bytes("drive", payload)
        assert result["status"] == "rejected" and reason in result["reason"]
    assert host.command("all", good)["status"] == "rejected"

    assert "retained" in host.command_bytes("drive", encode_command(good), retain=True)["reason"]
    since = rig.mqtt.mark()
    host.link().cut()
    assert "retained" in rig.mqtt.wait_for("rtu2mqtt/drive/result", since=since).json()["reason"]
    assert drive.writes() == []

    for each, _ in bad_metrics:
        assert host.command("drive", good, each, STOP)["written"] == ["run"]
    assert drive.writes() == [(0, 0)] * len(bad_metrics)


def test_an_alias_means_the_same_point_around_a_rebirth_a_reload_and_a_restart(rig: Rig, host: Host) -> None:
    drive = attach_drive(rig)
    bridge = start(host)
    stop = metric(host.alias("drive", "run"), Type.Boolean, False, tells_type=False)
    trim = metric(host.alias("drive", "trim"), Type.Int32, 5, tells_type=False)

    # `run` moves down the list, and `trim` gets another name.
    first = "points:\n      lamp: {table: holding, address: 10, type: bool, access: rw}"
    drive.holding[10] = 1
    edited = rig.add_map(DRIVE.replace("points:", first).replace("trim:", "bias:"), "edited")
    rig.site["devices"]["drive"] |= {"map": edited, "writable": ["*"]}
    rig.begin_reload(bridge)

    def stops_until_reloaded() -> bool:
        host.ask_for_rebirth()
        assert host.command("drive", stop)["status"] == "ok"
        return "lamp" in host.tags("drive")

    wait_until(stops_until_reloaded, "the new map")
    assert host.command("drive", trim)["status"] == "rejected"
    bridge.stop()
    host.wait_dead()
    start(host)
    assert host.command("drive", stop)["status"] == "ok"
    assert set(drive.writes()) == {(0, 0)}


@pytest.mark.parametrize("sparkplug_is_cut", [True, False])
def test_a_lost_connection_rejects_only_its_own_waiting_commands(rig: Rig, host: Host, sparkplug_is_cut: bool) -> None:
    drives = {name: attach_drive(rig, name, name) for name in ("by_topic", "by_sparkplug")}
    start(host)
    for name in drives:
        assert rig.mqtt.command(f"{name}/ramp/set", "1")["status"] == "ok"
    # Both now wait for the write_interval. The answer to a bad command shows that the one before it has arrived.
    since = rig.mqtt.mark()
    rig.mqtt.publish("rtu2mqtt/by_topic/ramp/set", "2")
    host.send("by_sparkplug", encode_command(metric("ramp", Type.UInt16, 2)))
    rig.mqtt.command("nobody/set", "{")
    host.command_bytes("nobody", b"")
    host.link(sparkplug_is_cut).cut()
    for name, drive in drives.items():
        is_cut = (name == "by_sparkplug") == sparkplug_is_cut
        result = rig.mqtt.wait_for(f"rtu2mqtt/{name}/result", lambda each: each.json()["values"] == {"ramp": 2}, since)
        assert (result.json()["status"], drive.holding[9]) == (("rejected", 1) if is_cut else ("ok", 2))


def test_what_the_host_missed_comes_as_history_even_after_a_restart(rig: Rig, host: Host) -> None:
    drive = attach_drive(rig)
    rig.site["telemetry"] = {"buffer": "buffer.db"}
    host.become_primary()
    host.say_state(True, 1)
    bridge = start(host)
    host.say_state(False, 1)
    host.wait_dead()
    began = time.time() * 1000
    read_levels(rig, drive, 11, 0x7FFF, 12)
    for scale, heat in ((0, 21), (1, 68)):
        with drive.lock:
            drive.holding.put(7, scale, heat)
        rig.mqtt.wait_states("drive", heat=str(heat))
        rig.mqtt.wait_polls("drive", 3)
    ended = time.time() * 1000
    bridge.stop()

    drive.holding[2] = 13
    drive.powered = False
    host.say_state(True, 2)
    bridge = host.start_bridge()
    host.wait_count("NBIRTH", 2)
    rig.mqtt.wait_offline("drive")
    drive.powered = True
    wait_until(lambda: 68 in [each.value for each in host.values("drive", "heat", historical=True)], "the history")
    assert past_levels(host)[:3] == [11, None, 12]
    past = host.values("drive", "level", historical=True)
    assert all(began < (each.timestamp or 0) < ended for each in past if each.value in (11, 12))
    assert all(each.properties["Quality"] == (0 if each.is_null else 192) for each in past)
    assert [each.value for each in host.values("drive", "level")] == [7, 13]
    # 21 was in °C, and the host would take it for °F.
    assert 21 not in [each.value for each in host.values("drive", "heat", historical=True)]

    assert bridge.stop() == 0
    with closing(sqlite3.connect(rig.folder / "buffer.db.sparkplug")) as file:
        assert not file.execute("SELECT * FROM messages WHERE payload LIKE '%,11]%'").fetchall()
    assert all(set(message.json()) >= {"ts", "seq", "level"} for message in rig.mqtt.on("rtu2mqtt/drive/telemetry"))


def test_what_went_into_a_dead_connection_comes_as_history(rig: Rig, host: Host) -> None:
    drive = attach_drive(rig)
    rig.site["telemetry"] = {"buffer": "buffer.db"}
    rig.site["mqtt"]["keep_alive"] = "60s"
    start(host)
    host.link().is_dead = True
    read_levels(rig, drive, 11, 12)
    host.link().cut()
    wait_until(lambda: past_levels(host) == [11, 12], lambda: f"the history: {past_levels(host)}")
    assert [each.value for each in host.values("drive", "level")] == [7, 12]


def test_history_survives_a_kill_and_keeps_to_the_size_of_the_buffer(rig: Rig, host: Host) -> None:
    points = "".join(f"\n  a_rather_long_name_{n}: {{table: holding, address: {n}}}" for n in range(100))
    meter = rig.attach("meter", Slave(holding=dict.fromkeys(range(100), 0)), map=rig.add_map(f"points:{points}"),
                       interval="50ms")
    rig.site["lines"]["bus"]["baud"] = 115200
    meter.after = lambda _: meter.holding.fill(range(100), meter.holding[0] + 1)
    rig.site["telemetry"] = {"enabled": False, "buffer": "buffer.db", "buffer_size": "128kB"}
    host.become_primary()
    bridge = host.start_bridge()
    bridge.wait_for_log("sparkplug history: .* dropped .* buffer is full")
    bridge.kill()
    killed_at = meter.holding[0]
    assert (rig.folder / "buffer.db.sparkplug").stat().st_size <= 128 << 10

    host.say_state(True, 1)
    start(host)
    past = wait_until(lambda: host.values("meter", "a_rather_long_name_0", historical=True), "the history")
    assert past[0].value < killed_at
    assert all(each.value >= killed_at for each in host.values("meter", "a_rather_long_name_0"))


def test_it_has_no_thread_connection_or_file_while_it_is_off(rig: Rig, host: Host) -> None:
    attach_drive(rig)
    rig.site["telemetry"] = {"buffer": "buffer.db"}
    settings = rig.site.pop("sparkplug")
    bridge = host.start_bridge()
    rig.mqtt.wait_polls("drive")

    def holdings() -> tuple[int, int]:
        return len(list(Path(f"/proc/{bridge.pid}/task").iterdir())), len(bridge.open_files())

    without = holdings()
    assert len(host.tap.links) == 1 and not list(rig.folder.glob("*.sparkplug"))
    for _ in range(3):
        rig.site["sparkplug"] = settings
        host.rules.begin_run()
        rig.reload(bridge)
        host.wait_values("drive", level=7)
        assert holdings() > without
        del rig.site["sparkplug"]
        rig.reload(bridge)
        host.wait_dead()
        wait_until(lambda: holdings() <= without, lambda: f"{without}, not {holdings()}")
    assert rig.mqtt.command("drive/trim/set", "1")["status"] == "ok"
    # Sparkplug's own goodbye may be too slow on a busy computer, and its will then does the same.
    assert not bridge.log_lines("mqtt: lost the broker")


def test_both_connections_come_back_from_restarts_of_the_broker(rig: Rig, host: Host) -> None:
    drive = attach_drive(rig)
    rig.site["mqtt"]["url"] = rig.broker.url
    start(host)

    def is_born_on_request(births: int) -> bool:
        """The node may have been back before the host was."""
        host.ask_for_rebirth()
        return len(host.heard("DBIRTH")) > births

    for value in range(1, 4):
        subscriptions = rig.mqtt.subscriptions
        rig.broker.restart_empty()
        wait_until(lambda: rig.mqtt.subscriptions > subscriptions, "the host to be back")
        wait_until(lambda: rig.retained().get("rtu2mqtt/availability") == "online", "the plain topics")
        births = len(host.heard("DBIRTH"))
        wait_until(lambda: is_born_on_request(births), "the node")
        assert host.command("drive", metric("trim", Type.Int32, value))["status"] == "ok" and drive.holding[3] == value


@pytest.mark.parametrize("settings, message", [
    ({"group": "a/b", "node": "n"}, "cannot be a Sparkplug id"),
    ({"group": "g", "node": "+"}, "cannot be a Sparkplug id"),
    ({"group": "g", "node": "n", "primary_host": ""}, "cannot be a Sparkplug id"), ({"group": "g"}, "node"),
    ({"group": "STATE", "node": "n"}, "hosts")])
def test_a_bad_id_is_refused(rig: Rig, settings: dict[str, str], message: str) -> None:
    attach_drive(rig)
    rig.site["sparkplug"] = settings
    checked = rig.run("check", "--config", rig.write_site())
    assert checked.returncode == 78 and message in checked.stdout + checked.stderr
