add_layer(mqtt USES model PRIVATE spdlog::spdlog nlohmann_json::nlohmann_json PahoMqttCpp::paho-mqttpp3 PkgConfig::sqlite3)

# Paho hides why a TLS handshake failed, so network.cpp asks OpenSSL itself.
find_package(OpenSSL REQUIRED)
target_link_libraries(rtu2mqtt_mqtt PRIVATE OpenSSL::SSL Threads::Threads)
