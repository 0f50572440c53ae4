if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|amd64)$")
    target_sources(jit360_jit PRIVATE
        assembler.cpp backend.cpp emit_arithmetic.cpp emit_control.cpp emit_memory.cpp)
endif()
