"""Results and states are true, also where a command only half succeeds or a device cannot be read for a while."""
import json
import time

import pytest

from instruments import H2scan, Hi510, HtIndustry, Hydrovar
from rig import NoReply, Refusal, Request, Rig, Slave, wait_until

DEFAULTS = "    defaults: {table: holding, access: rw}"


def start(rig: Rig, text: str, holding: dict[int, int], **settings: object) -> Slave:
    unit = rig.attach("unit", Slave(holding=holding), "bus", map=rig.add_map(DEFAULTS + text), writable=["*"],
                      **settings)
    rig.start_bridge()
    rig.mqtt.wait_online("unit")
    return unit


@pytest.mark.parametrize("takes_writes, status, held, said", [
    ([True, False, True, True], "ok", 66000, ""),
    ([True, False, True, False, True, False], "failed", 65000, "set back to 65000"),
    ([True], "failed", 130536, "now holds 130536"),
], ids=["finished", "restored", "neither"])
def test_a_value_of_two_words_is_not_left_torn_quietly(rig: Rig, takes_writes: list[bool], status: str, held: int,
                                                       said: str) -> None:
    unit = start(rig, """
    modbus: {functions: [3, 6]}
    points: {limit: {address: 0, type: u32, max: 70000}}""", {0: 0, 1: 65000})
    answers = iter(takes_writes)

    def refuse(request: Request) -> None:
        if request.is_write and not next(answers, False):
            raise Refusal(4)

    unit.before = refuse
    result = rig.mqtt.command("unit/limit/set", "66000")
    assert (result["status"], result["values"]) == (status, {"limit": held}) and said in result["reason"]
    assert unit.holding[0] << 16 | unit.holding[1] == held


def test_the_read_back_decides_what_a_refused_frame_has_written(rig: Rig) -> None:
    unit = start(rig, "\n    points: {a: {address: 0}, b: {address: 1}}", {0: 0, 1: 0})

    def take_only_the_first(request: Request) -> None:
        if request.is_write:
            unit.holding[0] = request.values[0]
            raise Refusal(3)

    unit.before = take_only_the_first
    result = rig.mqtt.command("unit/set", {"values": {"a": 1, "b": 2}})
    assert (result["status"], result["written"]) == ("failed", ["a"]) and "refused b" in result["reason"]


def test_a_bit_follows_its_register_into_and_out_of_an_invalid_value(rig: Rig) -> None:
    unit = start(rig, "\n    points: {flag: {address: 0, bit: 0, invalid: {0xFFFF: no sensor}}}", {0: 1})
    for word, state in [(0xFFFF, "None"), (1, "ON")]:
        unit.holding[0] = word
        rig.mqtt.wait_states("unit", flag=state)


def test_an_interlock_that_comes_on_after_a_save_stops_the_rest_of_the_batch(rig: Rig) -> None:
    unit = start(rig, """
    points:
      ramp: {address: 0, session: edit}
      run: {address: 2, type: bool, safe: OFF, refuse_when: {door: the door is open}}
      door: {address: 4, access: r}
      window: {address: 6, access: w, internal: true}
    sessions:
      edit: {open: [{write: window, value: 1}], commit: [{write: window, value: 2}], quiet: 1s,
             abort: [{write: window, value: 3}]}""", {0: 0, 2: 0, 4: 0, 6: 0})
    unit.after = lambda _: unit.holding.put(4, int(unit.holding[6] == 2))
    result = rig.mqtt.command("unit/set", {"values": {"ramp": 5, "run": True}})
    assert (result["status"], result["written"]) == ("failed", ["ramp"]) and "the door is open" in result["reason"]
    assert unit.holding[2] == 0


def test_a_group_s_command_keeps_its_place_before_a_member_s(rig: Rig) -> None:
    dosing = rig.add_map(DEFAULTS + "\n    points: {dose: {address: 0}, start: {address: 5, access: w, press: 1}}")
    near = rig.attach("near", Slave(holding={0: 1, 5: 0}), line="one", map=dosing, writable=["*"])
    far = rig.attach("far", Slave(holding={0: 1, 5: 0}), line="two", map=dosing, writable=["*"])
    rig.site["groups"] = {"both": ["near", "far"]}
    rig.start_bridge()
    rig.mqtt.wait_online("near")
    rig.mqtt.wait_online("far")
    far.before = lambda _: time.sleep(0.3)
    rig.mqtt.publish("rtu2mqtt/both/dose/set", "7")
    rig.mqtt.publish("rtu2mqtt/near/start/set", "PRESS")
    wait_until(lambda: len(rig.mqtt.results("near")) == 2, "both results")
    assert near.writes() == [(0, 7), (5, 1)]


