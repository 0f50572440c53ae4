jit360_test(hosted SOURCES link_test.cpp report_test.cpp services_test.cpp supervisor_test.cpp zos_test.cpp
    USES jit360::hosted jit360::test_support)
