# A part of the install step. It installs the headers that public_headers.txt lists and those that
# they include, and no others. For one that has moved, it installs the header that forwards.
#
# SOURCE and BUILD are the project's folder and this one's build folder; HEADERS is the destination.
cmake_policy(PUSH)
cmake_policy(VERSION 3.22)

cmake_path(ABSOLUTE_PATH HEADERS BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}/")
file(STRINGS "${SOURCE}/packaging/public_headers.txt" pending REGEX "^[^#]")
set(installed "")
while(pending)
    list(POP_FRONT pending header)
    if(header IN_LIST installed)
        continue()
    endif()
    list(APPEND installed ${header})

    set(file "${SOURCE}/${header}")
    if(NOT EXISTS "${file}")
        set(file "${BUILD}/forwarding/${header}")
    endif()
    if(NOT EXISTS "${file}")
        message(FATAL_ERROR "${header} has gone: say where to in packaging/moved_headers.txt")
    endif()
    cmake_path(GET header PARENT_PATH folder)
    file(INSTALL "${file}" DESTINATION "${HEADERS}/${folder}")

    file(STRINGS "${file}" includes REGEX "^#include \"[^\"]*\"")
    list(TRANSFORM includes REPLACE "^#include \"([^\"]*)\".*" "\\1")
    list(APPEND pending ${includes})
endwhile()

cmake_policy(POP)
