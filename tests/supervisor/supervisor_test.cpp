// Supervisor state on every engine: keys, translation, timers, interruptions and the operator.
#include <gtest/gtest.h>

#include <fstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "assembler/assembler.hpp"
#include "machine/machine.hpp"
#include "tests/support/hex.hpp"

namespace jit360 {
namespace {

constexpr const char* folder = JIT360_SOURCE_DIR "/tests/supervisor";
constexpr std::uint64_t distant_limit = 10'000'000;

struct Case {
    std::string name;
    std::string source;
    std::string log;
};

std::vector<Case> read_cases() {
    std::vector<Case> cases;
    std::ifstream file(std::string(folder) + "/supervisor.cases");
    for (std::string line; std::getline(file, line);) {
        if (line.empty() || line[0] == '#') continue;
        if (line[0] == '[') {
            cases.push_back({line, "", ""});
        } else if (line[0] == '=') {
            cases.back().log += line.substr(1);
        } else {
            cases.back().source += line + "\n";
        }
    }
    return cases;
}

/// A machine with a program in the frame.
class Framed {
public:
    Framed(EngineKind engine, const std::string& source, ClockMode clock = ClockMode::virtual_time)
        : machine({.storage_size = 2U << 20U,
                   .clock = clock,
                   .engine = engine,
                   .jit = {.start_after = 0}}) {
        assembler::Options options;
        options.include_folders = {folder};
        auto assembly = assembler::assemble(" COPY FRAME\n" + source + " SVC 0\n END\n", options);
        if (!assembly.succeeded()) throw std::invalid_argument(assembly.diagnostics[0].message);
        module_ = std::move(assembly.module);
        machine.load(module_.image());
        machine.load_initial_psw();
    }

    /// Runs through any enabled waits.
    Stop::Reason run() {
        for (;;) {
            const Stop stop = machine.run(distant_limit).stop.value();
            const auto wake = machine.wake_time();
            if (stop.reason != Stop::Reason::wait || !wake) return stop.reason;
            machine.skip_to(*wake);
        }
    }

    [[nodiscard]] Address symbol(const char* name) const {
        return Address(module_.find_symbol(name)->value);
    }
    [[nodiscard]] std::string hex(Address start, std::uint32_t length) const {
        return test::to_hex(machine.storage().bytes().subspan(start.value(), length));
    }
    std::string log() {
        machine.confirm();
        const Address start(0x800), end(cpu.fetch_assigned<std::uint32_t>(symbol("NEXT")));
        return hex(start, end - start);
    }

    Machine machine;
    Cpu& cpu = machine.cpu();

private:
    assembler::Module module_;
};

std::string words(const std::string& text) {
    return test::to_hex(test::from_hex(text));
}

/// One device on channel 1. An operation lasts a millisecond, and then stores its data.
class OneDevice final : public InputOutput {
public:
    OneDevice(Machine& machine, Address buffer, const char* data)
        : storage_(machine.storage()), buffer_(buffer), data_(test::from_hex(data)) {
        machine.attach(*this);
    }

