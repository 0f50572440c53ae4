// How the JIT behaves over a run. That it equals the interpreter on every instruction is the
// business of tests/machine and the fuzzer.
#include <gtest/gtest.h>

#include <string>

#include "interp/interpreter.hpp"
#include "jit/jit.hpp"
#include "tests/jit/program.hpp"

namespace jit360 {
namespace {

using test::Program;

constexpr std::uint64_t distant_limit = 100'000'000;

/// Runs `program` to its end, and checks that the interpreter ends in the same state.
EngineStatistics run_and_compare(Program& program, std::string_view body,
                                 const jit::Options& options = {}) {
    jit::Jit engine(program.cpu, test::from_the_start(options));
    engine.run(distant_limit);
    Program reference(body);
    interp::Interpreter(reference.cpu).run(distant_limit);
    EXPECT_TRUE(program.cpu.stop.has_value());
    EXPECT_TRUE(program.has_same_state_as(reference));
    return engine.statistics();
}

constexpr std::string_view sum_to_10000 = R"(
         L     1,=F'10000'
LOOP     AR    2,1
         BCT   1,LOOP
         SVC   0)";

TEST(Jit, RunsAHotLoopNatively) {
    Program program(sum_to_10000);
    const EngineStatistics statistics = run_and_compare(program, sum_to_10000);
    EXPECT_EQ(program.gpr(2), 10000U * 10001 / 2);
    EXPECT_EQ(program.cpu.state.instruction_count, 3U + 2 * 10000 + 1);
    EXPECT_GT(statistics.native_instructions, 19'800U);
    EXPECT_EQ(statistics.regions, 1U);
}

TEST(Jit, LeavesColdCodeUntranslated) {
    constexpr std::string_view body = " LA 1,5\nLOOP BCT 1,LOOP\n SVC 0";
    Program program(body);
    EXPECT_EQ(run_and_compare(program, body).regions, 0U);
}

TEST(Jit, StopsExactlyAtEveryLimit) {
    Program program(sum_to_10000);
    Program reference(sum_to_10000);
    jit::Jit engine(program.cpu, test::from_the_start());
    for (std::uint64_t limit = 1; limit < 20'000; limit += 400 + limit % 97) {
        engine.run(limit);
        interp::Interpreter(reference.cpu).run(limit);
        ASSERT_EQ(program.cpu.state.instruction_count, limit);
        ASSERT_TRUE(program.has_same_state_as(reference)) << limit;
    }
    EXPECT_GT(engine.statistics().native_instructions, 0U);
}

TEST(Jit, AnInterruptionInAHotLoopFindsExactState) {
    // The 1,000th sum has a digit too many, while the one before is still in a host register.
    constexpr std::string_view body = R"(
         L     1,=X'04000000'
         SPM   1
LOOP     AP    OTHER,=P'2'
         AD    0,=D'1'
         AP    COUNT,=P'1'
NEXT     B     LOOP
COUNT    DC    PL2'0'
OTHER    DC    PL4'0')";
    Program program(body);
    EXPECT_GT(run_and_compare(program, body).native_instructions, 3000U);
    EXPECT_EQ(program.cpu.stop->interruption.code, 0x0A);
    EXPECT_EQ(program.cpu.state.psw.instruction_address, program.address_of("NEXT"));
    EXPECT_EQ(program.cpu.fetch<std::uint32_t>(program.address_of("OTHER")), 0x0002000CU);
    EXPECT_EQ(program.cpu.state.fpr[0], 0x433E800000000000U);
}

TEST(Jit, DataBetweenInstructionsInvalidatesNothing) {
    constexpr std::string_view body = R"(
         LA    1,4000
LOOP     LA    3,FLAG
         LA    3,0(3,4)
         STC   1,0(,3)
         B     ON
FLAG     DC    H'0'
ON       BCT   1,LOOP
         SVC   0)";
    Program program(body);
    const EngineStatistics statistics = run_and_compare(program, body, {.hot_threshold = 0});
    EXPECT_EQ(statistics.invalidations, 0U);
    EXPECT_EQ(statistics.interpreter_exits, 0U);
}

TEST(Jit, PatchedFieldsAreReadAtRunTime) {
    constexpr std::string_view body = R"(
         LA    1,4000
LOOP     STH   1,ADD+2
         NI    ADD+2,X'0F'
ADD      LA    3,0
         AR    2,3
         XI    SWITCH+1,X'F0'
SWITCH   NOP   SKIP
         LA    4,1(,4)
SKIP     BCT   1,LOOP
         SVC   0)";
    Program program(body);
    const EngineStatistics statistics = run_and_compare(program, body);
    EXPECT_EQ(program.gpr(2), 4000U * 4001 / 2);
    EXPECT_EQ(program.gpr(4), 2000U);
    EXPECT_LT(statistics.regions, 6U);
    EXPECT_LT(statistics.interpreter_exits, 10U);
}

