# crdt_check(TARGET [ALL] [OPTIONS option...])
#
# Adds the target TARGET-crdt-check, which builds TARGET and checks its C++ sources and listed headers. A file
# that has passed is checked again when it, a header of its own, its config, the target's flags or the tool
# changes. ALL makes that part of the default build. OPTIONS go to the command.
cmake_policy(PUSH)
cmake_policy(VERSION 3.20)

function(crdt_check target)
  cmake_parse_arguments(PARSE_ARGV 1 arg ALL "" OPTIONS)
  if(NOT TARGET ${target})
    message(FATAL_ERROR "crdt_check: there is no target named '${target}'")
  elseif(arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "crdt_check: unknown argument '${arg_UNPARSED_ARGUMENTS}'; options follow OPTIONS")
  elseif(NOT CMAKE_GENERATOR MATCHES "Ninja|Makefiles")
    message(FATAL_ERROR "crdt_check needs a Ninja or Makefile generator: others write no compilation database")
  endif()

  if(arg_ALL)
    add_custom_target(${target}-crdt-check ALL)
  else()
    add_custom_target(${target}-crdt-check)
  endif()
  set_target_properties(${target}-crdt-check PROPERTIES CRDT_CHECK_OPTIONS "${arg_OPTIONS}")
  add_dependencies(${target}-crdt-check ${target}) # For the headers that it generates.
  # Sources may yet be added further down.
  cmake_language(EVAL CODE "cmake_language(DEFER CALL _crdt_check_add_steps [[${target}]])")
endfunction()

# Sets `out` to the absolute paths of the target's C++ files, and to DATABASE for those that only the
# generator knows.
function(_crdt_check_files target out)
  get_property(sources TARGET ${target} PROPERTY SOURCES)
  get_property(header_sets TARGET ${target} PROPERTY HEADER_SETS)
  get_property(interface_sets TARGET ${target} PROPERTY INTERFACE_HEADER_SETS)
  foreach(name IN LISTS header_sets interface_sets)
    get_property(headers TARGET ${target} PROPERTY HEADER_SET_${name})
    list(APPEND sources ${headers})
  endforeach()
  get_property(interface_sources TARGET ${target} PROPERTY INTERFACE_SOURCES)
  list(TRANSFORM interface_sources REPLACE "^\\$<BUILD_INTERFACE:(.*)>$" "\\1")

  get_target_property(folder ${target} SOURCE_DIR)
  get_target_property(binary_folder ${target} BINARY_DIR)
  set(files "")
  foreach(source IN LISTS sources interface_sources)
    if(source MATCHES "^\\$<(TARGET_OBJECTS|INSTALL_INTERFACE):")
      continue()
    elseif(source MATCHES "\\$<")
      list(APPEND files DATABASE)
    elseif(source MATCHES "\\.(cpp|cc|cxx|c\\+\\+|C|h|hh|hpp|hxx)$")
      cmake_path(ABSOLUTE_PATH source BASE_DIRECTORY ${folder} NORMALIZE OUTPUT_VARIABLE path)
      if(NOT EXISTS ${path})
        cmake_path(ABSOLUTE_PATH source BASE_DIRECTORY ${binary_folder} NORMALIZE OUTPUT_VARIABLE path)
      endif()
      list(APPEND files ${path})
    endif()
  endforeach()
  list(REMOVE_DUPLICATES files)
  set(${out} ${files} PARENT_SCOPE)
endfunction()

# Adds the step that writes FOLDER/compile_commands.json, with the target's commands alone.
function(_crdt_check_add_database target folder)
  set(compiled ${target})
  get_target_property(type ${target} TYPE)
  if(type STREQUAL INTERFACE_LIBRARY) # It has no commands, so its headers take those of an empty user.
    set(compiled ${target}-crdt-check-flags)
    file(CONFIGURE OUTPUT ${folder}/user.cpp CONTENT "")
    add_library(${compiled} OBJECT EXCLUDE_FROM_ALL ${folder}/user.cpp)
    target_link_libraries(${compiled} PRIVATE ${target})
  endif()
  set_target_properties(${compiled} PROPERTIES EXPORT_COMPILE_COMMANDS ON)
  add_custom_command(
    OUTPUT ${folder}/compile_commands.json
    COMMAND ${CMAKE_COMMAND} -DTARGET_NAME=${compiled} -DINPUT=${CMAKE_BINARY_DIR}/compile_commands.json
            -DOUTPUT=${folder}/compile_commands.json -P ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/SelectCommands.cmake
    DEPENDS ${CMAKE_BINARY_DIR}/compile_commands.json
    COMMENT "Reading the flags of ${target}"
    VERBATIM)
endfunction()

function(_crdt_check_add_steps target)
  _crdt_check_files(${target} files)
  if(NOT files)
    message(FATAL_ERROR "crdt_check: '${target}' lists no C++ source or header; add them with target_sources")
  endif()
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/CrdtCheck/${target})
  _crdt_check_add_database(${target} ${folder})
  get_property(options TARGET ${target}-crdt-check PROPERTY CRDT_CHECK_OPTIONS)

  foreach(file IN LISTS files)
    string(MD5 hash ${file})
    set(stamp ${folder}/${hash}.passed)
    if(file STREQUAL DATABASE)
      set(file "")
      set(shown ${target})
    else()
      file(RELATIVE_PATH shown ${CMAKE_SOURCE_DIR} ${file})
    endif()
    add_custom_command(
      OUTPUT ${stamp}
      COMMAND CrdtCheck::crdt-check -p ${folder} --quiet --cache-dir=${CMAKE_BINARY_DIR}/CrdtCheck/.cache
              --depfile=${stamp}.d ${options} ${file}
      COMMAND ${CMAKE_COMMAND} -E touch ${stamp}
      DEPENDS ${file} ${folder}/compile_commands.json $<TARGET_FILE:CrdtCheck::crdt-check>
      DEPFILE ${stamp}.d
      COMMENT "Checking CRDTs in ${shown}"
      VERBATIM)
    set_property(TARGET ${target}-crdt-check APPEND PROPERTY SOURCES ${stamp})
  endforeach()
endfunction()

cmake_policy(POP)
