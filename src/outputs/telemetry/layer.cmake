add_layer(outputs/telemetry USES topics PRIVATE spdlog::spdlog PkgConfig::sqlite3)
