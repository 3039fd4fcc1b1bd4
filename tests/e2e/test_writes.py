"""How an allowed command reaches the wire, and what its result says."""
import pytest

from rig import NoReply, Refusal, Request, Rig, Slave, wait_until

POINTS = """
    points:
      setpoint: {table: holding, address: 0, scale: 0.1, access: rw}
      gain: {table: holding, address: 1, scale: 0.01, access: rw}
      mode: {table: holding, address: 2, access: rw, enum: {0: manual, 1: auto}}
      alarm: {table: holding, address: 3, bit: 6, access: rw}
      tag: {table: holding, address: 4, type: string, length: 2, access: rw}
      total: {table: holding, address: 6, type: f32, order: cdab, access: rw}
      slider: {table: holding, address: 10, access: rw, write_interval: 2s}
      run: {table: holding, address: 11, type: bool, access: rw, write_interval: 1min, safe: OFF}
      start: {table: holding, address: 20, access: w, press: 1}
"""


def start(rig: Rig, functions: tuple[int, ...] = (3, 6, 16)) -> Slave:
    meter = Slave(holding=dict.fromkeys([*range(8), 10, 11, 20], 0))
    meter.functions = set(functions)
    map_name = rig.add_map(f"    modbus: {{functions: {list(functions)}}}{POINTS}")
    rig.attach("meter", meter, map=map_name, writable=["*"])
    rig.start_bridge()
    rig.mqtt.wait_online("meter")
    return meter


def status_of(rig: Rig, point: str, payload: str) -> str:
    return rig.mqtt.command(f"meter/{point}/set", payload)["status"]


def lose_the_replies_to_writes(request: Request) -> None:
    if request.is_write:
        raise NoReply


def test_values_are_encoded_as_the_inverse_of_reading(rig: Rig) -> None:
    meter = start(rig)
    for point, payload in {"setpoint": "5.1", "gain": "0.29", "mode": "AUTO", "tag": "ABCD", "total": "7.31"}.items():
        assert status_of(rig, point, payload) == "ok"
    assert meter.writes() == [(0, 51), (1, 29), (2, 1), (4, 0x4142, 0x4344), (6, 0xEB85, 0x40E9)]
    rig.mqtt.wait_states("meter", setpoint="5.1", gain="0.29", mode="auto", tag="ABCD", total="7.31")


@pytest.mark.parametrize("function, writes", [(6, [(0, 10), (6, 0), (7, 0x3FC0)]), (16, [(0, 10), (6, 0, 0x3FC0)])])
def test_only_the_functions_of_the_map_are_used(rig: Rig, function: int, writes: list[tuple[int, ...]]) -> None:
    meter = start(rig, functions=(3, function))
    assert status_of(rig, "setpoint", "1") == status_of(rig, "total", "1.5") == "ok"
    assert meter.writes() == writes
    assert status_of(rig, "alarm", "on") == status_of(rig, "tag", "AB") == "ok"


def test_a_bit_is_changed_in_a_fresh_copy_of_its_register(rig: Rig) -> None:
    meter = start(rig)
    meter.holding[3] = 0x0081
    assert status_of(rig, "alarm", "ON") == "ok"
    assert meter.writes() == [(3, 0x00C1)]
    write = next(n for n, request in enumerate(meter.requests) if request.is_write)
    assert meter.requests[write - 1].reads(3)


def test_a_bit_is_not_written_when_its_register_cannot_be_read(rig: Rig) -> None:
    def refuse_the_register(request: Request) -> None:
        if request.reads(3):
            raise Refusal(4)

    meter = start(rig)
    meter.before = refuse_the_register
    assert status_of(rig, "alarm", "ON") in ("rejected", "failed")
    assert meter.writes() == []


def test_the_same_value_twice_is_written_twice(rig: Rig) -> None:
    meter = start(rig)
    assert status_of(rig, "setpoint", "1") == status_of(rig, "setpoint", "1") == "ok"
    assert meter.writes() == [(0, 10), (0, 10)]


