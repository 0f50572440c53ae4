// Whole programs on the older models, on every engine. tests/machine runs the .cases files here.
#include <gtest/gtest.h>

#include <algorithm>
#include <stdexcept>

#include "assembler/assembler.hpp"
#include "machine/machine.hpp"
#include "tests/support/hex.hpp"

namespace jit360 {
namespace {

class Models : public testing::TestWithParam<EngineKind> {
protected:
    /// The program starts at X'400' in the supervisor state, with register 0 as its base. Every new
    /// PSW is a disabled wait. In `source`, a semicolon separates statements.
    void load(std::string_view model, std::string source) {
        const Model* named = &model_named(model);
        std::ranges::replace(source, ';', '\n');
        const assembler::Assembly assembly = assembler::assemble(
            "LOW START 0\n USING LOW,0\n DC A(0,X'400')\n ORG LOW+88\n DC 5A(X'20000',0)\n"
            " ORG LOW+X'400'\n" +
                source + "\n END",
            {{}, named});
        for (const auto& diagnostic : assembly.diagnostics) ADD_FAILURE() << to_string(diagnostic);
        machine.emplace(Configuration{.model = named,
                                      .storage_size = 0x10000,
                                      .clock = ClockMode::virtual_time,
                                      .engine = GetParam()});
        machine->load(assembly.module.image());
        machine->load_initial_psw();
    }

    /// Returns whether the CPU waits.
    bool run(std::uint64_t instructions = 100'000) {
        const auto stop = machine->run(state().instruction_count + instructions).stop;
        machine->confirm();
        return stop && stop->reason == Stop::Reason::wait;
    }

    CpuState& state() { return machine->cpu().state; }
    std::string at(std::uint32_t address, std::uint32_t length) {
        return test::to_hex(machine->storage().bytes().subspan(address, length));
    }

