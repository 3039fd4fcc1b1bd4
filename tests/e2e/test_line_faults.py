"""Whatever happens on the wire, no value is published under another's name, and the bridge heals unaided."""
import itertools
import os
import random
import time
from collections.abc import Iterable
from pathlib import Path

import pytest

from rig import NoReply, Refusal, Request, Rig, Slave, framed, wait_until
from rig.line import Fault

TIMEOUT = 0.3
# Replies of one length, whose values tell which request they answer.
ADDRESSES = (100, 200, 300, 400)
MAP = f"modbus: {{timeout: {TIMEOUT * 1000:.0f}ms}}\npoints:\n" + "".join(
    f"  at_{address}: {{table: holding, address: {address}, access: rw}}\n" for address in ADDRESSES)


def attach_meter(rig: Rig, name: str = "meter", address: int = 1, **settings: object) -> Slave:
    meter = Slave(address, holding={register: register for register in ADDRESSES})
    return rig.attach(name, meter, "bus", map=rig.add_map(MAP), **settings)


def wait_right_values(rig: Rig, device: str = "meter", plus: int = 0) -> None:
    rig.mqtt.wait_states(device, **{f"at_{address}": str(address + plus) for address in ADDRESSES})
    rig.mqtt.wait_online(device)


def assert_healed_and_never_wrong(rig: Rig, meter: Slave) -> None:
    with meter.lock:
        meter.holding.update({address: address + 1 for address in ADDRESSES})
    wait_right_values(rig, plus=1)
    for address in ADDRESSES:
        assert set(rig.mqtt.states("meter", f"at_{address}")) <= {str(address), str(address + 1), "None"}
    assert meter.writes() == []


def wait_for_requests(meter: Slave, count: int) -> None:
    target = len(meter.requests) + count
    wait_until(lambda: len(meter.requests) >= target, f"{count} more requests")


def every_fifth(fault: Fault) -> Fault:
    turns = itertools.count()
    return lambda request, reply: [reply] if next(turns) % 5 else fault(request, reply)


def overtaken_replies() -> Fault:
    """Every fifth reply comes only when the next request has been sent, just ahead of that one's reply."""
    turns, held = itertools.count(), [b""]

    def deliver(_: Request, reply: bytes) -> Iterable[bytes | float]:
        late, held[0] = held[0], b"" if next(turns) % 5 else reply
        return [] if held[0] else [late, 0.01, reply]

    return deliver


def sluggish_replies() -> Fault:
    """A late reply, then slow ones: a master that falls one reply behind does not see two come together."""
    delays = itertools.cycle([1.3 * TIMEOUT] + [0.4 * TIMEOUT] * 8)
    return lambda _, reply: [next(delays), reply]


def wrong_value_from(unit: int) -> bytes:
    return framed(bytes([unit, 3, 2, 0x27, 0x0F]))


SPOILT: dict[str, Fault] = {
    "late by half a timeout": lambda _, reply: [1.5 * TIMEOUT, reply],
    "late by two timeouts": lambda _, reply: [2.9 * TIMEOUT, reply],
    "lost": lambda _, reply: [],
    "doubled": lambda _, reply: [reply + reply],
    "torn": lambda _, reply: [reply[:4]],
    "corrupt": lambda _, reply: [reply[:4] + bytes([reply[4] ^ 0x40]) + reply[5:]],
    "from another unit": lambda _, reply: [wrong_value_from(9)],
    "too long": lambda _, reply: [framed(bytes([1, 3, 4, 0x27, 0x0F, 0x27, 0x0F]))],
    "of another function": lambda _, reply: [framed(bytes([1, 4, 2, 0x27, 0x0F]))],
}

OUT_OF_STEP = {"overtaken": overtaken_replies, "late, then slow": sluggish_replies}

