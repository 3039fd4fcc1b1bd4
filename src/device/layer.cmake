add_layer(device USES bus PRIVATE spdlog::spdlog)
