// Entry, return, abends and ASSIST's instructions.
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "tests/hosted/support.hpp"

namespace jit360::hosted {
namespace {

/// The statements from line 3 on, based on register 15.
assembler::Assembly assemble(const std::string& statements) {
    return assemble_statements("P CSECT; USING P,15;" + statements + "; END");
}

class Hosted : public testing::TestWithParam<EngineKind> {
protected:
    static Result run(const assembler::Assembly& assembly, const Setting& setting = {}) {
        return run_program(link({input_of(assembly)}), setting, GetParam());
    }

    static Result run(const std::string& statements, const Setting& setting = {}) {
        return run(assemble(statements), setting);
    }

    static std::string error_of(const std::string& statements, const Setting& setting) {
        try {
            run(statements, setting);
        } catch (const std::exception& error) {
            return error.what();
        }
        return "no error";
    }
};

INSTANTIATE_TEST_SUITE_P(Engines, Hosted,
                         testing::ValuesIn(available_engines().begin(), available_engines().end()));

const std::string copy_cards = "L XREAD C,80; BCR 4,14; XPRNT C,80; B L;C DS CL80";

TEST_P(Hosted, ReturnCodeComesFromRegister15) {
    EXPECT_EQ(run(" LA 15,12; BR 14").completion.return_code, 12U);
    EXPECT_EQ(run(" LA 15,300; SVC 3").completion.return_code, 300U);
    EXPECT_EQ(run(" LA 15,7; BR 14", {.storage = 2048}).completion.return_code, 7U);
    EXPECT_EQ(run(" LA 15,7; BR 14; DS 255CL65535").completion.return_code, 7U);
}

TEST_P(Hosted, UntouchedEntryAddressIsNoReturnCode) {
    const auto code_of = [](std::string_view source) {
        return run(assembler::assemble(source)).completion.return_code;
    };
    EXPECT_EQ(code_of(" START 4096\n BR 14\n END\n"), 0U);
    EXPECT_EQ(code_of(" DC 6F'0'\nGO BR 14\n END GO\n"), 0U);
    EXPECT_EQ(code_of(" DC F'0'\nGO LA 15,4\n BR 14\n END GO\n"), 4U);
}

TEST_P(Hosted, Register1LeadsToTheParameter) {
    const std::string print_parm = " L 2,0(,1); LH 3,0(,2); XPRNT 2(2),(3); BR 14";
    const Result result = run(print_parm, {.options = {.parm = "Größe=1"}});
    EXPECT_EQ(result.output, "Größe=1\n");
    EXPECT_EQ(result.state.gpr[2] >> 31U, 1U);

    for (const Setting& setting :
         {Setting{}, Setting{.storage = 2048}, Setting{.options = {.fill = Fill::zero}}}) {
        const CpuState without = run(print_parm, setting).state;
        EXPECT_EQ(without.gpr[2] >> 31U, 1U);
        EXPECT_EQ(without.gpr[3], 0U);
    }
}

TEST_P(Hosted, SaveAreaIsClearOfProgramAndParameter) {
    const Result result =
        run(" XC 0(72,13),0(13); L 2,0(,1); XPRNT 2(2),2; XPRNT E,1; BR 14;E DC C'E'",
            {.options = {.parm = "OK"}});
    EXPECT_EQ(result.output, "OK\nE\n");
}

TEST_P(Hosted, FillDecidesWhatIsUndefined) {
    const std::string program = " L 3,U; BR 14;U DS F";
    const CpuState assist = run(program).state;
    EXPECT_EQ(assist.gpr[1], 0xF4F4F4F4);
    EXPECT_EQ(assist.gpr[2], 0xF4F4F4F4);
    EXPECT_EQ(assist.gpr[3], 0xF5F5F5F5);
    EXPECT_EQ(assist.fpr[3], 0xF4F4F4F4F4F4F4F4);
    EXPECT_EQ(run(" L 3,*+4; BR 14; DC F'1'").state.gpr[3], 0x07FEF5F5U);
    const CpuState zero = run(program, {.options = {.fill = Fill::zero}}).state;
    EXPECT_EQ(zero.gpr[2], 0U);
    EXPECT_EQ(zero.gpr[3], 0U);
}

TEST_P(Hosted, OnlyProgramsForAssistGetItsFill) {
    const Setting by_default{.options = {}};
    EXPECT_EQ(run(" L 3,U; BR 14 NO XPRNT;U DS F'0'", by_default).state.gpr[3], 0U);
    EXPECT_EQ(run(" L 3,U; BR 14;L xprnt U,1;U DS F", by_default).state.gpr[3], 0xF5F5F5F5);
}

TEST_P(Hosted, WtoSparesABaseInRegister15) {
    const Result result = run(" WTO 'A'; WTO 'B'; BR 14", {});
    EXPECT_EQ(result.output, "A\nB\n");
    EXPECT_EQ(result.completion.return_code, 0U);
}

TEST_P(Hosted, DecimalOutputIsRightJustifiedInTwelve) {
    for (const std::int32_t value : {0, 7, -40, 2147483647, -2147483647 - 1}) {
        const Result result = run(fmt::format(
            " L 2,V; XDECO 2,T; XPRNT T,13; BR 14;V DC F'{}';T DS CL12; DC C'|'", value));
        EXPECT_EQ(result.output, fmt::format("{:12}|\n", value));
    }
}

TEST_P(Hosted, DecimalInputSetsRegisterCodeAndScanPointer) {
    struct Case {
        std::string_view text;
        std::int32_t value;
        unsigned code;
        std::uint32_t stop;
    };
    constexpr std::int32_t kept = 99;
    for (const Case& c :
         {Case{"  12 3", 12, 2, 4}, Case{"-5,", -5, 1, 2}, Case{"+0 ", 0, 0, 2},
          Case{"-0 ", 0, 0, 2}, Case{"999999999X", 999999999, 2, 9}, Case{"   *", kept, 3, 3},
          Case{"- 1", kept, 3, 1}, Case{"00000000001 ", kept, 3, 11}}) {
        SCOPED_TRACE(c.text);
        const CpuState state =
            run(fmt::format(" LA 2,99; LA 3,T; XDECI 2,T; BR 14;T DC C'{}'", c.text)).state;
        EXPECT_EQ(static_cast<std::int32_t>(state.gpr[2]), c.value);
        EXPECT_EQ(static_cast<unsigned>(state.psw.condition_code), c.code);
        EXPECT_EQ(state.gpr[1] - state.gpr[3], c.stop);
    }
}

TEST_P(Hosted, LinesBecomeCards) {
    using Case = std::pair<std::string, std::string>;
    for (const auto& [input, output] :
         {Case{"", ""}, Case{"long line\n\nx", "long line\n\nx\n"},
          Case{"a\r\nb\r\n\x1A", "a\nb\n"}, Case{"\xEF\xBB\xBF¬ café\n", "¬ café\n"},
          Case{"é\tb\n", "é       b\n"}, Case{"a\x1B[2J\f\n", "a [2J\n"}}) {
        const Result result = run(copy_cards, {.input = input});
        EXPECT_EQ(result.output, output);
        EXPECT_TRUE(result.completion.warnings.empty());
    }
}

TEST_P(Hosted, ReadStopsAtTheEndOfTheCard) {
    const std::string program = " XREAD C,133; XPRNT C,81; BR 14;C DS CL80; DC CL53'|'";
    EXPECT_EQ(run(program, {.input = "A\n"}).output, "A" + std::string(79, ' ') + "|\n");
    const std::string long_line = std::string(81, 'B') + '\n';
    EXPECT_EQ(run(program, {.input = long_line}).output, long_line);

    const Result cut = run(copy_cards, {.input = "A\n" + long_line});
    ASSERT_EQ(cut.completion.warnings.size(), 1U);
    EXPECT_TRUE(cut.completion.warnings[0].starts_with("input line 2 is longer than a card"));
}

TEST_P(Hosted, WhatCannotBeRunIsRefusedWithItsCause) {
    EXPECT_EQ(error_of(copy_cards, {.input = "ok\n5 €\n"}),
              "input line 2: U+20AC in column 3 has no EBCDIC code, except with --code-page 1140");
    EXPECT_EQ(
        error_of(copy_cards, {.input = "a\x93"}),
        "input line 1: U+201C in column 2 has no EBCDIC code; type a plain character instead");
    EXPECT_EQ(error_of(copy_cards, {.input = std::string(40000, 'x')}),
              "input line 1: more than 32760 bytes have no line end; if the file holds EBCDIC "
              "records, bind it with --dd NAME=PATH,binary");
    EXPECT_EQ(error_of(" BR 14", {.options = {.parm = "€"}}),
              "the parameter: U+20AC in column 1 has no EBCDIC code, except with --code-page 1140");
    EXPECT_EQ(error_of(" BR 14; DS 4000C", {.storage = 2048}),
              "the program and its save area need 5K of storage, and there is 2K");
    EXPECT_EQ(error_of(" DS F", {}), "the program has nothing in it to run");
}

TEST_P(Hosted, CarriageControlIsDataUnlessAskedFor) {
    Setting setting{.input = "1A\n B\n0C\n-D\n+_\n?E\n"};
    EXPECT_EQ(run(copy_cards, setting).output, setting.input);
    setting.options.carriage_control = CarriageControl::asa;
    EXPECT_EQ(run(copy_cards, setting).output, "\fA\nB\n\nC\n\n\nD\r_\nE\n");
}

TEST_P(Hosted, AssistInstructionsTakeIndexesAndExecute) {
    EXPECT_EQ(run(" LA 2,1; EX 0,X; BR 14;X XPRNT T(2),2;T DC C'ABCD'").output, "BC\n");
}

TEST_P(Hosted, StoredNumbersReachCodeThatHasRun) {
    // The last digit that XDECO stores is the immediate byte of the MVI, which is then restored.
    const Result result =
        run(" LA 2,300;L XDECO 2,M-10; MVI M,X'92'; B M; DS 6H;M MVI T,0; XPRNT T,1; BCT 2,L;"
            " BR 14;T DS C");
    std::string digits;
    for (int n = 300; n > 0; --n) digits += fmt::format("{}\n", n % 10);
    EXPECT_EQ(result.output, digits);
}

TEST_P(Hosted, DumpsHaveAssistsLayout) {
    const Result result =
        run(" SR 1,1; XDUMP ,; XDUMP T,100; BR 14; ORG P+36;T DC C'Az 9*'; DS 99C");
    EXPECT_EQ(result.output, R"(
BEGIN XSNAP - CALL     1 AT C0000008 USER REGISTERS

 REGS 0-7      F4F4F4F4    00000000    F4F4F4F4    F4F4F4F4    F4F4F4F4    F4F4F4F4    F4F4F4F4    F4F4F4F4
 REGS 8-15     F4F4F4F4    F4F4F4F4    F4F4F4F4    F4F4F4F4    F4F4F4F4    00000090    FFFE7960    00000000


BEGIN XSNAP - CALL     2 AT C000000E USER STORAGE

                             CORE ADDRESSES SPECIFIED-     000024 TO 000088
000020   F5F5F5F5 C1A940F9 5CF5F5F5 F5F5F5F5    F5F5F5F5 F5F5F5F5 F5F5F5F5 F5F5F5F5   *5555A. 9.55555555555555555555555*
000040   F5F5F5F5 F5F5F5F5 F5F5F5F5 F5F5F5F5    F5F5F5F5 F5F5F5F5 F5F5F5F5 F5F5F5F5   *55555555555555555555555555555555*
  LINES    000060-000060    SAME AS ABOVE
000080   F5F5F5F5 F5F5F5F5 F5F5F5F5 F5F5F5F5    F5F5F5F5 00000000 F5F5F5F5 F5F5F5F5   *55555555555555555555....55555555*

)");
}

TEST_P(Hosted, AbendsNameTheCauseAndTheStatement) {
    using Case = std::pair<std::string, std::string>;
    for (const auto& [program, report] : {
             Case{" DC H'0'", "p.asm:3: abend S0C1: operation exception"},
             Case{" DC X'E0F000000000'", "p.asm:3: abend S0C1"},
             Case{" SSM P", "p.asm:3: abend S0C2: privileged operation exception"},
             Case{"X EX 0,X", "p.asm:3: abend S0C3"},
             Case{" XPRNT 4095,2", "p.asm:3: abend S0C5"},
             Case{" XREAD 4095,2", "p.asm:3: abend S0C5"},
             Case{" XDUMP 4095,2", "p.asm:3: abend S0C5"},
             Case{" XDECO 1,4090", "p.asm:3: abend S0C5"},
             Case{" MVI 4095,C' '; XDECI 2,4095", "p.asm:4: abend S0C5"},
             Case{" BR 2", "p.asm: abend S0C5"},
             Case{" XPRNT P,(2)", "p.asm:3: abend S0C6"},
             Case{" LA 2,1; BR 2", "p.asm:3: abend S0C6"},
             Case{" EX 0,X;X AP Y,Y;Y DS PL2", "p.asm:3: abend S0C7: data exception"},
             Case{" SR 4,4; DR 2,4", "p.asm:4: abend S0C9: fixed-point divide exception"},
             Case{" SVC 200", "p.asm:3: abend SFC8: the supervisor has no SVC 200\n SVC 200\n"},
         }) {
        const Completion completion = run(program, {.input = "AB\n", .storage = 4096}).completion;
        EXPECT_EQ(completion.kind, Kind::abend) << program;
        EXPECT_TRUE(completion.report.starts_with(report)) << program << '\n' << completion.report;
    }
}

TEST_P(Hosted, AbendShowsTheState) {
    const Result result = run(" XPRNT T,2; LA 7,9; CVB 2,T;T DC CL8'HI'");
    EXPECT_EQ(result.output, "HI\n");
    for (const char* part : {"\n CVB 2,T\n", "AT 00000A", "4F20 F00E", "00010007    8000000E",
                             "F4F4F4F4    00000009\n REGS 8-15"}) {
        EXPECT_NE(result.completion.report.find(part), std::string::npos) << part;
    }
}

TEST_P(Hosted, LimitCountsOnlyTheProgramsInstructions) {
    const std::string program = " XPRNT T,1; BR 14;T DC C'A'";
    EXPECT_EQ(run(program, {.limit = 2}).completion.kind, Kind::returned);
    const Result stopped = run(program, {.limit = 1});
    EXPECT_EQ(stopped.completion.kind, Kind::limit_reached);
    EXPECT_EQ(stopped.output, "A\n");
    EXPECT_TRUE(stopped.completion.report.starts_with("p.asm:4: stopped at the limit of 1 "));
}

/// Hours, gross, tax, pension and net, in hundredths.
using Figures = std::array<long, 5>;

Figures pay(long hours, long rate) {
    const long gross = (rate * (2 * hours + std::max(hours - 4000, 0L)) + 100) / 200;
    const auto above = [&](long floor) { return std::max(gross - floor, 0L); };
    const long tax =
        (14 * above(15000) + (22 - 14) * above(40000) + (31 - 22) * above(90000) + 50) / 100;
    const long pension = (45 * gross + 500) / 1000;
    return {hours, gross, tax, pension, gross - tax - pension};
}

std::string edited(long hundredths) {
    std::string text = fmt::format("{}.{:02}", hundredths / 100, hundredths % 100);
    return text.size() > 6 ? text.insert(text.size() - 6, ",") : text;
}

std::string report_line(std::string_view start, const Figures& figures) {
    std::string line = fmt::format(" {:30}{:>11}", start, edited(figures[0]));
    for (std::size_t i = 1; i < figures.size(); ++i) {
        line += fmt::format("{:>11}", '$' + edited(figures[i]));
    }
    return line + '\n';
}

TEST_P(Hosted, PayrollExampleAgreesWithBinaryArithmetic) {
    struct Employee {
        int number;
        std::string_view setting;
        long hours;
        long rate;
    };
    const std::vector<std::pair<std::string, std::vector<Employee>>> departments{
        {"ACCOUNTS",
         {{1042, "BOOKKEEPER", 4000, 1875},
          {1077, "BILLING CLERK", 3750, 1433},
          {1203, "MESSENGER", 1225, 910}}},
        {"COMPUTING",
         {{20015, "SYSTEMS ANALYST", 4650, 3145},
          {20360, "PROGRAMMER", 5275, 2499},
          {20370, "NIGHT OPERATOR", 4025, 1680},
          {20029, "KEYPUNCHER", 2800, 1215}}},
        {"SHIPPING",
         {{31401, "DISPATCHER", 4400, 1705},
          {32540, "DRIVER", 6125, 1567},
          {33330, "PACKER", 1600, 945}}},
    };
    std::string expected =
        " WEEKLY PAYROLL REGISTER\n\n NO.   JOB                 RATE      HOURS"
        "      GROSS        TAX    PENSION        NET\n\n";
    Figures total{};
    for (const auto& [department, staff] : departments) {
        Figures subtotal{};
        for (const Employee& e : staff) {
            const Figures figures = pay(e.hours, e.rate);
            expected += report_line(
                fmt::format("{:05} {:17}{:>7}", e.number, e.setting, edited(e.rate)), figures);
            std::ranges::transform(subtotal, figures, subtotal.begin(), std::plus{});
        }
        expected += report_line("      TOTAL " + department, subtotal) + '\n';
        std::ranges::transform(total, subtotal, total.begin(), std::plus{});
    }
    const long average = (200 * total[1] + total[0]) / (2 * total[0]);
    expected += report_line("      ALL DEPARTMENTS", total);
    expected += fmt::format("       AVERAGE AN HOUR{:>31}\n", '$' + edited(average));

    const Result result = run(assembler::assemble_file(JIT360_SOURCE_DIR "/examples/payroll.asm"));
    EXPECT_EQ(result.output, expected);
    EXPECT_EQ(result.completion.kind, Kind::returned);
    EXPECT_EQ(result.completion.return_code, 0U);
}

}  // namespace
}  // namespace jit360::hosted
