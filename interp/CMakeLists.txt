jit360_library(interp
    SOURCES access_registers.cpp addressing_mode.cpp conversions.cpp diagnose.cpp linkage_stack.cpp strings.cpp
            branching.cpp characters.cpp control.cpp decimal.cpp fixed_point.cpp floating_point.cpp
            input_output.cpp interpreter.cpp logical.cpp program_events.cpp status_switching.cpp
            system80.cpp timing.cpp
    USES jit360::arch jit360::decimal jit360::fp)
