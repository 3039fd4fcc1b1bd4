# Finds libraries. One that is missing or too old is only noted, so that report_missing() can name them all at once.
# Each takes the library's name, its least version (or "any"), and the Debian package that holds it.

function(judge_library name least package is_found version)
  if(NOT is_found)
    set(problem "was not found")
  elseif(version AND NOT least STREQUAL "any" AND version VERSION_LESS least)
    set(problem "is too old (${version})")
  else()
    return()
  endif()
  if(NOT least STREQUAL "any")
    string(APPEND problem "; ${least} or newer is needed")
  endif()
  set_property(GLOBAL APPEND_STRING PROPERTY missing_lines "  ${name} ${problem}. Debian package: ${package}\n")
  set_property(GLOBAL APPEND_STRING PROPERTY missing_packages " ${package}")
endfunction()

# The version is compared here, because some packages' own rules refuse a newer major version.
macro(require_package name least package)
  find_package(${name} QUIET)
  string(TOUPPER ${name} upper_name)
  if(DEFINED ${name}_VERSION)
    judge_library(${name} ${least} ${package} "${${name}_FOUND}" "${${name}_VERSION}")
  else()
    judge_library(${name} ${least} ${package} "${${name}_FOUND}" "${${upper_name}_VERSION}")
  endif()
endmacro()

# Makes the target PkgConfig::TARGET.
macro(require_pkg_config target name least package)
  if(PKG_CONFIG_FOUND)
    # Otherwise the cache would keep a version that has been replaced since.
    unset(${target}_FOUND CACHE)
    pkg_check_modules(${target} QUIET IMPORTED_TARGET ${name})
  endif()
  judge_library(${name} ${least} ${package} "${${target}_FOUND}" "${${target}_VERSION}")
endmacro()

function(report_missing)
  get_property(lines GLOBAL PROPERTY missing_lines)
  get_property(packages GLOBAL PROPERTY missing_packages)
  if(lines)
    message(FATAL_ERROR "rtu2mqtt cannot be built here:\n${lines}On Debian 12 or 13, run:\n  sudo apt install${packages}\n")
  endif()
endfunction()
