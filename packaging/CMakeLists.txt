# What `cmake --install` installs, and the packages that `cpack` makes of it.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

install(TARGETS jit360)

set(libraries ${jit360_layers})
list(REMOVE_ITEM libraries tools)
set(headers ${CMAKE_INSTALL_INCLUDEDIR}/jit360)
list(TRANSFORM libraries PREPEND jit360_)
install(TARGETS ${libraries} EXPORT jit360-targets
    INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR} ${headers})

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS moved_headers.txt)
file(STRINGS moved_headers.txt moves REGEX "^[^#]")
foreach(move ${moves})
    separate_arguments(move)
    list(POP_FRONT move old)
    list(TRANSFORM move REPLACE ".+" "#include \"\\0\"\n")
    list(JOIN move "" text)
    file(CONFIGURE OUTPUT forwarding/${old} CONTENT "#pragma once\n${text}")
endforeach()

install(CODE "
    set(SOURCE [[${PROJECT_SOURCE_DIR}]])
    set(BUILD [[${CMAKE_CURRENT_BINARY_DIR}]])
    set(HEADERS [[${headers}]])")
install(SCRIPT InstallHeaders.cmake)

set(package ${CMAKE_INSTALL_LIBDIR}/cmake/jit360)
install(EXPORT jit360-targets NAMESPACE jit360:: DESTINATION ${package})
write_basic_package_version_file(jit360-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES jit360-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/jit360-config-version.cmake
    DESTINATION ${package})

# The pkg-config file finds the tree from its own place, so that the tree can be moved.
file(RELATIVE_PATH pc_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
list(REVERSE libraries)
list(TRANSFORM libraries PREPEND -l)
list(JOIN libraries " " pc_libraries)
configure_file(jit360.pc.in jit360.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/jit360.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# The notices of the libraries whose code or headers are built in, from Debian's packages of them.
set(noticed libasmjit libbz2 libcapstone libcli11 libedit libfmt libmimalloc libutfcpp nlohmann-json3
    zlib1g)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|amd64)$")
    list(APPEND noticed libxbyak)
endif()
list(TRANSFORM noticed APPEND -dev)
string(REGEX MATCH "^[0-9]+" compiler_release ${CMAKE_CXX_COMPILER_VERSION})
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    list(APPEND noticed libstdc++-${compiler_release}-dev)
endif()
foreach(library ${noticed})
    find_file(NOTICE_OF_${library} copyright PATHS /usr/share/doc/${library}
        NO_DEFAULT_PATH CMAKE_FIND_ROOT_PATH_BOTH)
    if(NOTICE_OF_${library})
        file(REAL_PATH ${NOTICE_OF_${library}} notice)
        install(FILES ${notice} DESTINATION ${CMAKE_INSTALL_DOCDIR}/notices RENAME ${library}.txt)
    else()
        install(CODE "message(WARNING \"The notice of ${library} is missing. Before you pass this \
tree on, name its file with -DNOTICE_OF_${library}=FILE.\")")
    endif()
endforeach()

install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/CONTRIBUTING.md TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/examples TYPE DOC)

# The executable writes these from its own grammar, so they cannot drift from it.
function(install_generated file destination)
    add_custom_command(OUTPUT ${file} COMMAND jit360 ${ARGN} -o ${file} DEPENDS jit360 VERBATIM)
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${file} DESTINATION ${destination})
endfunction()

if(NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR)
    install_generated(jit360.1 ${CMAKE_INSTALL_MANDIR}/man1 manual)
    install_generated(jit360.bash ${CMAKE_INSTALL_DATADIR}/bash-completion/completions completion bash)
    install_generated(_jit360 ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions completion zsh)
    install_generated(jit360.fish ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d completion fish)
    add_custom_target(jit360_manual ALL DEPENDS jit360.1 jit360.bash _jit360 jit360.fish)
endif()

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_PACKAGE_FILE_NAME jit360-${PROJECT_VERSION}-linux-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_PACKAGE_CONTACT "The jit360 project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "emulator and assembler for the IBM System/360 family")
set(CPACK_PACKAGE_DESCRIPTION
    "Assembles, runs and debugs System/360 and System/370 programs, and boots\nstand-alone programs and operating systems. The C++ library is included.")
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION otherosfs)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libedit2)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libasmjit-dev, libbz2-dev, libfmt-dev, zlib1g-dev")
if(CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64)
    set(CPACK_DEBIAN_PACKAGE_ARCHITECTURE arm64)
endif()
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
include(CPack)
