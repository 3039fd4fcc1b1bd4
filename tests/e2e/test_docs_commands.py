"""The tables of docs/commissioning.md, backup.md and simulator.md say what the program does."""
import json
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from rig import SOURCE_DIR, Request, Rig, Slave, framed
from rig.line import Fault, PtyLine

FLAG = r"--[a-z][a-z-]*"


def page(name: str) -> str:
    return (SOURCE_DIR / "docs" / f"{name}.md").read_text()


def table(name: str, heading: str) -> list[list[str]]:
    """The rows of the table whose heading starts like this."""
    lines = page(name).split(f"\n| {heading} |")[1].split("\n\n")[0].splitlines()[2:]
    return [[cell.strip() for cell in line.strip("|").split("|")] for line in lines]


def names(rows: list[list[str]], pattern: str = r"`(\w+)`") -> set[str]:
    return {name for row in rows for name in re.findall(pattern, row[0])}


def help_entries(rig: Rig, command: str) -> dict[str, str]:
    options = rig.run(command, "--help").stdout.split("Options:\n")[1].split("\n\n")[0]
    entries = dict(re.findall(rf"(?m)^  (?:-\w,)?({FLAG})(.*(?:\n {{4}}.*)?)", options))
    del entries["--help"]
    return entries


def stated_defaults(rows: list[list[str]]) -> dict[str, str]:
    return {flag: default.strip("`") for row in rows if row[1]
            for flag, default in zip(re.findall(FLAG, row[0]), row[1].split(", "))}


def offered(message: str, after: str) -> set[str]:
    """The choices that the program lists for a mistake."""
    return set(re.findall(rf"{after}.*?(?:choose from|one of) (.*)", message)[0].split(", "))


def test_the_flags_of_scan_read_and_write(rig: Rig) -> None:
    scan, read, write = (set(help_entries(rig, command)) for command in ("scan", "read", "write"))
    assert names(table("commissioning", "flag | meaning"), FLAG) == (read & write) - {"--record", "--json"}
    assert scan - read <= names(table("commissioning", "flag | default"), FLAG) <= scan
    # The page also names two flags of `simulate`, where it says how a figure was measured.
    assert set(re.findall(FLAG, page("commissioning"))) == scan | read | write | {"--log"}


def test_the_flags_of_backup_and_restore(rig: Rig) -> None:
    shared = names(table("commissioning", "flag | meaning"), FLAG)
    assert set(help_entries(rig, "backup")) == shared
    assert set(help_entries(rig, "restore")) == shared | names(table("backup", "flag of `restore`"), FLAG)


def test_the_defaults_of_scan(rig: Rig) -> None:
    stated = stated_defaults(table("commissioning", "flag | default"))
    assert stated["--addresses"] in re.split(r"[\s=\[\]]", help_entries(rig, "scan")["--addresses"])
    line = rig.add_line(baud=int(stated["--baud"]))
    nothing_found = rig.run("scan", "--port", line.port, "--addresses", "1").stdout
    assert f"this scan's {stated['--timeout']}." in nothing_found

    meter = rig.attach("meter", Slave())
    found = rig.run("scan", "--port", line.port, "--addresses", "1", "--timeout", "10s", "--silence", "0ms", "--json")
    meter.violations.clear()
    (device,) = json.loads(found.stdout)["devices"]
    assert (str(device["baud"]), device["parity"]) == (stated["--baud"], stated["--parity"])


def test_what_a_scan_says(rig: Rig) -> None:
    """Each fault is listed under words from the cause in its row."""
    def refusal(request: Request, address: int = 1) -> bytes:
        return framed(bytes([address, request.function | 0x80, 2]))

    def damaged(request: Request) -> bytes:
        reply = framed(bytes([1, request.function, 4, 0, 1, 0, 2]))
        return reply[:-1] + bytes([reply[-1] ^ 1])

    def notes(line: PtyLine) -> str:
        flags = "--addresses 1 --timeout 1s --silence 0ms --json".split()
        return " ".join(json.loads(rig.run("scan", "--port", line.port, *flags).stdout)["notes"]).lower()

    # The probe and the request for the identification are answered. Then one read is lost, and so is its repeat.
    is_lost = iter([False, False, True, True])
    faults: dict[str, Fault] = {
        "a map's `factory`": lambda *_: [],
        "a map has a longer timeout": lambda *_: [],
        "two devices at one address": lambda request, _: [damaged(request)],
        "the wrong baud rate": lambda *_: [b"\xfe\x80\xf8"],
        "another master": lambda request, _: [refusal(request, 9)],
        "replies were lost": lambda request, _: [] if next(is_lost, False) else [refusal(request)],
        "`--echo`": lambda request, _: [request.frame + refusal(request)],
    }
    lines = [rig.add_line(f"line{n}") for n in range(len(faults))]
    for line, fault in zip(lines, faults.values()):
        line.fault = fault
    # The scans mostly wait for timeouts, so they run side by side.
    with ThreadPoolExecutor(len(lines)) as pool:
        said = list(pool.map(notes, lines))
    for (quote, cause), words, text in zip(table("commissioning", "the scan says"), faults, said, strict=True):
        assert words in cause and re.search(".+".join(map(re.escape, quote.split("..."))), text), (quote, text)


