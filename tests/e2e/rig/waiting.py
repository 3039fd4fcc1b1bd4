import os
import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

# Seconds. Only a failing test waits this long, so it can be far beyond what a loaded machine needs.
PATIENCE = float(os.environ.get("RTU2MQTT_PATIENCE", 40))


def wait_until(condition: Callable[[], T | None], what: str | Callable[[], str], timeout: float = PATIENCE) -> T:
    """Returns the condition's first true value. `what` completes the failure message "still waiting for ..."."""
    __tracebackhide__ = True
    started = time.monotonic()
    while not (value := condition()):
        waited = time.monotonic() - started
        if waited > timeout:
            raise AssertionError(f"after {timeout:g} s, still waiting for {what if isinstance(what, str) else what()}")
        time.sleep(min(0.002 + waited / 10, 0.05))
    return value
