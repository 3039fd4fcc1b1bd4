"""What Home Assistant is told."""
from instruments import Hydrovar
from rig import Rig, Slave, wait_until

MAP = """
    name: Example meter
    manufacturer: Acme
    points:
      temperature: {register: 40001, type: i16, scale: 0.1, unit: °C, device_class: temperature}
      fault: {register: 40002, bit: 0, device_class: problem, category: diagnostic}
      setpoint: {register: 40003, type: i16, scale: 0.1, unit: °C, access: rw, min: -20, max: 80}
      mode: {register: 40004, access: rw, enum: {0: manual, 1: auto}, category: config}
      heater: {register: 40005, type: bool, access: rw}
      reset: {register: 40006, access: w, press: 1}
      tag: {register: 40007, type: string, length: 2, access: rw}
"""


def attach_meter(rig: Rig, name: str = "meter", address: int = 1, **settings: object) -> Slave:
    meter = Slave(address, holding=dict(enumerate([215, 0, 200, 1, 0, 0, 0x4131, 0])))
    return rig.attach(name, meter, "bus", map=rig.add_map(MAP), **settings)


def test_each_kind_of_point_is_its_kind_of_entity(rig: Rig) -> None:
    attach_meter(rig, writable=["*"])
    rig.start_bridge()
    for point, platform in {"temperature": "sensor", "fault": "binary_sensor", "setpoint": "number", "mode": "select",
                            "heater": "switch", "reset": "button", "tag": "text", "polling": "switch"}.items():
        assert rig.mqtt.wait_entity("meter", point)[0] == platform

    _, sensor = rig.mqtt.wait_entity("meter", "temperature", state_topic="rtu2mqtt/meter/temperature/state",
                                     unit_of_measurement="°C", device_class="temperature", availability_mode="all")
    availability = {item["topic"] for item in sensor["availability"]}
    assert availability == {"rtu2mqtt/availability", "rtu2mqtt/meter/availability"}
    assert (sensor["device"]["manufacturer"], sensor["device"]["model"]) == ("Acme", "Example meter")
    rig.mqtt.wait_entity("meter", "setpoint", command_topic="rtu2mqtt/meter/setpoint/set", min=-20, max=80, step=0.1)
    rig.mqtt.wait_entity("meter", "mode", options=["manual", "auto"], entity_category="config")
    rig.mqtt.wait_entity("meter", "fault", entity_category="diagnostic")
    unique_ids = [entity["unique_id"] for _, entity in rig.mqtt.entities("meter").values()]
    assert len(set(unique_ids)) == len(unique_ids)
    assert "homeassistant/number/rtu2mqtt/meter-setpoint/config" in rig.retained()


def test_a_point_is_a_control_only_where_the_site_allows_writing_it(rig: Rig) -> None:
    attach_meter(rig, writable=["heater"])
    rig.start_bridge()
    for point, platform in {"heater": "switch", "setpoint": "sensor", "tag": "sensor"}.items():
        assert rig.mqtt.wait_entity("meter", point)[0] == platform
    assert rig.mqtt.wait_entity("meter", "mode", entity_category="diagnostic")[0] == "sensor"
    rig.mqtt.wait_polls("meter")
    controls = [point for point, (_, entity) in rig.mqtt.entities("meter").items() if "command_topic" in entity]
    assert controls == ["heater"]


def test_discovery_and_states_are_sent_again_when_home_assistant_starts(rig: Rig) -> None:
    attach_meter(rig)
    rig.start_bridge()
    rig.mqtt.wait_states("meter", temperature="21.5")
    rig.mqtt.wait_entity("meter", "temperature")
    rig.mqtt.wait_polls("meter")
    since = rig.mqtt.mark()
    rig.mqtt.publish("homeassistant/status", "online")
    rig.mqtt.wait_for("homeassistant/sensor/rtu2mqtt/meter-temperature/config", since=since)
    assert rig.mqtt.wait_for("rtu2mqtt/meter/temperature/state", since=since).payload == "21.5"


def test_entities_that_this_bridge_no_longer_has_are_removed_and_no_others(rig: Rig) -> None:
    foreign = "homeassistant/sensor/another_bridge/spare-temperature/config"
    rig.mqtt.publish(foreign, '{"state_topic": "elsewhere"}', retain=True)
    attach_meter(rig, writable=["setpoint"])
    attach_meter(rig, "spare", address=2)
    bridge = rig.start_bridge()
    unique_id = rig.mqtt.wait_entity("meter", "temperature")[1]["unique_id"]
    rig.mqtt.wait_entity("meter", "setpoint")
    rig.mqtt.wait_entity("spare", "temperature")
    bridge.stop()

    del rig.site["devices"]["spare"], rig.site["devices"]["meter"]["writable"]
    rig.start_bridge()
    rig.mqtt.wait_latest("homeassistant/number/rtu2mqtt/meter-setpoint/config", "")
    wait_until(lambda: not any("rtu2mqtt/spare-" in topic for topic in rig.retained()), "the spare to be removed")
    rig.mqtt.wait_for("homeassistant/sensor/rtu2mqtt/meter-setpoint/config")
    assert rig.mqtt.wait_entity("meter", "temperature")[1]["unique_id"] == unique_id
    assert foreign in rig.retained()


def test_a_restart_while_a_device_is_dead_removes_none_of_its_entities(rig: Rig) -> None:
    """Not even those that cannot be described until the device has told its unit."""
    drive = rig.attach("pump", Hydrovar(), writable=["required_value_1"])
    attach_meter(rig, address=2)
    attach_meter(rig, "spare", address=3)
    bridge = rig.start_bridge()
    rig.mqtt.wait_entity("pump", "required_value_1", unit_of_measurement="bar")
    rig.mqtt.wait_entity("spare", "temperature")
    bridge.stop()

    drive.powered = False
    del rig.site["devices"]["spare"]
    rig.start_bridge()
    wait_until(lambda: not rig.mqtt.entities("spare"), "the clearing away of old entities")
    rig.mqtt.wait_polls("meter")
    assert [message.topic for message in rig.mqtt.on("homeassistant/#") if "/pump-" in message.topic
            and not message.payload] == []
    rig.mqtt.wait_entity("pump", "required_value_1", unit_of_measurement="bar")


def test_discovery_can_be_switched_off(rig: Rig) -> None:
    attach_meter(rig)
    rig.site["homeassistant"] = {"enabled": False}
    rig.start_bridge()
    rig.mqtt.wait_polls("meter")
    assert rig.mqtt.on("homeassistant/#") == []


def test_a_code_that_the_map_does_not_list_is_not_lost(rig: Rig) -> None:
    attach_meter(rig).holding[3] = 7
    bridge = rig.start_bridge()
    rig.mqtt.wait_states("meter", mode="code 7")
    wait_until(lambda: "code 7" in rig.mqtt.wait_entity("meter", "mode")[1]["options"], "the code among the options")
    bridge.wait_for_log(r"mode.*\b7\b")
