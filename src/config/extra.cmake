# A binary that is run where it was built finds the maps of its source tree.
set_source_files_properties(${CMAKE_CURRENT_LIST_DIR}/map_library.cpp PROPERTIES COMPILE_DEFINITIONS
  "RTU2MQTT_BUILD_DIR=\"${PROJECT_BINARY_DIR}\";RTU2MQTT_SOURCE_MAPS=\"${PROJECT_SOURCE_DIR}/devicemaps\"")
