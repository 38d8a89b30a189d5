set(generated ${PROJECT_BINARY_DIR}/generated)
configure_file(Build.h.in ${generated}/Build.h @ONLY)

# Text that the tool carries within it: `#include "embedded/NAME.inc"` is file NAME as a string literal.
file(GLOB embedded CONFIGURE_DEPENDS */embedded/* ${PROJECT_SOURCE_DIR}/annotations/crdt/*.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${embedded})
foreach(path IN LISTS embedded)
  cmake_path(GET path FILENAME name)
  file(READ ${path} text)
  configure_file(Embedded.inc.in ${generated}/embedded/${name}.inc @ONLY)
endforeach()

# One library per folder, with what it may use.
function(crdt_library folder)
  add_library(crdt_${folder} STATIC)
  crdt_sources(crdt_${folder} ${folder})
  target_link_libraries(crdt_${folder} PUBLIC crdt_common ${ARGN})
endfunction()

crdt_library(ir)
crdt_library(frontend crdt_ir clang-cpp)
crdt_library(smt PkgConfig::Z3)
crdt_library(symbolic crdt_ir crdt_smt)
crdt_library(check crdt_symbolic)
crdt_library(native crdt_check)
crdt_library(report crdt_check)
crdt_library(driver crdt_frontend crdt_native crdt_report)
