if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
    target_sources(jit360_jit PRIVATE
        assembler.cpp backend.cpp emit_arithmetic.cpp emit_comparisons.cpp emit_control.cpp
        emit_memory.cpp folding.cpp)
endif()
