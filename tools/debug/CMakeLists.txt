# Only the header: libedit is loaded when a debugger first meets a terminal.
find_path(LIBEDIT_INCLUDE_DIR histedit.h REQUIRED)

target_sources(jit360 PRIVATE
    assignment.cpp boot_command.cpp command.cpp controller.cpp debugger.cpp display.cpp
    condition.cpp examine.cpp finish.cpp reversal.cpp line_editor.cpp trace.cpp view.cpp)
target_include_directories(jit360 SYSTEM PRIVATE ${LIBEDIT_INCLUDE_DIR})
target_link_libraries(jit360 PRIVATE ${CMAKE_DL_LIBS})