USABLE: dict[str, Fault] = {
    "after FF": lambda _, reply: [b"\xff" + reply],
    "after 00": lambda _, reply: [b"\0", 0.005, reply],
    "before FF": lambda _, reply: [reply + b"\xff"],
    "before 00": lambda _, reply: [reply + b"\0"],
    "wrapped in noise": lambda _, reply: [b"\x01\x03\xfe" + reply + b"\x01\x03"],
    "after another unit's": lambda _, reply: [wrong_value_from(9), 0.005, reply],
    "in bursts 16 ms apart": lambda _, reply: [reply[:1], 0.016, reply[1:4], 0.016, reply[4:]],
}


@pytest.mark.parametrize("kind", [*SPOILT, *OUT_OF_STEP])
def test_a_spoilt_reply_never_becomes_a_wrong_value(rig: Rig, kind: str) -> None:
    meter = attach_meter(rig, interval="20ms")
    rig.start_bridge()
    wait_right_values(rig)
    rig.lines["bus"].fault = every_fifth(SPOILT[kind]) if kind in SPOILT else OUT_OF_STEP[kind]()
    wait_for_requests(meter, 14)
    rig.lines["bus"].fault = None
    assert_healed_and_never_wrong(rig, meter)


@pytest.mark.parametrize("kind", USABLE)
def test_a_good_reply_is_used_whatever_surrounds_it(rig: Rig, kind: str) -> None:
    meter = attach_meter(rig)
    rig.lines["bus"].fault = USABLE[kind]
    rig.start_bridge()
    wait_right_values(rig)
    assert_healed_and_never_wrong(rig, meter)


def test_a_device_that_babbles_takes_the_values_away_until_it_stops(rig: Rig) -> None:
    meter = attach_meter(rig)
    line, noise = rig.lines["bus"], random.Random(1)

    def babble(_: Request, _reply: bytes) -> Iterable[bytes | float]:
        while line.fault:
            yield noise.randbytes(8)
            yield 0.001

    rig.start_bridge()
    wait_right_values(rig)
    line.fault = babble
    rig.mqtt.wait_offline("meter")
    line.fault = None
    assert_healed_and_never_wrong(rig, meter)


def echoing(request: Request, reply: bytes) -> Iterable[bytes | float]:
    return [request.frame, 0.005, reply]


def test_an_echoing_adapter_works_when_the_line_says_echo(rig: Rig) -> None:
    rig.add_line(echo=True).fault = echoing
    meter = attach_meter(rig, writable=["*"])
    rig.start_bridge()
    wait_right_values(rig)
    assert rig.mqtt.command("meter/at_100/set", "5")["status"] == "ok"
    assert meter.holding[100] == 5


def test_an_echoing_adapter_is_named_in_the_log_when_the_line_does_not_say_echo(rig: Rig) -> None:
    rig.add_line().fault = echoing
    attach_meter(rig)
    rig.start_bridge().wait_for_log(r"\becho\b")


@pytest.mark.parametrize("echo", [True, False])
def test_an_echo_is_never_taken_for_the_reply_to_a_write(rig: Rig, echo: bool) -> None:
    """The reply to FC06 is the request itself, and a safe action is sent even to a device that is not there."""
    rig.add_line(echo=echo).fault = echoing
    stop = "  stop: {table: holding, address: 9, access: w, press: 1, safe: PRESS}\n"
    rig.attach("meter", Slave(), map=rig.add_map(MAP + stop), writable=["*"]).powered = False
    rig.start_bridge()
    rig.mqtt.wait_offline("meter")
    assert rig.mqtt.command("meter/stop/set", "PRESS")["status"] in ("unconfirmed", "failed")


