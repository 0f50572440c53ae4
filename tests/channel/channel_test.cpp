// The rules of the Principles of Operation, on a device that can give every kind of answer.
#include <gtest/gtest.h>

#include <array>
#include <map>
#include <sstream>

#include "arch/big_endian.hpp"
#include "devices/channel/channels.hpp"
#include "devices/console/console.hpp"
#include "devices/io_address.hpp"
#include "tests/channel/exchange.hpp"
#include "tests/support/hex.hpp"

namespace jit360::devices {
namespace {

using test::from_hex;
using test::to_hex;

class FourByteDevice final : public Device {
public:
    Outcome execute(Command command, Transfer& data) override {
        switch (command.code) {
            case 0x01: data.receive(record); return Outcome::done();
            case 0x02:
            case 0x0C: data.send(record); return Outcome::done();
            case 0x03: return Outcome::immediate();
            case 0x06: return Outcome::done(UnitStatus::unit_exception);
            case 0x07: return Outcome::immediate_then_device_end();
            case 0x09: data.receive(record); return Outcome::done_then_device_end();
            case 0x0A: return Outcome::waiting();
            case 0x0B: return Outcome::immediate_then_device_end(UnitStatus::unit_exception);
            case 0x13: return Outcome::immediate(UnitStatus::status_modifier);
            default: return Outcome::rejected();
        }
    }
    void press() { raise(UnitStatus::attention); }

    std::array<Byte, 4> record{0xC1, 0xC2, 0xC3, 0xC4};
};

/// 8K of storage, CCWs at 100, and devices at 00C, 00D, 180 and 181.
class Rig {
public:
    explicit Rig(const std::string& ccws, const Model& model = system370)
        : channels_(storage_, model, {.longest_chain = 1000}) {
        for (const int address : {0x00C, 0x00D, 0x180, 0x181}) {
            channels_.attach(static_cast<IoAddress>(address), std::make_unique<FourByteDevice>());
        }
        storage_.set_all_keys({});
        storage_.write(Address(0x100), from_hex(ccws));
    }

    /// Each line is an action, and after an equals sign what it must give.
    void check(const std::string& dialogue) {
        std::istringstream lines(dialogue);
        for (std::string line; std::getline(lines, line, ';');) {
            const std::size_t equals = line.find('=');
            std::istringstream words(line.substr(0, equals));
            std::string verb;
            std::string first;
            std::string second;
            words >> verb >> first >> second;
            std::string expected = equals == std::string::npos ? "" : line.substr(equals + 1);
            std::erase(expected, ' ');
            std::string actual = act(verb, first, second);
            std::erase(actual, ' ');
            EXPECT_EQ(actual, expected) << "at " << line;
        }
    }

private:
    static std::uint32_t number(const std::string& digits) {
        return static_cast<std::uint32_t>(std::stoul(digits, nullptr, 16));
    }
    static std::string hex(std::uint64_t bits, std::size_t first = 0, std::size_t count = 8) {
        std::array<Byte, 8> bytes{};
        store_big_endian(bytes.data(), bits);
        return to_hex(std::span(bytes).subspan(first, count));
    }

    std::string instruction(IoRequest::Kind kind, IoAddress address, const std::string& caw) {
        const IoResult result = channels_.execute(
            {kind, address, caw.empty() ? 0x100 : number(caw), block_multiplexing_}, now_);
        std::string code = std::to_string(static_cast<unsigned>(result.code));
        switch (result.stores) {
            case IoResult::Stores::status: return code + hex(result.bits, 4, 2);
            case IoResult::Stores::csw: return code + hex(result.bits);
            case IoResult::Stores::channel_id: return code + hex(result.bits, 4, 4);
            default: return code;
        }
    }

    /// Lets time pass until an interruption comes, or none will.
    std::string interruption(ChannelMask enabled) {
        for (int steps = 0; steps < 50 && (channels_.pending() & enabled) == 0; ++steps) {
            now_ = channels_.next_event().value_or(now_);
            channels_.advance(now_);
        }
        if ((channels_.pending() & enabled) == 0) return "none";
        const IoInterruption taken = channels_.accept(enabled);
        return to_string(taken.address) + hex(taken.csw);
    }

