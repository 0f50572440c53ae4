target_sources(jit360 PRIVATE command.cpp outputs.cpp ratio.cpp report.cpp)
