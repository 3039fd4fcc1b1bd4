"""A safe value is written, whatever else is going on."""
import threading
from collections.abc import Callable

import pytest

from instruments import H2scan, Hi520, HtIndustry
from rig import Json, NoReply, Program, Refusal, Request, Rig, Slave, wait_until

DRIVE = """
    points:
      run: {table: holding, address: 0, type: bool, access: rw, safe: OFF}
      speed: {table: holding, address: 1, access: rw, max: 50}
"""
STOP_PROGRAM = 61


def attach_drive(rig: Rig, line: str = "bus", text: str = DRIVE, **settings: object) -> Slave:
    drive = Slave(2, holding={0: 1, 1: 0})
    return rig.attach("drive", drive, line, map=rig.add_map(text), writable=["run", "speed"], **settings)


def start(rig: Rig) -> Program:
    bridge = rig.start_bridge()
    for device in rig.site["devices"]:
        rig.mqtt.wait_online(device)
    return bridge


def befall(mishap: Exception, applies: Callable[[Request], object] = lambda _: True,
           times: int = 1) -> tuple[Callable[[Request], None], threading.Event]:
    """A hook for a slave, and an event that is set once the mishap has happened."""
    happened = threading.Event()

    def hook(request: Request) -> None:
        nonlocal times
        if applies(request) and times > 0:
            times -= 1
            happened.set()
            raise mishap

    return hook, happened


def test_a_line_restarts_by_itself_while_another_still_saves(rig: Rig) -> None:
    controller = rig.attach("tank", Hi520(), line="slow", writable=["key_beep"], interval="1s")
    controller.save_time = 3600
    drive = attach_drive(rig)
    bridge = start(rig)
    rig.mqtt.publish("rtu2mqtt/tank/key_beep/set", "OFF" if controller.get(1) == [1] else "ON")
    wait_until(lambda: controller.saves, "the save to begin")

    rig.site["devices"]["tank"]["interval"] = rig.site["devices"]["drive"]["interval"] = "200ms"
    rig.begin_reload(bridge)
    wait_until(lambda: len(bridge.log_lines("line bus: ")) == 2, "the drive's line to restart", timeout=20)
    for _ in range(3):
        assert rig.mqtt.command("drive/run/set", "OFF")["status"] == "ok"
    drive.holding[1] = 7
    rig.mqtt.wait_states("drive", run="OFF", speed="7")
    assert rig.mqtt.results("tank") == bridge.log_lines("reloaded: ") == []

    controller.forget()
    bridge.wait_for_log("reloaded: 2 of 2")


def test_a_reload_after_a_lost_reply_does_not_wait_for_it(rig: Rig) -> None:
    analyser = rig.attach("gas", H2scan())
    drive = attach_drive(rig)
    bridge = start(rig)
    analyser.before, lost = befall(NoReply())
    wait_until(lost.is_set, "a reply to be lost")

    rig.site["devices"]["drive"]["interval"] = "200ms"
    rig.begin_reload(bridge)
    wait_until(lambda: "reload" in rig.mqtt.command("drive/speed/set", "1")["reason"], "the reload to begin")
    for _ in range(5):
        assert rig.mqtt.command("drive/run/set", "OFF")["status"] == "ok"
    assert drive.holding[0] == 0
    wait_until(lambda: bridge.log_lines("reloaded: "), "the reload to end", timeout=15)


def test_every_stop_is_written_through_many_reloads(rig: Rig) -> None:
    drive = attach_drive(rig)
    bridge = start(rig)
    for number in range(10):
        rig.site["devices"]["drive"]["interval"] = f"{101 + number}ms"
        rig.begin_reload(bridge)
        while len(bridge.log_lines("reloaded: ")) <= number:
            drive.holding[0] = 1
            assert rig.mqtt.command("drive/run/set", "OFF")["status"] == "ok"
            assert drive.holding[0] == 0


def test_a_stop_in_a_control_word_follows_a_lost_reply(rig: Rig) -> None:
    drive = attach_drive(rig, text=DRIVE.replace("type: bool", "bit: 0").replace("address: 1", "address: 9"))
    drive.holding.update({0: 0x0F01, 9: 0x5550})
    start(rig)
    drive.before, lost = befall(NoReply(), lambda request: request.reads(9))
    wait_until(lost.is_set, "a reply to be lost")
    assert rig.mqtt.command("drive/run/set", "OFF")["status"] == "ok"
    assert drive.writes() == [(0, 0x0F00)]


