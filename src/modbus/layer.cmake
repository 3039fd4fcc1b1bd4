add_layer(modbus USES model tl::expected PRIVATE fmt::fmt PkgConfig::libmodbus Threads::Threads)
