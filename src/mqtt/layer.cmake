add_layer(mqtt USES model PRIVATE spdlog::spdlog PahoMqttCpp::paho-mqttpp3)

# Paho hides why a TLS handshake failed, so paho_workarounds.cpp asks OpenSSL itself.
find_package(OpenSSL REQUIRED)
target_link_libraries(rtu2mqtt_mqtt PRIVATE OpenSSL::SSL Threads::Threads)
