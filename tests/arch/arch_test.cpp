#include <gtest/gtest.h>

#include <stdexcept>

#include "arch/cpu/cpu.hpp"
#include "arch/ebcdic.hpp"
#include "support/host.hpp"
#include "tests/support/hex.hpp"

namespace jit360 {
namespace {

using test::from_hex;

TEST(Address, WrapsAt24Bits) {
    EXPECT_EQ(Address(0xFF123456).value(), 0x123456U);
    EXPECT_EQ((Address(0xFFFFFE) + 3).value(), 1U);
    EXPECT_EQ((Address(1) - 3).value(), 0xFFFFFEU);
    EXPECT_EQ(Address(1) - Address(0xFFFFFE), 3U);
}

TEST(Psw, FieldsLieWhereTheManualPutsThem) {
    const Psw psw = Psw::from_bits(0xFE35'1234'EA'ABCDEF);
    EXPECT_EQ(psw, (Psw{.instruction_address = Address(0xABCDEF),
                        .condition_code = ConditionCode::high,
                        .program_mask = {0xA},
                        .system_mask = 0xFE,
                        .key = ProtectionKey{3},
                        .machine_check_mask = true,
                        .problem_state = true}));
    EXPECT_EQ(psw.to_bits(), 0xFE35'0000'2A'ABCDEFU);
    EXPECT_EQ(psw.to_bits(0x1234, 6), 0xFE35'1234'EA'ABCDEFU);
    EXPECT_TRUE(Psw::from_bits(0x0008'0000'00000000).extended_control);
    EXPECT_TRUE(Psw::from_bits(0x0002'0000'00000000).wait);
}

TEST(Storage, ComesInWholeBlocksUpTo16M) {
    for (const std::uint32_t size : {0U, 2047U, 3000U, Address::space + 2048}) {
        EXPECT_THROW(Storage{size}, std::invalid_argument) << size;
    }
}

TEST(Storage, WrapsOnlyIfItFillsTheAddressSpace) {
    const Storage small(4096);
    EXPECT_TRUE(small.contains(Address(4092), 4));
    EXPECT_FALSE(small.contains(Address(4093), 4));
    EXPECT_FALSE(small.contains(Address(0xFFFFFF), 2));

    Storage full(Address::space);
    EXPECT_TRUE(full.contains(Address(0xFFFFFF), 2));
    full.write(Address(0xFFFFFE), from_hex("01020304"));
    EXPECT_EQ(full.read(Address(1)), 4);
    std::array<Byte, 3> bytes{};
    full.read(Address(0xFFFFFF), bytes);
    EXPECT_EQ(test::to_hex(bytes), "020304");
}

TEST(Storage, ReportsOnlyStoresIntoWatchedBytes) {
    using Stores = std::vector<std::pair<std::uint32_t, std::uint32_t>>;
    struct Recorder : StorageWatcher {
        void overwritten(Address start, std::uint32_t length) override {
            stores.emplace_back(start.value(), length);
        }
        Stores stores;
    } recorder;
    Storage storage(Address::space);
    storage.set_watcher(&recorder);
    storage.watch_flags(Address(1), 1)[0] = 1;

    storage.write(Address(0), Byte{9});
    storage.write(Address(2), from_hex("0909"));
    storage.write(Address(1), Byte{9});
    storage.write(Address(0xFFFFFF), from_hex("09090909"));
    EXPECT_EQ(recorder.stores, (Stores{{1, 1}, {0, 3}}));
}

TEST(InstructionTable, EveryRowIsFoundByOpMnemonicAndOpcode) {
    for (const InstructionInfo& row : instruction_table()) {
        EXPECT_EQ(&info(row.op), &row) << row.mnemonic;
        EXPECT_EQ(find_instruction(row.mnemonic), &row) << row.mnemonic;
        const Instruction in = Instruction::of(row);
        for (const Model* model : all_models()) {
            const Model& hosted = with_hosted_instructions(*model);
            EXPECT_EQ(in.decode(*model) == &row, model->has(row.facility)) << row.mnemonic;
            EXPECT_EQ(in.decode(hosted) == &row, hosted.has(row.facility)) << row.mnemonic;
        }
        if (row.facility == Facility::assist) {
            EXPECT_EQ(find_instruction(in.bytes[0], in.bytes[1]), &row) << row.mnemonic;
        }
    }
    EXPECT_EQ(find_instruction("NONE"), nullptr);
    EXPECT_EQ(find_instruction(0x00, 0x00), nullptr);
    EXPECT_EQ(find_instruction(0xB2, 0xFF), nullptr);
}

TEST(InstructionTable, FormatsAgreeWithTheLengthsThatOpcodesImply) {
    for (const InstructionInfo& row : instruction_table()) {
        const unsigned length = instruction_length(static_cast<Byte>(row.opcode >> 8U));
        EXPECT_EQ(length == 2, row.format == Format::rr || row.format == Format::e) << row.mnemonic;
        EXPECT_EQ(length == 6, (row.format >= Format::ss && row.format <= Format::sx) ||
                                   (row.format >= Format::sse && row.format <= Format::ssi) ||
                                   row.format >= Format::ril)
            << row.mnemonic;
    }
}

TEST(Instruction, DecodesOnlyWhatTheModelHas) {
    const Instruction xdeco{{0x52, 0x10}}, add_decimal{{0xFA, 0x10}};
    const Model standard_only{"", {Facility::standard}};
    EXPECT_EQ(xdeco.decode(system370), nullptr);
    EXPECT_EQ(add_decimal.decode(system370), &info(Op::AP));
    EXPECT_EQ(add_decimal.decode(standard_only), nullptr);
    EXPECT_EQ(find_model("s370"), &system370);
    EXPECT_EQ(find_model("s390"), nullptr);
}

TEST(Instruction, OpcodesMeanWhatTheModelSays) {
    const Instruction fast_release{{0x9C, 0x01}}, load_control{{0xB8, 0x12}}, read{{0xE0, 0x00}};
    EXPECT_EQ(fast_release.decode(system370), &info(Op::SIOF));
    EXPECT_EQ(fast_release.decode(system360), &info(Op::SIO));
    EXPECT_EQ(fast_release.decode(system80), nullptr);
    EXPECT_EQ(load_control.decode(system360_67), &info(Op::LMC));
    EXPECT_EQ(load_control.decode(system80), &info(Op::SLM));
    EXPECT_EQ(read.decode(system80), &info(Op::EIO_));
    EXPECT_TRUE(is_opcode_taken(info(Op::XPRNT), system80));
    EXPECT_FALSE(is_opcode_taken(info(Op::XDECO), system80));
    EXPECT_FALSE(is_opcode_taken(info(Op::XPRNT), system360));
}

TEST(Model, FeaturesAreLeftOutByName) {
    const Model& model = model_named("s360,no-timer,no-extended-precision,no-floating-point");
    EXPECT_EQ(model.name, "s360,no-floating-point,no-timer");
    EXPECT_EQ(find_model(model.name), &model);
    EXPECT_TRUE(model.has(Facility::decimal));
    EXPECT_FALSE(model.has(Facility::extended_precision) || model.has(Facility::interval_timer));
    EXPECT_EQ(model_named("s360,no-fetch-protection").rules.keys.installed_bits(), 0xF0);
    for (const auto* name : {"", "s360,", "s360,decimal", "s370,no-decimal", ",no-timer"}) {
        EXPECT_EQ(find_model(name), nullptr) << name;
    }
}

TEST(Instruction, FormatsNameTheFields) {
    const Instruction in{{0xFA, 0xE1, 0x34, 0x56, 0x78, 0x9A}};
    EXPECT_EQ(Rs(in).register_count(), 4U);
    EXPECT_EQ(Ss(in).length, 0xE2U);
    const Ss2 fields(in);
    EXPECT_EQ(fields.length1, 15U);
    EXPECT_EQ(fields.length2, 2U);
    EXPECT_EQ(fields.first.base, Register(3));
    EXPECT_EQ(fields.first.displacement, 0x456);
    EXPECT_EQ(fields.second.base, Register(7));
    EXPECT_EQ(fields.second.displacement, 0x89A);
}

class Interruptions : public testing::Test {
protected:
    Interruptions() {
        storage.write(Address(0x60), from_hex("00000000 00000600 00020000 00000680"));
        cpu.state.psw = Psw::from_bits(0xFF01'0000'1F001234);
    }

    Storage storage{2048};
    Cpu cpu{storage, system370, ClockMode::real};
};

TEST_F(Interruptions, SwapPsws) {
    cpu.interrupt({InterruptionClass::supervisor_call, 13, 2}, {});
    EXPECT_EQ(cpu.fetch<std::uint64_t>(Address(0x20)), 0xFF01'000D'5F001234U);
    EXPECT_FALSE(cpu.stop);

    cpu.interrupt({InterruptionClass::program, 7, 6}, {});
    EXPECT_EQ(cpu.fetch<std::uint64_t>(Address(0x28)), 0x0000'0007'C0000600U);
    EXPECT_EQ(cpu.state.psw.instruction_address.value(), 0x680U);
    EXPECT_EQ(cpu.stop.value().reason, Stop::Reason::wait);
}

TEST_F(Interruptions, ChangeNothingIfTheHostIntercepts) {
    const CpuState before = cpu.state;
    const Interruption data{InterruptionClass::program, 7, 6};
    cpu.intercepts_interruptions = true;
    cpu.interrupt(data, {{0xFA}});
    EXPECT_EQ(cpu.state, before);
    EXPECT_EQ(cpu.fetch<std::uint64_t>(Address(0x28)), 0U);
    EXPECT_EQ(cpu.stop.value().interruption, data);
    EXPECT_EQ(cpu.stop.value().instruction.bytes[0], 0xFA);
}

TEST(TodClock, NeverGivesTheSameRealReadingTwice) {
    TodClock clock(ClockMode::real);
    std::uint64_t last = 0x7D91048B'CA000000;  // 1 January 1970
    for (int i = 0; i < 1000; ++i) {
        const std::uint64_t reading = clock.read(0);
        ASSERT_GT(reading, last);
        last = reading;
    }
}

TEST(Ebcdic, IsCodePage037) {
    const std::pair<char32_t, Byte> samples[] = {{U' ', 0x40}, {U'¢', 0x4A}, {U'!', 0x5A},
                                                 {U'¬', 0x5F}, {U'a', 0x81}, {U'[', 0xBA},
                                                 {U'A', 0xC1}, {U'Z', 0xE9}, {U'9', 0xF9}};
    for (const auto& [character, code] : samples) EXPECT_EQ(to_ebcdic(character), code);
    for (char32_t character = 0; character < 256; ++character) {
        EXPECT_EQ(from_ebcdic(to_ebcdic(character).value()), character);
    }
    EXPECT_EQ(to_ebcdic(U'€'), std::nullopt);
}

TEST(HostLevel, BeginsWithPortableAndIsFoundByName) {
    EXPECT_EQ(supported_host_levels().front(), HostLevel::portable);
    for (const HostLevel level : supported_host_levels()) {
        EXPECT_EQ(find_host_level(name(level)), level);
    }
}

}  // namespace
}  // namespace jit360
