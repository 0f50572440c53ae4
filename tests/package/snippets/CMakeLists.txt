# A project of its own, which installed.sh builds. It writes the sources into the build folder.
cmake_minimum_required(VERSION 3.22)
project(snippets LANGUAGES CXX)

find_package(jit360 REQUIRED)

foreach(name released current)
    add_executable(${name} ${PROJECT_BINARY_DIR}/${name}.cpp)
    target_include_directories(${name} PRIVATE .)
    target_link_libraries(${name} PRIVATE jit360::hosted)
endforeach()

add_library(headers OBJECT ${PROJECT_BINARY_DIR}/headers.cpp)
target_link_libraries(headers PRIVATE jit360::hosted)
