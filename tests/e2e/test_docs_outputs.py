"""The tables of docs/topics.md, home-assistant.md and monitoring.md say what the program does, and all of it."""
import re

import yaml

from rig import SOURCE_DIR, Json, Rig, Slave, wait_until
from test_responses import Requester, start_drives
from test_web import start_site

# It brings about every kind of topic and entity.
MAP = """
    defaults: {table: holding}
    points:
      run: {address: 0, type: bool, access: rw, safe: "OFF"}
      mode: {address: 1, access: rw, enum: {0: cooling, 1: heating}}
      fire: {address: 2, access: w, max: 9}
    records:
      steps: {index: {step: {address: 3, min: 1, max: 2}}, fields: {minutes: {address: 4, access: rw}}}
    appliances:
      heater: {type: climate, modes: {off: {run: OFF}, heat: {run: ON, mode: heating}}}
"""
EXAMPLES = {"DEVICE": "unit", "POINT": "run", "RECORD": "steps", "VALUE_point": "VALUE_fire", "LINE": "bus",
            "START_point": "START_fire", "SAFE_point": "SAFE_run", "APPLIANCE_name": "APPLIANCE_heater"}


def table(page: str, heading: str) -> list[list[str]]:
    """The cells of the table whose heading row starts in this way."""
    rows = (SOURCE_DIR / "docs" / page).read_text().split(f"\n| {heading}")[1].split("\n\n")[0].splitlines()[2:]
    return [[cell.strip() for cell in row.split("|")[1:-1]] for row in rows]


def names(cell: str) -> list[str]:
    """The names in backticks, with an example for each placeholder."""
    for placeholder, example in EXAMPLES.items():
        cell = cell.replace(placeholder, example)
    return re.findall(r"`([^`]+)`", cell)


def documented_topics() -> dict[str, tuple[str, str]]:
    """The QoS of each, and whether it is retained."""
    rows = table("topics.md", "topic | QoS") + table("home-assistant.md", "topic | QoS")
    return {topic: (qos, retained) for topics, qos, retained, _ in rows for topic in names(topics)}


def start(rig: Rig) -> None:
    rig.attach("unit", Slave(holding=dict.fromkeys(range(5), 1)), map=rig.add_map(MAP), writable=["*"])
    rig.start_bridge()
    rig.mqtt.wait_online("unit")
    rig.mqtt.wait_for("rtu2mqtt/unit/health")


def test_the_topics_have_their_qos_and_retain_flag(rig: Rig) -> None:
    start(rig)
    rig.mqtt.publish("rtu2mqtt/unit/VALUE_fire/choose", "3")
    rig.mqtt.wait_latest("rtu2mqtt/unit/VALUE_fire/choice", "3")
    commands = {"unit/run/set": "OFF", "unit/set": '{"values": {"run": true}}', "unit/steps/get": '{"step": "all"}',
                "unit/steps/set": '{"step": 1, "minutes": 5}'}
    for topic, payload in commands.items():
        assert rig.mqtt.command(topic, payload)["status"] == "ok"
    rig.mqtt.wait_polls("unit", 1)
    rig.mqtt.wait_for("rtu2mqtt/unit/APPLIANCE_heater/choice")

    retained = rig.retained()
    # The first message counts, because the bridge may repeat one at QoS 1 to check the broker.
    seen = {re.sub(r"\w+/state$", "run/state", message.topic.removeprefix("rtu2mqtt/")):
            (str(message.qos), "yes" if message.topic in retained else "no")
            for message in reversed(rig.mqtt.on("rtu2mqtt/#"))}
    assert seen | dict.fromkeys([*commands, "unit/VALUE_fire/choose"], ("", "never")) == documented_topics()


def test_the_forbidden_endings_of_a_response_topic_are_those_of_the_bridges_topics(rig: Rig) -> None:
    endings = names(table("topics.md", "response topic")[0][0])
    assert set(endings) == {topic.split("/")[-1] for topic in documented_topics()} | {"config"}
    assert f'"{" ".join(endings)}"' in (SOURCE_DIR / "src/outputs/topics/response_topic.cpp").read_text()
    start_drives(rig)
    requester = Requester(rig)
    for ending in [*endings, "other"]:
        requester.ask("left/speed/set", "1", f"replies/{ending}")
    wait_until(requester.responses, "a response")
    assert [topic for topic, _, _ in requester.responses()] == ["replies/other"]


