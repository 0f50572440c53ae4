target_sources(jit360_devices PRIVATE console.cpp line.cpp line_code.cpp)
