cmake_minimum_required(VERSION 3.20)
project(HeaderOnly LANGUAGES CXX)

if(FETCH)
  include(FetchContent)
  FetchContent_Declare(CrdtCheck SOURCE_DIR ${CRDT_CHECK})
  FetchContent_MakeAvailable(CrdtCheck)
else()
  add_subdirectory(${CRDT_CHECK} crdt-check)
endif()

add_library(counter ../targets/counter.cpp)
target_link_libraries(counter PRIVATE CrdtCheck::annotations)