def test_the_health_keys_and_which_are_enabled(rig: Rig) -> None:
    start(rig)
    for device, owner, topic in ("instrument", "unit", "rtu2mqtt/unit/health"), ("bridge", "BRIDGE", "rtu2mqtt/health"):
        documented = {key: enabled == "yes" for whose, keys, _, enabled in table("home-assistant.md", "device | key")
                      if whose == device for key in names(keys)}
        assert documented == {key: rig.mqtt.wait_entity(owner, f"HEALTH_{key}")[1].get("enabled_by_default", True)
                              for key in rig.mqtt.wait_for(topic).json()}


def test_the_added_entities_and_which_stay_available(rig: Rig) -> None:
    start(rig)
    documented = {name: stays == "yes" for entities, _, stays in table("home-assistant.md", "in place of")
                  for name in names(entities)}
    for name in documented.keys() - {"HEALTH_key"}:
        rig.mqtt.wait_entity("unit", name)
    assert documented == {re.sub("HEALTH_.*", "HEALTH_key", name): len(config["availability"]) == 1
                          for name, (_, config) in rig.mqtt.entities("unit").items() if not name.islower()}


def test_the_platform_of_each_kind_of_point(rig: Rig) -> None:
    kinds: dict[str, list[Json]] = {
        "number": [{}], "boolean": [{"type": "bool"}], "enum": [{"enum": {0: "manual", 1: "auto"}}],
        "text, date, time, date and time": [
            {"type": "string", "length": 2}, {"type": "date", "layout": "YMD-"}, {"type": "time", "layout": "hm"},
            {"type": "datetime", "layout": "unix"}],
        "flags": [{"flags": {0: "dry run"}, "access": "r"}],
        "action with `press`": [{"access": "w", "press": 1}],
        "action that takes a number": [{"access": "w", "max": 9}],
        "other write-only point": [{"access": "w", "enum": {0: "manual", 1: "auto"}}],
        "secret": [{"secret": True}]}
    examples = dict(enumerate((kind, point) for kind, points in kinds.items() for point in points))
    device_map = rig.add_map(yaml.dump({"points": {f"p{n}": {"register": 40001 + 2 * n, "access": "rw"} | point
                                                   for n, (_, point) in examples.items()}}))
    for name, writable in ("locked", []), ("open", ["*"]):
        rig.attach(name, Slave(holding=dict.fromkeys(range(30), 0)), line=name, map=device_map, writable=writable)
    rig.start_bridge()
    for name in "locked", "open":
        rig.mqtt.wait_online(name)
        rig.mqtt.wait_polls(name)

    def seen(device: str, kind: str) -> set[str]:
        return {platform for name, (platform, _) in rig.mqtt.entities(device).items()
                if (number := re.search(r"p(\d+)$", name)) and examples[int(number[1])][0] == kind}

    def discovered() -> list[tuple[str, set[str], set[str]]]:
        return [(kind, seen("locked", kind), seen("open", kind)) for kind in kinds]

    def stated(cell: str) -> set[str]:
        found = re.findall(r"\b(binary sensor|sensor|number|switch|select|text|button)\b", cell.split("](")[0])
        return {platform.replace(" ", "_") for platform in found}

    # An empty cell is for a point that cannot be written.
    documented = [(kind, stated(locked), stated(writable or locked))
                  for kind, locked, writable in table("home-assistant.md", "point | not writable")]
    assert [kind for kind, _, _ in documented] == list(kinds)
    wait_until(lambda: discovered() == documented, lambda: f"{documented}: {discovered()}")


def test_the_metrics_their_labels_and_the_routes(rig: Rig) -> None:
    site = start_site(rig, rig.free_port())
    seen: dict[str, set[str]] = {}
    for sample in site.metrics():
        seen.setdefault(sample.split("{")[0], set()).update(re.findall(r'[{,](\w+)="', sample))
    assert seen == {name: set(names(labels)) for metrics, labels, _ in table("monitoring.md", "name | labels")
                    for name in names(metrics)}

    routes = {names(route)[0] for route, _ in table("monitoring.md", "route")}
    assert routes == set(re.findall(r'path == "(.*?)"', (SOURCE_DIR / "src/outputs/web/routes.cpp").read_text()))
    assert all(site.text(route) for route in routes)


def test_the_alerts_and_their_times() -> None:
    rules = yaml.safe_load((SOURCE_DIR / "config/prometheus-alerts.yaml").read_text())["groups"][0]["rules"]
    assert {names(alert)[0]: after for alert, _, after in table("monitoring.md", "alert")} == {
        rule["alert"]: rule["for"].replace("m", " min") for rule in rules}