def test_the_flags_and_defaults_of_simulate(rig: Rig) -> None:
    rows, entries = table("simulator", "flag | default"), help_entries(rig, "simulate")
    assert names(rows, FLAG) == set(entries)
    # CLI11 writes `=5ms` or `[5ms]`, depending on its version.
    defaults = {flag: "".join(found[0]) for flag, entry in entries.items()
                if (found := re.findall(r"=(?!VALUE)(\S+)|\[([\w.]+)\]|(\S+) by default", entry))}
    assert stated_defaults(rows) == defaults


@pytest.mark.parametrize("name, commands", [
    ("commissioning", {"succeeded": "write -c site.yaml tank level=1", "not `ok`": "write -c site.yaml tank level=11",
                       "command line": "write -c site.yaml tank level", "mistake": "read -c good.yaml tank"}),
    ("backup", {"complete": "restore -c site.yaml tank good.yaml --yes",
                "refused": "restore -c site.yaml tank high.yaml --yes",
                "command line": "restore -c site.yaml tank good.yaml --include nothing",
                "another map": "restore -c site.yaml tank other.yaml"}),
])
def test_the_exit_statuses(rig: Rig, name: str, commands: dict[str, str]) -> None:
    """Each command is listed under words from its row."""
    rig.attach("tank", Slave(holding={0: 5}), writable=["level"], modbus={"timeout": "10s"},
               map=rig.add_map("points: {level: {register: 40001, access: rw, max: 10}}"))
    for file, map_name, level in ("good", "example", 1), ("high", "example", 11), ("other", "xy-md02", 1):
        backup = {"format": 1, "map": map_name, "settings": {"level": level}, "end": True}
        (rig.folder / f"{file}.yaml").write_text(json.dumps(backup))
    rig.write_site()
    for (status, meaning), (words, command) in zip(table(name, "exit status"), commands.items(), strict=True):
        finished = rig.run(*command.split())
        assert words in meaning and finished.returncode == int(status), finished.stdout + finished.stderr


def test_the_keys_and_names_of_a_simulation_file(rig: Rig) -> None:
    rig.add_map("points: {level: {register: 40001}}")
    (rig.folder / "maps/simulation").mkdir()
    (rig.folder / "maps/simulation/example.yaml").write_text(
        "{zzz_key: 1, follow: {level: zzz_name}, broadcast: zzz_word, identity: {zzz_part: 1}}")
    mistakes = rig.run("simulate", "--map", "maps/example.yaml").stderr
    keys = table("simulator", "key")
    assert names(keys) == offered(mistakes, "zzz_key")
    assert names(table("simulator", "name")) == offered(mistakes, "zzz_name") - {"level"}
    meanings = {key: set(re.findall(r"`(\w+)`", meaning)) for key, meaning in keys}
    assert meanings["`broadcast`"] == offered(mistakes, "zzz_word")
    assert meanings["`identity`"] == offered(mistakes, "zzz_part")


def test_the_faults_of_the_simulator(rig: Rig) -> None:
    faults = offered(rig.run("simulate", "--map", "xy-md02", "--faults", "zzz").stderr, "zzz")
    assert names(table("simulator", "fault")) == faults
    assert set(re.findall(r"Any of (.*);", help_entries(rig, "simulate")["--faults"])[0].split(", ")) == faults


def test_the_heading_of_the_request_log(rig: Rig) -> None:
    rig.add_device("sensor", map="xy-md02")
    rig.simulate("--log", str(rig.folder / "requests.log")).stop()
    heading = (rig.folder / "requests.log").read_text()
    assert f"```\n{heading}" in page("simulator") and names(table("simulator", "column")) <= set(heading.split())
