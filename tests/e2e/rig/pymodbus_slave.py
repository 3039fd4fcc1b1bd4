"""usage: pymodbus_slave.py PROTOCOL PORT TABLES_AS_JSON

Debian's pymodbus as unit 1. It prints `ready`, and then each write that it takes.
"""
import asyncio
import json
import sys

import pymodbus
from pymodbus.datastore import ModbusServerContext, ModbusSlaveContext, ModbusSparseDataBlock

FRAMERS = {"rtu": "Rtu", "ascii": "Ascii", "rtu_over_tcp": "Rtu", "tcp": "Socket"}


class ReportingUnit(ModbusSlaveContext):
    def setValues(self, function: int, address: int, values: list[int]) -> None:
        print("write", json.dumps([function, address, *map(int, values)]), flush=True)
        super().setValues(function, address, values)


async def listen_with_3_0(context: ModbusServerContext, protocol: str, port: str) -> object:
    """Debian 12's version."""
    from pymodbus import transaction
    from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer

    framer = getattr(transaction, f"Modbus{FRAMERS[protocol]}Framer")
    if protocol.endswith("tcp"):
        server = ModbusTcpServer(context, framer, address=("127.0.0.1", int(port)))
        serving = asyncio.create_task(server.serve_forever())
        await server.serving
        return serving
    server = ModbusSerialServer(context, framer, port=port, baudrate=19200)
    await server.start()
    return server


async def listen_with_3_8(context: ModbusServerContext, protocol: str, port: str) -> object:
    """Debian 13's version."""
    from pymodbus import FramerType
    from pymodbus.server import ModbusSerialServer, ModbusTcpServer

    framer = FramerType[FRAMERS[protocol].upper()]
    server = (ModbusTcpServer(context, framer=framer, address=("127.0.0.1", int(port))) if protocol.endswith("tcp")
              else ModbusSerialServer(context, framer=framer, port=port, baudrate=19200))
    await server.serve_forever(background=True)
    return server


async def serve(protocol: str, port: str, tables: dict[str, dict[str, int]]) -> None:
    # pymodbus numbers its blocks from 1.
    blocks = {short: ModbusSparseDataBlock({int(address) + 1: word for address, word in tables[name].items()})
              for short, name in {"co": "coil", "di": "discrete", "ir": "input", "hr": "holding"}.items()}
    context = ModbusServerContext({1: ReportingUnit(**blocks)}, single=False)
    listen = listen_with_3_8 if hasattr(pymodbus, "FramerType") else listen_with_3_0
    server = await listen(context, protocol, port)  # noqa: F841 (it serves only while it is held)
    print("ready", flush=True)
    await asyncio.Event().wait()


if __name__ == "__main__":
    asyncio.run(serve(sys.argv[1], sys.argv[2], json.loads(sys.argv[3])))
