// Cases of chosen instructions, cases at the limits, and tapes of cases for other machines.
#include <set>

#include "tests/tools/shell.hpp"
#include "tools/fuzz/export/portable_case.hpp"
#include "tools/fuzz/generate/generator.hpp"

namespace jit360::fuzz {
namespace {

TEST(Only, MakesCasesOfTheChosenInstructions) {
    const Generator generator(
        {.seed = 1, .kind = Kind::single, .only = find_instructions("tr,Ddr", system370)});
    std::set<std::string_view> seen;
    for (std::uint64_t number = 0; number < 200; ++number) {
        for (const Piece& piece : generator.generate(number).pieces) {
            if (!piece.is_instruction) continue;
            seen.insert(find_instruction(piece.bytes[0], piece.bytes[1])->mnemonic);
        }
    }
    // These set the base register.
    seen.erase("BALR");
    seen.erase("BASR");
    EXPECT_EQ(seen, (std::set<std::string_view>{"DDR", "TR"}));

    const std::vector<Op> decimal = find_instructions("decimal", system370);
    for (const Op op : {Op::AP, Op::SRP, Op::EDMK, Op::CVB, Op::MVO})
        EXPECT_EQ(std::ranges::count(decimal, op), 1);
    EXPECT_EQ(std::ranges::count(decimal, Op::MVC), 0);
    test::check({},
                {{"jit360 fuzz --seed 1 --cases 260 --only AHI,decimal | tail -1", 0,
                  "260 cases, 0 differences\n", "a second"},
                 {"jit360 fuzz --only AP,", 125, "", "'' names no instruction of model s370"},
                 {"jit360 fuzz --only LRA --model s360", 125, "", "'LRA' names no instruction"}});
}

/// 2^64 is 18446744073709551616. Just above it, the low word of a product is a small number.
TEST(Limits, ProductsComeJustAboveAHostWord) {
    const Generator generator(
        {.seed = 1, .kind = Kind::single, .only = {Op::MP}, .is_portable = true});
    PortableCaseMaker maker(system370);
    const Bytes leading_digits{0x01, 0x84, 0x46, 0x74};
    unsigned count = 0;
    for (std::uint64_t number = 0; number < 300; ++number) {
        const auto made = maker.make(generator.generate(number));
        if (made && !std::ranges::search(made->after.page, leading_digits).empty()) ++count;
    }
    EXPECT_GE(count, 2U);
}

std::optional<PortableCase> portable(const Bytes& code) {
    Case example{.setup = {},
                 .state = {},
                 .limits = {10},
                 .pieces = {{portable_page.start, code}},
                 .events = {}};
    example.state.psw.instruction_address = portable_page.start;
    example.state.psw.problem_state = true;
    example.state.gpr[15] = portable_page.start.value();
    return PortableCaseMaker(system370).make(example);
}

TEST(PortableCase, DependsOnNothingButItsPage) {
    EXPECT_EQ(portable({0x58, 0x20, 0xF0, 0x00})->after.state.gpr[2], 0x5820F000U);  // L 2,0(,15)
    EXPECT_TRUE(portable({0x4F, 0x20, 0xF0, 0x08})->is_terminated);                  // CVB 2,8(,15)
    EXPECT_FALSE(portable({0x58, 0x20, 0x00, 0x50}));                                // L 2,80
    EXPECT_FALSE(portable({0xB2, 0x05, 0xF0, 0x08}));                                // STCK 8(15)
    EXPECT_FALSE(portable({0x80, 0x00, 0xF0, 0x08}));                                // SSM 8(15)
    EXPECT_FALSE(portable({0xA7, 0x28, 0x00, 0x01}));                                // LHI 2,1
    EXPECT_FALSE(portable({0x07, 0xFF}));                                            // BR 15
}

const test::Files machine_files{{"m.cnf", "MAINSIZE 1\n000E 1403 printed\n0580 3420 t.aws\n"}};

TEST(Tape, PassesOnEveryEngineAndModel) {
    const std::string boot = " boot m.cnf --ipl 580 --clock virtual ";
    const std::string verdict = "JIT360 FUZZ CASES, SEED 7\n00000040 CASES, 00000000 FAILED\n";
    const std::string make = "jit360 fuzz --seed 7 --cases 40 --passes 2 --export t.aws ";
    std::vector<test::Case> cases{
        {make + "; on_engine" + boot + "; cat printed", 0, verdict, "wrote 40 cases"}};
    for (const std::string model : {"s360", "s360-1964", "s360-67", "s360,no-floating-point"}) {
        const std::string option = "--model " + model;
        cases.push_back({std::string(make)
                             .append(option + "; jit360")
                             .append(boot)
                             .append(option + "; cat printed"),
                         0, verdict, "wrote 40 cases"});
    }
    cases.push_back({make + "--model sys80", 125, "", "cannot load a tape"});
    cases.push_back({make + "--kind system", 125, "", "not portable"});
    cases.push_back({make + "--only AHI", 125, "", "a real s370 has no AHI"});
    cases.push_back({"echo KEPT >t.aws; " + make + "--only SSK; s=$?; cat t.aws; exit $s", 125,
                     "KEPT\n", "too few"});
    test::check(machine_files, cases);
}

/// The first edition's floating point has no guard digit in long operations.
TEST(Tape, FailsOnAMachineThatDiffers) {
    test::check(
        machine_files,
        {{"jit360 fuzz --seed 7 --cases 60 --passes 1 --only MDR,ADR,HDR --model s360 --export "
          "t.aws;"
          "jit360 boot m.cnf --ipl 580 --model s360-1964; grep -c ' 00000000 FAILED' printed;"
          "grep -m1 -o 'FAILED: FLOATING POINT' printed",
          0, "0\nFAILED: FLOATING POINT\n", "wrote 60 cases"}});
}

}  // namespace
}  // namespace jit360::fuzz
