# crdt_check(TARGET [ALL] [OPTIONS option...])
#
# Adds the target TARGET-crdt-check, which builds TARGET and checks its C++ sources and listed headers. Missing
# bodies come from TARGET's other sources, else from the targets that it links, else from the rest of the
# compilation database. A file that has passed is checked again when it, a header or a body that it needs, its
# config, the flags or the tool changes. ALL makes that part of the default build. OPTIONS go to the command.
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
  cmake_language(EVAL CODE
    "cmake_language(DEFER DIRECTORY [[${CMAKE_SOURCE_DIR}]] CALL _crdt_check_find_linked [[${target}]])")
endfunction()

# Has the commands of all targets that this one links written to the database, and notes their names.
function(_crdt_check_find_linked target)
  set(reached ${target})
  set(pending ${target})
  while(NOT pending STREQUAL "")
    list(POP_FRONT pending next)
    get_property(private TARGET ${next} PROPERTY LINK_LIBRARIES)
    get_property(public TARGET ${next} PROPERTY INTERFACE_LINK_LIBRARIES)
    get_property(sources TARGET ${next} PROPERTY SOURCES)
    list(FILTER sources INCLUDE REGEX TARGET_OBJECTS)
    # A name may stand within a generator expression.
    string(REGEX MATCHALL "[A-Za-z0-9_.+-]+(::[A-Za-z0-9_.+-]+)*" names "${private};${public};${sources}")
    foreach(name IN LISTS names)
      if(NOT TARGET ${name})
        continue()
      endif()
      get_target_property(imported ${name} IMPORTED)
      get_target_property(name ${name} NAME) # Not its alias.
      if(NOT imported AND NOT name IN_LIST reached)
        list(APPEND reached ${name})
        list(APPEND pending ${name})
        set_target_properties(${name} PROPERTIES EXPORT_COMPILE_COMMANDS ON)
      endif()
    endforeach()
  endwhile()
  list(JOIN reached "|" reached)
  set_target_properties(${target}-crdt-check PROPERTIES CRDT_CHECK_LINKED "${reached}")
endfunction()

# Sets `out` to the absolute paths of the target's C++ files. If there are any that only the generator knows,
# sets `out_generated` to an expression for the absolute paths of all.
function(_crdt_check_files target out out_generated)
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
  list(APPEND sources ${interface_sources})
  list(FILTER sources EXCLUDE REGEX "^\\$<(TARGET_OBJECTS|INSTALL_INTERFACE):[^;]*>$")
  set(${out_generated} "" PARENT_SCOPE)
  if(sources MATCHES "\\$<")
    set_target_properties(${target}-crdt-check PROPERTIES CRDT_CHECK_SOURCES "${sources}")
    set(all "$<TARGET_GENEX_EVAL:${target},$<TARGET_PROPERTY:${target}-crdt-check,CRDT_CHECK_SOURCES>>")
    set(relative "$<JOIN:$<FILTER:${all},EXCLUDE,^/>,$<SEMICOLON>${folder}/>")
    set(${out_generated} "$<FILTER:${all},INCLUDE,^/>$<SEMICOLON>${folder}/${relative}" PARENT_SCOPE)
  endif()

  string(GENEX_STRIP "${sources}" sources)
  set(files "")
  foreach(source IN LISTS sources)
    if(source MATCHES "\\.(cpp|cc|cxx|c\\+\\+|C|h|hh|hpp|hxx)$")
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

# Adds the step that writes FOLDER/compile_commands.json, with the commands of the targets in `names` alone.
function(_crdt_check_select_commands names folder comment)
  add_custom_command(
    OUTPUT ${folder}/compile_commands.json
    COMMAND ${CMAKE_COMMAND} "-DTARGET_NAMES=${names}" -DINPUT=${CMAKE_BINARY_DIR}/compile_commands.json
            -DOUTPUT=${folder}/compile_commands.json -P ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/SelectCommands.cmake
    DEPENDS ${CMAKE_BINARY_DIR}/compile_commands.json
    COMMENT "${comment}"
    VERBATIM)
endfunction()

# Adds the steps that write the target's own database in FOLDER, and that of all it links in FOLDER/linked.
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
  _crdt_check_select_commands(${compiled} ${folder} "Reading the flags of ${target}")
  _crdt_check_select_commands("$<TARGET_PROPERTY:${target}-crdt-check,CRDT_CHECK_LINKED>" ${folder}/linked
                              "Reading the flags of what ${target} links")
endfunction()

# A step cannot depend on the absence of a file. So each build lists the configs above `files` in
# FOLDER/configs.txt, which changes only when one comes or goes.
function(_crdt_check_watch_configs target folder files generated)
  list(TRANSFORM files REPLACE "/[^/]*$" "")
  list(REMOVE_DUPLICATES files)
  add_custom_target(${target}-crdt-check-configs
    COMMAND ${CMAKE_COMMAND} "-DPLACES=${files};${generated}" -DOUTPUT=${folder}/configs.txt
            -P ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/ListConfigs.cmake
    BYPRODUCTS ${folder}/configs.txt
    COMMENT "Looking for the configs of ${target}"
    VERBATIM)
  add_dependencies(${target}-crdt-check ${target}-crdt-check-configs)
endfunction()

# With no `files`, the step checks the target's whole database.
function(_crdt_check_add_step target folder shown files)
  get_property(options TARGET ${target}-crdt-check PROPERTY CRDT_CHECK_OPTIONS)
  string(MD5 hash "${files}")
  set(stamp ${folder}/${hash}.passed)
  add_custom_command(
    OUTPUT ${stamp}
    COMMAND CrdtCheck::crdt-check -p ${folder} --bodies-from=${folder}/linked --bodies-from=${CMAKE_BINARY_DIR}
            --quiet --cache-dir=${CMAKE_BINARY_DIR}/CrdtCheck/.cache --depfile=${stamp}.d ${options} ${files}
    COMMAND ${CMAKE_COMMAND} -E touch ${stamp}
    DEPENDS ${files} ${folder}/compile_commands.json ${folder}/linked/compile_commands.json ${folder}/configs.txt
            $<TARGET_FILE:CrdtCheck::crdt-check>
    DEPFILE ${stamp}.d
    COMMENT "Checking CRDTs in ${shown}"
    COMMAND_EXPAND_LISTS VERBATIM)
  set_property(TARGET ${target}-crdt-check APPEND PROPERTY SOURCES ${stamp})
endfunction()

function(_crdt_check_add_steps target)
  _crdt_check_files(${target} files generated)
  if(NOT files AND NOT generated)
    message(FATAL_ERROR "crdt_check: '${target}' lists no C++ source or header; add them with target_sources")
  endif()
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/CrdtCheck/${target})
  _crdt_check_add_database(${target} ${folder})
  _crdt_check_watch_configs(${target} ${folder} "${files}" "${generated}")

  foreach(file IN LISTS files)
    file(RELATIVE_PATH shown ${CMAKE_SOURCE_DIR} ${file})
    _crdt_check_add_step(${target} ${folder} ${shown} ${file})
  endforeach()
  if(generated)
    _crdt_check_add_step(${target} ${folder} ${target} "")
    file(CONFIGURE OUTPUT ${folder}/empty.h CONTENT "") # So that the list of headers is never empty.
    _crdt_check_add_step(${target} ${folder} "the headers of ${target}"
                         "${folder}/empty.h;$<FILTER:${generated},INCLUDE,[.](h|hh|hpp|hxx)$>")
  endif()
endfunction()

cmake_policy(POP)
