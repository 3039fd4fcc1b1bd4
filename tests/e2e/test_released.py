"""What has been released keeps working.

The files in released/ were taken from release 0.1.0. Add to them when a release adds something, and never take away.
These tests also pass on that release itself: RTU2MQTT_BINARY=PATH.
"""
import json
import re
import shutil
import urllib.request
from pathlib import Path
from typing import Any

import pytest
import yaml

from rig import Json, Rig, Slave, wait_until

RELEASED = Path(__file__).with_name("released")
TANK = """
    defaults: {table: holding}
    points:
      level: {address: 0, scale: 0.1, unit: cm}
      limit: {address: 1, access: rw}
    records:
      recipe: {index: {number: {address: 2, min: 1, max: 9}}, fields: {duration: {address: 3, access: rw}}}
"""


def released(name: str) -> Any:
    return yaml.safe_load((RELEASED / f"{name}.yaml").read_text())


NAMES = released("names")
MAPS = released("points")


def missing(expected: str | list[str], found: set[str]) -> list[str]:
    """A text is taken as a list of words."""
    words = expected.split() if isinstance(expected, str) else expected
    assert words
    return [word for word in words if word not in found]


def attach_tank(rig: Rig, name: str = "tank", address: int = 1) -> Slave:
    tank = Slave(address, holding={0: 215, 1: 50, 2: 1, 3: 30})
    return rig.attach(name, tank, map=rig.add_map(TANK), writable=["*"])


def flags_in(help_text: str) -> set[str]:
    """Each flag, and `--flag=word` for each of its fixed words."""
    found = set()
    for names, words in re.findall(r"^  (-[-\w,]+)(?: \w+:\{(\S+)\})?", help_text, re.MULTILINE):
        flags = names.split(",")
        found |= {*flags, *(f"{flags[-1]}={word}" for word in words.split(",") if word)}
    return found


def test_every_command_has_its_flags(rig: Rig) -> None:
    for command, flags in NAMES["flags"].items():
        assert missing(flags, flags_in(rig.run(*command.split()[1:], "--help").stdout)) == [], command


def test_the_simulator_takes_the_name_of_every_fault(rig: Rig) -> None:
    rig.add_device("cell", map="icon-c400")
    assert rig.simulate("--faults", ",".join(NAMES["faults"].split())).running


@pytest.mark.parametrize("site", ["site.yaml", "site-tls.yaml"])
def test_every_key_and_fixed_word_is_accepted(rig: Rig, site: str) -> None:
    checked = rig.run("check", "--config", RELEASED / site, env={"PASSWORD": "not-a-secret"})
    assert checked.returncode == 0, checked.stderr


def test_a_site_may_repeat_the_keys_of_a_maps_points(rig: Rig) -> None:
    points = released("maps/every-key")["points"]
    # A site may not replace these guards.
    del points["run"]["safe"], points["run"]["cancels"], points["limit"]["cases"]
    rig.site["map_dirs"] = [str(RELEASED / "maps")]
    rig.add_device("first", map="every-key", options={"medium": "oil"}, points=points)
    checked = rig.run("check", "--config", rig.write_site())
    assert checked.returncode == 0, checked.stderr


def names_in(shown: Json) -> set[str]:
    """Of `maps NAME --json`: its points, `option:NAME`, and `RECORD.PART` for each selector and field."""
    return {
        *(point["point"] for point in shown["points"] if not point.get("internal")),
        *(f"option:{option['option']}" for option in shown.get("options", [])),
        *(f"{record['record']}.{part['point']}" for record in shown.get("records", [])
          for part in record["index"] + record["fields"]),
    }


@pytest.mark.parametrize("name", MAPS)
def test_a_shipped_map_has_its_points_options_and_records(rig: Rig, name: str) -> None:
    assert missing(" ".join(MAPS[name].values()), names_in(json.loads(rig.run("maps", name, "--json").stdout))) == []


def start_shipped_map(rig: Rig, name: str) -> None:
    """Starts two simulated devices: `closed` allows no write, and `open` allows every write."""
    shown = json.loads(rig.run("maps", name, "--json").stdout)
    writable = [point["point"] for point in shown["points"] if point["access"] != "r" and not point.get("internal")]
    rig.add_device("closed", "a", map=name, interval="1s")
    rig.add_device("open", "b", map=name, interval="1s", writable=["polling", *writable])
    for line in rig.site["lines"].values():
        line["baud"] = 115200
    rig.simulate("--no-wire-time", "--reply-delay", "0ms")
    rig.start_bridge()


def discovered(rig: Rig) -> set[str]:
    """The topic and the unique id of each entity."""
    return {f"{topic} {json.loads(payload)['unique_id']}" for topic, payload in rig.mqtt.latest.copy().items()
            if topic.endswith("/config") and payload}


def entity(platform: str, device: str, point: str) -> str:
    return f"homeassistant/{platform}/rtu2mqtt/{device}-{point}/config rtu2mqtt-{device}-{point}"


