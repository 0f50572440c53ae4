# The generator is compiled here too, as bench/ is optional.
jit360_test(bench SOURCES programs_test.cpp ${PROJECT_SOURCE_DIR}/bench/flat_program.cpp
    USES jit360::assembler jit360::machine)

# Sanitized or emulated, the interpreter is many times slower.
set(instructions 3000000)
if(JIT360_SANITIZE OR CMAKE_CROSSCOMPILING_EMULATOR)
    set(instructions 200000)
endif()
add_test(NAME tiers
    COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/tiers_test.sh ${jit360_launcher} ${instructions})
set_tests_properties(tiers PROPERTIES COST 80)
