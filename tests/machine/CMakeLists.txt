jit360_test(machine SOURCES late_370_test.cpp machine_test.cpp
    USES fmt::fmt jit360::machine jit360::test_support)
