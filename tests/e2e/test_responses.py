"""MQTT 5 response topics."""
import json

import paho.mqtt.client as paho
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from rig import PATIENCE, Json, Rig, Slave, wait_until

DRIVE = """
    points:
      run: {table: holding, address: 0, type: bool, access: rw, safe: OFF}
      speed: {table: holding, address: 1, access: rw, max: 50}
"""


class Requester:
    """An MQTT 5 client that hears every topic."""

    def __init__(self, rig: Rig) -> None:
        self.heard: list[paho.MQTTMessage] = []
        self.client = paho.Client(protocol=paho.MQTTv5)
        self.client.on_message = lambda _client, _data, message: self.heard.append(message)
        self.client.connect("127.0.0.1", rig.broker.port)
        self.client.subscribe([("#", paho.SubscribeOptions()), ("$x/#", paho.SubscribeOptions())])
        self.client.loop_start()
        rig.callback(self.client.loop_stop)
        rig.callback(self.client.disconnect)

    def ask(self, topic: str, payload: str, response_topic: str, correlation: bytes | None = b"\0\xff1") -> None:
        """Returns when the usual result has come, which follows the response."""
        properties = Properties(PacketTypes.PUBLISH)
        properties.ResponseTopic = response_topic
        if correlation:
            properties.CorrelationData = correlation
        since = len(self.heard)
        self.client.publish(f"rtu2mqtt/{topic}", payload, 1, properties=properties).wait_for_publish(PATIENCE)
        result = f"rtu2mqtt/{topic.split('/')[0]}/result"
        wait_until(lambda: any(message.topic == result for message in self.heard[since:]), "the result")

    def responses(self) -> list[tuple[str, bytes | None, Json]]:
        return [(message.topic, getattr(message.properties, "CorrelationData", None), json.loads(message.payload))
                for message in self.heard if message.topic.startswith("replies/")]


def start_drives(rig: Rig) -> list[Slave]:
    drives = [rig.attach(name, Slave(address, holding={0: 1, 1: 0}), map=rig.add_map(DRIVE), writable=["run", "speed"])
              for address, name in enumerate(["left", "right"], 1)]
    rig.site["groups"] = {"both": ["left", "right"]}
    rig.site["homeassistant"] = {"discovery_prefix": "ha/discovery"}
    rig.start_bridge()
    for name in ("left", "right"):
        rig.mqtt.wait_online(name)
    return drives


def test_each_request_gets_one_response_with_its_correlation_data(rig: Rig) -> None:
    start_drives(rig)
    requester = Requester(rig)
    requester.ask("left/speed/set", "7", "replies/a")
    requester.ask("left/speed/set", "70", "replies/b", None)
    requester.ask("left/set", '{"values": {"run": false, "speed": 8}}', "replies/c", b"batch")
    requester.ask("both/speed/set", "9", "replies/d", b"group")
    requester.ask("nobody/set", "{", "replies/e", b"bad")
    assert [(topic, data, result["status"], result["values"]) for topic, data, result in requester.responses()] == [
        ("replies/a", b"\0\xff1", "ok", {"speed": 7}),
        ("replies/b", None, "rejected", {"speed": 70}),
        ("replies/c", b"batch", "ok", {"run": False, "speed": 8}),
        ("replies/d", b"group", "ok", {"speed": 9}),
        ("replies/e", b"bad", "rejected", {})]


def test_a_response_never_goes_to_a_topic_that_has_a_meaning(rig: Rig) -> None:
    left, right = start_drives(rig)
    requester = Requester(rig)
    forbidden = [
        "rtu2mqtt/right/speed/set", "rtu2mqtt/right/set", "rtu2mqtt/right/log/get", "rtu2mqtt/right/speed/state",
        "rtu2mqtt/availability", "rtu2mqtt/right/result", "rtu2mqtt/right/telemetry", "rtu2mqtt/instance",
        "rtu2mqtt/right/log/progress",
        "plant/hall_2/pump/run/set", "plant/hall_2/pump/run/state", "homeassistant/status", "ha/discovery/status",
        "other/sensor/node/pump/config", "spBv1.0/works/DCMD/hall/pump", "spBv1.0/STATE/scada", "STATE/scada",
        "rtu2mqtt/right/mode/choose", "rtu2mqtt/right/mode/choice",
        "$x/y", "x" * 300]
    for topic in forbidden:
        requester.ask("left/run/set", "OFF", topic)
    requester.ask("left/speed/set", "1", "replies/last")
    assert [message.topic for message in requester.heard if hasattr(message.properties, "CorrelationData")
            and not hasattr(message.properties, "ResponseTopic")] == ["replies/last"]
    assert left.writes() == [(0, 0)] * len(forbidden) + [(1, 1)] and right.writes() == []
    assert len(rig.programs[0].log_lines("no response is sent")) == 2 and not rig.programs[0].log_lines("lost the")


def test_a_response_that_the_broker_denies_holds_up_no_result(rig: Rig) -> None:
    rig.broker.restart_with_rules("replies/denied")
    start_drives(rig)
    requester = Requester(rig)
    requester.ask("left/speed/set", "1", "replies/denied")
    requester.ask("left/speed/set", "2", "replies/allowed")
    assert [topic for topic, _, _ in requester.responses()] == ["replies/allowed"]
