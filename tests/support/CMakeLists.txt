jit360_library(test_support SOURCES cases.cpp files.cpp hercules.cpp hex.cpp USES jit360::arch)
target_compile_options(jit360_test_support PRIVATE -O0)
