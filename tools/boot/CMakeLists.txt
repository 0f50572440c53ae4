target_sources(jit360 PRIVATE
    boot_command.cpp image_session.cpp keyboard.cpp panel.cpp pattern.cpp step.cpp
    system_session.cpp transcript.cpp)
