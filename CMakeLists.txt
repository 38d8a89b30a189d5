cmake_minimum_required(VERSION 3.20)
project(CrdtCheck VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Proves that C++ CRDTs converge, or shows a history in which they do not")

include(GNUInstallDirs)

add_library(crdt_annotations INTERFACE)
add_library(CrdtCheck::annotations ALIAS crdt_annotations)
set_target_properties(crdt_annotations PROPERTIES EXPORT_NAME annotations)
target_include_directories(crdt_annotations INTERFACE
                           $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/annotations>
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

string(COMPARE EQUAL "${PROJECT_SOURCE_DIR}" "${CMAKE_SOURCE_DIR}" top_level)
option(CRDT_CHECK_BUILD_TOOL "Build the checker, which needs LLVM; otherwise give the header alone" ${top_level})
option(CRDT_CHECK_BUILD_TESTS "Set up the tests" ${top_level})
if(NOT CRDT_CHECK_BUILD_TOOL)
  return()
endif()

if(top_level AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

enable_language(C) # LLVM's package tests for its own dependencies in C.
find_package(LLVM REQUIRED CONFIG HINTS /usr/lib/llvm-19)
if(LLVM_VERSION_MAJOR LESS 19)
  message(FATAL_ERROR "crdt-check needs LLVM 19 or later, but ${LLVM_DIR} is ${LLVM_PACKAGE_VERSION}. "
                      "Name another with -DLLVM_DIR=PREFIX/lib/cmake/llvm.")
endif()
find_package(Clang REQUIRED CONFIG PATHS ${LLVM_INSTALL_PREFIX} ${LLVM_CMAKE_DIR}/../clang NO_DEFAULT_PATH)
find_package(fmt REQUIRED)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(Z3 REQUIRED IMPORTED_TARGET z3)

add_library(crdt_common INTERFACE)
target_include_directories(crdt_common INTERFACE ${PROJECT_SOURCE_DIR}/lib ${PROJECT_BINARY_DIR}/generated)
target_include_directories(crdt_common SYSTEM INTERFACE ${LLVM_INCLUDE_DIRS} ${CLANG_INCLUDE_DIRS})
target_compile_options(crdt_common INTERFACE -Wall -Wextra -Wno-missing-field-initializers)
if(NOT LLVM_ENABLE_RTTI)
  target_compile_options(crdt_common INTERFACE -fno-rtti)
endif()
target_link_libraries(crdt_common INTERFACE LLVM fmt::fmt Threads::Threads)
if(NOT APPLE)
  target_link_options(crdt_common INTERFACE LINKER:--build-id) # The cache tells builds apart by it.
endif()

include(cmake/Folders.cmake)
add_subdirectory(lib)
add_subdirectory(tool)
if(CRDT_CHECK_BUILD_TESTS)
  add_subdirectory(test)
endif()
