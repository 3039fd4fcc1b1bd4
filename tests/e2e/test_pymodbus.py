"""The bridge against a slave that we did not write, over every kind of line."""
import json
import sys
from pathlib import Path

import pytest

from rig import Program, Rig, Slave, wait_until

MAP = """
    points:
      relay_1: {table: coil, address: 0, access: rw}
      relay_2: {table: coil, address: 1, access: rw}
      door: {table: discrete, address: 9}
      ordered: {table: input, address: 0, type: f32, order: cdab}
      double: {table: input, address: 2, type: f64, order: cdab}
      wide: {table: input, address: 6, type: u64}
      energy: {table: input, address: 10, type: u32, scale: 0.01}
      level: {table: input, address: 12, type: i16, invalid: {-32768: sensor failure}}
      acidity: {table: input, address: 13, type: f32}
      not_a_number: {table: input, address: 15, type: f32}
      serial: {table: input, address: 17, type: string, length: 4}
      setpoint: {table: holding, address: 5, type: i16, scale: 0.1, access: rw}
      limit: {table: holding, address: 6, type: u32, access: rw}
      valve: {table: holding, address: 8, access: rw, enum: {170: on, 85: off}}
"""


def start_pymodbus(rig: Rig, protocol: str) -> Program:
    unit = Slave(coil={0: 0, 1: 1}, discrete={9: 1}, holding={5: 234, 6: 0, 7: 0, 8: 170})
    unit.input.put(0, 0x077A, 0x429B, 0, 0, 0, 0x3FF8, 0x0020, 0, 0, 1, 0, 23773, 0x8000, 0x40E9, 0xEB85, 0x7FC0, 0,
                   0x564E, 0x5345, 0x3300, 0x2D30)
    if protocol.endswith("tcp"):
        port = rig.free_port()
        rig.site["lines"]["bus"] = {"protocol": protocol, "host": f"127.0.0.1:{port}"}
        endpoint = str(port)
    else:
        ours, theirs = rig.folder / "tty-bridge", rig.folder / "tty-slave"
        rig.start("socat", ["socat", f"pty,rawer,link={ours}", f"pty,rawer,link={theirs}"])
        wait_until(lambda: ours.exists() and theirs.exists(), "the pair of ptys")
        character = {"data_bits": 7, "parity": "even"} if protocol == "ascii" else {"parity": "none"}
        rig.site["lines"]["bus"] = {"protocol": protocol, "port": str(ours), "baud": 19200, **character}
        endpoint = str(theirs)
    script = Path(__file__).parent / "rig" / "pymodbus_slave.py"
    slave = rig.start("pymodbus", [sys.executable, "-P", script, protocol, endpoint, json.dumps(unit.tables)])
    slave.wait_for_log("^ready$")
    return slave


@pytest.mark.parametrize("protocol", ["rtu", "ascii", "rtu_over_tcp", "tcp"])
def test_every_table_is_read_and_written(rig: Rig, protocol: str) -> None:
    slave = start_pymodbus(rig, protocol)
    rig.add_device("meter", map=rig.add_map(MAP), writable=["*"])
    rig.start_bridge()

    rig.mqtt.wait_states("meter", relay_1="OFF", relay_2="ON", door="ON", double="1.5", wide="9007199254740993",
                         energy="237.73", level="None", acidity="7.31", not_a_number="None", serial="VNSE3",
                         setpoint="23.4", limit="0", valve="on")
    assert round(float(rig.mqtt.state("meter", "ordered") or ""), 4) == 77.5146
    rig.mqtt.wait_for("rtu2mqtt/meter/telemetry", lambda message: message.json().get("wide") == 9007199254740993)
    rig.mqtt.wait_online("meter")

    assert rig.mqtt.command("meter/relay_1/set", "ON")["status"] == "ok"
    assert rig.mqtt.command("meter/setpoint/set", "-0.2")["status"] == "ok"
    assert rig.mqtt.command("meter/limit/set", "70000")["status"] == "ok"
    assert rig.mqtt.command("meter/set", {"values": {"relay_1": False, "relay_2": False}})["status"] == "ok"
    rig.mqtt.wait_states("meter", relay_1="OFF", relay_2="OFF", setpoint="-0.2", limit="70000")
    assert [json.loads(line.removeprefix("write")) for line in slave.log_lines("^write")] == [
        [5, 0, 1], [6, 5, 0xFFFE], [16, 6, 1, 4464], [15, 0, 0, 0]]
