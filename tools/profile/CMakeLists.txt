target_sources(jit360 PRIVATE
    census.cpp command.cpp explain_command.cpp field_use.cpp findings.cpp html_report.cpp json_report.cpp
    text_report.cpp time_sampler.cpp)
