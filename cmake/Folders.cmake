# One library for each folder of lib/, and a build step that keeps its includes to the declared arrows.

# Makes the sources in one folder those of a target. A unity build takes them as one unit.
function(crdt_sources target folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  target_sources(${target} PRIVATE ${sources})
  set_target_properties(${target} PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
endfunction()

# crdt_folder(FOLDER [USES FOLDER...] [LINKS LIBRARY...] [HEADERS_OF PREFIX...])
#
# A folder may include the folders that it USES, and all that those use. They have to be declared before it,
# so no arrow can go back. HEADERS_OF names the third-party headers that only some folders may include.
function(crdt_folder folder)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "" "" "USES;LINKS;HEADERS_OF")
  string(MAKE_C_IDENTIFIER crdt_${folder} target)
  file(GLOB files CONFIGURE_DEPENDS ${folder}/*.h ${folder}/*.cpp)
  if(files MATCHES "\\.cpp(;|$)")
    add_library(${target} STATIC)
    crdt_sources(${target} ${folder})
    set(scope PUBLIC)
  else()
    add_library(${target} INTERFACE)
    set(scope INTERFACE)
  endif()
  target_link_libraries(${target} ${scope} crdt_common ${ARG_LINKS})

  set(allowed ${folder})
  foreach(used IN LISTS ARG_USES)
    string(MAKE_C_IDENTIFIER crdt_${used} used_target)
    if(NOT TARGET ${used_target})
      message(FATAL_ERROR "lib/${folder} uses lib/${used}, which is not declared before it")
    endif()
    target_link_libraries(${target} ${scope} ${used_target})
    get_target_property(reached ${used_target} CRDT_ALLOWED_FOLDERS)
    list(APPEND allowed ${reached})
  endforeach()
  list(REMOVE_DUPLICATES allowed)
  set_target_properties(${target} PROPERTIES CRDT_ALLOWED_FOLDERS "${allowed}")

  set(script ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/CheckIncludes.cmake)
  set(stamp ${CMAKE_CURRENT_BINARY_DIR}/${target}.includes)
  list(JOIN allowed "," allowed)
  list(JOIN ARG_HEADERS_OF "," libraries)
  add_custom_command(OUTPUT ${stamp} DEPENDS ${files} ${script}
                     COMMAND ${CMAKE_COMMAND} -DFOLDER=${CMAKE_CURRENT_SOURCE_DIR}/${folder}
                             -DALLOWED=${allowed} -DLIBRARIES=${libraries} -P ${script}
                     COMMAND ${CMAKE_COMMAND} -E touch ${stamp}
                     COMMENT "Checking the includes of lib/${folder}" VERBATIM)
  set_property(GLOBAL APPEND PROPERTY CRDT_INCLUDE_STAMPS ${stamp})
endfunction()

# Makes every build of `target` check the includes of all the folders declared so far.
function(crdt_check_includes_before target)
  get_property(stamps GLOBAL PROPERTY CRDT_INCLUDE_STAMPS)
  add_custom_target(check-includes DEPENDS ${stamps})
  add_dependencies(${target} check-includes)
endfunction()