@pytest.mark.parametrize("name", MAPS)
def test_a_shipped_map_has_its_unique_ids_and_platforms(rig: Rig, name: str) -> None:
    expected = [entity(platform, device, point) for platforms, points in MAPS[name].items()
                for device, platform in zip(["closed", "open"], platforms.split("/")) if platform != "none"
                for point in points.split()]
    start_shipped_map(rig, name)
    wait_until(lambda: not missing(expected, discovered(rig)), lambda: f"{missing(expected, discovered(rig))}")


def test_the_bridges_own_entities_have_their_unique_ids_and_platforms(rig: Rig) -> None:
    attach_tank(rig)
    rig.start_bridge()
    expected = NAMES["entities"]
    wait_until(lambda: not missing(expected, discovered(rig)), lambda: f"{missing(expected, discovered(rig))}")


def test_a_base_topic_with_levels_gives_the_same_unique_ids(rig: Rig) -> None:
    attach_tank(rig)
    rig.site["mqtt"]["base_topic"] = "works/hall.1"
    rig.start_bridge()
    config = rig.mqtt.wait_for("homeassistant/sensor/+/tank-level/config")
    assert f"{config.topic} {config.json()['unique_id']}" == NAMES["entity_below_works/hall.1"]


def test_every_command_topic_is_obeyed(rig: Rig) -> None:
    tank = attach_tank(rig)
    rig.site["groups"] = {"tanks": ["tank"]}
    rig.start_bridge()
    rig.mqtt.wait_online("tank")
    assert rig.mqtt.command("tank/limit/set", "51")["status"] == "ok" and tank.holding[1] == 51
    result = rig.mqtt.command("tank/set", {"id": "x", "values": {"limit": 52}})
    assert (result["status"], result["id"], result["values"], tank.holding[1]) == ("ok", "x", {"limit": 52}, 52)
    assert rig.mqtt.command("tanks/limit/set", "53")["status"] == "ok" and tank.holding[1] == 53
    assert rig.mqtt.command("tank/recipe/set", {"number": 2, "duration": 40})["status"] == "ok"
    assert (tank.holding[2], tank.holding[3]) == (2, 40)
    assert rig.mqtt.command("tank/recipe/get", "2")["values"]["duration"] == 40
    assert rig.mqtt.command("tank/polling/set", "OFF")["status"] == "ok"


def test_every_topic_is_published_with_its_qos_retain_flag_and_payload(rig: Rig) -> None:
    attach_tank(rig)
    rig.start_bridge()
    rig.mqtt.wait_states("tank", level="21.5")
    rig.mqtt.command("tank/limit/set", "51")
    for topic, expected in NAMES["topics"].items():
        message = rig.mqtt.wait_for(topic, lambda each: each.payload == expected.get("payload", each.payload))
        assert message.qos == expected["qos"], topic
        if "keys" in expected:
            assert missing(expected["keys"], set(message.json())) == [], topic
    retained = rig.retained()
    assert {topic: topic in retained for topic in NAMES["topics"]} == {
        topic: expected["retained"] for topic, expected in NAMES["topics"].items()}


def metrics_in(text: str) -> set[str]:
    """`NAME TYPE` for each family, and `NAME{LABEL,LABEL}` for each sample."""
    samples = re.findall(r"^(\w+)(\S*) ", text, re.MULTILINE)
    return {*re.findall(r"^# TYPE (.*)", text, re.MULTILINE),
            *(name + "{" + ",".join(re.findall(r'(\w+)="', labels)) + "}" for name, labels in samples)}


def test_every_route_and_metric_is_served(rig: Rig) -> None:
    attach_tank(rig)
    address = f"127.0.0.1:{rig.free_port()}"
    rig.site["http"] = {"listen": address}
    rig.start_bridge()
    rig.mqtt.wait_states("tank", level="21.5", limit="50")
    bodies = {}
    for route, content_type in NAMES["routes"].items():
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"http://{address}{route}") as reply:
            assert (reply.status, reply.headers.get_content_type()) == (200, content_type), route
            bodies[route] = reply.read().decode()
    assert missing(NAMES["metrics"], metrics_in(bodies["/metrics"])) == []


def test_a_released_telemetry_buffer_is_replayed_whole_and_its_numbers_go_on(rig: Rig) -> None:
    """Release 0.1.0 wrote telemetry.db while its broker was away. telemetry.txt lists the messages in that file."""
    shutil.copy(RELEASED / "telemetry.db", rig.folder)
    rig.site["telemetry"] = {"buffer": "telemetry.db"}
    attach_tank(rig, "tank", 1)
    attach_tank(rig, "sump", 2)
    rig.start_bridge()
    stored = [line.split(" ", 1) for line in (RELEASED / "telemetry.txt").read_text().splitlines()]
    for topic in ("rtu2mqtt/tank/telemetry", "rtu2mqtt/sump/telemetry"):
        old = [payload for to, payload in stored if to == topic]
        wait_until(lambda: len(rig.mqtt.payloads(topic)) >= len(old) + 2, f"new messages on {topic}")
        received = rig.mqtt.payloads(topic)
        assert received[:len(old)] == old
        last = json.loads(old[-1])["seq"]
        assert [json.loads(payload)["seq"] for payload in received[len(old):]][:2] == [last + 1, last + 2]
