jit360_test(debug SOURCES debug_test.cpp dialogue_test.cpp disasm_test.cpp USES jit360::disasm jit360::test_support)
jit360_starts_executable(test_debug)
