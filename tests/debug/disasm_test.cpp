// What the disassembler writes assembles back to what it read.
#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "arch/isa/instruction_table.hpp"
#include "assembler/assembler.hpp"
#include "assembler/output/object_deck.hpp"
#include "hosted/macro_library.hpp"
#include "tools/disasm/disassembly.hpp"

namespace jit360::disasm {
namespace {

assembler::Module assembled(const std::string& source, const Model& model) {
    assembler::Assembly assembly = assembler::assemble(
        source, {.include_folders = {}, .model = &model, .macro_library = hosted::built_in_macro});
    EXPECT_TRUE(assembly.succeeded()) << to_string(assembly.diagnostics.at(0));
    return std::move(assembly.module);
}

void expect_round_trip(const std::vector<Byte>& image, const Model& model) {
    EXPECT_TRUE(assembled(source_of_image(image, {}, model), model).image() == image) << model.name;
}

TEST(Disasm, EveryInstructionWithAnyOperands) {
    std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed)
    for (const Model* model :
         {&system370, &hosted370, find_model("s360-67"), find_model("sys80")}) {
        std::vector<Byte> image(8);
        for (const InstructionInfo& row : instruction_table()) {
            for (const unsigned mask : {0x00U, 0x66U, 0xFFU, 0xFFU}) {
                const auto first = static_cast<Byte>(row.opcode >> 8U);
                image.push_back(first);
                for (unsigned at = 1; at < instruction_length(first); ++at) {
                    image.push_back(
                        static_cast<Byte>((random() & mask) | (at == 1 ? row.opcode : 0U)));
                }
                if (ends_with_opcode(row.format)) image.back() = row.last_byte;
            }
        }
        expect_round_trip(image, *model);
    }
}

TEST(Disasm, NoiseTextAndRunsOfAnyLength) {
    std::mt19937 random(2);  // NOLINT(bugprone-random-generator-seed)
    for (const std::size_t size : {1, 2, 3, 7, 8, 9, 4001}) {
        for (const unsigned mask : {0x00U, 0x03U, 0xFFU}) {
            for (const unsigned base : {0x00U, 0x4EU, 0x7CU, 0xC1U}) {
                std::vector<Byte> image(size);
                for (Byte& byte : image) byte = static_cast<Byte>(base + (random() & mask));
                expect_round_trip(image, system370);
            }
        }
    }
}

TEST(Disasm, SaysWhatTheBytesAre) {
    const std::vector<Byte> image =
        assembled(" DC A(0,GO),C'TWO WORDS',9X'00'\nGO L 1,8(2,12)\n END\n", system370).image();
    EXPECT_EQ(source_of_image(image, {}, system370),
              "IMAGE    CSECT\n"
              "         DC    X'000000000000001A'              000000\n"
              "         DC    C'TWO WORDS'                     000008\n"
              "         DC    9X'00'                           000011\n"
              "START    EQU   *\n"
              "         L     1,8(2,12)                        00001A 5812C008\n"
              "         END\n");
}

assembler::Module through_deck(std::string statements) {
    std::ranges::replace(statements, ';', '\n');
    const std::vector<Byte> deck = object_deck(assembled(statements + '\n', hosted370));
    return assembler::read_object_deck(std::string(deck.begin(), deck.end())).at(0);
}

TEST(Disasm, DecksComeBackCardForCard) {
    for (const char* statements : {
             "MAIN PROLOG; CALL SUB,(A,B),VL; WTO 'HELLO THERE'; EPILOG;A DS F;B DC H'1'; END MAIN",
             " BR 14; DC A(*,*-20),AL3(*),X'00',Y(*); DS 100C; END",
             "A START 256; ENTRY E,F; EXTRN X; WXTRN W; J E;E DC A(X+4,W,B-A,-B+4,X-8),VL3(Y);F DS "
             "F;"
             "B CSECT; DC V(A),A(F+X'80000000'),V(E);A CSECT; DC A(B); END E",
             "A CSECT;A AMODE 31;A RMODE ANY;P DXD 3D; DC Q(P,R); CXD; DC A(C+2,D);R DXD CL3;C "
             "COM; DS 5F;"
             " COM;D DS H; END",
             "A CSECT; DC 20X'01'; ORG A+3; DC C'OVER'; ORG A+40; DC A(A); END",
             "A CSECT; DC V(B),F'1',V(X),V(C);B CSECT; DC V(A);C CSECT; BR 14; END",
             " PUNCH ' NAME IT''S(R)';EMPTY CSECT;B CSECT; DS 9C; EXTRN X; END X",
         }) {
        const assembler::Module module = through_deck(statements);
        const std::string source = source_of_module(module, hosted370);
        EXPECT_TRUE(object_deck(assembled(source, hosted370)) == object_deck(module)) << source;
        EXPECT_TRUE(reproduces(source, module, hosted370)) << source;
    }
}

TEST(Disasm, OddDecksKeepTheirBytesOrAreKnownNotTo) {
    // A V constant that is not zero, and two constants that overlap.
    assembler::Module module =
        through_deck("A CSECT; DC V(X); ORG A; DC F'7',A(A); ORG *-2; DC AL4(A); END");
    EXPECT_TRUE(reproduces(source_of_module(module, hosted370), module, hosted370));

    module.sections[0].name = "A\nEND";
    const std::string source = source_of_module(module, hosted370);
    EXPECT_FALSE(reproduces(source, module, hosted370));
    EXPECT_TRUE(assembled(source, hosted370).image() == module.image()) << source;
}

}  // namespace
}  // namespace jit360::disasm
