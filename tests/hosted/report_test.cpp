// Reports that reach back past services and checkpoints, sessions, and the Emulator class.
#include <fmt/core.h>

#include "hosted/report/journal.hpp"
#include "machine/api/emulator.hpp"
#include "tests/hosted/support.hpp"

namespace jit360::hosted {
namespace {

/// The statements from line 3 on, based on register 15.
Program program_of(const std::string& statements) {
    return link({input_of(assemble_statements("P CSECT; USING P,15;" + statements + "; END"))});
}

void expect_parts(const std::string& report, std::initializer_list<const char*> parts) {
    for (const char* part : parts)
        EXPECT_NE(report.find(part), report.npos) << part << '\n' << report;
}

TEST(Report, IsTheSameOnEveryEngineAndRepeatsNoOutput) {
    // The third card is no number. Each is followed by more instructions than a history holds.
    const Program program = program_of(
        "R XREAD C,3; XPRNT C,3; L 2,N;L BCT 2,L; PACK W,C; CVB 3,W; B R;N DC F'101000';W DS D;C "
        "DS CL3");
    const Setting setting{.input = "123\n456\n78\n999\n", .limit = Machine::no_limit};
    const Result reference = run_program(program, setting, EngineKind::interp);
    EXPECT_EQ(reference.output, "123\n456\n78\n");
    expect_parts(reference.completion.report,
                 {"p.asm:8: abend S0C7", "0000000000007804", "stored into at p.asm:7 (PACK W,C)",
                  "p.asm:6 (BCT 2,L) to p.asm:6, at least 99997 times"});
    const Result translated = run_program(program, setting, EngineKind::jit);
    EXPECT_EQ(translated.completion.report, reference.completion.report);
    EXPECT_EQ(translated.output, reference.output);
}

TEST(Report, ReachesBackPastCheckpoints) {
    // The cards fill the journal twice over, and the last checkpoint comes a few before the end.
    constexpr std::size_t width = 30'000;
    const std::size_t count = 2 * (Journal::checkpoint_size / width) + 5;
    std::string cards;
    for (std::size_t n = 0; n < count; ++n) cards += std::string(width, 'A') + '\n';
    const Program program = program_of(fmt::format(
        " LA 3,{}; LHI 4,{};R XREAD C,(4); BCT 3,R; AP C(2),C(2);C DS {}C", count, width, width));
    expect_parts(
        run_program(program, {.input = cards}, EngineKind::jit).completion.report,
        {"C1C1 = C'AA'", "of input, read at p.asm:5 (XREAD", "(BCT 3,R) to p.asm:5, at least 1"});
}

TEST(Report, SaysSoIfTheRunDoesNotRepeat) {
    const Program program = program_of(" STCK T; LM 2,3,T; B X; BR 14;X DC H'0';T DS D");
    Machine machine({.model = &hosted370, .engine = EngineKind::interp});
    std::stringbuf streams;
    expect_parts(run(machine, program, {}, streams, streams).report,
                 {"branches taken are unknown"});
    expect_parts(run_program(program, {}, EngineKind::interp).completion.report,
                 {"p.asm:5 (B X) branched to the data of p.asm:7"});
}

TEST(Report, ExplainsEachKindOfOperand) {
    using Case = std::pair<std::string, const char*>;
    for (const auto& [statements, part] : {
             Case{" LA 1,16; EX 1,X; BR 14;X AP A(1),B;A DC X'1C00';B DC P'1'",
                  "2 bytes at 000010 (A): 1C00"},
             Case{" AP A,A(2);A DC X'1C1C1C'", "A is not packed decimal: byte 1 has C"},
             Case{" ED E,A;E DC X'40202020';A DC C'12'", "A is not packed decimal: byte 1 has F"},
             Case{" DP A,B;A DC PL3'99999';B DC PL2'1'", "leaves the quotient 1 digit."},
             Case{" DP A,A;A DC PL3'1'", "the second must be the shorter"},
             Case{" CVB 1,A;A DC PL8'3000000000'", "A is outside the range of a register."},
             Case{" LD 2,A; DD 2,B;A DC D'1.5';B DC D'0'", "4118000000000000 = 1.5"},
             Case{" LA 2,1; CS 0,1,0(2)", "0(2) must begin on a multiple of 4, and 000001 is not"},
             Case{" LA 13,A; BALR 0,0; DC H'0';A DC A(0,A)", "has a broken back chain"},
             Case{"L LR 1,1; B L", "It has no conditional branch that could end it."},
             Case{"L LA 3,5; BCT 3,L", "p.asm:3 (LA 3,5) changes that register too."},
         }) {
        expect_parts(run_program(program_of(statements), {.limit = 500}, EngineKind::interp)
                         .completion.report,
                     {part});
    }
}

/// Is interrupted once, before it gives its card.
class SlowInput final : public std::streambuf {
    int_type underflow() override {
        if (++calls_ == 1) throw Interrupted();
        if (calls_ > 2) return traits_type::eof();
        setg(card_.data(), card_.data(), card_.data() + card_.size());
        return card_[0];
    }

