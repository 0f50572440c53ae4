// jit360 explain, and the marks by which translated code tells a profiler where it is.
#include "assembler/assembler.hpp"
#include "tests/tools/shell.hpp"

namespace jit360::test {
namespace {

TEST(Explain, GivesTheTierTheCodeAndWhyItLeftTheFastPath) {
    // TOTAL passes 15 digits half way through.
    const Files files{
        {"p.asm",
         " USING *,15\n L 2,=F'4000'\nL AP TOTAL,STEP\n BCT 2,L\n SR 15,15\n BR 14\n LA 1,1\n"
         "TOTAL DC PL12'0'\nSTEP DC P'500000000000'\n END\n"}};
    const std::string explain = "jit360 explain p.asm --line ";
    check(files,
          {
              {explain + "p.asm:3 | grep -o -e '^p.asm.*' -e 'Ran.*' -e 'Tier.*' -e 'more than 15 "
                         "digits' -e 'up to 30 digits' -e IR: -e 'Host code' -e ' store.*#' | sed "
                         "'s/ store.*/store/' | uniq",
               0,
               "p.asm:3: L AP TOTAL,STEP\nRan 4000 times\nTier: optimising\nmore than 15 "
               "digits\nup to 30 digits\nIR:\nstore\nHost code\n",
               ""},
              {explain + "4 | grep -o -e 'No guard failed' -e ' store.*#'", 0, "No guard failed\n",
               ""},
              {explain + "4 --regions | grep -m1 -o 'AP .*'", 0, "AP    22(12,15),34(7,15)\n", ""},
              {explain + "2 | grep -o -e 'Ran.*' -e 'Tier: [a-z]*'", 0,
               "Ran 1 time\nTier: baseline\n", ""},
              {explain + "7 | tail -1", 0, "It never ran, except perhaps under EX.\n", ""},
              {explain + "1", 125, "", "line 1 has no instruction"},
              {explain + "8", 125, "", "line 8 has no instruction"},
              {explain + "x", 125, "", "not a line number"},
              {explain + "3 --engine interp", 125, "", "takes engine jit"},
          });
}

TEST(Marks, AddCodeAndChangeNoResult) {
    const assembler::Assembly assembly = assembler::assemble(
        " USING *,0\n DC A(0,GO)\n ORG *+512\nGO LA 2,3000\nL AP A,=P'7'\n ZAP W,A\n MP "
        "W,=P'-13'\n CVB 4,W\n"
        " AR 5,4\n TM A+3,16\n BZ S\n XR 6,5\nS BCT 2,L\n LPSW E\nW DS D\nE DC "
        "X'0002000000000000'\nA DC PL4'0'\n END\n");
    ASSERT_TRUE(assembly.succeeded());
    std::array<std::uint64_t, 2> code_bytes{};
    for (const bool marks : {false, true}) {
        Configuration configuration{.clock = ClockMode::virtual_time, .engine = EngineKind::verify};
        configuration.jit.marks_instructions = marks;
        Machine machine(configuration);
        machine.load(assembly.module.image());
        machine.load_initial_psw();
        machine.run();
        machine.confirm();
        EXPECT_EQ(static_cast<std::int32_t>(machine.cpu().state.gpr[5]),
                  -13 * 7 * (3000 * 3001 / 2));
        code_bytes[marks ? 1 : 0] = machine.statistics().engine.code_bytes;
    }
    EXPECT_GT(code_bytes[1], code_bytes[0]);
}

}  // namespace
}  // namespace jit360::test