def test_while_a_device_gets_back_in_step_its_value_and_a_command_expire(rig: Rig) -> None:
    unit = start(rig, """
    modbus: {timeout: 2s}
    points:
      level: {address: 0, access: r}
      door: {address: 4, access: r}
      start: {address: 8, access: w, press: 1, refuse_when: {door: the door is open}}""", {0: 5, 4: 0, 8: 0},
                 command_expiry="2s")
    is_silent = [True]

    def lose_one_reply(_: Request) -> None:
        if is_silent:
            # The command comes while the lost frame is in flight, so that the read for its guard is lost too.
            is_silent.clear()
            rig.mqtt.publish("rtu2mqtt/unit/start/set", "PRESS")
            raise NoReply

    since = rig.mqtt.mark()
    unit.before = lose_one_reply
    result = rig.mqtt.wait_for("rtu2mqtt/unit/result").json()
    assert result["status"] == "rejected" and "expired" in result["reason"]
    wait_until(lambda: rig.mqtt.states("unit", "level", since) == ["None", "5"], "the value to go and come back")
    assert unit.writes() == []


def test_a_value_does_not_stay_live_through_a_save_that_hangs(rig: Rig) -> None:
    controller = rig.attach("tank", Hi510(), writable=["key_beep"], interval="1s")
    controller.save_time = 3600
    rig.start_bridge()
    rig.mqtt.wait_states("tank", ch1_value="7.31")
    rig.mqtt.wait_online("tank")
    rig.mqtt.publish("rtu2mqtt/tank/key_beep/set", "OFF" if controller.get(1) == [1] else "ON")
    rig.mqtt.wait_states("tank", ch1_value="None")
    assert rig.mqtt.results("tank") == []
    controller.forget()
    rig.mqtt.wait_states("tank", ch1_value="7.31")


def test_the_site_sets_the_greatest_age_which_holds_during_a_frame_too(rig: Rig) -> None:
    analyser = rig.attach("gas", H2scan(ppm=100), max_age="2s", modbus={"timeout": "10min"})
    rig.start_bridge()
    rig.mqtt.wait_states("gas", hydrogen="100")
    with analyser.lock:  # It cannot answer meanwhile.
        analyser.ppm = 40000
        rig.mqtt.wait_states("gas", hydrogen="None")
    rig.mqtt.wait_states("gas", hydrogen="40000")


@pytest.mark.long
def test_hydrogen_does_not_stay_live_through_a_slow_edit_session(rig: Rig) -> None:
    analyser = rig.attach("gas", H2scan(ppm=100), writable=["dout1_trigger"], interval="1s")
    rig.start_bridge()
    rig.mqtt.wait_states("gas", hydrogen="100", dout1_trigger="1")
    analyser.before = lambda _: time.sleep(3)
    since = rig.mqtt.mark()
    rig.mqtt.publish("rtu2mqtt/gas/dout1_trigger/set", "2")
    wait_until(analyser.writes, "the first write")
    analyser.ppm = 40000
    assert rig.mqtt.wait_for("rtu2mqtt/gas/hydrogen/state", since=since, timeout=60).payload == "None"
    assert rig.mqtt.wait_for("rtu2mqtt/gas/result").json()["status"] == "ok"
    rig.mqtt.wait_states("gas", hydrogen="40000")


def test_a_dry_run_prints_the_frames_of_two_values_that_share_a_register(rig: Rig) -> None:
    clock = rig.attach("clock", Slave(holding={0: 0x1803, 1: 0x0F08, 2: 0x2000}), writable=["*"], map=rig.add_map(
        DEFAULTS + """
    points:
      date: {address: 0, type: date, layout: YMD-}
      time: {address: 1, type: time, layout: -hm-}"""))
    write = ["write", "--config", str(rig.write_site()), "clock", "date=2025-12-24", "time=18:30", "--json"]
    printed = json.loads(rig.run(*write, "--dry-run").stdout)["frames"]
    assert rig.run(*write).returncode == 0
    assert clock.writes() == [(0, 0x190C, 0x1808), (1, 0x1812, 0x1E00)]
    assert printed == clock.write_frames()


@pytest.mark.parametrize("model, point, value, register, ticked", [
    (Hydrovar, "time", "18:59", 0x40, (0x0013, 0x0000)),
    (HtIndustry, "clock_minute", "59", 504, (0,)),
])
def test_a_clock_may_tick_but_not_ignore_its_setting(rig: Rig, model: type[Slave], point: str, value: str,
                                                     register: int, ticked: tuple[int, ...]) -> None:
    unit = rig.attach("unit", model(), writable=[point], interval="1s")
    rig.start_bridge()
    rig.mqtt.wait_online("unit")
    old = unit.holding.words(register, len(ticked))

    def hold_after_write(request: Request) -> None:
        if request.is_write:
            unit.holding.put(register, *held)

    unit.after = hold_after_write
    for held, status in [(old, "failed"), (list(ticked), "ok")]:
        assert rig.mqtt.command(f"unit/{point}/set", value)["status"] == status


def test_a_scaled_float_takes_its_exact_maximum(rig: Rig) -> None:
    unit = start(rig, "\n    points: {gain: {address: 0, type: f32, scale: 3, max: 1}}", {0: 0, 1: 0})
    assert rig.mqtt.command("unit/gain/set", "1")["status"] == "ok"
    # The float just below a third. The nearest, 3EAA AAAB, is above it.
    assert unit.writes() == [(0, 0x3EAA, 0xAAAA)]
