add_layer(bridge USES config device mqtt web PRIVATE spdlog::spdlog PkgConfig::libsystemd)
