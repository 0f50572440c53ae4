// What the docs' snippets take for granted: the headers that their pages name, and some variables.
#pragma once

#include <array>
#include <cstdio>
#include <iostream>
#include <jit360/assembler/assembler.hpp>
#include <jit360/decimal/kernels.hpp>
#include <jit360/hosted/link/linker.hpp>
#include <jit360/hosted/macro_library.hpp>
#include <jit360/hosted/supervisor.hpp>
#include <jit360/machine/system/system.hpp>

namespace jit360::snippets {

/// Each snippet is the body of a member of a class derived from this.
struct Context {
    const char* source = R"(
TWICE    CSECT
         USING TWICE,15
         L     1,LIMIT
         AR    1,1
         SVC   1
         BR    14
LIMIT    DS    F
         END
)";

    Machine machine{{.model = &hosted370}};
    hosted::Program program = hosted::link(
        {{"pay.asm", assembler::assemble_file(
                         "pay.asm", {.model = &hosted370, .macro_library = hosted::built_in_macro})
                         .module}});
    hosted::Options options;
    std::streambuf& cards = *std::cin.rdbuf();
    std::streambuf& printer = *std::cout.rdbuf();

    std::array<Byte, 128> fields{};
    Byte* product = &fields[32];
    Byte* factor = &fields[64];

    Context() {
        product[4] = 0x6C;
        factor[1] = 0x7C;
    }
    ~Context() {
        if (product[4] != 0x6C) std::printf("%02X%02X\n", product[3], product[4]);
    }
};

}  // namespace jit360::snippets