    std::string act(const std::string& verb, const std::string& first, const std::string& second) {
        using enum IoRequest::Kind;
        const std::map<std::string, IoRequest::Kind> instructions{
            {"SIO", start},        {"SIOF", start_fast_release},
            {"CONCS", connect},    {"DISCS", disconnect},
            {"TIO", test},         {"CLRIO", clear},
            {"HIO", halt},         {"HDV", halt_device},
            {"TCH", test_channel}, {"STIDC", store_channel_id}};
        const std::uint32_t operand = first.empty() ? ~0U : number(first);
        const auto device = static_cast<IoAddress>(operand);
        const Address address(operand);
        if (instructions.contains(verb)) return instruction(instructions.at(verb), device, second);
        if (verb == "wait") return interruption(operand);
        if (verb == "at") return to_hex(storage_.bytes().subspan(operand, number(second)));
        if (verb == "key") return hex(storage_.key(address).bits, 7, 1);
        if (verb == "written")
            return to_hex(dynamic_cast<FourByteDevice&>(*channels_.find(device)).record);
        if (verb == "hurry") return channels_.hurry(now_) ? "yes" : "no";
        if (verb == "put") {
            storage_.write(address, from_hex(second));
        } else if (verb == "ssk") {
            storage_.set_key(address, {static_cast<Byte>(number(second))});
        } else if (verb == "press") {
            dynamic_cast<FourByteDevice&>(*channels_.find(device)).press();
            channels_.resume(device, now_);
        } else if (verb == "ipl") {
            channels_.start_ipl(device, now_);
        } else if (verb == "block") {
            block_multiplexing_ = true;
        } else if (verb == "reset") {
            channels_.reset();
        } else {
            return "unknown";
        }
        return "";
    }

