"""`backup` and `restore`. What a fake holds is compared by its raw registers."""
import os
import subprocess
import threading
from pathlib import Path

import pytest
import yaml

from instruments import H2scan, Hi520, HtIndustry, Hydrovar
from rig import BINARY, PATIENCE, Program, Refusal, Request, Rig, Slave, f32_low_first, text_words

Finished = subprocess.CompletedProcess[str]
RELEASED = Path(__file__).parent / "released"
with_and_without_bridge = pytest.mark.parametrize("has_bridge", [False, True])


class Owner:
    """Runs the two commands on the site's one device."""

    def __init__(self, rig: Rig, has_bridge: bool = False) -> None:
        self.rig = rig
        (self.device,) = rig.site["devices"]
        self.site = rig.write_site()
        self.bridge: Program | None = rig.start_bridge() if has_bridge else None
        if self.bridge:
            self.site = Path(Path(f"/proc/{self.bridge.pid}/cmdline").read_text().split("\0")[3])
            rig.mqtt.wait_online(self.device)
        self.file = rig.folder / "saved.yaml"

    def run(self, command: str, *arguments: str, stdin: int = subprocess.DEVNULL) -> Finished:
        return subprocess.run([BINARY, command, "--config", self.site, self.device, *arguments], stdin=stdin, text=True,
                              capture_output=True, timeout=10 * PATIENCE, cwd=self.rig.folder)

    def back_up(self) -> str:
        finished = self.run("backup")
        assert (finished.returncode, finished.stderr) == (0, "")
        self.file.write_text(finished.stdout)
        return finished.stdout

    def restore(self, *options: str, status: int = 0) -> str:
        finished = self.run("restore", self.file.name, *options)
        assert finished.returncode == status, finished.stdout + finished.stderr
        return finished.stdout + finished.stderr

    def edit(self, old: str, new: str) -> str:
        """Returns FILE:LINE: of the change."""
        text = self.file.read_text()
        self.file.write_text(text.replace(old, new, 1))
        return f"saved.yaml:{len(text[:text.index(old) + 1].splitlines())}: "


def rows(output: str) -> list[list[str]]:
    return [line.split() for line in output.splitlines()]


@with_and_without_bridge
def test_a_new_drive_gets_the_old_one_s_settings_but_not_its_state_clock_or_address(rig: Rig, has_bridge: bool) -> None:
    pump = rig.attach("pump", Hydrovar(), writable=["*", "mode", "address"], interval="1s")
    factory = dict(pump.holding)
    # psi, a larger sensor and a setpoint that needs it, higher frequencies, and a mode whose write resets the setpoint.
    pump.holding.update({0xB3: 1, 0xB6: 2500, 0xE8: 1800, 0x9D: 600, 0x9E: 550, 0xEA: 560, 0xEB: 560, 0xFA: 560,
                         0x8B: 2, 0x39: 3, 0x97: 12})
    wanted = dict(pump.holding)
    pump.holding.update({0x31: 1, 0x10D: 9, 0x3A: 0x1901})
    owner = Owner(rig, has_bridge)
    saved = yaml.safe_load(owner.back_up())
    assert (saved["format"], saved["map"]) == (1, Hydrovar.map) and pump.writes() == []
    assert saved["settings"].items() >= {"required_value_1": "18 psi", "language": "German", "run": "ON"}.items()
    assert "security_key" not in saved["settings"]

    pump.holding.update(factory)
    comparison = owner.restore("--dry-run")
    assert ["required_value_1", "4", "bar", "18", "psi"] in rows(comparison) and pump.writes() == []
    assert [row[0] for row in rows(comparison) if "--include" in row] == ["run", "date", "clock", "mode", "address"]

    owner.restore("--yes", "--include", "mode")
    assert pump.holding == wanted
    assert pump.writes()[:2] == [(0x8B, 2), (0xB3, 1)]
    written = len(pump.writes())
    assert "nothing to write" in owner.restore("--yes") and len(pump.writes()) == written
    if owner.bridge:
        assert len(owner.bridge.log_lines("audit: set pump .*: ok via command line")) == 3


