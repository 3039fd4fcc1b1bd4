"""Runs a private broker, the simulator and the bridge, and shows what the bridge publishes. Started by scripts/demo."""
import argparse
import json
import math
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

SITE = Path(__file__).resolve().parents[2] / "config" / "demo.yaml"
SHOWN = {
    "booster": ["actual_value", "required_value_1", "output_frequency", "run"],
    "dosing": ["ch1_value", "ch1_temperature", "ch2_value"],
    "conductivity": ["main_value", "temperature"],
    "kiln": ["measured_value", "setpoint"],
    "analyser": ["hydrogen", "ready"],
}


class DemoError(Exception):
    pass


class Programs:
    """The demo's processes, each with a log file. They are stopped in reverse order when `cleanup` closes."""

    def __init__(self, cleanup: ExitStack, folder: Path, environment: dict[str, str]) -> None:
        self.cleanup = cleanup
        self.folder = folder
        self.environment = environment
        self.running: dict[str, subprocess.Popen[bytes]] = {}

    def start(self, name: str, *command: str, piped: bool = False) -> subprocess.Popen[bytes]:
        # A session of its own keeps Ctrl-C from stopping the broker before the bridge has said goodbye.
        # setpriv has the kernel stop the process even if this script is killed.
        with open(self.folder / f"{name}.log", "wb") as log:
            process = subprocess.Popen(
                ["setpriv", "--pdeathsig", "TERM", *command], env=self.environment, start_new_session=True,
                stdin=subprocess.DEVNULL, stdout=subprocess.PIPE if piped else log, stderr=log)
        self.cleanup.callback(self.stop, process)
        self.running[name] = process
        return process

    @staticmethod
    def stop(process: subprocess.Popen[bytes]) -> None:
        process.terminate()
        try:
            process.wait(30)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()

    def log(self, name: str) -> str:
        return (self.folder / f"{name}.log").read_text(errors="replace")

    def check(self) -> None:
        for name, process in self.running.items():
            if process.poll() is not None:
                raise DemoError(f"the {name} ended with status {process.returncode}:\n{self.log(name)}")

    def wait_until_ready(self, name: str, is_ready: Callable[[], bool]) -> None:
        deadline = time.monotonic() + 60
        while not is_ready():
            self.check()
            if time.monotonic() > deadline:
                raise DemoError(f"the {name} did not get ready:\n{self.log(name)}")
            time.sleep(0.05)


class View:
    """The latest payload of every topic, as a table."""

    def __init__(self, subscriber: subprocess.Popen[bytes]) -> None:
        self.latest: dict[str, str] = {}
        self.units: dict[str, str] = {}
        self.last_result = ""
        threading.Thread(target=self.follow, args=[subscriber], daemon=True).start()

    def follow(self, subscriber: subprocess.Popen[bytes]) -> None:
        assert subscriber.stdout
        for line in subscriber.stdout:
            topic, _, payload = line.decode(errors="replace").rstrip("\n").partition(" ")
            self.latest[topic] = payload
            if topic.endswith("/result"):
                self.last_result = f"{topic} {payload}"
            elif topic.endswith("/config") and payload.startswith("{"):
                entity = json.loads(payload)
                self.units[topic.split("/")[-2]] = entity.get("unit_of_measurement", entity.get("unit_of_meas", ""))

    def value(self, device: str, point: str) -> str:
        state = self.latest.get(f"rtu2mqtt/{device}/{point}/state", "None")
        return f"{'-':>12}" if state == "None" else f"{state:>12} {self.units.get(f'{device}-{point}', '')}"

    def table(self) -> list[str]:
        rows = []
        for device, points in SHOWN.items():
            heading = f"{device:<14}{self.latest.get(f'rtu2mqtt/{device}/availability', 'starting')}"
            for point in points:
                rows.append(f"{heading:<24}{point:<18}{self.value(device, point)}".rstrip())
                heading = ""
        return rows + ([f"Last result: {self.last_result}"] if self.last_result else [])


def two_free_ports() -> tuple[int, int]:
    with socket.create_server(("127.0.0.1", 0)) as first, socket.create_server(("127.0.0.1", 0)) as second:
        return first.getsockname()[1], second.getsockname()[1]


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def start_all(programs: Programs, binary: str, mqtt_port: int) -> View:
    broker_config = programs.folder / "mosquitto.conf"
    # `user root` only keeps a broker that root starts from changing user, which would cancel setpriv's signal.
    broker_config.write_text(f"listener {mqtt_port} 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\nuser root\n")
    programs.start("broker", shutil.which("mosquitto") or "/usr/sbin/mosquitto", "-c", str(broker_config))
    programs.wait_until_ready("broker", lambda: is_listening(mqtt_port))
    programs.start("simulator", binary, "simulate", "--config", str(SITE))
    programs.wait_until_ready("simulator", lambda: "ready" in programs.log("simulator").splitlines())
    view = View(programs.start(
        "subscriber", "mosquitto_sub", "-h", "127.0.0.1", "-p", str(mqtt_port), "-v", "-t", "#", piped=True))
    programs.start("bridge", binary, "run", "--config", str(SITE))
    return view


def show(programs: Programs, view: View, hints: str, seconds: float, stopping: threading.Event) -> None:
    """Redraws the table on a terminal, and prints it every few seconds elsewhere."""
    on_terminal = sys.stdout.isatty()
    deadline = time.monotonic() + seconds
    print("\033[2J" if on_terminal else hints, flush=True)
    period = 0.5 if on_terminal else 2
    while time.monotonic() < deadline and not stopping.wait(min(period, deadline - time.monotonic())):
        programs.check()
        if on_terminal:
            print("\033[H" + "\033[K\n".join(hints.splitlines() + [""] + view.table()) + "\033[J", flush=True)
        else:
            print("", *view.table(), sep="\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--seconds", type=float, default=math.inf)
    arguments = parser.parse_args()
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: stopping.set())

    mqtt_port, http_port = two_free_ports()
    hints = (f"rtu2mqtt is polling five simulated instruments on three lines. Ctrl-C stops it.\n"
             f"Status page: http://127.0.0.1:{http_port}/\n"
             f"In another terminal, change the pump's pressure or watch the topics:\n"
             f"  mosquitto_pub -h 127.0.0.1 -p {mqtt_port} -t rtu2mqtt/booster/required_value_1/set -m 4.5\n"
             f"  mosquitto_sub -h 127.0.0.1 -p {mqtt_port} -t 'rtu2mqtt/#' -v")
    with ExitStack() as cleanup:
        folder = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="rtu2mqtt-demo-"))
        placeholders = {"DEMO_FOLDER": folder, "DEMO_MQTT_PORT": str(mqtt_port), "DEMO_HTTP_PORT": str(http_port)}
        programs = Programs(cleanup, Path(folder), os.environ | placeholders)
        show(programs, start_all(programs, arguments.binary, mqtt_port), hints, arguments.seconds, stopping)


if __name__ == "__main__":
    try:
        main()
    except DemoError as error:
        sys.exit(f"scripts/demo: {error}")
