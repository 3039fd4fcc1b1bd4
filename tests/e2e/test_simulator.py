"""`rtu2mqtt simulate` as a master that we did not write sees it."""
import re
import subprocess
import time

from rig import PATIENCE, Rig, wait_until


def mbpoll(rig: Rig, *arguments: str, write: str = "") -> subprocess.CompletedProcess[str]:
    line = rig.site["lines"]["bus"]
    command = ["mbpoll", "-m", "rtu", "-b", str(line["baud"]), "-P", "none", "-o", "10", "-0", "-1", *arguments]
    return subprocess.run([*command, line["port"], *write.split()], capture_output=True, text=True, timeout=PATIENCE)


def read(rig: Rig, *arguments: str) -> list[float]:
    ended = mbpoll(rig, *arguments)
    assert ended.returncode == 0, ended.stderr
    return [float(value) for value in re.findall(r"^\[\d+\]:\s+(\S+)", ended.stdout, re.MULTILINE)]


def test_mbpoll_reads_floats_that_move(rig: Rig) -> None:
    rig.add_device("cell", map="icon-c400")
    rig.simulate()
    # mbpoll takes the low word first, as the instrument sends it.
    first = read(rig, "-t", "3:float", "-r", "0", "-c", "4")
    assert len(first) == 4 and 0 < first[0] < 212
    wait_until(lambda: read(rig, "-t", "3:float", "-r", "0", "-c", "4") != first, "the values to move")


def test_mbpoll_writes_a_setting_and_is_refused_what_the_manual_refuses(rig: Rig) -> None:
    rig.add_device("pump", map="xylem-hydrovar-hvl", address=7)
    rig.simulate()
    assert mbpoll(rig, "-a", "7", "-r", "232", write="350").returncode == 0
    assert read(rig, "-a", "7", "-r", "232") == [350]
    assert "Illegal data address" in mbpoll(rig, "-a", "7", "-r", "52").stderr
    assert "Illegal data address" in mbpoll(rig, "-a", "7", "-r", "50", write="1").stderr
    assert "Illegal function" in mbpoll(rig, "-a", "7", "-t", "3", "-r", "50").stderr
    assert "Illegal data value" in mbpoll(rig, "-a", "7", "-r", "151", write="1001").stderr


def test_a_reply_takes_as_long_as_the_wire_would(rig: Rig) -> None:
    rig.add_device("cell", map="icon-c400")
    rig.site["lines"]["bus"]["baud"] = 1200
    rig.simulate()
    started = time.monotonic()
    read(rig, "-t", "3", "-r", "0", "-c", "8")
    assert time.monotonic() - started >= (8 + 21) * 10 / 1200