def test_what_a_reset_disturbs_is_restored_too(rig: Rig) -> None:
    pump = rig.attach("pump", Hydrovar(), writable=["*", "mode"])
    owner = Owner(rig)
    owner.back_up()
    pump.holding[0x8B] = 3
    assert "resets other settings" in owner.restore("--yes", "--include", "mode")
    assert pump.writes() == [(0x8B, 0), (0xE8, 400)]


def test_a_limit_is_lowered_only_after_what_it_bounds(rig: Rig) -> None:
    pump = rig.attach("pump", Hydrovar(), writable=["*"])
    owner = Owner(rig)
    owner.back_up()
    pump.holding.update({0xB6: 2500, 0xE8: 1800})
    owner.restore("--yes")
    assert pump.writes() == [(0xE8, 400), (0xB6, 1000)]


@with_and_without_bridge
def test_the_hanna_is_restored_with_one_save_and_no_password_in_the_file(rig: Rig, has_bridge: bool) -> None:
    dosing = rig.attach("dosing", Hi520(password=471108), options={"password": 471108}, writable=["*"], interval="1s")
    # Setpoint 1 follows the temperature, at a value that no pH can have.
    changes = {40129: [1], 40134: f32_low_first(61.5), 40190: f32_low_first(1413.25), 40014: [42], 1: [1]}
    factory = {number: dosing.get(number, len(words)) for number, words in changes.items()}
    for number, words in changes.items():
        dosing.set(number, *words)
    owner = Owner(rig, has_bridge)
    text = owner.back_up()
    assert "471108" not in text and "password" not in text
    assert yaml.safe_load(text)["identity"] == {"model": "HI520", "serial": "J0420015", "firmware": "V1.2 2023"}

    for number, words in factory.items():
        dosing.set(number, *words)
    dosing.set_text(30513, "J0999999", 6)
    assert "J0999999" in owner.restore("--yes")
    assert {number: dosing.get(number, len(words)) for number, words in changes.items()} == changes
    assert (dosing.saves, dosing.mode) == (1, 2 if has_bridge else 0)


@with_and_without_bridge
def test_the_analyser_s_outputs_cost_one_save_and_its_texts_stay_text(rig: Rig, has_bridge: bool) -> None:
    analyser = rig.attach("analyser", H2scan(), writable=["*"], interval="1s")
    factory = dict(analyser.holding)
    analyser.holding.put(187, 2000, 4000)
    analyser.holding.put(211, *text_words('"${HOME}" #1: \\ {', 10))
    analyser.holding.put(221, *text_words("null", 10))
    wanted = analyser.holding.words(187, 10), analyser.holding.words(201, 30)
    owner = Owner(rig, has_bridge)
    owner.back_up()
    analyser.holding.update(factory)
    owner.restore("--yes")
    assert (analyser.holding.words(187, 10), analyser.holding.words(201, 30)) == wanted and analyser.saves == 1


@pytest.mark.parametrize("has_bridge, is_paced", [(True, False), pytest.param(False, True, marks=pytest.mark.long)])
def test_the_kiln_gets_its_thirty_programs_back(rig: Rig, has_bridge: bool, is_paced: bool) -> None:
    rig.add_line(baud=115200)
    kiln = rig.attach("kiln", HtIndustry(), writable=["*", "program_step"], interval="2s",
                      modbus={} if is_paced else {"silence": "0ms"})
    kiln.silence *= is_paced
    factory = dict(kiln.holding)
    # Both setpoint limits move above the old high one. The timer would start a program.
    kiln.holding.update({300: 2000, 301: 12000, 100: 9000, 70: 5})
    for program in range(1, 31):
        kiln.steps[program, 1 + program % 15] = [1, 100 * program, program, 1000, 2, 1, 0, 0, 0, 1, 1]
    programs = {index: list(fields) for index, fields in kiln.steps.items()}
    owner = Owner(rig, has_bridge)
    text = owner.back_up()
    records = yaml.safe_load(text)["records"]
    assert list(records) == ["program_step"] and len(records["program_step"]) == 450 and "7391" not in text

    kiln.holding.update(factory)
    kiln.steps.clear()
    before = len(kiln.requests)
    owner.restore("--yes")
    assert {index: kiln.steps[index] for index in programs} == programs
    assert [kiln.holding[register] for register in (300, 301, 100, 70)] == [2000, 12000, 9000, 0]
    # Of each step, only the fields that differ: five, but program 10 has the factory's duration.
    assert sum(610 <= write[0] <= 620 for write in kiln.writes(before)) == 30 * 5 - 1