    IoResult execute(const IoRequest& /*request*/, Time now) override {
        ends_ = now + std::chrono::milliseconds(1);
        return {};
    }
    void advance(Time /*now*/) override {
        storage_.write(buffer_, data_);
        ends_.reset();
        is_pending_ = true;
    }
    [[nodiscard]] std::optional<Time> next_event() const override { return ends_; }
    [[nodiscard]] ChannelMask pending() const override { return is_pending_ ? word_bit(1) : 0; }
    IoInterruption accept(ChannelMask /*enabled*/) override {
        is_pending_ = false;
        return {IoAddress{0x180}, 0x0C000000};
    }
    void reset() override { is_pending_ = false; }

private:
    Storage& storage_;
    Address buffer_;
    std::vector<Byte> data_;
    std::optional<Time> ends_;
    bool is_pending_ = false;
};

class Supervisor : public testing::TestWithParam<EngineKind> {};

INSTANTIATE_TEST_SUITE_P(, Supervisor,
                         testing::Values(EngineKind::interp, EngineKind::jit, EngineKind::jit_eager,
                                         EngineKind::verify));

TEST_P(Supervisor, CasesLeaveTheirLogs) {
    const std::vector<Case> cases = read_cases();
    ASSERT_GT(cases.size(), 30U);
    for (const Case& example : cases) {
        Framed framed(GetParam(), example.source);
        EXPECT_EQ(framed.run(), Stop::Reason::wait) << example.name;
        EXPECT_EQ(framed.log(), words(example.log)) << example.name;
    }
}

// 16 instructions a microsecond, and a tick every 1/300 second.
TEST_P(Supervisor, TheVirtualClockInterruptsAtAnExactInstruction) {
    Framed framed(GetParam(), R"(
         XC    80(4),80
         LA    10,A
         STOSM X'600',X'01'
         LA    1,1(,1)
         B     *-4
A        SVC   1
)");
    framed.run();
    // The tick follows instruction 53,334, and six come before the loop.
    EXPECT_EQ(framed.log(), words("01080000 00000080 00006828"));
}

TEST_P(Supervisor, TheRealClockInterruptsAHotLoop) {
    Framed framed(GetParam(), " XC 80(4),80\n LA 10,A\n STOSM X'600',1\n B *\nA EQU *\n",
                  ClockMode::real);
    EXPECT_TRUE(framed.machine.run().stop.has_value());
    EXPECT_EQ(framed.log(), words("01080000 00000080"));
}

TEST_P(Supervisor, AChannelOverwritesHotCode) {
    Framed framed(GetParam(), R"(
         SIO   X'180'
A        LA    1,1(,1)
B        B     A
         SVC   1
)");
    const OneDevice device(framed.machine, framed.symbol("B"), "4700");
    framed.run();
    // The millisecond is 16,000 instructions, and the pass that follows falls through.
    EXPECT_EQ(framed.log(), words("00001F41"));
}

TEST_P(Supervisor, InterruptionsComeInOrderOfPriority) {
    Framed framed(GetParam(), R"(
         MVC   X'70'(16),NEW
         SIO   X'180'
         L     3,=F'20000'
         BCT   3,*
         LPSW  OPEN
         DS    0D
OPEN     DC    X'030E000000000000'
NEW      DC    X'00080000',A(DAMAGE),X'00080000',A(IO)
DAMAGE   L     1,232
         SVC   1
         LPSW  X'30'
IO       L     1,184
         SVC   1
         L     1,68
         SVC   1
)");
    const OneDevice device(framed.machine, Address(0x600), "00");
    framed.machine.signal(ExternalSignal::interrupt_key);
    framed.machine.signal(ExternalSignal::line_7);
    framed.machine.signal_damage();
    framed.run();
    EXPECT_EQ(framed.log(), words("04000F00 030E0000 00000041 00000180 0C000000"));
}

TEST_P(Supervisor, AStringOfInterruptionsStillReachesTheLimit) {
    Framed framed(GetParam(), " LCTL 0,0,=X'00000800'\n MVI X'58',1\n STOSM X'600',1\n");
    EXPECT_TRUE(framed.machine.run(100).reached_limit());
}

// The comparator's condition ends when the clock wraps, after several strings.
TEST_P(Supervisor, AStringOfInterruptionsCanEndInAWait) {
    Framed framed(GetParam(), R"(
         MVC   X'58'(8),WAIT
         SCKC  HIGH
         LCTL  0,0,=X'00000800'
         SCK   LATE
         STOSM X'600',X'01'
         DS    0D
WAIT     DC    X'010A0000',A(RAN)
HIGH     DC    X'F000000000000000'
LATE     DC    X'FFFFFFFFFFFF0000'
RAN      SVC   1
)");
    EXPECT_EQ(framed.run(), Stop::Reason::wait);
    EXPECT_EQ(framed.log(), "");
}

TEST_P(Supervisor, ResetsAndRestart) {
    Framed framed(GetParam(), " LCTL 2,2,=F'5'\n LA 3,X'30'\n SSK 3,0\n");
    framed.run();
    Machine& machine = framed.machine;
    machine.reset(Reset::system);
    EXPECT_EQ(framed.run(), Stop::Reason::stopped);
    EXPECT_EQ(framed.cpu.state.control.cr[2], 0xFFFFFFFF);
    EXPECT_EQ(machine.storage().key(Address(0)).access_control(), ProtectionKey{3});

    framed.cpu.state.psw.instruction_address = Address(0x1234);
    machine.restart();
    EXPECT_EQ(framed.hex(Address(8), 8), "0000000000001234");
    EXPECT_EQ(framed.run(), Stop::Reason::wait);

    machine.reset(Reset::clear);
    EXPECT_EQ(framed.cpu.state.gpr[3], 0U);
    EXPECT_EQ(machine.storage().key(Address(0)), StorageKey{});
    EXPECT_EQ(framed.hex(framed.symbol("BEGIN"), 2), "0000");
}

// However long a program waits before it looks, a block that it never touched has neither bit, one
// that it fetched from has the reference bit, and one that it stored into has both.
TEST_P(Supervisor, ReferenceAndChangeBitsStayExact) {
    Framed framed(GetParam(), R"(
         LM    3,5,=A(200000,X'80000',X'90000')
LOOP     CH    3,=H'1'
         BNE   AGAIN
         L     1,0(,4)
         ST    1,0(,5)
AGAIN    BCT   3,LOOP
)");
    framed.run();
    const Storage& storage = framed.machine.storage();
    EXPECT_EQ(storage.key(Address(0x80000)).bits, 0x04);
    EXPECT_EQ(storage.key(Address(0x90000)).bits, 0x06);
    EXPECT_EQ(storage.key(Address(0x90800)).bits, 0x00);
}

TEST_P(Supervisor, BreakpointsAndWatchpointsStopHotCode) {
    Framed framed(GetParam(), R"(
         LM    3,4,=A(X'9000',100000)
A        LA    1,1(,1)
B        STC   1,0(1,3)
         BCT   4,A
)");
    Machine& machine = framed.machine;
    machine.run(30'004);
    const std::vector breakpoints{framed.symbol("B")};
    machine.set_breakpoints(breakpoints);
    for (const unsigned pass : {10'001, 10'002}) {
        EXPECT_EQ(framed.run(), Stop::Reason::breakpoint);
        EXPECT_EQ(framed.cpu.state.gpr[1], pass);
        EXPECT_EQ(framed.cpu.state.psw.instruction_address, framed.symbol("B"));
    }
    machine.set_breakpoints({});
    const std::vector watchpoints{Extent{Address(0x9000 + 90'000), 1}};
    machine.set_watchpoints(watchpoints);
    EXPECT_EQ(framed.run(), Stop::Reason::watchpoint);
    EXPECT_EQ(framed.cpu.state.gpr[1], 90'000U);
    EXPECT_EQ(framed.run(), Stop::Reason::wait);
    EXPECT_EQ(framed.cpu.state.instruction_count - 300'004, 7U);  // SVC 0 and the frame's six
}

TEST_P(Supervisor, ManyAddressSpaces) {
    Framed framed(GetParam(), R"(
         L     0,=X'00800000'
         BAL   14,MAP
         SR    1,1
         LA    9,3
A        LM    3,5,=A(X'7000',X'9000',48)
B        MVC   0(8,4),0(3)
         ST    4,X'600'
         LCTL  1,1,X'600'
         STOSM X'604',X'04'
         LA    6,100
         A     1,=F'1'
         BCT   6,*-4
         STNSM X'604',0
         LA    4,64(,4)
         BCT   5,B
         BCT   9,A
         SVC   1
)");
    framed.run();
    EXPECT_EQ(framed.log(), words("00003840"));  // 3 * 48 * 100
}

// The CPU timer runs out during a move of 1M. The old PSW points at the MVCL, or at the EX, and the
// registers say what is left.
TEST_P(Supervisor, ALongMoveCanBeInterrupted) {
    for (const std::string move : {"MVCL  2,4", "EX    0,SUBJECT"}) {
        Framed framed(GetParam(), R"(
         LM    2,5,=A(X'100000',X'100000',0,X'5A000000')
         LCTL  0,0,=X'00000400'
         LA    10,TAKEN
         SPT   SOON
         STOSM X'600',1
MOVE     )" + move + R"(
         SVC   0
TAKEN    MVC   X'608'(4),X'1C'
         ST    3,X'60C'
SUBJECT  MVCL  2,4
         SVC   2
         SVC   0
         DS    0D
SOON     DC    X'0000000000002000'
)");
        framed.run();
        EXPECT_EQ(Address(framed.cpu.fetch<std::uint32_t>(Address(0x608))), framed.symbol("MOVE"));
        const auto left = framed.cpu.fetch<std::uint32_t>(Address(0x60C));
        EXPECT_TRUE(left > 0 && left < 0x100000) << left;
        EXPECT_EQ(framed.log().substr(16), words("00000002"));
        EXPECT_EQ(framed.hex(Address(0x1FFFFF), 1), "5A");
    }
}

TEST(Translated, InterruptionsAndPrivilegedInstructionsStayInTranslatedCode) {
    Framed framed(EngineKind::jit, R"(
         MVC   X'600'(16),X'60'
         MVC   X'64'(4),=A(HANDLER)
         MVC   X'6C'(4),=A(CHECK)
         L     9,=F'10000'
         LPSW  USER
         DS    0D
USER     DC    X'00090000',A(LOOP)
LOOP     SVC   9
         PTLB
         B     LOOP
HANDLER  STNSM X'610',X'FC'
         IPK
         SPKA  X'80'
         SPKA  0(2)
         SSM   X'610'
         STCK  X'618'
         LPSW  X'20'
CHECK    BCT   9,*+14
         MVC   X'60'(16),X'600'
         SVC   0
         ORG   CHECK+14
         LPSW  X'28'
)");
    EXPECT_EQ(framed.run(), Stop::Reason::wait);
    const Statistics statistics = framed.machine.statistics();
    EXPECT_GT(statistics.instructions, 119'000U);
    EXPECT_GT(statistics.engine.native_instructions, statistics.instructions * 9 / 10);
    EXPECT_LT(statistics.engine.interpreter_exits, 20U);
}

// Each of 300 spaces has the same program, and one of two pages of its own at X'10000'.
TEST(Translated, AddressSpacesShareTranslations) {
    Framed framed(EngineKind::jit, R"(
         L     0,=X'00800000'
         BAL   14,MAP
         LM    3,5,=A(X'7000',X'20000',300)
         LM    6,8,=A(X'10000',X'11000',X'F0007820')
         MVC   0(6,6),ONE
         MVC   0(6,7),TEN
         MVC   X'900'(2,3),=X'0110'
BUILD    MVC   0(4,4),0(3)
         ST    8,4(,4)
         X     8,=X'00000120'
         LA    4,64(,4)
         BCT   5,BUILD
         SR    1,1
         LA    9,20
         STOSM X'604',X'04'
ROUND    LM    4,5,=A(X'20000',300)
SWITCH   ST    4,X'600'
         LCTL  1,1,X'600'
         BALR  14,6
         LA    4,64(,4)
         BCT   5,SWITCH
         BCT   9,ROUND
         SVC   1
         SVC   0
ONE      LA    1,1(,1)
         BR    14
TEN      LA    1,10(,1)
         BR    14
)");
    framed.run();
    EXPECT_EQ(framed.log(), words("000080E8"));  // 20 * 150 * 11
    const Statistics statistics = framed.machine.statistics();
    EXPECT_LT(statistics.engine.regions, 20U);
    EXPECT_GT(statistics.engine.native_instructions, statistics.instructions * 3 / 4);
}

TEST(Translated, CodeRunsUnderKeysAndTranslation) {
    Framed framed(EngineKind::jit, R"(
         L     0,=X'00400000'
         BAL   14,MAP
         LM    3,5,=A(X'9000',X'80',100000)
         SSK   4,3
         STOSM X'600',X'04'
         SPKA  X'80'
A        LA    1,255
         NR    1,5
         STC   5,0(1,3)
         BCT   5,A
)");
    framed.run();
    EXPECT_GT(framed.machine.statistics().engine.native_instructions, 390'000U);
}

}  // namespace
}  // namespace jit360
