foreach(suite boot pager real_systems)
    add_test(NAME ${suite}
        COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/${suite}_test.sh ${jit360_launcher})
endforeach()
set_tests_properties(real_systems PROPERTIES SKIP_RETURN_CODE 77)
