import shutil
import signal
from pathlib import Path

from rig.ports import is_listening
from rig.program import Program
from rig.waiting import wait_until

MOSQUITTO = shutil.which("mosquitto") or "/usr/sbin/mosquitto"


class Broker:
    """A private mosquitto on loopback. It keeps nothing from one start to the next, unless `config` says so."""

    def __init__(self, folder: Path, port: int) -> None:
        self.folder = folder
        self.port = port
        self.url = f"mqtt://127.0.0.1:{port}"
        self.program: Program | None = None

    def start(self, config: str = "") -> None:
        """`config` is more of mosquitto.conf. It follows the plain listener, and may add listeners of its own."""
        assert self.program is None, "the broker is running already"
        file = self.folder / f"mosquitto-{self.port}.conf"
        # Started by root, mosquitto would change to a user who cannot read the test's files.
        head = "user root\nset_tcp_nodelay true\nmax_queued_messages 1000000\n"
        anonymous = "" if "allow_anonymous" in config else "allow_anonymous true\n"
        settings = "per_listener_settings true\n" if "per_listener_settings true" in config else ""
        config = config.replace("per_listener_settings true", "")
        file.write_text(f"{settings}{head}listener {self.port} 127.0.0.1\n{anonymous}{config}\n")
        self.program = Program([MOSQUITTO, "-c", file], self.folder / f"mosquitto-{self.port}.log")
        self.program.wait_for_log(r"mosquitto version \S+ running")
        wait_until(lambda: is_listening(self.port), "the broker to listen")

    def stop(self) -> None:
        if self.program:
            self.thaw()
            self.program.stop()
            self.program = None

    def kill(self) -> None:
        if self.program:
            self.program.kill()
            self.program = None

    def restart_empty(self, config: str = "") -> None:
        self.kill()
        self.start(config)

    def restart_with_rules(self, *denied: str, config: str = "") -> None:
        """Starts it again with access rules, which `deny` can then change."""
        self._write_rules(denied)
        self.restart_empty(f"acl_file {self.folder}/rules\n{config}")

    def deny(self, *filters: str) -> None:
        """From now on it allows all but these topics, without dropping a connection."""
        assert self.program
        self._write_rules(filters)
        self.program.send_signal(signal.SIGHUP)

    def _write_rules(self, denied: tuple[str, ...]) -> None:
        (self.folder / "next-rules").write_text("".join(f"topic deny {topic}\n" for topic in denied) + "topic #\n")
        (self.folder / "next-rules").replace(self.folder / "rules")

    def freeze(self) -> None:
        """Its connections stay open, but nothing is answered."""
        assert self.program
        self.program.send_signal(signal.SIGSTOP)

    def thaw(self) -> None:
        assert self.program
        self.program.send_signal(signal.SIGCONT)

    def log(self) -> str:
        return (self.folder / f"mosquitto-{self.port}.log").read_text(errors="replace")
