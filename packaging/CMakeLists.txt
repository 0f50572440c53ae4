# What `cmake --install` installs, and the packages that `cpack` makes of it.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

install(TARGETS jit360)

# The libraries. Of the JIT's headers, only the one that Machine needs is public.
set(libraries ${jit360_layers})
list(REMOVE_ITEM libraries tools)
set(headers ${CMAKE_INSTALL_INCLUDEDIR}/jit360)
foreach(library ${libraries})
    install(TARGETS jit360_${library} EXPORT jit360-targets
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR} ${headers})
    file(GLOB_RECURSE files RELATIVE ${PROJECT_SOURCE_DIR}
        ${PROJECT_SOURCE_DIR}/${library}/*.hpp ${PROJECT_SOURCE_DIR}/${library}/*.def)
    list(FILTER files EXCLUDE REGEX "^jit/.*/")
    foreach(file ${files})
        cmake_path(GET file PARENT_PATH folder)
        install(FILES ${PROJECT_SOURCE_DIR}/${file} DESTINATION ${headers}/${folder})
    endforeach()
endforeach()

file(STRINGS moved_headers.txt moves REGEX "^[^#]")
foreach(move ${moves})
    separate_arguments(move)
    list(POP_FRONT move old new)
    file(CONFIGURE OUTPUT forwarding/${old} CONTENT "#include \"${new}\"\n")
    cmake_path(GET old PARENT_PATH folder)
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/forwarding/${old} DESTINATION ${headers}/${folder})
endforeach()

set(package ${CMAKE_INSTALL_LIBDIR}/cmake/jit360)
install(EXPORT jit360-targets NAMESPACE jit360:: DESTINATION ${package})
write_basic_package_version_file(jit360-config-version.cmake COMPATIBILITY SameMinorVersion)
install(FILES jit360-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/jit360-config-version.cmake
    DESTINATION ${package})

install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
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
