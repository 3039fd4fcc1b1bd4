"""usage: pymodbus_slave.py PROTOCOL PORT TABLES_AS_JSON

Debian's pymodbus as unit 1. It prints `ready`, and then each write that it takes.
"""
import asyncio
import json
import sys

from pymodbus.datastore import ModbusServerContext, ModbusSlaveContext, ModbusSparseDataBlock
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer
from pymodbus.transaction import ModbusAsciiFramer, ModbusRtuFramer, ModbusSocketFramer

FRAMERS = {"rtu": ModbusRtuFramer, "ascii": ModbusAsciiFramer, "rtu_over_tcp": ModbusRtuFramer,
           "tcp": ModbusSocketFramer}


class ReportingUnit(ModbusSlaveContext):
    def setValues(self, function: int, address: int, values: list[int]) -> None:
        print("write", json.dumps([function, address, *map(int, values)]), flush=True)
        super().setValues(function, address, values)


async def serve(protocol: str, port: str, tables: dict[str, dict[str, int]]) -> None:
    blocks = {short: ModbusSparseDataBlock({int(address): word for address, word in tables[name].items()})
              for short, name in {"co": "coil", "di": "discrete", "ir": "input", "hr": "holding"}.items()}
    context = ModbusServerContext({1: ReportingUnit(zero_mode=True, **blocks)}, single=False)
    if protocol.endswith("tcp"):
        server = ModbusTcpServer(context, FRAMERS[protocol], address=("127.0.0.1", int(port)))
        serving = asyncio.create_task(server.serve_forever())
        await server.serving
    else:
        server = ModbusSerialServer(context, FRAMERS[protocol], port=port, baudrate=19200)
        await server.start()
        serving = asyncio.create_task(server.serve_forever())
    print("ready", flush=True)
    await serving


if __name__ == "__main__":
    asyncio.run(serve(sys.argv[1], sys.argv[2], json.loads(sys.argv[3])))
