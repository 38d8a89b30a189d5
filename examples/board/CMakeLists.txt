cmake_minimum_required(VERSION 3.20)
project(Board LANGUAGES CXX)

find_package(CrdtCheck REQUIRED)

add_executable(board main.cpp)
target_compile_features(board PRIVATE cxx_std_17)
target_link_libraries(board PRIVATE CrdtCheck::annotations)

# Fails the build unless the document is proved to converge.
crdt_check(board ALL)
