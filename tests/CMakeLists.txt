# One program for each folder of unit/, which tests the folder of src/ with the same name.
file(GLOB folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/unit unit/*)
foreach(folder IN LISTS folders)
  file(GLOB sources CONFIGURE_DEPENDS unit/${folder}/*.cpp)
  add_executable(${folder}_tests ${sources})
  target_include_directories(${folder}_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_definitions(${folder}_tests PRIVATE RTU2MQTT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  # Optimising the tests takes longer than running them, and draws false warnings from GCC 12.
  target_compile_options(${folder}_tests PRIVATE -O0)
  target_link_libraries(${folder}_tests PRIVATE
    rtu2mqtt_${folder} GTest::gmock_main rapidcheck spdlog::spdlog nlohmann_json::nlohmann_json)
  add_test(NAME ${folder} COMMAND ${folder}_tests --gtest_brief=1)
  set_tests_properties(${folder} PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1")
endforeach()

# Devices are described in YAML there, as users describe them.
if(TARGET device_tests)
  target_link_libraries(device_tests PRIVATE rtu2mqtt_config)
endif()

add_subdirectory(fuzz)
