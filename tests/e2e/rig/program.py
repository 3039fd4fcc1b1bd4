import os
import re
import signal
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from rig.waiting import PATIENCE, wait_until


class Program:
    """A process whose output and errors go to one log file."""

    def __init__(self, command: Sequence[str | Path], log_file: Path, env: Mapping[str, str] | None = None) -> None:
        self.log_file = log_file
        self.killed = False
        with open(log_file, "wb") as log:
            self.process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env={**os.environ, **(env or {})})

    @property
    def pid(self) -> int:
        return self.process.pid

    @property
    def running(self) -> bool:
        return self.process.poll() is None

    def log(self) -> str:
        return self.log_file.read_text(errors="replace")

    def log_lines(self, pattern: str) -> list[str]:
        """The lines in which the regular expression is found, in any letter case."""
        return [line for line in self.log().splitlines() if re.search(pattern, line, re.IGNORECASE)]

    def wait_for_log(self, pattern: str) -> str:
        def found() -> list[str]:
            was_running = self.running
            lines = self.log_lines(pattern)
            assert lines or was_running, f"it ended without logging {pattern!r}:\n{self.log()}"
            return lines

        return wait_until(found, f"{pattern!r} in {self.log_file.name}")[0]

    def open_files(self) -> list[str]:
        return [os.path.realpath(link) for link in Path(f"/proc/{self.pid}/fd").iterdir()]

    def send_signal(self, number: signal.Signals) -> None:
        self.process.send_signal(number)

    def wait(self, timeout: float = PATIENCE) -> int:
        return self.process.wait(timeout)

    def stop(self, timeout: float = PATIENCE) -> int:
        """SIGTERM; returns the exit status."""
        self.process.terminate()
        try:
            return self.wait(timeout)
        except subprocess.TimeoutExpired:
            self.kill()
            raise

    def kill(self) -> None:
        self.killed = True
        self.process.kill()
        self.process.wait()