TEST(Jit, AnOpcodeThatKeepsChangingIsLeftToTheBaselineTier) {
    constexpr std::string_view body = R"(
         LA    1,4000
LOOP     XI    FLIP,X'01'
FLIP     AR    2,1
         BCT   1,LOOP
         SVC   0)";
    Program program(body);
    EXPECT_LT(run_and_compare(program, body).regions, 12U);
    EXPECT_EQ(program.gpr(2), 0U - 2000);
}

TEST(Jit, SeesWhatTheHostStores) {
    constexpr std::string_view body = R"(
         ZAP   TOTAL,=P'0'
         LA    1,1000
LOOP     AP    TOTAL,STEP
STRIDE   LA    2,1(,2)
         BCT   1,LOOP
         SVC   0
TOTAL    DC    PL4'0'
STEP     DC    P'1')";
    Program program(body);
    jit::Jit engine(program.cpu, test::from_the_start());
    engine.run(distant_limit);
    program.storage.write(program.address_of("STRIDE") + 3, 5);
    program.storage.write(program.address_of("STEP"), 0x7C);
    program.restart();
    engine.run(distant_limit);
    EXPECT_EQ(program.gpr(2), 1000U + 5000);
    EXPECT_EQ(program.cpu.fetch<std::uint32_t>(program.address_of("TOTAL")), 0x0007000CU);
    EXPECT_GT(engine.statistics().invalidations, 0U);
}

TEST(Jit, WrongSpeculationIsGivenUp) {
    // The total turns negative and then wide, and the record pointer moves to the end of storage.
    constexpr std::string_view body = R"(
         LA    5,30
OUTER    LA    1,200
LOOP     SP    TOTAL,STEP
         MVC   0(16,10),TOTAL
         BCT   1,LOOP
         MP    STEP,=P'4'
         LA    10,2170(,10)
         BCT   5,OUTER
         SVC   0
TOTAL    DC    PL16'1000'
STEP     DC    PL12'1')";
    Program program(body);
    const EngineStatistics statistics = run_and_compare(program, body);
    EXPECT_LT(statistics.interpreter_exits, 300U);
    EXPECT_GT(statistics.native_instructions, 16'000U);
}

TEST(Jit, AFailedCheckOnEntryDoesNotMakeTheNextInstructionAnEntry) {
    // Register 8 moves now and then, so speculation that it is fixed fails. STCK ends each region.
    constexpr std::string_view body = R"(
         L     9,=F'20000'
LOOP     STCK  64(10)
         LA    1,1(,1)
         LA    2,2(,2)
         LA    3,3(,3)
         LA    4,4(,4)
         A     7,0(,8)
         LR    5,9
         SRL   5,10
         LA    8,0(5,10)
         BCT   9,LOOP
         SVC   0)";
    Program program(body);
    EXPECT_LE(run_and_compare(program, body, {.patience = 100'000}).regions, 2U);
}

TEST(Jit, ALoadThatABranchSkipsCausesNoInterruption) {
    // The branch becomes a selection. On the last pass, which skips the load, its address is bad.
    constexpr std::string_view body = R"(
         LA    1,1000
LOOP     LA    2,1
         NR    2,1
         BNZ   SKIP
         L     3,0(,10)
         LA    4,1(,4)
SKIP     CH    1,=H'2'
         BNE   NEXT
         L     10,=A(X'F00000')
NEXT     BCT   1,LOOP
         SVC   0)";
    Program program(body);
    run_and_compare(program, body);
    EXPECT_EQ(program.cpu.stop->interruption.kind, InterruptionClass::supervisor_call);
    EXPECT_EQ(program.gpr(4), 500U);
}

TEST(Jit, KeepsThirtyDigitsInLine) {
    constexpr std::string_view body = R"(
         LA    1,200
LOOP     ZAP   WIDE,STATE
         MP    WIDE,=P'123456789012345'
         AP    WIDE,=P'7'
         AP    TOTAL,WIDE+3(13)
         DP    WIDE,=P'999999999999989'
         ZAP   STATE,WIDE+8(8)
         BCT   1,LOOP
         CP    TOTAL,=P'898967402221068642949582700'
         SVC   0
WIDE     DS    PL16
TOTAL    DC    PL16'0'
STATE    DC    P'987654321098765')";
    Program program(body);
    EXPECT_LT(run_and_compare(program, body).interpreter_exits, 40U);
    // Both values were calculated with integers of unlimited size.
    EXPECT_EQ(program.cpu.state.psw.condition_code, ConditionCode::equal);
    EXPECT_EQ(program.cpu.fetch<std::uint64_t>(program.address_of("STATE")), 0x416682412398741CU);
}

