jit360_library(support
    SOURCES
        descriptor.cpp
        file_buffer.cpp
        files.cpp
        host.cpp
        host_file.cpp
        mapping.cpp
        printable.cpp
        strings.cpp
        text_reader.cpp
        unicode.cpp)

# utfcpp is only headers, so a cross build can use the build machine's.
find_path(UTFCPP_FOLDER utf8.h PATH_SUFFIXES utf8cpp NO_CMAKE_FIND_ROOT_PATH REQUIRED)
target_include_directories(jit360_support SYSTEM PRIVATE ${UTFCPP_FOLDER})
