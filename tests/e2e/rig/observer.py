import json
import socket
import time
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import paho.mqtt.client as mqtt

from rig.waiting import PATIENCE, wait_until

Json = dict[str, Any]


@dataclass(frozen=True)
class Message:
    topic: str
    payload: str
    # As MQTT has it: set only on what the broker replays to a new subscription.
    retained: bool
    qos: int
    time: float

    def json(self) -> Json:
        return json.loads(self.payload)


class Observer:
    """An MQTT client that records every message in order. It reconnects by itself."""

    def __init__(self, port: int, base: str = "rtu2mqtt", prepare: Callable[[mqtt.Client], None] | None = None,
                 keep_alive: int = 60) -> None:
        """`prepare` may give the client a password or certificates."""
        self.base = base
        self.messages: list[Message] = []
        self.latest: dict[str, str] = {}
        self.subscriptions = 0
        self._echo_topic = f"observer/{uuid.uuid4().hex}"
        self._echoed = ""
        self.client = mqtt.Client()
        self.client.on_connect = lambda client, *_: client.subscribe("#", qos=1)
        self.client.on_socket_open = lambda *given: given[2].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.client.on_subscribe = self._count_subscription
        self.client.on_message = self._record
        self.client.reconnect_delay_set(0.05, 0.2)
        if prepare:
            prepare(self.client)
        self.client.connect("127.0.0.1", port, keep_alive)
        self.client.loop_start()
        wait_until(lambda: self.subscriptions, "the observer to subscribe")

    def close(self) -> None:
        self.client.disconnect()
        self.client.loop_stop()

    def _count_subscription(self, *_: object) -> None:
        self.subscriptions += 1

    def _record(self, _client: object, _data: object, received: mqtt.MQTTMessage) -> None:
        payload = received.payload.decode(errors="surrogateescape")
        if received.topic == self._echo_topic:
            self._echoed = payload
        elif not received.topic.startswith("observer/"):
            self.messages.append(Message(received.topic, payload, received.retain, received.qos, time.monotonic()))
            self.latest[received.topic] = payload

    # Any topic. `since` is a position in `messages`, from mark().

    def publish(self, topic: str, payload: str | bytes, retain: bool = False) -> None:
        self.client.publish(topic, payload, qos=1, retain=retain).wait_for_publish(PATIENCE)

    def catch_up(self) -> None:
        """Returns once all that the broker already had for us has been recorded."""
        token = uuid.uuid4().hex
        self.publish(self._echo_topic, token)
        wait_until(lambda: self._echoed == token, "our own message to come back")

    def mark(self) -> int:
        return len(self.messages)

    def on(self, topic: str, since: int = 0) -> list[Message]:
        """`topic` may have the wildcards + and #."""
        if "+" in topic or "#" in topic:
            return [message for message in self.messages[since:] if mqtt.topic_matches_sub(topic, message.topic)]
        return [message for message in self.messages[since:] if message.topic == topic]

    def payloads(self, topic: str, since: int = 0) -> list[str]:
        return [message.payload for message in self.on(topic, since)]

    def wait_for(self, topic: str, accept: Callable[[Message], object] = lambda _: True, since: int = 0,
                 timeout: float = PATIENCE) -> Message:
        """The first message on the topic that is accepted."""
        __tracebackhide__ = True
        return wait_until(lambda: next((message for message in self.on(topic, since) if accept(message)), None),
                          lambda: f"a message on {topic}; the last were {self.payloads(topic, since)[-5:]}", timeout)

    def wait_latest(self, topic: str, payload: str, timeout: float = PATIENCE) -> None:
        __tracebackhide__ = True
        wait_until(lambda: self.latest.get(topic) == payload,
                   lambda: f"{payload!r} on {topic}; the last were {self.payloads(topic)[-5:]}", timeout)

    # The bridge's topics.

    def state(self, device: str, point: str) -> str | None:
        return self.latest.get(f"{self.base}/{device}/{point}/state")

    def states(self, device: str, point: str, since: int = 0) -> list[str]:
        return self.payloads(f"{self.base}/{device}/{point}/state", since)

    def wait_states(self, device: str, **expected: str) -> None:
        """Waits until the latest state of each point is as given."""
        __tracebackhide__ = True
        for point, payload in expected.items():
            self.wait_latest(f"{self.base}/{device}/{point}/state", payload)

    def wait_online(self, device: str = "") -> None:
        """Without a device, the bridge itself."""
        self.wait_latest("/".join(filter(None, [self.base, device, "availability"])), "online")

    def wait_offline(self, device: str = "") -> None:
        self.wait_latest("/".join(filter(None, [self.base, device, "availability"])), "offline")

    def wait_polls(self, device: str, count: int = 2) -> None:
        """Waits for this many more telemetry messages: time enough for something that must not happen."""
        since = self.mark()
        wait_until(lambda: len(self.on(f"{self.base}/{device}/telemetry", since)) >= count, f"polls of {device}")

    def results(self, device: str, since: int = 0) -> list[Json]:
        return [message.json() for message in self.on(f"{self.base}/{device}/result", since)]

    def command(self, topic: str, payload: str | bytes | Json) -> Json:
        """Publishes on a topic under the base, such as `pump/run/set`, and returns the device's next result."""
        since = self.mark()
        self.publish(f"{self.base}/{topic}", json.dumps(payload) if isinstance(payload, dict) else payload)
        return self.wait_for(f"{self.base}/{topic.split('/')[0]}/result", since=since).json()

    def entities(self, device: str) -> dict[str, tuple[str, Json]]:
        """The platform and the discovery payload of each of the device's points."""
        found = {}
        for topic, payload in self.latest.copy().items():
            match topic.split("/"):
                case ["homeassistant", platform, _, name, "config"] if payload and name.startswith(f"{device}-"):
                    found[name.removeprefix(f"{device}-")] = (platform, json.loads(payload))
        return found

    def wait_entity(self, device: str, point: str, **expected: object) -> tuple[str, Json]:
        """Waits until the point is discovered, with these keys."""
        __tracebackhide__ = True

        def matching() -> tuple[str, Json] | None:
            entity = self.entities(device).get(point)
            return entity if entity and all(entity[1].get(key) == expected[key] for key in expected) else None

        return wait_until(matching, lambda: f"{device}-{point} with {expected}: {self.entities(device).get(point)}")

    def shown_with_units(self, device: str, point: str) -> set[tuple[str, str | None]]:
        """Every known state and unit that Home Assistant would have shown together, for however short a time."""
        shown: set[tuple[str, str | None]] = set()
        state, config = "None", None
        for message in list(self.messages):
            if message.topic == f"{self.base}/{device}/{point}/state":
                state = message.payload
            elif message.topic.endswith(f"/{device}-{point}/config"):
                config = message.json() if message.payload else None
            if state != "None" and config:
                shown.add((state, config.get("unit_of_measurement")))
        return shown
