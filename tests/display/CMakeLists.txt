jit360_test(display SOURCES connections_test.cpp display_test.cpp
    USES jit360::devices jit360::test_support)

add_test(NAME s3270 COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/s3270_test.sh ${jit360_launcher})
set_tests_properties(s3270 PROPERTIES SKIP_RETURN_CODE 77)
