"""Puts a bridge through the same round of troubles again and again, and checks that it does not grow."""
import argparse
import io
import itertools
import re
import signal
import statistics
import sys
import tempfile
import time
import urllib.request
from collections import Counter
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import astuple, dataclass
from pathlib import Path

from rig import BINARY, PATIENCE, Program, Rig, wait_until
from rig.chaos import FAULTS, Chaos

# What the last quarter of the rounds may have over the second. The first is for warming up.
# Without any leak, the caches and the gaps in the heaps of the threads still add some 200 kB in that time.
MOST_GROWTH_KB = 512
MOST_SECONDS_TO_HEAL = 10
# Lost replies and babble are outages of their own. The bridge must heal then too, but how soon is a matter of luck.
WITH_FAULTS = " amid faults"
FEWEST_ROUNDS = 4

PAGES = ("/", "/api/status", "/metrics", "/healthz")


@dataclass(frozen=True)
class Usage:
    resident_kb: int
    # The part that is not the program's files, which the kernel maps in and out as it likes.
    private_kb: int
    descriptors: int
    threads: int

    @staticmethod
    def of(program: Program) -> "Usage":
        status = dict(re.findall(r"^(\w+):\s+(\d+)", Path(f"/proc/{program.pid}/status").read_text(), re.MULTILINE))
        return Usage(int(status["VmRSS"]), int(status["RssAnon"]) + int(status["VmSwap"]), len(program.open_files()),
                     int(status["Threads"]))


def combined(samples: list[Usage], combine: Callable[[tuple[int, ...]], int]) -> Usage:
    return Usage(*map(combine, zip(*map(astuple, samples))))


class Soak:
    """The lines of a chaos run, which nobody commands, and two of shipped instruments, commanded and unplugged."""

    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.results: Counter[str] = Counter()
        self.pages_served = 0
        self.slowest_healing: dict[str, float] = {}
        self._ticks = itertools.count()
        self._has_faults = False

        self.chaos = Chaos(rig, lines=5, interval="500ms")
        rig.simulate(*self.chaos.simulator_options(0.06, seed=1))
        chaos_lines, chaos_devices = rig.site["lines"], rig.site["devices"]
        rig.site |= {"lines": {}, "devices": {}}
        self._add_instruments()
        self._instruments_file = rig.write_site("instruments")
        self._plug_in()
        rig.site["lines"] |= chaos_lines
        rig.site["devices"] |= chaos_devices

        self.http_address = f"127.0.0.1:{rig.free_port()}"
        rig.site["http"] = {"listen": self.http_address}
        rig.site["telemetry"] = {"buffer": "telemetry.db"}
        self.observer = rig.mqtt
        self.bridge = rig.start("bridge", [BINARY, "run", "--config", rig.write_site()])
        self.observer.wait_online()

    def _add_instruments(self) -> None:
        add = self.rig.add_device
        add("booster", "water", map="xylem-hydrovar-hvl", interval="500ms", writable=["run", "ramp_*"])
        add("dosing", "water", address=2, map="hanna-hi520", interval="1s", writable=["ch1_setpoint1_*"])
        add("kiln", "furnace", map="hth8-htindustry", interval="1s", options={"temperature_unit": "°C"},
            writable=["setpoint"])

    def _plug_in(self) -> None:
        """With faults every second time."""
        self._has_faults = not self._has_faults
        faults = ["--faults", ",".join(FAULTS)] if self._has_faults else []
        self.instruments = self.rig.start("instruments", [
            BINARY, "simulate", "--config", self._instruments_file, *faults,
            "--seed", str(len(self.rig.programs)), "--log", self.rig.folder / f"requests-{len(self.rig.programs)}.log"])
        self.instruments.wait_for_log("^ready$")

    def go_round(self) -> Usage:
        """Returns the least that the bridge used in the calm after the troubles."""
        broker = self.rig.broker
        self._work(5)

        broker.kill()
        self._work(5)
        broker.start()
        self._heal("a broker restarted empty", "rtu2mqtt/booster/telemetry")

        self.instruments.stop()
        self._work(4)
        self._plug_in()
        self._heal("an adapter put back", "rtu2mqtt/booster/availability", "online")

        broker.freeze()
        self._work(10)
        broker.thaw()
        self._heal("a frozen broker", "rtu2mqtt/availability", "online")

        self._reload()
        self._work(8)
        samples = []
        for _ in range(10):
            time.sleep(0.3)
            samples.append(Usage.of(self.bridge))
        self._check_messages()
        return combined(samples, min)

    def _work(self, seconds: int) -> None:
        """What users do meanwhile."""
        for tick in itertools.islice(self._ticks, seconds):
            for topic, payload in [
                ("booster/set", f'{{"id": {tick}, "values": {{"ramp_1": {10 + tick % 20}, "ramp_2": 15}}}}'),
                ("booster/run/set", "ON" if tick % 2 else "OFF"),
                (f"booster/no_such_point_{tick}/set", "1"),
                (f"no_such_device_{tick}/set", "{"),
                ("kiln/setpoint/set", str(100 + tick % 50)),
                *([("dosing/ch1_setpoint1_value/set", str(6 + tick % 3))] if tick % 10 == 0 else []),
            ]:
                self.observer.client.publish(f"rtu2mqtt/{topic}", payload)
            for page in PAGES:
                opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
                with opener.open(f"http://{self.http_address}{page}", timeout=PATIENCE) as response:
                    self.pages_served += bool(response.read())
            time.sleep(1)

    def _heal(self, outage: str, topic: str, payload: str | None = None) -> None:
        ended = time.monotonic()
        sign = self.observer.wait_for(topic, lambda message: payload in (None, message.payload), self.observer.mark())
        outage += WITH_FAULTS if self._has_faults else ""
        self.slowest_healing[outage] = max(self.slowest_healing.get(outage, 0), sign.time - ended)

    def _reload(self) -> None:
        """One that is refused, then one that starts a line of each sort anew."""
        (self.rig.folder / "site.yaml").write_text("lines: [")
        self._hang_up("reload is refused")
        for name in ("kiln", "rtu_0_mixed", "tcp_3_mixed"):
            device = self.rig.site["devices"][name]
            device["slow_interval"] = "61s" if device.get("slow_interval") != "61s" else "60s"
        self.rig.write_site()
        self._hang_up("reloaded: 3 of")

    def _hang_up(self, answer: str) -> None:
        earlier = len(self.bridge.log_lines(answer))
        self.bridge.send_signal(signal.SIGHUP)
        wait_until(lambda: len(self.bridge.log_lines(answer)) > earlier, f"{answer!r} in the log")

    def _check_messages(self) -> None:
        messages = self.observer.messages[:]
        del self.observer.messages[:len(messages)]
        self.chaos.check(messages)
        self.results.update(message.json()["status"] for message in messages if message.topic.endswith("/result"))

    def complaints(self) -> list[str]:
        found = self.chaos.wrong + [f"a write that nobody asked for: {row}" for row in self.chaos.traffic().writes]
        found += [f"{device} {point} never had a value" for device, point in self.chaos.never_right()]
        found += [f"{outage} took {seconds:.1f} s to heal" for outage, seconds in self.slowest_healing.items()
                  if seconds > MOST_SECONDS_TO_HEAL and not outage.endswith(WITH_FAULTS)]
        return found + ([] if self.results["ok"] else ["no command succeeded"])