def test_a_record_is_restored_in_the_scale_that_the_settings_bring(rig: Rig) -> None:
    kiln = rig.attach("kiln", HtIndustry(), writable=["*", "program_step"], modbus={"silence": "0ms"})
    kiln.silence = 0
    kiln.holding[1] = 1
    owner = Owner(rig)
    owner.file.write_text(f"{{format: 1, map: {kiln.map}, settings: {{decimal_point: 1}}, end: true,\n"
                          " records: {program_step: [{program: 1, step: 1, setpoint: 25}]}}")
    owner.restore("--yes")
    assert (kiln.holding[201], kiln.steps[1, 1][1]) == (1, 2500)


def test_nothing_is_written_unless_everything_passes(rig: Rig) -> None:
    pump = rig.attach("pump", Hydrovar(), writable=["*"], points={"ramp_2": {"max": 50}})
    owner = Owner(rig)
    owner.back_up()
    owner.edit("window: 0", "window: 5")
    causes = [owner.edit("ramp_2: 4 s", "ramp_2: 60 s") + "ramp_2: 60 is above the maximum 50",
              owner.edit("required_value_1: 4 bar", "required_value_1: 11 bar") + "required_value_1: 11 is above",
              owner.edit("overvalue: 0 bar", "overvalue: 3 psi") + "overvalue: it is saved in psi",
              owner.edit("boost: 0", "boost: 5") + "boost: the motor is running"]
    pump.start_motor()
    output = owner.restore("--yes", status=1)
    assert [cause for cause in causes if cause not in output] == [] and pump.writes() == []


@with_and_without_bridge
def test_a_wrong_file_gets_its_line_and_the_cause(rig: Rig, has_bridge: bool) -> None:
    pump = rig.attach("pump", Hydrovar(), writable=["*"], interval="1s")
    owner = Owner(rig, has_bridge)
    good = owner.back_up()
    for old, new, cause in [
        (Hydrovar.map, "icon-c400", "not the map of this device"), ("format: 1", "format: 2", "later release"),
        ("ramp_1:", "rmap_1:", "did you mean ramp_1"), ("ramp_1:", "actual_value:", "not a setting"),
        ("ramp_1:", "security_key:", "secret"), ("ramp_1: 4 s", "ramp_1: 4,5 s", "not a number"),
        ("ramp_1: 4 s", "ramp_1: [4]", "one value"), ('"English"', "Klingon", "Klingon"),
        ("ramp_2:", "ramp_1:", "ramp_1"),
    ]:
        owner.file.write_text(good)
        place = owner.edit(old, new)
        output = owner.restore("--yes", status=78)
        assert output.startswith(place) and cause in output
    owner.file.write_text(good[:good.index("ramp_3: 70") + len("ramp_3: 7")])
    assert "cut short" in owner.restore("--yes", status=78)
    owner.file.unlink()
    assert "saved.yaml: cannot be read" in owner.restore(status=78) and pump.writes() == []


