import re
import shlex
import signal
import subprocess
from pathlib import Path

from rig import BINARY, PATIENCE, SOURCE_DIR, Program, Rig
from rig.ports import is_listening


def start_demo(rig: Rig, *options: str) -> Program:
    (rig.folder / "temporary").mkdir()
    return rig.start("demo", [SOURCE_DIR / "scripts" / "demo", *options],
                     {"RTU2MQTT_BINARY": str(BINARY), "TMPDIR": str(rig.folder / "temporary")})


def assert_nothing_is_left(rig: Rig, children: list[str]) -> None:
    assert [pid for pid in children if Path("/proc", pid).exists()] == []
    assert list((rig.folder / "temporary").iterdir()) == []


def children_of(demo: Program) -> list[str]:
    children = []
    for status in Path("/proc").glob("[0-9]*/status"):
        try:
            if f"PPid:\t{demo.pid}\n" in status.read_text():
                children.append(status.parent.name)
        except OSError:
            continue  # It ended while we looked.
    return children


def test_the_demo_shows_five_instruments_takes_its_own_hint_and_ends_on_ctrl_c(rig: Rig) -> None:
    demo = start_demo(rig)
    for device in ("conductivity", "dosing", "booster", "kiln", "analyser"):
        demo.wait_for_log(rf"^{device} +online +\w+ +-?\d")
    assert is_listening(int(re.findall(r"127\.0\.0\.1:(\d+)", demo.wait_for_log("Status page"))[0]))

    subprocess.run(shlex.split(demo.wait_for_log("mosquitto_pub")), check=True, timeout=PATIENCE)
    demo.wait_for_log(r"required_value_1 +4\.5 bar")
    demo.wait_for_log(r'booster/result .*"ok"')

    children = children_of(demo)
    assert len(children) == 4
    demo.send_signal(signal.SIGINT)
    assert demo.wait() == 0
    assert_nothing_is_left(rig, children)


def test_the_demo_ends_by_itself_after_the_seconds_given(rig: Rig) -> None:
    demo = start_demo(rig, "--seconds", "1")
    demo.wait_for_log("mosquitto_pub")
    children = children_of(demo)
    assert demo.wait() == 0
    assert_nothing_is_left(rig, children)