    Storage storage_{8192};
    Channels channels_;
    Time now_{};
    bool block_multiplexing_ = false;
};

struct Case {
    std::string rule;
    std::string ccws;
    std::string dialogue;
    const Model* model = &system370;
};

void check(const std::vector<Case>& cases) {
    for (const Case& each : cases) {
        SCOPED_TRACE(each.rule);
        Rig(each.ccws, *each.model).check(each.dialogue);
    }
}

/// A program that starts on 00C and gives this CSW.
std::string ends(const std::string& csw, const std::string& caw = "100") {
    return "SIO 00C " + caw + " = 0; wait = 00C " + csw + ";";
}

const std::string read4 = "02000200 00000004";
const std::string endless = "03000000 40000001 08000100 00000000";

TEST(Channel, MovesData) {
    check({
        {"read", read4, ends("00000108 0C000000") + "at 200 5 = C1C2C3C400"},
        {"write", "01000200 00000004",
         "put 200 01020304;" + ends("00000108 0C000000") + "written 00C = 01020304"},
        {"long block", "02000200 00000003", ends("00000108 0C400000") + "at 200 4 = C1C2C300"},
        {"short block", "02000200 00000006", ends("00000108 0C400002")},
        {"long block on output", "01000200 00000003", ends("00000108 0C400000")},
        {"SLI", "02000200 20000006", ends("00000108 0C000002")},
        {"SLI is ignored with CD", "02000200 A0000006", ends("00000108 0C400002")},
        {"data chaining, with skip", "02000200 80000001 00FFFF00 90000002 00000300 00000001",
         ends("00000118 0C000000") + "at 200 2 = C100; at 300 2 = C400"},
        {"skip is ignored on output", "01000200 10000004",
         ends("00000108 0C000000") + "written 00C = 00000000"},
        {"data chaining follows the last byte", "02000200 80000004 00000300 00000009",
         ends("00000110 0C400009")},
        {"a CCW that was just read", "02000109 80000001 00000300 00000003",
         ends("00000110 0C200003") + "at 108 4 = 00C10300"},
        {"TIC in a data chain", "02000200 80000002 08000110 00000000 00000300 00000002",
         ends("00000118 0C000000") + "at 300 2 = C3C4"},
        {"read backward", "0C000801 80000003 00000300 00000001",
         ends("00000110 0C000000") + "at 7FF 3 = C2C3C4; at 300 1 = C1"},
        {"past the end of storage", "02001FFE 00000004",
         ends("00000108 0C200002") + "at 1FFE 2 = C1C2"},
        {"backward past 0", "0C000001 00000004", ends("00000108 0C200002") + "at 0 2 = C3C4"},
        {"IDA", "02000108 04000004 000007FD 00001000",
         ends("00000108 0C000000") + "at 7FD 4 = C1C2C300; at 1000 1 = C4"},
        {"IDA backward", "0C000108 04000004 00000800 000017FF",
         ends("00000108 0C000000") + "at 7FF 2 = 00C4; at 17FD 3 = C1C2C3"},
        {"a later IDAW begins a block", "02000108 04000004 000007FD 00001001",
         ends("00000108 0C200001") + "at 1001 1 = 00"},
        {"IDAW bits 0 to 7", "02000108 04000004 01000200",
         ends("00000108 0C200004") + "at 200 1 = 00"},
    });
}

TEST(Channel, IsOutOfReachWhileItsSetIsDisconnected) {
    Rig("02000200 00000004")
        .check(
            "SIO 180=0; DISCS 0=0; TIO 180=3; wait=none; CONCS 1=3; CONCS 0=0; wait=180 00000108 "
            "0C000000");
}

TEST(Channel, ProtectsAndRecords) {
    check({
        {"store protection", "020007FE 00000004",
         "ssk 0 30; ssk 800 40;" + ends("30000108 0C100002", "30000100") +
             "at 7FE 3 = C1C200; key 0 = 36; key 800 = 40"},
        {"fetch protection", "01000800 00000004",
         "ssk 800 48;" + ends("30000108 0C100004", "30000100") + "key 800 = 48"},
        {"output only references", "01000800 00000004",
         "ssk 800 40;" + ends("30000108 0C000000", "30000100") + "key 800 = 44; key 0 = 04"},
        {"a protected CCW", read4, "ssk 0 48; SIO 00C 30000100 = 1 0010"},
        {"no protection feature", read4, "SIO 00C 30000100 = 1 0020",
         &model_named("s360,no-protection")},
    });
}

TEST(Channel, ChainsCommands) {
    check({
        {"CC", "02000200 40000004 02000300 00000004", ends("00000110 0C000000") + "at 300 1 = C1"},
        {"IL stops it", "02000200 40000005" + read4, ends("00000108 0C400001")},
        {"SLI lets it on", "02000200 60000005" + read4, ends("00000110 0C000000")},
        {"so does an immediate command", "03000000 40000005 03000000 00000001",
         ends("00000110 0C000001")},
        {"CD stops an immediate command", "03000000 C0000001" + read4,
         "SIO 00C = 1 0C00; wait = none"},
        {"status modifier", "13000000 40000001 08000100 00000000" + read4,
         ends("00000118 0C000000")},
        {"unit exception", "06000200 60000004" + read4, ends("00000108 0D000004")},
        {"the same at device end", "0B000000 40000001" + read4, ends("00000108 05000001")},
        {"a rejected command", "03000000 40000001 FF000000 00000007", ends("00000110 02000007")},
        {"a separate device end is absorbed", "07000000 40000001" + read4,
         ends("00000110 0C000000")},
        {"an invalid command", "03000000 40000001 F0000000 00000001", ends("00000110 00200001")},
        {"two TICs", "03000000 40000001 08000110 00000000 08000100 00000000",
         ends("00000118 00200001")},
        {"an unaligned TIC", "03000000 40000001 08000114 00000000", ends("00000110 00200001")},
        {"a TIC out of storage", "03000000 40000001 08004000 00000000", ends("00000110 00200001")},
        {"PCI lets the program extend the chain",
         "03000000 40000001 02000200 48000004 03000000 00000001",
         ends("00000110 00800000") + "put 110 0200030000000004; wait = 00C 00000118 0C000000"},
        {"a masked PCI joins the ending", "02000200 08000004",
         "SIO 00C = 0; wait 0 = none; TIO 00C = 1 00000108 0C800000; wait = none"},
        {"IPL ignores PCI", "",
         "put 8 0200020008000004; ipl 180; wait = 180 00000010 0C000000; at 0 4 = C1C2C3C4"},
    });
}

TEST(Channel, RefusesBadFirstWords) {
    check({
        {"CAW", read4, "SIO 00C 104 = 1 0020; SIO 00C 01000100 = 1 0020; SIO 00C 2000 = 1 0020"},
        {"TIC first", "08000108 00000000" + read4, "SIO 00C = 1 0020"},
        {"command", "10000200 00000004", "SIO 00C = 1 0020; wait = none"},
        {"count, with the PCI shown", "02000200 08000000", "SIO 00C = 1 00A0; wait = none"},
        {"flags", "02000200 01000004", "SIO 00C = 1 0020"},
        {"an unaligned IDAW", "02000202 04000004", "SIO 00C = 1 0020"},
        {"System/360 has no IDA", "02000108 04000004", "SIO 00C = 1 0020", &system360},
        {"rejected", "FF000200 00000004", "SIO 00C = 1 0200; TIO 00C = 0; wait = none"},
    });
}

TEST(Channel, SetsConditionCodes) {
    const std::string done = " 00000108 0C000000";
    check({
        {"available", "", "TIO 00C = 0; TCH 000 = 0; HIO 00C = 1 0000; block; CLRIO 180 = 0"},
        {"the first edition halts no idle device", "", "HIO 00C = 0; HIO 0FF = 0; HIO 200 = 3",
         &system360_1964},
        {"later ones select it", "", "HIO 180 = 1 0000; HIO 0FF = 3", &system360},
        {"so does the Model 67", "", "HIO 180 = 1 0000; HIO 0FF = 3", &system360_67},
        {"not operational", read4,
         "SIO 0FF = 3; TIO 0FF = 3; HIO 0FF = 3; TCH 200 = 3; STIDC 200 = 3; SIO FF00 = 3"},
        {"channel IDs", "", "STIDC 000 = 0 10000000; STIDC 100 = 0 20000000"},
        {"multiplexor", read4,
         "SIO 00C = 0; SIO 00C = 2; TIO 00C = 2; TCH 000 = 0; SIOF 00D = 0; wait 0 = none;"
         "TCH 000 = 1; SIO 00C = 2; HIO 00C = 0; TIO 00D = 1" +
             done + "; wait = 00C" + done},
        {"selector", read4,
         "SIO 180 = 0; SIO 181 = 2; TIO 181 = 2; TIO 1FF = 2; TCH 100 = 2; wait 0 = none;"
         "TCH 100 = 1; TIO 181 = 2; HIO 181 = 0; TIO 180 = 1" +
             done + "; SIO 181 = 0"},
        {"block multiplexor", read4, "block; SIO 180 = 0; SIO 181 = 0; TCH 100 = 0"},
        {"System/360 has none", read4, "block; SIO 180 = 0; SIO 181 = 2", &system360},
        {"masks and priority", read4,
         "SIO 180 = 0; SIO 00C = 0; wait 40000000 = 180" + done +
             "; wait 40000000 = none; wait = 00C" + done},
        {"device working, then pending", "07000000 00000001",
         "SIO 180 = 1 0800; SIO 180 = 1 1000; TIO 180 = 1 00000000 10000000; TIO 181 = 0;"
         "wait 0 = none; SIO 180 = 1 1400; wait = none"},
        {"channel end, then device end", "09000200 00000004",
         ends("00000108 08000000") + "wait = 00C 00000000 04000000"},
        {"attention waits its turn", read4,
         "SIO 180 = 0; press 181; press 180; wait = 180" + done +
             "; TIO 181 = 1 00000000 80000000; SIO 180 = 1 9000; wait = none"},
        {"reset", read4, "SIO 180 = 0; press 00C; reset; wait = none; TIO 180 = 0"},
    });
}

TEST(Channel, Halts) {
    check({
        {"a read from the host", "0A000200 00000004",
         "SIO 180 = 0; wait = none; TIO 181 = 0; HIO 180 = 1 0000; wait = 180 00000108 0C400004"},
        {"an endless chain", endless,
         "SIO 00C = 0; hurry = yes; wait = none; hurry = no; HIO 00C = 1 0000; wait = 00C 00000108 "
         "0C000001"},
        {"a burst, by any address", endless,
         "SIO 180 = 0; HDV 181 = 2; wait = none; HIO 181 = 2; wait = 180 00000108 00000001;"
         "wait = 180 00000000 0C000000; TIO 180 = 0"},
        {"HDV", endless, "SIO 180 = 0; HDV 180 = 1 0000; wait = 180 00000108 0C000001"},
        {"CLRIO", endless,
         "SIO 180 = 0; CLRIO 180 = 2; block; CLRIO 180 = 1 00000108 00000001; wait = 180 00000000 "
         "0C000000"},
    });
}

TEST(Console, PrintsAndReads) {
    std::string paper;
    Console console(CodePage::cp037, [&](std::string_view text) { paper += text; });
    test::run_program(console, {{0x01, 0, from_hex("C1 27 4A 15")}, {0x0B, 1}, {0x09, 0, {0x82}}});
    EXPECT_EQ(paper, "A ¢\nb\n");

    EXPECT_EQ(test::Exchange(console, {0x0A, 2}).outcome, Outcome::waiting());
    EXPECT_THROW(console.enter("€"), DeviceError);
    console.enter("a¬c");
    const test::Exchange line(console, {0x0A, 2});
    EXPECT_EQ(line.data, from_hex("81 5F"));
    EXPECT_TRUE(line.incorrect_length);

    EXPECT_EQ(test::Exchange(console, {0x0A, 2}).outcome, Outcome::waiting());
    console.cancel();
    EXPECT_EQ(test::Exchange(console, {0x0A, 2}).outcome,
              Outcome::done(UnitStatus::unit_exception));
    EXPECT_EQ(test::Exchange(console, {0x02, 2}).outcome, Outcome::rejected());
    EXPECT_EQ(test::Exchange(console, {0x04, 1}).data, from_hex("80"));
}

}  // namespace
}  // namespace jit360::devices
