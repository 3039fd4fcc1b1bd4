add_layer(sim USES config PRIVATE spdlog::spdlog)
