# find_package(CrdtCheck) gives CrdtCheck::annotations, CrdtCheck::crdt-check, CrdtCheck::tidy and crdt_check().
if(CMAKE_VERSION VERSION_LESS 3.20)
  set(CrdtCheck_FOUND FALSE)
  set(CrdtCheck_NOT_FOUND_MESSAGE "CrdtCheck needs CMake 3.20 or later")
  return()
endif()
include(${CMAKE_CURRENT_LIST_DIR}/CrdtCheckTargets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/CrdtCheck.cmake)
