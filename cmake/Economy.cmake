# What keeps a whole build short. CONTRIBUTING.md says which build suits which work.

string(COMPARE EQUAL "${CMAKE_BUILD_TYPE}" Release is_release)
option(JIT360_UNITY "Compile each target as one unit: quick from scratch, slow after an edit"
    ${is_release})
set(JIT360_COLD_FLAGS "" CACHE STRING "Compiler options for all but the engines, such as -Og")

function(jit360_economise folder)
    get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
    foreach(target ${targets})
        get_target_property(type ${target} TYPE)
        get_target_property(is_united ${target} UNITY_BUILD)
        # A target that has set UNITY_BUILD itself is left as it is.
        if(JIT360_UNITY AND type MATCHES "^(STATIC_LIBRARY|EXECUTABLE)$"
           AND is_united MATCHES NOTFOUND)
            set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
            # One file's private names are now in sight of the next.
            target_compile_options(${target} PRIVATE
                -Wno-shadow $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
        endif()
        if(target MATCHES "^jit360(_assembler|_devices|_hosted)?$")
            target_compile_options(${target} PRIVATE ${JIT360_COLD_FLAGS})
        endif()
    endforeach()
    get_directory_property(subfolders DIRECTORY ${folder} SUBDIRECTORIES)
    foreach(subfolder ${subfolders})
        jit360_economise(${subfolder})
    endforeach()
endfunction()

# The JIT's files share private names, so each is compiled by itself.
cmake_language(DEFER CALL set_target_properties jit360_jit PROPERTIES UNITY_BUILD OFF)
# When every target has all its files.
cmake_language(DEFER CALL jit360_economise ${PROJECT_SOURCE_DIR})
