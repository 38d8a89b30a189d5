cmake_minimum_required(VERSION 3.20)
project(Targets LANGUAGES CXX)
find_package(CrdtCheck 0.1 REQUIRED)
link_libraries(CrdtCheck::annotations)

add_library(counter plain.cpp)
target_compile_definitions(counter PRIVATE "ODD=\"[x]\"")
crdt_check(counter ALL)
target_sources(counter PRIVATE counter.cpp)

add_library(register INTERFACE Register.h)
target_link_libraries(register INTERFACE CrdtCheck::annotations)
crdt_check(register ALL OPTIONS --policy=cc)

add_library(hidden $<$<BOOL:ON>:hidden.cpp>)
crdt_check(hidden ALL)

add_library(other plain.cpp)
add_library(unlisted INTERFACE)

if(BROKEN STREQUAL register)
  target_compile_definitions(register INTERFACE BROKEN)
elseif(BROKEN)
  target_compile_definitions(${BROKEN} PRIVATE BROKEN)
endif()
if(MISUSE)
  crdt_check(${MISUSE})
endif()
