# Installs the files that name other files. It runs at install time, since `cmake --install --prefix` may still move them.
cmake_policy(VERSION 3.25)

get_filename_component(prefix "${CMAKE_INSTALL_PREFIX}/" ABSOLUTE)
foreach(folder IN ITEMS bin_dir doc_dir man_dir)
  cmake_path(ABSOLUTE_PATH ${folder} BASE_DIRECTORY "${prefix}")
endforeach()

# A system's own prefixes share the program's default site file. Any other keeps everything under itself.
if(prefix MATCHES "^/(usr(/local)?)?$")
  set(config_dir /etc/rtu2mqtt)
else()
  set(config_dir "${prefix}/etc/rtu2mqtt")
endif()

function(install_text text folder name)
  file(WRITE "${build_dir}/${name}" "${text}")
  # file(INSTALL) would take a file of the same second for up to date.
  file(REMOVE "$ENV{DESTDIR}${folder}/${name}")
  file(INSTALL "${build_dir}/${name}" DESTINATION "${folder}")
  file(REMOVE "${build_dir}/${name}")
  return(PROPAGATE CMAKE_INSTALL_MANIFEST_FILES)
endfunction()

# The site file is the user's from then on, so it stays out of install_manifest.txt too.
if(EXISTS "$ENV{DESTDIR}${config_dir}/config.yaml" OR IS_SYMLINK "$ENV{DESTDIR}${config_dir}/config.yaml")
  message(STATUS "Keeping: $ENV{DESTDIR}${config_dir}/config.yaml")
else()
  message(STATUS "Installing: $ENV{DESTDIR}${config_dir}/config.yaml")
  file(COPY "${source_dir}/packaging/config.yaml" DESTINATION "$ENV{DESTDIR}${config_dir}" NO_SOURCE_PERMISSIONS)
endif()

file(READ "${source_dir}/systemd/rtu2mqtt.service" unit)
string(REPLACE /etc/rtu2mqtt "${config_dir}" unit "${unit}")
string(REPLACE /usr/bin/rtu2mqtt "${bin_dir}/rtu2mqtt" unit "${unit}")
cmake_path(APPEND prefix lib/systemd/system OUTPUT_VARIABLE unit_dir)
install_text("${unit}" "${unit_dir}" rtu2mqtt.service)

execute_process(COMMAND "${source_dir}/packaging/make-man-page" ${emulator} "${built_program}"
                OUTPUT_VARIABLE page RESULT_VARIABLE status)
if(status EQUAL 0)
  string(CONFIGURE "${page}" page @ONLY)
  install_text("${page}" "${man_dir}/man1" rtu2mqtt.1)
elseif(CMAKE_CROSSCOMPILING AND NOT emulator)
  message(WARNING "No man page: it is made from the program's --help. Set CMAKE_CROSSCOMPILING_EMULATOR.")
else()
  message(FATAL_ERROR "The man page could not be made from ${built_program} --help")
endif()