@pytest.mark.parametrize("edit", [{"telemetry": {"min_interval": "1s"}}, {"mqtt": {"client_id": "other"}}, {}],
                         ids=["telemetry is reloaded", "mqtt is reloaded", "the broker restarts"])
def test_a_stop_that_waits_for_a_frame_outlives_the_connection(rig: Rig, edit: Json) -> None:
    slow = rig.attach("slow", Slave(holding={0: 0, 1: 0}), map=rig.add_map(DRIVE), modbus={"timeout": "60s"})
    drive = attach_drive(rig)
    bridge = start(rig)
    is_held, may_answer = threading.Event(), threading.Event()

    def hold(_: Request) -> None:
        is_held.set()
        may_answer.wait(60)

    slow.before = hold
    wait_until(is_held.is_set, "a frame to be in flight")
    rig.mqtt.publish("rtu2mqtt/drive/run/set", "OFF")
    assert rig.mqtt.command("nobody/run/set", "OFF")["status"] == "rejected"  # So the stop has arrived.

    for section, keys in edit.items():
        rig.site.setdefault(section, {}).update(keys)
        rig.reload(bridge)
    if not edit:
        rig.broker.restart_empty()
        wait_until(lambda: rig.mqtt.subscriptions == 2, "the observer to be back")
    may_answer.set()
    assert rig.mqtt.wait_for("rtu2mqtt/drive/result").json()["status"] == "ok"
    assert drive.writes() == [(0, 0)]


def test_a_stop_aborts_a_session_that_waits_to_open(rig: Rig) -> None:
    drive = attach_drive(rig, text=DRIVE.replace("max: 50", "session: edit") + """
      window: {table: holding, address: 5, access: w, internal: true}
      ready: {table: holding, address: 6, internal: true}
    sessions:
      edit:
        open: [{write: window, value: 1}, {await: ready == 1, within: 10min}]
        commit: [{write: window, value: 2}]
        abort: [{write: window, value: 3}]
    """)
    drive.holding.fill([5, 6])
    start(rig)
    rig.mqtt.publish("rtu2mqtt/drive/speed/set", "5")
    wait_until(lambda: 6 in drive.addresses_read(3), "the wait to begin")
    rig.mqtt.publish("rtu2mqtt/drive/run/set", "OFF")
    wait_until(lambda: len(rig.mqtt.results("drive")) == 2, "both results")
    assert sorted(result["status"] for result in rig.mqtt.results("drive")) == ["failed", "ok"]
    assert drive.writes() == [(5, 3), (5, 1), (5, 3), (0, 0)]


@pytest.mark.parametrize("mishap", [Refusal(1), Refusal(6), NoReply()], ids=["exception 01", "busy", "not heard"])
def test_a_stop_that_the_kiln_did_not_take_is_sent_again(rig: Rig, mishap: Exception) -> None:
    kiln = rig.attach("kiln", HtIndustry(), writable=["stop_program"], interval="1s")
    kiln.holding[40] = 1
    start(rig)
    kiln.before, _ = befall(mishap, lambda request: request.is_write, times=2)
    assert rig.mqtt.command("kiln/stop_program/set", "PRESS")["status"] == "ok"
    assert (kiln.writes(), kiln.holding[40]) == ([(STOP_PROGRAM, 1)] * 3, 0)


def test_a_stop_that_is_always_refused_is_given_up_loudly(rig: Rig) -> None:
    drive = attach_drive(rig)
    bridge = start(rig)
    drive.before, _ = befall(Refusal(1), lambda request: request.is_write, times=1000)
    result = rig.mqtt.command("drive/run/set", "OFF")
    assert result["status"] == "failed" and "NOT confirmed" in result["reason"]
    assert drive.writes() == [(0, 0)] * 5
    assert len(bridge.log_lines("error .*drive.*NOT confirmed")) == 1


def test_a_stop_in_a_batch_does_not_share_the_fate_of_the_rest(rig: Rig) -> None:
    drive = attach_drive(rig)
    start(rig)
    result = rig.mqtt.command("drive/set", {"values": {"speed": 99, "run": False}})
    assert (result["status"], result["written"]) == ("failed", ["run"]) and "maximum 50" in result["reason"]
    assert drive.writes() == [(0, 0)]
