"""Every fault at once, on every kind of line: each published value is its own register's, or unknown."""
import os
import time

import pytest

from rig import Rig, wait_until
from rig.chaos import FAULTS, Chaos

SEED = int(os.environ.get("RTU2MQTT_SEED", 1))


def run(rig: Rig, chaos: Chaos, transactions: int, fault_rate: float) -> None:
    simulator = rig.simulate(*chaos.simulator_options(fault_rate, SEED))
    bridge = rig.start_bridge()
    while (done := chaos.traffic().transactions) < transactions:
        time.sleep(1)
        wait_until(lambda: chaos.traffic().transactions > done, "more requests")
    assert bridge.stop() == 0
    simulator.stop()
    rig.mqtt.catch_up()
    chaos.check(rig.mqtt.messages)
    print(f"seed {SEED}: {chaos.summary()}\n{dict(chaos.traffic().faults)}")


@pytest.mark.parametrize("lines, transactions, fault_rate", [
    pytest.param(8, 3_000, 0.08, id="short"),
    pytest.param(32, 100_000, 0.06, id="long", marks=pytest.mark.long),
])
def test_no_fault_gives_a_wrong_value_or_a_write(rig: Rig, lines: int, transactions: int, fault_rate: float) -> None:
    chaos = Chaos(rig, lines, interval="0ms")
    run(rig, chaos, transactions, fault_rate)
    traffic = chaos.traffic()
    assert chaos.wrong == []
    assert traffic.writes == []

    # A bridge that published nothing, or a simulator that spoilt nothing, would have come this far too.
    assert traffic.faulted >= 0.05 * traffic.transactions
    assert set(traffic.faults) == set(FAULTS)
    assert traffic.collisions > 0
    assert chaos.never_right() == []
    assert sum(chaos.right.values()) > 4 * chaos.unknown


def test_the_checks_see_a_neighbours_value_and_a_write(rig: Rig) -> None:
    chaos = Chaos(rig, lines=1, interval="50ms")
    rig.simulate(*chaos.simulator_options(0, SEED))
    rig.start_bridge()
    rig.mqtt.wait_online("rtu_0_mixed")
    assert rig.mqtt.command("rtu_0_mixed/holding_10/set", "3011")["status"] == "ok"
    rig.mqtt.wait_polls("rtu_0_mixed")
    chaos.check(rig.mqtt.messages)
    assert {wrong.split()[0] for wrong in chaos.wrong} == {"rtu2mqtt/rtu_0_mixed/holding_10/state",
                                                           "rtu2mqtt/rtu_0_mixed/telemetry"}
    wait_until(lambda: len(chaos.traffic().writes) == 1, "the write to be in the log")
