find_package(asmjit REQUIRED)

jit360_test(a64 SOURCES assembler_test.cpp USES jit360::jit asmjit::asmjit fmt::fmt)
# The assembler only makes bytes, so any host can test it.
if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
    target_sources(test_a64 PRIVATE ${PROJECT_SOURCE_DIR}/jit/backend/a64/assembler.cpp)
endif()
