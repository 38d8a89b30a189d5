cmake_minimum_required(VERSION 3.20)
project(Notes LANGUAGES CXX)

set(CMAKE_EXPORT_COMPILE_COMMANDS ON) # For clang-tidy and the editor.
find_package(CrdtCheck REQUIRED)

add_library(notes src/Note.cpp)
target_compile_features(notes PUBLIC cxx_std_17)
target_include_directories(notes PUBLIC include)
target_link_libraries(notes PUBLIC CrdtCheck::annotations)

add_executable(demo src/main.cpp)
target_link_libraries(demo PRIVATE notes)

# Fails the build unless the library's CRDTs are proved to converge.
option(NOTES_CHECK "Check the CRDTs in every build" ON)
if(NOTES_CHECK)
  crdt_check(notes ALL)
endif()
