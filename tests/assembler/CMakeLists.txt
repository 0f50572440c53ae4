jit360_test(assembler SOURCES files_test.cpp high_level_test.cpp language_test.cpp macro_test.cpp
    USES jit360::assembler jit360::test_support)
