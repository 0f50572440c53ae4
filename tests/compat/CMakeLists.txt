add_test(NAME released_files
    COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/files_test.sh ${jit360_launcher})
