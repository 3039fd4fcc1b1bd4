import os
import signal
import subprocess
import textwrap
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, TypeVar

import yaml

from rig.broker import Broker
from rig.line import Converter, Gateway, Line, PtyLine
from rig.observer import Json, Observer
from rig.ports import reserved_port
from rig.program import Program
from rig.slave import Slave
from rig.waiting import PATIENCE, wait_until

SOURCE_DIR = Path(__file__).resolve().parents[3]
BINARY = Path(os.environ.get("RTU2MQTT_BINARY") or SOURCE_DIR / "build" / "rtu2mqtt").resolve()

AnySlave = TypeVar("AnySlave", bound=Slave)


class Rig(ExitStack):
    """One test's broker, lines and programs, and the site file that joins them. All of it ends with the test.

        meter = rig.attach("meter", Slave(holding={0: 215}), map=rig.add_map("points: {level: {register: 40001}}"))
        bridge = rig.start_bridge()
        rig.mqtt.wait_states("meter", level="215")
    """

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder = folder
        self.lines: dict[str, Line] = {}
        self.programs: list[Program] = []
        self.broker = Broker(folder, self.free_port())
        # Written out whenever a program is started on it.
        self.site: Json = {"mqtt": {"url": self.broker.url}, "lines": {}, "devices": {}}
        self._own_programs: list[Program] = []

    def __enter__(self) -> "Rig":
        self.callback(self.broker.kill)
        self.broker.start()
        return self

    def __exit__(self, *details: Any) -> Literal[False]:
        try:
            for program in reversed(self.programs):
                if program.running:
                    program.stop()
        finally:
            super().__exit__(*details)
            for program in self.programs:
                print(f"--- {program.log_file.name}\n{program.log()[-6000:]}")
        return False

    def violations(self) -> list[str]:
        found = [f"{program.log_file.name}: ended by signal {-status}" for program in self._own_programs
                 if (status := program.process.returncode or 0) < 0 and not program.killed and status != -15]
        found += [report for program in self._own_programs for report in program.log_lines("Sanitizer|runtime error:")]
        for line in self.lines.values():
            found += line.violations + [violation for slave in line.slaves for violation in slave.violations]
        return list(dict.fromkeys(found))

    def free_port(self) -> int:
        return self.enter_context(reserved_port())

    # MQTT

    @cached_property
    def mqtt(self) -> Observer:
        """Records from its first use, or from the start of the first bridge."""
        return self.new_observer()

    def new_observer(self, base: str = "rtu2mqtt", prepare: Callable[[Any], None] | None = None) -> Observer:
        observer = Observer(self.broker.port, base, prepare)
        self.callback(observer.close)
        return observer

    def retained(self) -> dict[str, str]:
        """What a client that connects now is given."""
        observer = Observer(self.broker.port)
        observer.catch_up()
        observer.close()
        return {message.topic: message.payload for message in observer.messages if message.retained}

    # The site

    def add_map(self, text: str, name: str = "example") -> str:
        """Writes a map, which need not have a `name` key, and returns its name."""
        text = textwrap.dedent(text)
        file = self.folder / "maps" / f"{name}.yaml"
        file.parent.mkdir(exist_ok=True)
        file.write_text(text if "\nname:" in f"\n{text}" else f"{text}\nname: {name}\n")
        self.site["map_dirs"] = ["maps"]
        return name

    def add_line(self, name: str = "bus", **settings: Any) -> PtyLine:
        line = PtyLine(self.folder / f"tty-{name}", [], settings)
        self._install(name, line)
        return line

    def add_converter(self, name: str = "bus", **settings: Any) -> Converter:
        line = Converter(self.free_port(), [], settings)
        self._install(name, line)
        return line

    def add_gateway(self, name: str = "bus", scheme: str = "tcp", **settings: Any) -> Gateway:
        line = Gateway(self.free_port(), scheme, settings)
        self._install(name, line)
        return line

    def _install(self, name: str, line: PtyLine | Converter | Gateway) -> None:
        self.lines[name] = line
        self.site["lines"][name] = line.settings
        line.plug_in()
        self.callback(line.unplug)

    def add_device(self, name: str, line: str = "bus", **settings: Any) -> None:
        """A device that no slave of ours answers for: it is for simulate(). Its line is added if it is new."""
        self.site["lines"].setdefault(line, {"port": str(self.folder / f"tty-{line}"), "baud": 19200, "parity": "none"})
        self.site["devices"][name] = {"line": line, "address": 1, "interval": "100ms"} | settings

    def attach(self, name: str, slave: AnySlave, line: str = "bus", **settings: Any) -> AnySlave:
        """Puts a slave on a line, which is added if it is new, and the device in the site. A fake knows its `map`."""
        if line not in self.lines:
            self.add_line(line)
        self.lines[line].slaves.append(slave)
        self.add_device(name, line, **{"address": slave.address, "map": getattr(slave, "map", None)} | settings)
        return slave

    def write_site(self, name: str = "site") -> Path:
        file = self.folder / f"{name}.yaml"
        file.write_text(yaml.dump(self.site, Dumper=PlainDumper, sort_keys=False, allow_unicode=True))
        return file

    # Programs

    def start(self, name: str, command: Sequence[str | Path], env: Mapping[str, str] | None = None) -> Program:
        program = Program(command, self.folder / f"{len(self.programs) + 1}-{name}.log", env)
        self.programs.append(program)
        self.callback(lambda: program.kill() if program.running else None)
        if command[0] == BINARY:
            self._own_programs.append(program)
        return program

    def start_bridge(self, *options: str, env: Mapping[str, str] | None = None, wait: bool = True) -> Program:
        """Unless `wait` is off, starts `mqtt` first, and returns when the bridge has said `online`."""
        since = self.mqtt.mark() if wait else 0
        site = self.write_site(f"site-{len(self.programs) + 1}")
        bridge = self.start("bridge", [BINARY, "run", "--config", site, *options], env)
        if wait:
            topic = f"{self.site['mqtt'].get('base_topic', 'rtu2mqtt')}/availability"
            wait_until(lambda: "online" in self.mqtt.payloads(topic, since) or not bridge.running, "the bridge")
            assert bridge.running, bridge.log()
        return bridge

    def begin_reload(self, bridge: Program) -> None:
        """Writes `site` over the bridge's site file, and tells the bridge."""
        self.write_site(Path(Path(f"/proc/{bridge.pid}/cmdline").read_text().split("\0")[3]).stem)
        bridge.send_signal(signal.SIGHUP)

    def reload(self, bridge: Program, answer: str = "reloaded: ") -> str:
        """The same, and returns the log line that answers it."""
        earlier = len(bridge.log_lines(answer))
        self.begin_reload(bridge)
        return wait_until(lambda: bridge.log_lines(answer)[earlier:], f"{answer!r} in the log")[0]

    def simulate(self, *options: str) -> Program:
        """Serves the site's lines by `rtu2mqtt simulate`."""
        simulator = self.start("simulator", [BINARY, "simulate", "--config", self.write_site("simulated"), *options])
        simulator.wait_for_log("^ready$")
        return simulator

    def run(self, *arguments: str | Path, env: Mapping[str, str] | None = None) -> subprocess.CompletedProcess[str]:
        """Runs `rtu2mqtt ARGUMENTS` to its end."""
        return subprocess.run([BINARY, *arguments], stdin=subprocess.DEVNULL, capture_output=True, text=True,
                              timeout=PATIENCE, cwd=self.folder, env={**os.environ, **(env or {})})


class PlainDumper(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True
