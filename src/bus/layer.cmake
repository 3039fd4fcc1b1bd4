add_layer(bus USES model modbus PRIVATE spdlog::spdlog)
