"""What must never become a write."""
from rig import Rig, Slave

MAP = """
    modbus: {timeout: 500ms}
    points:
      level: {register: 40001}
      setpoint: {register: 40002, scale: 0.1, access: rw, min: 1, max: 80}
      counter: {register: 40003, access: rw}
      mode: {register: 40004, access: rw, enum: {0: manual, 1: auto}}
      heater: {register: 40005, type: bool, access: rw}
      tag: {register: 40006, type: string, length: 2, access: rw}
      address: {register: 40008, access: rw, dangerous: true}
      key: {register: 40009, access: rw, secret: true}
"""


def attach_meter(rig: Rig, **settings: object) -> Slave:
    meter = Slave(holding=dict(enumerate([5, 200, 0, 0, 0, 0x4131, 0, 1, 0])))
    return rig.attach("meter", meter, "bus", map=rig.add_map(MAP), **settings)


def start(rig: Rig, **settings: object) -> Slave:
    meter = attach_meter(rig, **settings)
    rig.start_bridge()
    rig.mqtt.wait_online("meter")
    return meter


def assert_rejected(rig: Rig, topic: str, payload: str | bytes, reason: str = "") -> None:
    result = rig.mqtt.command(topic, payload)
    assert result["status"] == "rejected" and result["reason"] and reason in result["reason"], (topic, payload[:60])


def test_a_site_is_read_only_until_it_says_otherwise(rig: Rig) -> None:
    meter = start(rig)
    assert_rejected(rig, "meter/setpoint/set", "30", "writable")
    assert_rejected(rig, "meter/set", '{"values": {"heater": "ON"}}', "writable")
    assert_rejected(rig, "meter/polling/set", "OFF", "writable")
    assert meter.writes() == []


def test_a_dangerous_point_needs_its_exact_name(rig: Rig) -> None:
    meter = attach_meter(rig, writable=["*", "addr*"])
    bridge = rig.start_bridge()
    rig.mqtt.wait_online("meter")
    assert_rejected(rig, "meter/address/set", "2")
    assert meter.writes() == []
    bridge.stop()

    rig.site["devices"]["meter"]["writable"] = ["address"]
    rig.start_bridge()
    rig.mqtt.wait_polls("meter")
    assert rig.mqtt.command("meter/address/set", "2")["status"] == "ok"


def test_a_value_that_does_not_parse_or_fit_is_rejected(rig: Rig) -> None:
    meter = start(rig, writable=["*"])
    for payload in (b"", b"warm", b"nan", b"inf", b"1e999", b"3,5", b"30 31", b"0x", b"None", b"\xff\xfe", b"30\0"):
        assert_rejected(rig, "meter/setpoint/set", payload)
    assert_rejected(rig, "meter/setpoint/set", "80.1", "80")
    assert_rejected(rig, "meter/setpoint/set", "0.94", "1")
    assert_rejected(rig, "meter/counter/set", "-2")
    assert_rejected(rig, "meter/counter/set", "70000", "65535")
    assert_rejected(rig, "meter/mode/set", "turbo", "auto")
    assert_rejected(rig, "meter/heater/set", "perhaps")
    assert_rejected(rig, "meter/tag/set", "ABCDE")
    assert_rejected(rig, "meter/level/set", "1")
    assert_rejected(rig, "meter/nothing/set", "1", "nothing")
    assert meter.writes() == []


def test_a_batch_that_is_malformed_or_has_one_bad_value_writes_nothing(rig: Rig) -> None:
    meter = start(rig, writable=["*"])
    for payload in ("", "{", "[]", '{"values": {}}', '{"values": 3}', '{"values": {"counter": null}}',
                    '{"values": {"counter": [1]}}', '{"values": {"counter": 1, "setpoint": 81}}',
                    '{"values": {"counter": 1, "nothing": 1}}', '{"values": {"counter": 1, "counter": 2}}',
                    '{"values": {"counter": 1}, "id": ' + "[" * 5000 + "]" * 5000 + "}",
                    '{"values": {"counter": 1}}' + " " * 65536):
        assert_rejected(rig, "meter/set", payload)
    assert rig.mqtt.command("meter/set", {"id": "job 7", "values": {"setpoint": 81}})["id"] == "job 7"
    assert meter.writes() == []


def test_limits_are_judged_on_the_rounded_value_and_the_site_may_narrow_them(rig: Rig) -> None:
    meter = start(rig, writable=["setpoint"], points={"setpoint": {"max": 40}})
    assert_rejected(rig, "meter/setpoint/set", "40.06", "40")
    result = rig.mqtt.command("meter/setpoint/set", "40.04")
    assert (result["status"], result["values"]) == ("ok", {"setpoint": 40})
    assert meter.writes() == [(1, 400)]


def test_the_site_may_not_widen_a_limit(rig: Rig) -> None:
    attach_meter(rig, writable=["setpoint"], points={"setpoint": {"max": 90}})
    ended = rig.run("run", "--config", rig.write_site())
    assert ended.returncode == 78 and "80" in ended.stderr


def test_a_retained_command_is_rejected_at_the_start(rig: Rig) -> None:
    meter = attach_meter(rig, writable=["*"])
    rig.mqtt.publish("rtu2mqtt/meter/heater/set", "ON", retain=True)
    rig.start_bridge()
    result = rig.mqtt.wait_for("rtu2mqtt/meter/result").json()
    assert result["status"] == "rejected" and "retain" in result["reason"]
    rig.mqtt.wait_polls("meter")
    assert meter.writes() == []


def test_a_command_sent_while_the_bridge_is_down_is_not_carried_out_later(rig: Rig) -> None:
    meter = attach_meter(rig, writable=["*"])
    rig.start_bridge().kill()
    rig.mqtt.publish("rtu2mqtt/meter/heater/set", "ON")
    rig.start_bridge()
    rig.mqtt.wait_polls("meter", 3)
    assert meter.writes() == []


def test_a_command_for_an_offline_device_is_rejected_and_not_kept(rig: Rig) -> None:
    meter = start(rig, writable=["*"])
    meter.powered = False
    rig.mqtt.wait_offline("meter")
    assert_rejected(rig, "meter/heater/set", "ON", "offline")
    meter.powered = True
    rig.mqtt.wait_online("meter")
    rig.mqtt.wait_polls("meter")
    assert meter.writes() == []


def test_a_secret_is_written_but_never_published_or_logged(rig: Rig) -> None:
    meter = attach_meter(rig, writable=["key"])
    bridge = rig.start_bridge()
    rig.mqtt.wait_online("meter")
    assert rig.mqtt.command("meter/key/set", "48271")["status"] == "ok"
    assert_rejected(rig, "meter/key/set", "4827100")
    rig.mqtt.wait_polls("meter")
    assert meter.holding[8] == 48271
    said = [message.payload for message in rig.mqtt.on("rtu2mqtt/meter/result") + rig.mqtt.on("rtu2mqtt/+/+/state")]
    assert "48271" not in "\n".join([*said, bridge.log()])
    assert not any("key" in message.json() for message in rig.mqtt.on("rtu2mqtt/meter/telemetry"))
