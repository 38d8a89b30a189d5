# Each FOLDER/programs/NAME.cpp, or folder of sources there, is a program that tests call as NAME.
add_custom_target(test-programs)
file(GLOB programs CONFIGURE_DEPENDS programs/* */programs/* */*/programs/*)
foreach(path IN LISTS programs)
  cmake_path(GET path STEM name)
  if(IS_DIRECTORY ${path})
    add_executable(${name} EXCLUDE_FROM_ALL)
    crdt_sources(${name} ${path})
  elseif(path MATCHES "\\.cpp$")
    add_executable(${name} EXCLUDE_FROM_ALL ${path})
  else()
    continue()
  endif()
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/bin)
  target_link_libraries(${name} PRIVATE crdt_lsp)
  if(name MATCHES "^fuzz-") # Built only by name.
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_dependencies(test-programs ${name})
  endif()
endforeach()

# The system's Python first: it is the one that sees modules from the system's packages.
find_program(CRDT_CHECK_PYTHON python3 HINTS /usr/bin)
find_program(CRDT_CHECK_LIT NAMES lit.py lit llvm-lit
             HINTS ${LLVM_INSTALL_PREFIX}/build/utils/lit ${LLVM_TOOLS_BINARY_DIR})
if(NOT CRDT_CHECK_PYTHON OR NOT CRDT_CHECK_LIT)
  message(STATUS "The tests are left out: they need Python and LLVM's lit")
  return()
endif()

configure_file(lit.in ${PROJECT_BINARY_DIR}/bin/lit @ONLY)

add_custom_target(check COMMAND ${PROJECT_BINARY_DIR}/bin/lit -sv ${CMAKE_CURRENT_SOURCE_DIR} USES_TERMINAL)
add_dependencies(check crdt-check test-programs)
if(TARGET CrdtCheckTidy)
  add_dependencies(check CrdtCheckTidy)
endif()