def growth(rounds: list[Usage]) -> list[str]:
    quarter = len(rounds) // 4
    early = combined(rounds[quarter:2 * quarter], statistics.median_low)
    late = combined(rounds[-quarter:], statistics.median_low)
    print(f"second quarter: {early}\nlast quarter:   {late}", file=sys.stderr)
    allowed = {"private_kb": MOST_GROWTH_KB, "descriptors": 0, "threads": 0}
    return [f"{name} grew from {getattr(early, name)} to {getattr(late, name)}" for name, most in allowed.items()
            if getattr(late, name) > getattr(early, name) + most]


def run(rig: Rig, minutes: float) -> list[str]:
    """Returns all that was wrong."""
    soak = Soak(rig)
    started = time.monotonic()
    rounds: list[Usage] = []
    while time.monotonic() - started < 60 * minutes or len(rounds) < FEWEST_ROUNDS:
        rounds.append(soak.go_round())
        print(f"{time.monotonic() - started:5.0f} s  {rounds[-1]}", file=sys.stderr)
    healing = ", ".join(f"{outage} {seconds:.1f} s" for outage, seconds in soak.slowest_healing.items())
    print(f"{len(rounds)} rounds; {soak.pages_served} pages; results: {dict(soak.results)}\n{soak.chaos.summary()}\n"
          f"slowest healing: {healing}", file=sys.stderr)
    status = soak.bridge.stop()
    return growth(rounds) + soak.complaints() + ([f"the bridge ended with status {status}"] if status else [])


def main() -> int:
    parser = argparse.ArgumentParser("scripts/soak", description=__doc__)
    parser.add_argument("minutes", nargs="?", type=float, default=20, help="20 by default; at least four rounds")
    minutes = parser.parse_args().minutes
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    folder = Path(tempfile.mkdtemp(prefix="rtu2mqtt-soak-"))
    print(f"The logs are in {folder}", file=sys.stderr)
    # The rig would print them all as it closes.
    with redirect_stdout(io.StringIO()), Rig(folder) as rig:
        complaints = run(rig, minutes)
    complaints += rig.violations()
    print("\n".join([*complaints, "FAILED" if complaints else "passed"]), file=sys.stderr)
    return 1 if complaints else 0


if __name__ == "__main__":
    sys.exit(main())
