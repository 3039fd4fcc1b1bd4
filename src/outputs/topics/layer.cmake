add_layer(outputs/topics USES config mqtt PRIVATE spdlog::spdlog nlohmann_json::nlohmann_json)
