# Which folders each folder may include from, as docs/architecture.md has it.

set(jit360_layers support arch decimal fp assembler devices interp jit machine hosted tools)

set(jit360_support_uses)
set(jit360_arch_uses support)
set(jit360_decimal_uses support arch)
set(jit360_fp_uses support arch)
set(jit360_assembler_uses support arch)
set(jit360_devices_uses support arch)
set(jit360_interp_uses support arch decimal fp)
set(jit360_jit_uses ${jit360_interp_uses} interp)
set(jit360_machine_uses ${jit360_jit_uses} jit assembler devices)
set(jit360_hosted_uses ${jit360_machine_uses} machine)
set(jit360_tools_uses ${jit360_hosted_uses} hosted)

# The engines share no arithmetic, or comparing them would prove nothing.
set(jit360_interp_shuns "^(decimal|fp)/(kernels|arithmetic|conversion|field|hosts|nibbles|intermediate)")
set(jit360_jit_shuns "^(decimal|fp)/reference")

# Makes `target` wait for a check of the includes in the folder `layer`.
function(jit360_check_includes target layer)
    set(script ${PROJECT_SOURCE_DIR}/cmake/CheckIncludes.cmake)
    set(stamp ${PROJECT_BINARY_DIR}/${layer}/includes.checked)
    file(GLOB_RECURSE files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${layer}/*.[ch]pp)
    add_custom_command(OUTPUT ${stamp}
        COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DLAYER=${layer} -P ${script}
        COMMAND ${CMAKE_COMMAND} -E touch ${stamp}
        DEPENDS ${files} ${script} ${CMAKE_CURRENT_FUNCTION_LIST_FILE}
        COMMENT "Checking the includes of ${layer}/"
        VERBATIM)
    add_custom_target(${target}_includes DEPENDS ${stamp})
    add_dependencies(${target} ${target}_includes)
endfunction()
