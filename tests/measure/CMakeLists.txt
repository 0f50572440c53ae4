find_package(nlohmann_json REQUIRED)
jit360_test(measure
    SOURCES check_test.cpp compare_test.cpp explain_test.cpp
            profile_test.cpp ${PROJECT_SOURCE_DIR}/tools/compare/ratio.cpp
    USES jit360::assembler jit360::machine jit360::test_support nlohmann_json::nlohmann_json)
jit360_starts_executable(test_measure)
