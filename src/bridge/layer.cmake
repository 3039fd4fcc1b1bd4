add_layer(bridge USES config device outputs PRIVATE spdlog::spdlog PkgConfig::libsystemd)