    std::optional<Machine> machine;
};

INSTANTIATE_TEST_SUITE_P(All, Models,
                         testing::ValuesIn(available_engines().begin(), available_engines().end()),
                         [](const auto& engine) {
                             std::string text(name(engine.param));
                             std::ranges::replace(text, '-', '_');
                             return text;
                         });

/// ((A + (B - C) / 2) / (3.17 - 2 D)) squared, the example of floating point in IBM's introduction
/// to the assembler language. `size` is E or D.
std::string floating_point_example(char size) {
    std::string source =
        " L? 2,D; M? 2,TWO; LC?R 2,2; A? 2,K; L? 4,B; S? 4,C; H?R 4,4; A? 4,A; D?R 4,2; M?R 4,4;"
        " ST? 4,X'800'; SVC 14;A DC ?'1.1377772805';B DC ?'854.50';C DC ?'594.3750';"
        "D DC ?'6.904E-4';TWO DC ?'2';K DC ?'3.17'";
    std::ranges::replace(source, '?', size);
    return source;
}

TEST_P(Models, TheIntroductionsProgramsGiveItsResults) {
    load("s360", floating_point_example('E'));
    ASSERT_TRUE(run());
    EXPECT_EQ(state().fpr[1], 0x4132B2AA'00000000U);
    EXPECT_EQ(state().fpr[2], 0x436B277A'98040000U);
    EXPECT_EQ(at(0x800, 4), "436B277A");

    load("s360", floating_point_example('D'));
    ASSERT_TRUE(run());
    EXPECT_EQ(state().fpr[1], 0x4132B2AA'0BD7A496U);
    EXPECT_EQ(at(0x800, 8), "436B277D4E08C861");

    load("s360-1964", floating_point_example('D'));
    ASSERT_TRUE(run());
    EXPECT_EQ(state().fpr[1], 0x4132B2AA'0BD7A497U);
}

TEST_P(Models, AHotLoopMeetsAMisalignedOperand) {
    load("s360",
         " LA 2,X'800'; LA 3,500;L A 1,4(,2); BCT 3,L; LA 2,2(,2); B L; ORG LOW+X'804'; DC F'1'");
    ASSERT_TRUE(run());
    EXPECT_EQ(state().gpr[1], 500U);
    EXPECT_EQ(at(40, 8), "00000006A000040C");
}

TEST_P(Models, HotCodeFollowsTheAsciiBit) {
    load("s360",
         " LA 1,5; LA 4,X'800';R LA 3,300;L CVD 1,0(,4); BCT 3,L; LA 4,8(,4); XI P+1,8;"
         " CL 4,=A(X'818'); BE E; LPSW P;E SVC 0; DS 0D;P DC A(0,R)");
    ASSERT_TRUE(run());
    EXPECT_EQ(at(0x800, 24), "000000000000005C000000000000005A000000000000005C");
}

TEST_P(Models, BitTwelveLeavesThePswInItsOneFormat) {
    load("s360", " LPSW P;N SVC 7; DS 0D;P DC X'00090000',X'1F',AL3(N)");
    ASSERT_TRUE(run());
    EXPECT_EQ(at(32, 8), "000900075F000406");
    EXPECT_EQ(at(128, 128), std::string(256, '0'));
}

TEST_P(Models, ANewPswNeedsKeyZeroWithoutProtection) {
    load("s360,no-protection", " SVC 1; ORG LOW+96; DC A(X'500000',X'600')");
    ASSERT_TRUE(run());
    EXPECT_EQ(at(40, 8), "0000000680000600");
}

TEST_P(Models, TheTimerIsAFeature) {
    const std::string source = " MVC 80(4),=A(X'100'); SSM =X'01';L B L";
    load("s360", source);
    ASSERT_TRUE(run(200'000));
    EXPECT_EQ(at(24, 4), "01000080");
    EXPECT_EQ(at(80, 4), "FFFFFF00");
    load("s360,no-timer", source);
    EXPECT_FALSE(run(200'000));
    EXPECT_EQ(at(80, 4), "00000100");
}

TEST_P(Models, ExternalSignalsComeTogetherUnderBitSeven) {
    for (const char* model : {"s360", "s360-1964", "s360-67"}) {
        load(model, " LA 1,9;L BCT 1,L; SSM =X'01'; SVC 0");
        machine->signal(ExternalSignal::interrupt_key);
        machine->signal(ExternalSignal::line_7);
        ASSERT_TRUE(run());
        EXPECT_EQ(at(24, 8), "010000410000040C") << model;
    }
}

TEST_P(Models, DirectControlMovesAByteEachWay) {
    load("s360-1964", " WRD =X'5A',1; RDD X'800',2; SVC 0");
    state().control.direct.in = 0xC3;
    ASSERT_TRUE(run());
    EXPECT_EQ(state().control.direct, (DirectControl{0x5A, 0xC3, 2}));
    EXPECT_EQ(at(0x800, 1), "C3");
}

TEST_P(Models, AMaskedMachineCheckIsDropped) {
    const std::string source = " LPSW P;N SVC 0; DS 0D;P DC A(X'40000',N)";
    for (const auto& [model, old_psw] : {std::pair{"s360", "00000000"}, {"s370", "00040000"}}) {
        load(model, source);
        state().control.has_machine_check = true;
        ASSERT_TRUE(run());
        EXPECT_EQ(at(48, 4), old_psw) << model;
    }
    load("s360", source);
    run(1);
    state().control.has_machine_check = true;
    ASSERT_TRUE(run());
    EXPECT_EQ(at(48, 8), "0004000000000404");
    EXPECT_EQ(at(128, 128), std::string(256, '0'));
    EXPECT_THROW(machine->restart(), std::invalid_argument);
}

struct Recorder final : InputOutput {
    IoResult execute(const IoRequest& request, Time /*now*/) override {
        requests.emplace_back(request.kind, static_cast<unsigned>(request.address));
        return {};
    }
    void advance(Time /*now*/) override {}
    [[nodiscard]] std::optional<Time> next_event() const override { return std::nullopt; }
    [[nodiscard]] ChannelMask pending() const override { return 0; }
    IoInterruption accept(ChannelMask /*enabled*/) override { return {}; }
    void reset() override {}

    std::vector<std::pair<IoRequest::Kind, unsigned>> requests;
};

TEST_P(Models, TheFirstEditionHasElevenBitsOfIoAddress) {
    using enum IoRequest::Kind;
    const std::string source = " DC X'9C01090E'; DC X'9E01000C'; TIO X'700'; SVC 0";
    Recorder first, later;
    load("s360-1964", source);
    machine->attach(first);
    ASSERT_TRUE(run());
    EXPECT_EQ(first.requests, (decltype(first.requests){{start, 0x10E}, {halt, 0x00C}}));
    EXPECT_EQ(at(36, 1), "70");  // Code 3 for channel 7
    load("s360", source);
    machine->attach(later);
    ASSERT_TRUE(run());
    EXPECT_EQ(later.requests,
              (decltype(later.requests){{start, 0x90E}, {halt, 0x00C}, {test, 0x700}}));
}

TEST_P(Models, EveryPrivilegedInstructionOfSystem80IsRefused) {
    load("sys80", " DS 0H");
    machine->cpu().intercepts_interruptions = true;
    unsigned count = 0;
    for (const InstructionInfo& row : instruction_table()) {
        if (!system80.has(row.facility) || !row.is_privileged()) continue;
        machine->cpu().store(Address(0x400), row.opcode);
        state().psw = Psw::from_bits(0x00010000'00000400);
        EXPECT_EQ(machine->run(state().instruction_count + 1000).stop.value().interruption.code, 2)
            << row.mnemonic;
        ++count;
    }
    EXPECT_EQ(count, 29U);  // The length of the manual's list
}

/// Runs `body` at X'500' on a Model 67, with the extended PSW and translation on. Page 0 is itself,
/// pages X'100' and X'101' are frames 5 and 3, page X'102' is unavailable, and X'103' is past the
/// end of its table. Segment 2 is unavailable. Page X'300' has a bad entry, and X'301' lies outside
/// storage.
std::string paged(const std::string& body) {
    return " LMC 0,0,=A(X'C00'); LMC 6,6,=X'008000FF'; L 9,=A(X'100000'); LPSW P; DS 0D;"
           "P DC X'04002000',A(X'500'); LTORG; ORG LOW+X'500';" +
           body +
           "; LTORG; ORG LOW+X'C00'; DC A(T0),AL1(2),AL3(T1),F'1',AL1(255),AL3(T3);T0 DC H'0';"
           "T1 DC X'005000300048';T3 DC X'00518000'; ORG LOW+X'3000'; DC X'33445566';"
           " ORG LOW+X'5FFE'; DC X'1122'";
}

TEST_P(Models, TheModel67TranslatesAndStoresItsExtendedPsw) {
    load("s360-67",
         paged(" LA 3,300;L MVC X'800'(6),X'FFE'(9); ST 3,0(,9); BCT 3,L; BALR 1,0; SVC 9"));
    ASSERT_TRUE(run());
    EXPECT_EQ(at(0x800, 6), "112233445566");
    EXPECT_EQ(at(0x5000, 4), "00000001");
    EXPECT_EQ(state().gpr[1], 0x60000514U);
    EXPECT_EQ(at(32, 8), "0400600000000516");
    EXPECT_EQ(at(16, 2), "0009");
    EXPECT_EQ(at(128, 128), std::string(256, '0'));
}

TEST_P(Models, TheModel67ReportsWhatDoesNotTranslate) {
    const struct {
        std::string address, code, next;
        std::uint32_t register_2;
    } faults[]{
        {"102010", "0011", "0508", 0x102010}, {"103000", "0011", "0508", 0x103000},
        {"200004", "0010", "0508", 0x200004}, {"300000", "0006", "0508", 0},
        {"301000", "0005", "0508", 0},
    };
    for (const auto& fault : faults) {
        load("s360-67", paged(" L 2,=A(X'" + fault.address + "'); L 1,0(,2)"));
        ASSERT_TRUE(run());
        EXPECT_EQ(at(18, 2), fault.code) << fault.address;
        EXPECT_EQ(at(40, 8), "0400A0000000" + fault.next) << fault.address;
        EXPECT_EQ(state().control.cr[2], fault.register_2) << fault.address;
    }
}

TEST_P(Models, TheModel67LoadsRealAddressesAndControlRegisters) {
    load("s360-67",
         paged(" LRA 1,X'123'(,9); BALR 2,0; LRA 3,0(9,9); BALR 4,0; L 5,=A(X'102000');"
               " LRA 5,0(,5); BALR 6,0; LMC 4,5,=F'-1,-1'; STMC 0,6,X'800'; LMC 0,0,=F'32'"));
    ASSERT_TRUE(run());
    const auto& gpr = state().gpr;
    EXPECT_EQ((std::array{gpr[1], gpr[3], gpr[5]}), (std::array{0x5123U, 0xC08U, 0xC16U}));
    EXPECT_EQ((std::array{gpr[2] >> 28U, gpr[4] >> 28U, gpr[6] >> 28U}), (std::array{4U, 5U, 6U}));
    EXPECT_EQ(at(0x800, 28), "00000C00000000000000000000000000FFFFFFFF00000000008000FF");
    EXPECT_EQ(at(18, 2), "0007");
}

TEST_P(Models, TheModel67MasksSignalsAndRefusesWideAddresses) {
    load("s360-67", paged(" LMC 6,6,=X'00800040'; SSM =X'05'"));
    machine->signal(ExternalSignal::interrupt_key);
    machine->signal(ExternalSignal::line_7);
    ASSERT_TRUE(run());
    EXPECT_EQ(at(14, 2), "0040");
    load("s360-67", paged(" SSM =X'0C'"));
    ASSERT_TRUE(run());
    EXPECT_EQ(at(18, 2), "0006");
}

}  // namespace
}  // namespace jit360
