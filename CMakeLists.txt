cmake_minimum_required(VERSION 3.25)
project(rtu2mqtt VERSION 0.1.0 DESCRIPTION "Modbus RTU to MQTT bridge" LANGUAGES C CXX)

option(RTU2MQTT_TESTS "Build the tests" OFF)
option(RTU2MQTT_WERROR "Make warnings errors" OFF)
option(CMAKE_UNITY_BUILD "Compile several sources at once, which takes less than half the time" ON)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Layers.cmake)

# Each folder of src/ is a library. Its layer.cmake says what it may include.
file(GLOB_RECURSE layers CONFIGURE_DEPENDS src/layer.cmake)
foreach(layer IN LISTS layers)
  include(${layer})
endforeach()

add_executable(rtu2mqtt src/main.cpp)
target_link_libraries(rtu2mqtt PRIVATE rtu2mqtt_cli)

include(cmake/Install.cmake)
include(cmake/Package.cmake)

if(RTU2MQTT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

if(RTU2MQTT_LINT)
  include(cmake/Lint.cmake)
endif()