    int calls_ = 0;
    std::string card_ = "OK\n";
};

TEST(Session, GoesOnWithAReadThatWasInterrupted) {
    const Program program = program_of(" XREAD C,2; XPRNT C,2; BR 14;C DS CL2");
    Machine machine({.model = &hosted370});
    const Options options;
    SlowInput input;
    std::stringbuf output;
    Session session(machine, program, options, input, output);
    EXPECT_FALSE(session.advance(Machine::no_limit));
    EXPECT_EQ(session.advance(Machine::no_limit).value().kind, Kind::returned);
    EXPECT_EQ(output.str(), "OK\n");
}

using Ending = Emulator::Outcome::Kind;

TEST(Emulator, KeepsToItsBudgetAndCallsItsHooks) {
    for (const EngineKind engine : available_engines()) {
        Emulator emulator({.engine = engine});
        emulator.call(
            emulator.load_source(" USING *,15\n L 2,N\nL SVC 7\n BCT 2,L\n SVC 8\n L 1,P\n BR "
                                 "14\nN DS F\nP DC A(T)\nT DC C'é!'\n END\n"));
        emulator.write_word(emulator.address_of("n"), 100);
        std::uint32_t sum = 0;
        emulator.on_svc(7, [&](Emulator& guest) {
            sum += guest.gpr(2);
            return guest.gpr(2) == 50 ? Emulator::Action::stop : Emulator::Action::resume;
        });
        const Emulator::Outcome first = emulator.run(4);
        EXPECT_EQ(first.kind, Ending::budget_spent);
        EXPECT_EQ(first.instructions, 4U);
        EXPECT_EQ(sum, 199U);
        EXPECT_EQ(emulator.run().address, emulator.address_of("L"));
        EXPECT_EQ(emulator.run().svc, 8);
        EXPECT_EQ(sum, 5050U);
        EXPECT_EQ(emulator.run().kind, Ending::returned);
        EXPECT_EQ(emulator.run().kind, Ending::returned);
        EXPECT_EQ(emulator.read_text(Address(emulator.gpr(1)), 2), "é!");
    }
}

TEST(Emulator, ReportsWhatGoesWrong) {
    Emulator emulator({.storage_size = 8192});
    emulator.call(emulator.load_source(" LR 1,1\n DR 2,4\n END\n"));
    const Emulator::Outcome outcome = emulator.run();
    EXPECT_EQ(outcome.kind, Ending::program_check);
    EXPECT_EQ(outcome.exception, ProgramInterruption::fixed_point_divide);
    EXPECT_EQ(outcome.address, Address(0x1002));

    EXPECT_THROW(emulator.load_source(" FROB\n END\n"), AssemblyError);
    EXPECT_THROW(emulator.load_source(" DC V(X)\n END\n"), std::invalid_argument);
    EXPECT_THROW(emulator.load_source(" DS 5000C\n END\n"), std::invalid_argument);
    EXPECT_THROW(static_cast<void>(emulator.address_of("X")), std::out_of_range);
    EXPECT_THROW(emulator.write_word(Address(8190), 0), std::out_of_range);
    EXPECT_THROW(emulator.gpr(16), std::out_of_range);
}

}  // namespace
}  // namespace jit360::hosted
