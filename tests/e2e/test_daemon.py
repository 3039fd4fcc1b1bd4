"""Starting, stopping, and what is wrong or missing at the start."""
import signal
import time

import pytest

from rig import Rig, Slave, wait_until

MAP = "points: {level: {table: holding, address: 0}}"
BAD_CONFIGURATION = 78

SITE = """\
mqtt:
  url: mqtt://127.0.0.1:{port}
map_dirs: [maps]
lines:
  bus:
    port: {folder}/tty-bus
    baud: 9600
    parity: none
devices:
  meter:
    line: bus
    address: 1
    map: example
    interval: 1s
"""


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_ends_it_within_two_seconds_even_while_a_reply_is_awaited(rig: Rig, number: signal.Signals) -> None:
    meter = rig.attach("meter", Slave(holding={0: 7}), map=rig.add_map("modbus: {timeout: 10s}\n" + MAP))
    bridge = rig.start_bridge()
    rig.mqtt.wait_online("meter")
    meter.powered = False
    wait_until(lambda: not rig.lines["bus"].transcript[-1].reply, "a request without a reply")

    bridge.send_signal(number)
    assert bridge.wait(timeout=2) == 0
    rig.mqtt.wait_offline()
    assert rig.retained()["rtu2mqtt/availability"] == "offline"


def test_the_will_says_offline_after_a_crash(rig: Rig) -> None:
    rig.attach("meter", Slave(holding={0: 7}), map=rig.add_map(MAP))
    bridge = rig.start_bridge()
    rig.mqtt.wait_states("meter", level="7")
    rig.mqtt.wait_online("meter")
    bridge.kill()
    rig.mqtt.wait_offline()
    retained = rig.retained()
    assert retained["rtu2mqtt/availability"] == "offline"
    assert retained["rtu2mqtt/meter/level/state"] == "7"
    assert "rtu2mqtt/meter/telemetry" not in retained


def test_a_state_is_sent_only_when_it_changes(rig: Rig) -> None:
    meter = rig.attach("meter", Slave(holding={0: 7}), map=rig.add_map(MAP))
    rig.start_bridge()
    rig.mqtt.wait_states("meter", level="7")
    since = rig.mqtt.mark()
    rig.mqtt.wait_polls("meter", 3)
    meter.holding[0] = 8
    rig.mqtt.wait_states("meter", level="8")
    rig.mqtt.wait_polls("meter", 3)
    assert rig.mqtt.states("meter", "level", since) == ["8"]


def test_one_line_does_not_wait_for_another(rig: Rig) -> None:
    silent = rig.attach("silent", Slave(), line="slow", map=rig.add_map("modbus: {timeout: 1min}\n" + MAP, "slow"))
    silent.powered = False
    rig.attach("meter", Slave(holding={0: 7}), line="fast", map=rig.add_map(MAP))
    rig.start_bridge()
    wait_until(lambda: silent.requests, "the first request on the slow line")
    rig.mqtt.wait_polls("meter", 5)
    assert len(silent.requests) == 1


@pytest.mark.parametrize("good, bad, line, cause", [
    ("interval: 1s", "intervall: 1s", 14, "interval"),
    ("interval: 1s", "interval: 5", 14, "unit"),
    ("address: 1", "address: 300", 12, "300"),
    ("line: bus", "line: buss", 11, "buss"),
    ("map: example", "map: nowhere", 13, "nowhere"),
    ("parity: none", "parity: mark", 8, "even"),
    ("baud: 9600", "baud: ${NOT_SET_ANYWHERE}", 7, "NOT_SET_ANYWHERE"),
    ("interval: 1s", "writable: [lever]", 14, "lever"),
])
def test_one_mistake_in_the_site_file_is_one_error_with_its_line(rig: Rig, good: str, bad: str, line: int,
                                                                 cause: str) -> None:
    rig.add_map(MAP)
    file = rig.folder / "site.yaml"
    file.write_text(SITE.format(port=rig.broker.port, folder=rig.folder).replace(good, bad))
    ended = rig.run("run", "--config", file)
    assert ended.returncode == BAD_CONFIGURATION
    errors = [text for text in ended.stderr.splitlines() if "site.yaml:" in text]
    assert len(errors) == 1 and errors[0].startswith(f"{file}:{line}: ") and cause in errors[0], ended.stderr