def test_the_state_shows_what_the_device_holds_and_not_what_was_asked(rig: Rig) -> None:
    meter = start(rig)
    meter.after = lambda _: meter.holding.put(0, min(meter.holding[0], 300))
    assert status_of(rig, "setpoint", "45") == "failed"
    rig.mqtt.wait_states("meter", setpoint="30")
    assert "45" not in rig.mqtt.states("meter", "setpoint")


def test_a_setting_whose_reply_is_lost_is_settled_by_reading_it(rig: Rig) -> None:
    meter = start(rig)
    meter.after = lose_the_replies_to_writes
    assert status_of(rig, "setpoint", "1") == "ok"
    meter.before = lose_the_replies_to_writes
    assert status_of(rig, "setpoint", "2") == "failed"
    assert "2" not in rig.mqtt.states("meter", "setpoint")


def test_an_action_whose_reply_is_lost_is_unconfirmed_and_not_sent_again(rig: Rig) -> None:
    meter = start(rig)
    meter.after = lose_the_replies_to_writes
    assert status_of(rig, "start", "PRESS") == "unconfirmed"
    rig.mqtt.wait_polls("meter")
    assert meter.writes() == [(20, 1)]


def test_a_batch_that_fails_midway_says_what_was_written(rig: Rig) -> None:
    def refuse_the_second(request: Request) -> None:
        if request.is_write and request.address == 6:
            raise Refusal(4)

    meter = start(rig)
    meter.before = refuse_the_second
    result = rig.mqtt.command("meter/set", {"values": {"setpoint": 1, "total": 2}})
    assert (result["status"], result["written"]) == ("failed", ["setpoint"])


def test_a_dragged_slider_ends_on_its_last_value(rig: Rig) -> None:
    meter = start(rig)
    for position in range(1, 21):
        rig.mqtt.client.publish("rtu2mqtt/meter/slider/set", position, qos=1)
    wait_until(lambda: len(rig.mqtt.results("meter")) == 20, "a result for every command")
    statuses = [result["status"] for result in rig.mqtt.results("meter")]
    assert set(statuses) == {"ok", "superseded"} and statuses.count("ok") == len(meter.writes())
    assert meter.holding[10] == 20


def test_a_flood_of_commands_is_answered_and_does_not_starve_polling(rig: Rig) -> None:
    meter = start(rig)
    for number in range(500):
        rig.mqtt.client.publish("rtu2mqtt/meter/gain/set", number / 100, qos=1)
    meter.holding[0] = 77
    rig.mqtt.wait_states("meter", setpoint="7.7")
    wait_until(lambda: len(rig.mqtt.results("meter")) == 500, "a result for every command")


def test_the_safe_value_skips_the_rate_limit_and_cancels_what_waits(rig: Rig) -> None:
    meter = start(rig)
    assert status_of(rig, "run", "ON") == "ok"
    rig.mqtt.publish("rtu2mqtt/meter/set", '{"id": "waits", "values": {"run": "ON"}}')
    rig.mqtt.publish("rtu2mqtt/meter/set", '{"id": "stops", "values": {"run": "OFF"}}')
    wait_until(lambda: len(rig.mqtt.results("meter")) == 3, "both results")
    statuses = {result["id"]: result["status"] for result in rig.mqtt.results("meter")[1:]}
    assert statuses == {"waits": "superseded", "stops": "ok"}
    assert meter.writes() == [(11, 1), (11, 0)]


def test_every_command_has_one_audit_line(rig: Rig) -> None:
    meter = start(rig)
    bridge = rig.programs[-1]
    meter.holding[0] = 123
    rig.mqtt.wait_states("meter", setpoint="12.3")
    status_of(rig, "setpoint", "45.6")
    status_of(rig, "mode", "turbo\nforged line")
    bridge.wait_for_log("rejected")
    assert len(bridge.log_lines(r"meter.*setpoint.*12\.3.*45\.6")) == len(bridge.log_lines(r"\bok\b")) == 1
    assert len(bridge.log_lines("meter.*mode.*turbo")) == len(bridge.log_lines("rejected")) == 1
    assert bridge.log_lines("^forged") == []