@with_and_without_bridge
def test_restore_obeys_writable_and_asks_first(rig: Rig, has_bridge: bool) -> None:
    pump = rig.attach("pump", Hydrovar(), writable=["ramp_1"], interval="1s")
    owner = Owner(rig, has_bridge)
    owner.back_up()
    pump.holding.put(0x97, 9, 9)
    assert "`writable` does not allow ramp_2" in owner.restore(status=2)
    assert "writable" in owner.restore("--yes", "--include", "address", status=2)
    for answer, status, writes in [(b"no\n", 1, []), (b"yes\n", 0, [(0x97, 4)])]:
        ours, theirs = os.openpty()
        os.write(ours, answer)
        assert (owner.run("restore", "saved.yaml", stdin=theirs).returncode, pump.writes()) == (status, writes)
        os.close(ours)
        os.close(theirs)


def test_a_restore_stops_at_the_first_refusal(rig: Rig) -> None:
    pump = rig.attach("pump", Hydrovar(), writable=["*"])
    owner = Owner(rig)
    owner.back_up()
    pump.holding.update({0xB3: 1, 0x97: 9, 0xE8: 500})

    def refuse_the_unit(request: Request) -> None:
        if request.is_write:
            raise Refusal(4)

    pump.before = refuse_the_unit
    assert "stopped after 0 values" in owner.restore("--yes", status=1) and pump.writes() == [(0xB3, 0)]


def test_an_interlock_on_a_second_view_of_a_register_sees_the_stop_that_goes_first(rig: Rig) -> None:
    timer = rig.attach("timer", Slave(holding={0: 0, 1: 6}), writable=["*"], map=rig.add_map("""
        defaults: {table: holding}
        points:
          program: {address: 0, access: rw, safe: 0}
          armed: {address: 0, overlaps: true, internal: true}
          hour: {address: 1, access: rw, restore: false, refuse_when: {armed != 0: the timer is armed}}"""))
    owner = Owner(rig)
    owner.back_up()
    timer.holding.update({0: 3, 1: 22})
    assert "the timer is armed" in owner.restore("--yes", "--include", "hour", status=1)
    owner.restore("--yes", "--include", "program,hour")
    assert timer.writes() == [(0, 0), (1, 6)]


@pytest.mark.parametrize("is_stopped", [False, True])
def test_a_restore_starts_nothing_after_a_stop_from_someone_else(rig: Rig, is_stopped: bool) -> None:
    pump = rig.attach("pump", Slave(holding={0: 1, 1: 0, 5: 7}), writable=["*"], interval="1h", map=rig.add_map("""
        defaults: {table: holding, access: rw}
        points: {run: {address: 0, safe: 0}, valve: {address: 1, safe: 0}, speed: {address: 5}}"""),
                      modbus={"timeout": "10s"})
    owner = Owner(rig, has_bridge=True)
    owner.back_up()
    pump.holding.update({0: 0, 1: 1, 5: 9})
    has_sent = threading.Event()

    def stop_during_the_last_read_back(request: Request) -> None:
        if is_stopped and request.reads(5) and pump.holding[5] == 7 and not has_sent.is_set():
            has_sent.set()
            rig.mqtt.publish("rtu2mqtt/pump/run/set", "0")
            # Its rejection comes without the line, and so shows that the bridge has received the stop.
            rig.mqtt.command("pump/nothing/set", "0")

    pump.before = stop_during_the_last_read_back
    output = owner.restore("--yes", "--include", "run", "--include", "valve", status=int(is_stopped))
    assert ("a safe value arrived meanwhile" in output) == is_stopped
    assert pump.writes() == [(1, 0), (5, 7), (0, 0 if is_stopped else 1)]


