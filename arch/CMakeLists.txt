jit360_library(arch
    SOURCES
        cpu/cpu.cpp
        cpu/cpu_interruptions.cpp
        cpu/inspection.cpp
        cpu/interruption.cpp
        cpu/psw.cpp cpu/status.cpp
        cpu/tod_clock.cpp
        ebcdic.cpp
        isa/disassembler.cpp
        isa/instruction_table.cpp
        isa/syntax.cpp
        memory/storage.cpp
        memory/tlb.cpp
        memory/translation.cpp
        model.cpp
    USES jit360::support fmt::fmt)
