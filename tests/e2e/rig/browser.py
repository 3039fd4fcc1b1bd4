import base64
import json
import os
import select
import shutil
import signal
import subprocess
from contextlib import suppress
from pathlib import Path
from typing import Any

from rig.observer import Json
from rig.waiting import PATIENCE, wait_until

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync", "--no-proxy-server", "--remote-debugging-pipe"]


class Browser:
    """One tab of headless Chromium, driven by the DevTools protocol over a pair of pipes."""

    def __init__(self, folder: Path) -> None:
        program = shutil.which(os.environ.get("CHROMIUM", "chromium"))
        assert program, "install chromium, or name the browser in CHROMIUM"
        flags = [*FLAGS, f"--user-data-dir={folder / 'chromium'}", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
        with open(folder / "chromium.log", "wb") as log:
            # Chromium takes its commands on descriptor 3 and answers on 4.
            self._process = subprocess.Popen(["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >&2', "sh", program, *flags],
                                             stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log,
                                             start_new_session=True)
        self._unread = b""
        self._last_id = 0
        self._session: Json = {}
        self.events: list[Json] = []

    def close(self) -> None:
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.communicate()

    def open(self, url: str, width: int = 1280, height: int = 800, scheme: str = "light", scale: float = 1) -> None:
        if not self._session:
            target = self.call("Target.createTarget", url="about:blank")
            self._session = self.call("Target.attachToTarget", targetId=target["targetId"], flatten=True)
            for domain in ("Runtime", "Log", "Network"):
                self.call(f"{domain}.enable")
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=scale,
                  mobile=width < 600)
        self.call("Emulation.setEmulatedMedia", features=[{"name": "prefers-color-scheme", "value": scheme}])
        self.call("Page.navigate", url=url)

    def evaluate(self, script: str) -> Any:
        answer = self.call("Runtime.evaluate", expression=script, returnByValue=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def texts(self, selector: str) -> list[str]:
        """The text of each matching element that is displayed."""
        return self.evaluate(f"[...document.querySelectorAll({json.dumps(selector)})]"
                             ".filter(e => e.checkVisibility({visibilityProperty: true})).map(e => e.textContent)")

    def wait_texts(self, selector: str, *expected: str) -> None:
        __tracebackhide__ = True
        wait_until(lambda: self.texts(selector) == list(expected),
                   lambda: f"{expected} in {selector}, not {self.texts(selector)}; problems: {self.problems()}")

    def click(self, selector: str) -> None:
        self.evaluate(f"document.querySelector({json.dumps(selector)}).click()")

    def type(self, selector: str, text: str) -> None:
        self.evaluate(f"document.querySelector({json.dumps(selector)}).focus()")
        self.call("Input.insertText", text=text)

    def screenshot(self, file: Path) -> None:
        file.write_bytes(base64.b64decode(self.call("Page.captureScreenshot")["data"]))

    def problems(self) -> list[Json]:
        """Uncaught exceptions, failed loads and breaches of the page's security policy."""
        return [event["params"] for event in self.events if event["method"] == "Runtime.exceptionThrown"
                or event["method"] == "Log.entryAdded" and event["params"]["entry"]["level"] == "error"]

    def urls_requested(self) -> list[str]:
        return [event["params"]["request"]["url"] for event in self.events
                if event["method"] == "Network.requestWillBeSent"]

    def call(self, method: str, **params: object) -> Json:
        assert self._process.stdin
        self._last_id += 1
        command = {"id": self._last_id, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(command).encode() + b"\0")
        self._process.stdin.flush()
        while (message := self._receive()).get("id") != self._last_id:
            self.events.append(message)
        assert "error" not in message, message
        return message["result"]

    def _receive(self) -> Json:
        assert self._process.stdout
        while b"\0" not in self._unread:
            assert select.select([self._process.stdout], [], [], PATIENCE)[0], "Chromium does not answer"
            chunk = os.read(self._process.stdout.fileno(), 1 << 20)
            assert chunk, "Chromium has ended; see chromium.log"
            self._unread += chunk
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)