@pytest.mark.parametrize("mark", ["safe: 0", "repeat: {every: 1min, for: 1h}", "restore: false"])
def test_a_restore_starts_nothing_after_a_stop_that_came_while_it_compared(rig: Rig, mark: str) -> None:
    pump = rig.attach("pump", Slave(holding={0: 0, 3: 1, 5: 7}), writable=["*"], interval="1h", map=rig.add_map(f"""
        defaults: {{table: holding, access: rw}}
        points: {{run: {{address: 0, safe: 0}}, boost: {{address: 3, {mark}}}, speed: {{address: 5}}}}"""),
                      modbus={"timeout": "10s"})
    owner = Owner(rig, has_bridge=True)
    owner.back_up()
    pump.holding.update({3: 0, 5: 9})
    has_sent = threading.Event()

    def stop_during_the_first_read(request: Request) -> None:
        if request.reads(3) and not has_sent.is_set():
            has_sent.set()
            rig.mqtt.publish("rtu2mqtt/pump/run/set", "0")
            rig.mqtt.command("pump/nothing/set", "0")

    pump.before = stop_during_the_first_read
    assert "a safe value arrived meanwhile" in owner.restore("--yes", "--include", "boost", status=1)
    assert pump.writes() == [(0, 0), (5, 7)]


def test_what_cannot_be_saved_is_null_and_is_not_restored(rig: Rig) -> None:
    tank = rig.attach("tank", Slave(holding={0: 7, 1: 5, 9: 3}), writable=["*"], map=rig.add_map("""
        defaults: {access: rw}
        points: {mode: {register: 40001, enum: {0: idle}}, level: {register: 40002}, optional: {register: 40010}}"""))

    def lack_the_option(request: Request) -> None:
        if request.reads(9):
            raise Refusal(2)

    tank.before = lack_the_option
    owner = Owner(rig)
    finished = owner.run("backup")
    assert finished.returncode == 1 and "could be read" in finished.stderr
    assert yaml.safe_load(finished.stdout)["settings"] == {"mode": None, "level": 5, "optional": None}
    owner.file.write_text(finished.stdout)
    tank.holding.put(0, 0, 6)
    assert "no value is saved" in owner.restore("--yes") and tank.writes() == [(1, 5)]

    tank.powered = False
    silent = owner.run("backup", "--timeout", "50ms")
    assert (silent.returncode, silent.stdout) == (1, "")


def test_a_total_is_restored_only_when_it_is_named(rig: Rig) -> None:
    meter = rig.attach("meter", Slave(holding={0: 100}), writable=["*"], map=rig.add_map(
        "points: {energy: {register: 40001, access: rw, counter: true}}"))
    owner = Owner(rig)
    owner.back_up()
    meter.holding[0] = 150
    assert "it is a total" in owner.restore("--yes") and meter.writes() == []
    owner.restore("--yes", "--include", "energy")
    assert meter.writes() == [(0, 100)]


@with_and_without_bridge
def test_a_setting_is_never_rounded(rig: Rig, has_bridge: bool) -> None:
    box = rig.attach("box", Slave(holding={0: 214}), writable=["*"], map=rig.add_map("""
        defaults: {round: 0}
        points: {setpoint: {register: 40001, scale: 0.1, access: rw}}"""))
    owner = Owner(rig, has_bridge)
    assert yaml.safe_load(owner.back_up())["settings"] == {"setpoint": 21.4}
    box.holding[0] = 206
    owner.restore("--yes")
    assert box.writes() == [(0, 214)]


def test_round_is_refused_on_a_setting(rig: Rig) -> None:
    rig.add_device("box", address=1, map=rig.add_map("points: {setpoint: {register: 40001, access: rw, round: 0}}"))
    checked = rig.run("check", "--config", rig.write_site())
    assert checked.returncode != 0 and "a setting must keep its exact value" in checked.stderr


def test_a_backup_of_format_1_still_opens(rig: Rig) -> None:
    kiln = rig.attach("kiln", HtIndustry(), writable=["*", "program_step"], options={"temperature_unit": "°C"},
                      modbus={"silence": "0ms"})
    kiln.silence = 0
    owner = Owner(rig)
    owner.file.write_bytes((RELEASED / "backup-1.yaml").read_bytes())
    owner.restore("--yes")
    assert [kiln.holding[register] for register in (100, 301, 251, 314, 70)] == [9000, 12000, 1, 2, 0]
    assert kiln.steps[1, 2] == [3, 9805, 90, 1000, 2, 1, 0, 0, 0, 1, 1]
