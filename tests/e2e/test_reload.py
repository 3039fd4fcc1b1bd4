"""SIGHUP: what changes, and what must not notice."""
from instruments import H2scan
from instruments.h2scan import SAVE, WINDOW
from rig import Rig, Slave, wait_until

POINTS = "points: {level: {register: 40001, access: rw, poll: measurement}}"
DRIVE = "points: {run: {register: 40001, type: bool, access: rw, safe: OFF}}"


def test_a_changed_line_starts_anew_and_another_does_not_notice(rig: Rig) -> None:
    rig.attach("steady", Slave(holding={0: 1}), line="one", map=rig.add_map(POINTS))
    rig.attach("edited", Slave(holding={0: 25}), line="two", map=rig.add_map(POINTS, "edited"))
    bridge = rig.start_bridge()
    rig.mqtt.wait_states("edited", level="25")
    rig.mqtt.wait_online("steady")
    since = rig.mqtt.mark()

    rig.add_map(POINTS.replace("access", "scale: 0.1, access"), "edited")
    rig.attach("added", Slave(2, holding={0: 3}), line="two", map="example")
    assert "1 of 2 lines" in rig.reload(bridge)
    rig.mqtt.wait_states("edited", level="2.5")
    rig.mqtt.wait_states("added", level="3")
    rig.mqtt.wait_polls("steady")

    assert "offline" not in rig.mqtt.payloads("rtu2mqtt/steady/availability", since)
    assert "None" not in rig.mqtt.states("steady", "level", since)
    for device in ("steady", "edited"):
        numbers = [message.json()["seq"] for message in rig.mqtt.on(f"rtu2mqtt/{device}/telemetry")]
        assert numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def test_a_bad_file_is_refused_and_the_old_site_runs_on(rig: Rig) -> None:
    meter = rig.attach("meter", Slave(holding={0: 1}), map=rig.add_map(POINTS), writable=["level"])
    bridge = rig.start_bridge()
    rig.mqtt.wait_online("meter")

    rig.site["devices"]["meter"] |= {"intervall": "1s", "writable": []}
    rig.reload(bridge, "the reload is refused")
    assert bridge.log_lines(r"\.yaml:\d+: .*intervall.*interval")
    assert rig.mqtt.command("meter/level/set", "4")["status"] == "ok"
    assert meter.writes() == [(0, 4)]


def test_what_the_site_no_longer_has_or_allows_is_gone(rig: Rig) -> None:
    meter = rig.attach("meter", Slave(holding={0: 1}), map=rig.add_map(POINTS), writable=["level"])
    rig.attach("removed", Slave(2, holding={0: 2}), map="example")
    bridge = rig.start_bridge()
    rig.mqtt.wait_states("removed", level="2")
    assert rig.mqtt.wait_entity("meter", "level")[0] == "number"

    del rig.site["devices"]["removed"], rig.site["devices"]["meter"]["writable"]
    rig.reload(bridge)
    wait_until(lambda: not [topic for topic in rig.retained() if "removed" in topic or "/number/" in topic],
               "the old topics to be cleared")
    assert "not writable" in rig.mqtt.command("meter/level/set", "4")["reason"]
    assert meter.writes() == []


def test_an_edit_session_finishes_first_and_a_stop_gets_through_meanwhile(rig: Rig) -> None:
    analyser = rig.attach("gas", H2scan(), writable=["aout_high"])
    drive = rig.attach("drive", Slave(2, holding={0: 1}), map=rig.add_map(DRIVE), writable=["run"])
    bridge = rig.start_bridge()
    rig.mqtt.wait_states("gas", aout_high="10")
    rig.mqtt.wait_online("drive")

    rig.mqtt.publish("rtu2mqtt/gas/aout_high/set", "5")
    wait_until(lambda: (WINDOW, SAVE) in analyser.writes(), "the save, which five seconds of quiet follow")
    rig.site["devices"]["drive"]["interval"] = "200ms"
    rig.begin_reload(bridge)
    wait_until(lambda: "reload" in rig.mqtt.command("drive/run/set", "ON")["reason"], "the reload to begin")
    assert rig.mqtt.command("drive/run/set", "OFF")["status"] == "ok"
    assert drive.holding[0] == 0

    bridge.wait_for_log("reloaded: 1 of 1")
    assert rig.mqtt.wait_for("rtu2mqtt/gas/result").json()["status"] == "ok"
    assert bridge.log().index("audit: set gas") < bridge.log().index("reloaded: ")
    rig.mqtt.wait_states("gas", aout_high="5")


def test_a_group_s_start_does_not_outlive_a_reload_and_undo_a_stop(rig: Rig) -> None:
    near = rig.attach("near", Slave(holding={0: 0}), line="one", map=rig.add_map(DRIVE), writable=["run"])
    far = rig.attach("far", Slave(holding={0: 0}), line="two", map="example", writable=["run"], interval="1h",
                     modbus={"timeout": "60s"})
    rig.site["groups"] = {"pumps": ["near", "far"]}
    bridge = rig.start_bridge()
    rig.mqtt.wait_online("near")
    rig.mqtt.wait_online("far")

    with far.lock:  # It cannot answer the group's check meanwhile.
        rig.mqtt.publish("rtu2mqtt/pumps/run/set", "ON")
        rig.mqtt.wait_polls("near")
        rig.mqtt.publish("rtu2mqtt/near/run/set", "OFF")
        rig.mqtt.wait_for("rtu2mqtt/near/result", lambda message: message.json()["status"] == "ok")
        rig.site["devices"]["near"]["interval"] = "200ms"
        rig.reload(bridge)
        rig.mqtt.wait_polls("near")
    assert rig.mqtt.wait_for("rtu2mqtt/pumps/result").json()["status"] == "superseded"
    assert (near.writes(), far.writes()) == ([(0, 0)], [])


def test_a_pause_outlasts_a_reload(rig: Rig) -> None:
    paused = rig.attach("paused", Slave(holding={0: 1}), map=rig.add_map(POINTS), writable=["polling"])
    rig.attach("other", Slave(2, holding={0: 2}), map="example")
    bridge = rig.start_bridge()
    rig.mqtt.wait_online("paused")
    assert rig.mqtt.command("paused/polling/set", "OFF")["status"] == "ok"
    requests = len(paused.requests)

    rig.site["devices"]["other"]["interval"] = "200ms"
    rig.reload(bridge)
    rig.mqtt.wait_polls("other", 4)
    assert len(paused.requests) == requests
    rig.mqtt.wait_states("paused", polling="OFF", level="None")
    assert rig.mqtt.command("paused/polling/set", "ON")["status"] == "ok"
    rig.mqtt.wait_states("paused", level="1")
    rig.mqtt.wait_online("paused")


def test_a_new_base_topic_takes_over_from_the_old(rig: Rig) -> None:
    rig.attach("meter", Slave(holding={0: 1}), map=rig.add_map(POINTS))
    bridge = rig.start_bridge()
    rig.mqtt.wait_online("meter")

    rig.site["mqtt"]["base_topic"] = "plant"
    assert "0 of 1 lines" in rig.reload(bridge)
    rig.mqtt.wait_latest("plant/meter/level/state", "1")
    rig.mqtt.wait_offline()