TEST(Jit, TranslatesALongRunAgain) {
    constexpr std::string_view body = " L 1,=F'40000000'\nLOOP AR 2,1\n BCT 1,LOOP\n SVC 0";
    Program program(body);
    jit::Jit engine(program.cpu, test::from_the_start());
    engine.run(distant_limit);
    EXPECT_EQ(program.gpr(2), static_cast<std::uint32_t>(40'000'000ULL * 40'000'001 / 2));
    EXPECT_EQ(program.cpu.state.instruction_count, 3U + 2 * 40'000'000 + 1);
    EXPECT_EQ(engine.statistics().regions, 2U);
}

TEST(Jit, ShiftsADecimalFieldWithinItself) {
    constexpr std::string_view body = R"(
         LA    1,1000
LOOP     MVC   FIELD,START
         MVO   FIELD,FIELD(3)
         ZAP   FIELD,FIELD+1(3)
         BCT   1,LOOP
         SVC   0
FIELD    DS    PL4
START    DC    PL4'1234567')";
    Program program(body);
    EXPECT_EQ(run_and_compare(program, body, {.hot_threshold = 0}).interpreter_exits, 0U);
    EXPECT_EQ(program.cpu.fetch<std::uint32_t>(program.address_of("FIELD")), 0x0023456CU);
}

TEST(Jit, CodeThatIsLoadedOverItselfStaysTranslated) {
    constexpr std::string_view body = R"(
         LA    5,200
         LA    6,CODE
AGAIN    MVC   0(12,10),0(6)
         BALR  14,10
         BCT   5,AGAIN
         SVC   0
CODE     LA    1,100
         BCT   1,4(,10)
         BR    14
         DS    H)";
    Program program(body);
    const EngineStatistics statistics = run_and_compare(program, body);
    EXPECT_LE(statistics.invalidations, 1U);  // When the MVC is translated
    EXPECT_GT(statistics.native_instructions, 19'000U);
}

TEST(Jit, AFullCacheOnlySlowsTheRun) {
    std::string body = " LA 1,3\nLOOP DS 0H\n";
    for (int n = 0; n < 600; ++n) body += " AP 0(8,10),8(2,10)\n";
    body = " ZAP 0(8,10),ZERO\n ZAP 8(2,10),ONE\n" + body +
           " BCT 1,LOOP\n SVC 0\nZERO DC P'0'\nONE DC P'1'";
    Program program(body);
    const auto statistics = run_and_compare(program, body, {.hot_threshold = 0, .cache_size = 0});
    EXPECT_GT(statistics.cache_flushes, 0U);
    EXPECT_EQ(program.cpu.fetch<std::uint64_t>(Address(65536)), 0x1800CU);
}

TEST(Jit, AProgramMayOutgrowTheReachOfAConditionalBranch) {
    std::string body =
        " ZAP 0(8,10),ONE\n ZAP 8(8,10),ONE\n LA 1,2\n B LOOP\n"
        "ONE DC P'1'\n LTORG\nLOOP DS 0H\n";
    for (int n = 0; n < 3000; ++n) body += " AP 0(8,10),8(8,10)\n";
    body += " BCT 1,LOOP\n SVC 0";
    Program program(body);
    const auto statistics = run_and_compare(program, body, {.hot_threshold = 0, .region_size = 1});
    EXPECT_GT(statistics.code_bytes, 1U << 20U);
    EXPECT_EQ(statistics.cache_flushes, 0U);
    EXPECT_EQ(program.cpu.fetch<std::uint64_t>(Address(65536)), 0x6001CU);
}

TEST(Jit, TwoRunSideBySide) {
    Program up(sum_to_10000);
    Program down(" L 1,=F'10000'\nLOOP SR 2,1\n BCT 1,LOOP\n SVC 0");
    jit::Jit first(up.cpu, test::from_the_start());
    jit::Jit second(down.cpu, test::from_the_start());
    for (std::uint64_t limit = 3000; limit < 25'000; limit += 3000) {
        first.run(limit);
        second.run(limit);
    }
    EXPECT_EQ(up.gpr(2), 10000U * 10001 / 2);
    EXPECT_EQ(down.gpr(2), 0U - 10000 * 10001 / 2);
}

TEST(Jit, ListsARegionOnRequest) {
    Program program(sum_to_10000);
    jit::Jit engine(program.cpu, test::from_the_start({.keep_listings = true}));
    engine.run(distant_limit);
    const jit::Listing listing = engine.listing(program.address_of("LOOP"));
    EXPECT_NE(listing.guest.find("AR    2,1"), std::string::npos);
    EXPECT_NE(listing.ir.find("guard_budget"), std::string::npos);
    EXPECT_FALSE(listing.host.empty());
    EXPECT_TRUE(engine.listing(program.address_of("TEST")).guest.empty());
}

}  // namespace
}  // namespace jit360