def test_a_mistake_in_a_map_names_the_map(rig: Rig) -> None:
    meter = rig.attach("meter", Slave(), map=rig.add_map("name: Meter\npoints:\n  level: {register: 40001, scal: 2}\n"))
    ended = rig.run("run", "--config", rig.write_site())
    assert ended.returncode == BAD_CONFIGURATION
    assert "example.yaml:3: " in ended.stderr and "scale" in ended.stderr
    assert meter.requests == []


@pytest.mark.parametrize("text", [None, "", "lines: [", "\0\1\2"])
def test_a_site_file_that_is_missing_or_not_yaml_is_named(rig: Rig, text: str | None) -> None:
    if text is not None:
        (rig.folder / "site.yaml").write_text(text)
    ended = rig.run("run", "--config", "site.yaml")
    assert ended.returncode == BAD_CONFIGURATION and "site.yaml" in ended.stderr


def test_two_lines_on_one_port_are_an_error(rig: Rig) -> None:
    rig.add_device("first", line="one", map=rig.add_map(MAP))
    rig.add_device("second", line="two", map="example")
    rig.site["lines"]["two"]["port"] = rig.site["lines"]["one"]["port"]
    ended = rig.run("run", "--config", rig.write_site())
    assert ended.returncode == BAD_CONFIGURATION and "line one has this port" in ended.stderr


def test_wrong_usage_is_status_two(rig: Rig) -> None:
    assert rig.run("run", "--no-such-flag").returncode == 2


def test_a_missing_port_is_logged_once_and_found_when_it_appears(rig: Rig) -> None:
    line = rig.add_line()
    line.unplug()
    rig.attach("meter", Slave(holding={0: 7}), map=rig.add_map(MAP))
    bridge = rig.start_bridge()
    rig.mqtt.wait_offline("meter")
    time.sleep(3)  # Room for some more attempts.
    [complaint] = bridge.log_lines("no such port")
    assert f"line bus: cannot open {line.port}" in complaint
    assert len(bridge.log_lines("meter is offline: its line is down")) == 1

    line.plug_in()
    rig.mqtt.wait_states("meter", level="7")
    rig.mqtt.wait_online("meter")


def test_a_second_bridge_is_kept_off_a_port_in_use(rig: Rig) -> None:
    line = rig.add_line(baud=19200)
    rig.attach("meter", Slave(holding={0: 7}), map=rig.add_map(MAP))
    rig.start_bridge()
    rig.mqtt.wait_online("meter")

    rig.site["mqtt"]["base_topic"] = "second"
    rig.site["lines"]["bus"] = line.settings | {"baud": 9600}
    rig.start_bridge().wait_for_log("in use|locked|another pro")
    rig.mqtt.wait_latest("second/meter/availability", "offline")
    assert line.baud() == 19200


def test_any_baud_rate_is_really_set_and_its_pause_is_kept(rig: Rig) -> None:
    """The rig's lines report any request that follows a reply by less than 3.5 characters."""
    lines = {baud: rig.add_line(f"at_{baud}", baud=baud) for baud in (1200, 14400, 76800, 256000)}
    for baud in lines:
        rig.attach(f"at_{baud}", Slave(holding={0: 7}), line=f"at_{baud}", map=rig.add_map(MAP), interval="0ms")
    rig.site["telemetry"] = {"enabled": False}
    rig.start_bridge()
    for baud, line in lines.items():
        wait_until(lambda: len(line.transcript) > 10, f"requests at {baud} baud")
        assert line.baud() == baud


def test_a_port_with_parity_is_opened_again_after_a_crash(rig: Rig) -> None:
    rig.add_line(baud=9600, parity="even")
    meter = rig.attach("meter", Slave(holding={0: 7}), map=rig.add_map(MAP))
    bridge = rig.start_bridge()
    rig.mqtt.wait_states("meter", level="7")
    bridge.kill()
    meter.holding[0] = 8
    rig.start_bridge()
    rig.mqtt.wait_states("meter", level="8")
