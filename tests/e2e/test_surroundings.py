"""Troubles that come from around the bridge: a port's permissions, a wire that is never quiet, the wall clock."""
import grp
import os
import random
import time
from collections.abc import Iterable
from pathlib import Path

import pytest

from rig import BINARY, Request, Rig, Slave

MAP = "modbus: {timeout: 300ms}\npoints: {level: {register: 40001, access: rw, poll: measurement}}"
DAY = 86400


def test_a_port_that_may_not_be_opened_names_its_group_once_and_opens_when_it_may(rig: Rig) -> None:
    port = rig.add_line().port
    rig.attach("meter", Slave(holding={0: 7}), map=rig.add_map(MAP))
    port.chmod(0o060)
    as_a_user = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-all"] if os.geteuid() == 0 else []
    observer = rig.mqtt
    bridge = rig.start("bridge", [*as_a_user, BINARY, "run", "--config", rig.write_site()])
    observer.wait_offline("meter")
    time.sleep(2)  # Room for some more attempts.
    [complaint] = bridge.log_lines("line bus: .*permission denied")
    group = port.stat().st_gid
    assert (f"usermod -aG {grp.getgrgid(group).gr_name} " if group else "usually `dialout`") in complaint

    port.chmod(0o660)
    observer.wait_states("meter", level="7")


def test_endless_babble_is_told_once_takes_only_its_own_line_and_stops_no_shutdown(rig: Rig) -> None:
    # A silence so long that a busy machine's hiccups in the babble do not count as one.
    line, noise = rig.add_line(baud=115200), random.Random(1)
    shape = rig.add_map(MAP.replace("300ms", "300ms, silence: 500ms"))
    rig.attach("babbler", Slave(holding={0: 7}), map=shape, writable=["level"])
    rig.attach("elsewhere", Slave(holding={0: 8}), line="other", map=rig.add_map(MAP, "quick"))
    bridge = rig.start_bridge()
    rig.mqtt.wait_states("babbler", level="7")

    def babble(_: Request, _reply: bytes) -> Iterable[bytes | float]:
        while True:
            yield noise.randbytes(64)
            yield 0.005

    line.fault = babble
    rig.mqtt.wait_offline("babbler")
    rig.mqtt.wait_states("babbler", level="None")
    assert rig.mqtt.command("babbler/level/set", "5")["status"] in ("rejected", "failed")
    rig.mqtt.wait_polls("elsewhere", 20)
    assert set(rig.mqtt.states("babbler", "level")) <= {"7", "None"}
    assert "offline" not in rig.mqtt.payloads("rtu2mqtt/elsewhere/availability")[1:]
    assert len(bridge.log_lines("line bus: the line is never silent")) == 1
    assert bridge.stop() == 0


@pytest.mark.skipif("RTU2MQTT_SANITIZED" in os.environ, reason="a sanitizer and libfaketime both replace the clocks")
def test_a_step_of_the_wall_clock_changes_no_schedule(rig: Rig) -> None:
    clock = rig.folder / "clock"

    def step_to(offset: int) -> None:
        (rig.folder / "next").write_text(f"{offset:+}\n")
        (rig.folder / "next").replace(clock)

    step_to(0)
    meter = rig.attach("meter", Slave(holding={0: 7}), map=rig.add_map(MAP), writable=["level"])
    hourly = rig.attach("hourly", Slave(2, holding={0: 8}), map="example", interval="1h")
    bridge = rig.start_bridge(env={
        "LD_PRELOAD": str(next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"))),
        "FAKETIME_TIMESTAMP_FILE": str(clock), "FAKETIME_NO_CACHE": "1", "FAKETIME_DONT_FAKE_MONOTONIC": "1",
        "FAKETIME_FORCE_MONOTONIC_FIX": "0"})
    rig.mqtt.wait_states("hourly", level="8")
    rig.mqtt.wait_polls("meter")
    hourly_reads, started, reads = len(hourly.requests), time.monotonic(), len(meter.requests)

    for value, offset in enumerate([400 * DAY, -400 * DAY]):
        step_to(offset)
        rig.mqtt.wait_for("rtu2mqtt/meter/telemetry", since=rig.mqtt.mark(),
                          accept=lambda message: abs(message.json()["ts"] / 1000 - time.time() - offset) < DAY)
        rig.mqtt.wait_polls("meter", 10)
        assert rig.mqtt.command("meter/level/set", str(value))["status"] == "ok"

    assert len(hourly.requests) == hourly_reads
    assert len(meter.requests) - reads < (time.monotonic() - started) / 0.1 + 12, "it made up for missed polls"
    assert not bridge.log_lines("lost the broker")