def test_a_read_that_is_refused_for_a_hole_is_split_and_stays_split(rig: Rig) -> None:
    meter = rig.attach("meter", Slave(holding={11174: 1, 11176: 2, 11177: 3}), map=rig.add_map("""
        modbus: {max_gap: 4}
        points:
          first: {table: holding, address: 11174}
          second: {table: holding, address: 11176}
          third: {table: holding, address: 11177}
    """))

    def refuse_the_hole(request: Request) -> None:
        if request.reads(11175):
            raise Refusal(2)

    meter.before = refuse_the_hole
    rig.start_bridge()
    rig.mqtt.wait_states("meter", first="1", second="2", third="3")
    rig.mqtt.wait_polls("meter")
    since = len(meter.requests)
    rig.mqtt.wait_polls("meter", 4)
    assert meter.requests[0].reads(11175)
    assert not any(request.reads(11175) for request in meter.requests[since:])


@pytest.mark.parametrize("failure", [Refusal(2), Refusal(4), NoReply()], ids=["address", "failure", "silence"])
def test_a_register_that_fails_for_a_while_is_unknown_and_then_returns(rig: Rig, failure: Exception) -> None:
    meter = attach_meter(rig)

    def fail_one(request: Request) -> None:
        if request.reads(200):
            raise failure

    rig.start_bridge()
    wait_right_values(rig)
    meter.before = fail_one
    rig.mqtt.wait_states("meter", at_200="None", at_100="100", at_300="300")
    rig.mqtt.wait_online("meter")
    meter.before = lambda _: None
    assert_healed_and_never_wrong(rig, meter)


def test_a_dead_device_goes_offline_alone_and_returns_unaided(rig: Rig) -> None:
    meter, neighbour = attach_meter(rig), attach_meter(rig, "neighbour", address=2)
    rig.start_bridge()
    wait_right_values(rig)
    wait_right_values(rig, "neighbour")
    meter.powered = False
    rig.mqtt.wait_offline("meter")

    probes = len(meter.requests)
    wait_for_requests(neighbour, 20 * len(ADDRESSES))
    assert len(meter.requests) - probes < 10, "the dead device is given as many turns as its neighbour"
    meter.powered = True
    assert_healed_and_never_wrong(rig, meter)


def test_a_pulled_adapter_is_closed_and_its_link_is_resolved_afresh(rig: Rig) -> None:
    line = rig.add_line()
    meter = attach_meter(rig)
    bridge = rig.start_bridge()
    wait_right_values(rig)
    first_pty = str(line.port.resolve())
    assert first_pty in bridge.open_files()

    # While this stays open, the kernel cannot give the old pty's number to the new one.
    rig.callback(os.close, os.open(first_pty, os.O_RDWR | os.O_NOCTTY))
    line.unplug()
    rig.mqtt.wait_offline("meter")
    assert not [file for file in bridge.open_files() if file.startswith(first_pty)]
    line.plug_in()
    assert line.port.resolve() != Path(first_pty)
    assert_healed_and_never_wrong(rig, meter)


def test_a_converter_that_resets_is_connected_to_again(rig: Rig) -> None:
    converter = rig.add_converter()
    meter = attach_meter(rig)
    bridge = rig.start_bridge()
    wait_right_values(rig)
    converter.unplug()
    rig.mqtt.wait_offline("meter")
    time.sleep(2)  # Room for some more attempts.
    converter.plug_in()
    assert_healed_and_never_wrong(rig, meter)
    assert len(bridge.log_lines("line bus: .*refused")) == 1


def test_an_old_value_never_looks_live_after_a_restart_while_its_device_is_dead(rig: Rig) -> None:
    meter = attach_meter(rig)
    bridge = rig.start_bridge()
    wait_right_values(rig)
    bridge.kill()
    rig.mqtt.wait_offline()
    meter.powered = False

    since = rig.mqtt.mark()
    seen = dict(rig.mqtt.latest)
    rig.start_bridge()
    rig.mqtt.wait_offline("meter")
    for message in rig.mqtt.messages[since:]:
        seen[message.topic] = message.payload
        looks_live = seen["rtu2mqtt/availability"] == seen["rtu2mqtt/meter/availability"] == "online"
        assert not (looks_live and seen["rtu2mqtt/meter/at_100/state"] == "100"), message
