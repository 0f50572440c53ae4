target_sources(jit360 PRIVATE
    automatic_operator.cpp automation.cpp boot_command.cpp file_scope.cpp hercules_commands.cpp
    image_session.cpp keyboard.cpp panel.cpp pattern.cpp step.cpp
    system_session.cpp transcript.cpp)
