add_layer(config USES model modbus PRIVATE fmt::fmt yaml-cpp)

# A binary that is run where it was built finds the maps of its source tree.
target_compile_definitions(rtu2mqtt_config PRIVATE
  RTU2MQTT_BUILD_DIR="${PROJECT_BINARY_DIR}" RTU2MQTT_SOURCE_MAPS="${PROJECT_SOURCE_DIR}/devicemaps")
