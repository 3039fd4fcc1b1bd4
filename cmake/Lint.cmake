# For scripts/lint-cpp, which joins many folders into each file of units/. This target is never built. It only gives
# those files a compile command, with the headers and definitions of all folders.
file(GLOB units ${PROJECT_BINARY_DIR}/units/*.cpp)
add_library(lint_units OBJECT EXCLUDE_FROM_ALL ${units})
set_target_properties(lint_units PROPERTIES UNITY_BUILD OFF)

foreach(directory IN ITEMS . tests tests/fuzz)
  get_directory_property(targets DIRECTORY ${directory} BUILDSYSTEM_TARGETS)
  list(FILTER targets INCLUDE REGEX "^rtu2mqtt_|_tests$|^fuzzer$")
  foreach(target IN LISTS targets)
    foreach(property IN ITEMS COMPILE_DEFINITIONS INCLUDE_DIRECTORIES LINK_LIBRARIES)
      get_property(value TARGET ${target} PROPERTY ${property})
      set_property(TARGET lint_units APPEND PROPERTY ${property} ${value})
    endforeach()
  endforeach()
endforeach()
