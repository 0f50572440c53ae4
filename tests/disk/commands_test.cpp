// Channel programs on the pack that rig.hpp describes.
#include <gtest/gtest.h>

#include <random>

#include "tests/channel/exchange.hpp"
#include "tests/disk/rig.hpp"
#include "tests/support/hex.hpp"

namespace jit360::test {
namespace {

using devices::UnitStatus;
using devices::ckd::Compression;

struct Case {
    const char* program;  ///< It begins at cylinder 1 head 0, in a chain of its own
    const char* result;
    const char* early_result = result;  ///< On a 2311 or 2314
};

constexpr const char* home = "07=000000010000 ; ";

void check(std::initializer_list<Case> cases) {
    for (const std::string type : {"2311", "2314", "3330", "3350"}) {
        const DiskRig original;
        original.create(type, type == "2311" ? std::nullopt : std::optional(Compression::none));
        const std::vector<Byte> pack = original.contents();
        for (const Case& one : cases) {
            DiskRig rig;
            rig.put("pack", pack);
            rig.attach(type);
            EXPECT_EQ(rig.run(home + std::string(one.program)),
                      type < "3330" ? one.early_result : one.result)
                << type << ": " << one.program;
        }
    }
}

TEST(DiskCommands, Control) {
    check({
        {"03 17 1A*5", "1A:0C 0000010000"},
        {"07=000000020003 1A*5", "1A:0C 0000020003"},
        {"0B=000000020003 1A*5", "1A:0C 0000020003"},
        {"1B=000000010003 1A*5", "1A:0C 0000010003"},
        {"1B=000000020003 1A*5", "1A:0C 0000010003"},
        {"13 1A*5", "1A:0C 0000000000"},
        {"07=000000030000", "07:0E [8000]", "07:0E [8100]"},
        {"07=00000001001E", "07:0E [8000]", "07:0E [8100]"},
        {"07=000100010000", "07:0E [8000]", "07:0E [8100]"},
        {"07=0000000100", "07:0E [8000]", "07:0E [8100]"},
        {"07=000000030000 ; 1A*5", "1A:0C 0000010000"},
        {"F3", "F3:02 [8000]"},
        {"85", "85:02 [8000]"},
        {"F3 ; 03 ; 04*2 ; 04*2", "04:0C 8000 0000"},
        {"F3 ; 13 ; 04*2", "04:0C 0000"},
        {"B4*2 ; 94*2", "94:0C 0000 0000"},
        {"1F=00 B4*2", "B4:02 [8000]", "B4:02 [8010]"},
        {"03 94*2", "94:02 [8000]", "94:0C 0000"},
        {"31=0001000001 < 0F=010002 0E*3", "0E:0C C32222"},
        {"0F=000008 06*8", "06:0C 0000000000000000"},
        {"31=0001000001 < 0F=010009 06*9", "06:0E [0880]"},
        {"0F=000008 31=0001000001 < 05=AAAA", "05:02 [8000]", "05:02 [8010]"},
        {"31=0001000004 < 1D=0001000005000000 0F=000000", "0F:02 [8000]", "0F:02 [8010]"},
    });
}

TEST(DiskCommands, FileMask) {
    check({
        {"1F=00 1F=00", "1F:02 [8000]", "1F:02 [8010]"},
        {"1F=20", "1F:0E [8000]"},
        {"1F=01", "1F:0C", "1F:0E [8000]"},
        {"1F=08 07=000000010000", "07:02 [0004]"},
        {"1F=08 13", "13:02 [0004]"},
        {"1F=08 0B=000000020000", "0B:0C"},
        {"1F=10 0B=000000020000", "0B:02 [0004]"},
        {"1F=10 1B=000000010001", "1B:0C"},
        {"1F=18 1B=000000010001", "1B:02 [0004]"},
        {"1F=18 ; 07=000000010000", "07:0C"},
        {"1F=18 B1=0001000101 < 03", "B1:0E [0004]"},
        {"1F=10 B1=0001000101 < 06*2", "06:0C 4444"},
        {"1F=00 02*2", "02:02 [8000]", "02:02 [8010]"},
        {"19=0000010000*11", "19:02 [8000]", "19:02 [8004]"},
        {"39=00010000 < 15=0001000000000000", "15:02 [8000]", "15:02 [8004]"},
        {"1F=40 31=0001000001 < 05=AAAA", "05:02 [8000]", "05:02 [8004]"},
        {"1F=80 31=0001000001 < 05=AAAA", "05:0C"},
        {"1F=80 31=0001000001 < 1D=0001000002000000", "1D:02 [8000]", "1D:02 [8004]"},
        {"1F=80 31=0001000001 < 11=0001000002000000", "11:02 [8000]", "11:02 [8004]"},
    });
}

TEST(DiskCommands, Reads) {
    check({
        {"02*24", "02:0C ABCD"},
        {"16*16", "16:0C 00010000000000080000000000000000"},
        {"1A*5 16*8 12*8", "12:0C 0000010000 0001000000000008 0001000001010002"},
        {"06*9 06*9", "06:0C 1111 2222"},
        {"0E*9 1E*20", "1E:0C C11111 0001000002010002C32222"},
        {"12*8 06*9", "06:0C 0001000001010002 1111"},
        {"12*8 0E*9", "0E:0C 0001000001010002 C11111"},
        {"12*5 1E*5", "1E:0C 0001000001 0001000002"},
        {"12*5 03 06*9", "06:0C 0001000001 2222"},
        {"12*5 ; 06*9", "06:0C 0001000001 2222"},
        {"31=0001000003 < 0E*9", "0E:0C 3333"},
        {"31=0001000000 < 06*9", "06:0C 0000000000000000"},
        {"31=0001000004 < 06*9 03", "06:0D"},
        {"31=0001000004 < 0E*9 03", "0E:0D"},
        {"31=0001000003 < 1E*9 03", "1E:0D 0001000004000000"},
        {"31=0001000003 < 12*8 12*5", "12:0C 0001000004000000 0001000001"},
        {"31=0001000004 < 92*5 86*2", "86:0C 0001000101 4444"},
        {"31=0001000004 < 9E*20", "9E:0C 0001000101010002C54444"},
        {"31=0001000004 < 12*5 8E*3", "8E:0C 0001000001 C11111"},
        {"9A*5 96*5 96*5", "96:0C 0000010001 0001000100 0001000200"},
        {"07=000000020000 06*9", "06:0E [0008]"},
        {"07=000000020000 92*8", "92:0E [0020]"},
        {"31=0001000002 < 5E*99", "5E:0C 000100000300000233330001000004000000", "5E:02 [8000]"},
    });
}

TEST(DiskCommands, Searches) {
    check({
        {"39=00010000", "39:4C"},
        {"39=00010001 < 03", "39:0E [0008]"},
        {"B9=00010003 < 16*5", "16:0C 0001000300"},
        {"31=0001000000", "31:4C"},
        {"31=0001000001", "31:0C"},
        {"31=0001000002 < 06*9", "06:0C 2222"},
        {"51=0001000002 < 06*9", "06:0C 3333"},
        {"71=0001000002 < 06*9", "06:0C 2222"},
        {"31=00010000 < 06*1", "06:0C 00"},
        {"31=0001000009 < 03", "31:0E [0008]"},
        {"31=0001000003 < 06*2 31=0001000002 < 06*2 31=0001000001 < 06*2", "06:0C 3333 2222 1111"},
        {"B1=0001000302 < 06*9", "06:0C 8888"},
        {"D1=0001000301 < 06*9", "06:0C 8888"},
        {"F1=0001000301 < 06*9", "06:0C 7777"},
        {"B1=0002000001 < 03", "B1:0E [0020]"},
        {"29=C3 < 06*9", "06:0C 2222"},
        {"49=C1 < 06*9", "06:0C 2222"},
        {"69=C1 < 06*9", "06:0C 1111"},
        {"69=C2 < 06*9", "06:0C 2222"},
        {"29=C1 < 0E*9", "0E:0C C32222"},
        {"29=C2 < 03", "29:0E [0008]"},
        {"31=0001000002 < 29=C3", "29:4C"},
        {"31=0001000003 < 69=00", "69:0C"},
        {"A9=C5 < 06*9", "06:0C 4444"},
        {"C9=C3 < 06*9", "06:0C 4444"},
        {"E9=C4 < 06*9", "06:0C 4444"},
        {"A9=C9 < 03", "A9:0E [0020]"},
    });
}

TEST(DiskCommands, FileScan) {
    check({
        {"2D=C32222 < 12*5", "2D:02 [8000]", "12:0C 0001000003"},
        {"2D=FFFF22 < 12*5", "2D:02 [8000]", "12:0C 0001000003"},
        {"4D=C11111 < 12*5", "4D:02 [8000]", "12:0C 0001000003"},
        {"6D=C11111 < 12*5", "6D:02 [8000]", "12:0C 0001000002"},
        {"2D=000000 < 03", "2D:02 [8000]", "2D:0D"},
        {"1B=000000010001 AD=C7555566667777 < 06*2", "AD:02 [8000]", "06:0C 8888"},
        {"25=1111", "25:02 [8000]", "25:4C"},
        {"45=1111", "45:02 [8000]", "45:0C"},
        {"65=1110", "65:02 [8000]", "65:4C"},
        {"55=1111", "55:02 [8000]", "55:0C"},
        {"75=0000", "75:02 [8000]", "75:4C"},
    });
}

TEST(DiskCommands, Writes) {
    check({
        {"31=0001000001 < 05=AAAA 31=0001000001 < 0E*9 06*9", "06:0C C1AAAA 2222"},
        {"29=C3 < 05=AA 31=0001000002 < 0E*9", "0E:0C C3AA00"},
        {"31=0001000001 < 0D=D1AAAABB 29=D1 < 06*9", "06:0C AAAA"},
        {"31=0001000000 < 05=AA 16*10", "16:0C 0001000000000008AA00"},
        {"31=0001000004 < 05=AA 03", "05:0D"},
        {"31=0001000001 < 1D=0002000307010003D1AA 1D=0001000008000000 1E*5 1E*20 1E*20",
         "1E:0D 0001000001 0002000307010003D1AA0000 0001000008000000"},
        {"29=C1 < 1D=0001000007000001AA 06*9 06*9 06*9", "06:0C 1111 AA 1111"},
        {"29=C1 < 1D=0001000007000001AA 12*1 12*1 12*1", "12:0E 00 00 [0008]"},
        {"31=0001000001 < 0E*9 1D=0001000002000000", "1D:0C C11111"},
        {"29=C1 < 06*9 1D=0001000002000000", "1D:0C 1111"},
        {"31=0001000001 < 11=0001000002000001AA ; 31=0001000002 < 03", "31:0E [0008]"},
        {"1F=C0 39=00010000 < 15=0001000000000002AAAA 16*20 12*8",
         "12:0E 0001000000000002AAAA [0008]"},
        {"1F=C0 19=0000010000*11 15=0001000000000008 1D=0001000001000001AA 06*9", "06:0C AA"},
        {"1F=C0 19=0000010000*11 1A*5 16*16", "16:0E 0000010000 [0008]"},
        {"31=0001000001 < 1D=0001000002007000", "1D:0E [0040]"},
        {"31=0001000001 < 1D=FFFFFFFFFFFFFFFF", "1D:0E [0040]"},
    });
}

TEST(DiskCommands, AnUpdateMayComeBetweenTheSearchAndAFormattingWrite) {
    for (const char* update :
         {"31=0001000001 < 05=AAAA", "31=0001000001 < 0D=C1AAAA", "29=C1 < 05=AAAA"}) {
        DiskRig rig;
        rig.create("3330");
        rig.attach("3330");
        EXPECT_EQ(rig.run(std::string("07=000000010000 ") + update + " 1D=0001000002000001BB"),
                  "1D:0C");
        EXPECT_EQ(rig.run("07=000000010000 31=0001000001 < 06*2 06*1"), "06:0C AAAA BB");
    }
}

TEST(DiskCommands, WritesOutOfSequence) {
    check({
        {"05=AAAA", "05:02 [8000]", "05:02 [8010]"},
        {"31=0001000000 ; 05=AAAA", "05:02 [8000]", "05:02 [8010]"},
        {"31=0001000009 05=AAAA", "05:02 [8000]", "05:02 [8010]"},
        {"71=0001000001 < 05=AAAA", "05:02 [8000]", "05:02 [8010]"},
        {"31=00010000 < 05=AAAA", "05:02 [8000]", "05:02 [8010]"},
        {"31=0001000001 < 03 05=AAAA", "05:02 [8000]", "05:02 [8010]"},
        {"31=0001000001 < 05=AAAA 05=AAAA", "05:02 [8000]", "05:02 [8010]"},
        {"29=C1 < 0D=C1AAAA", "0D:02 [8000]", "0D:02 [8010]"},
        {"12*1 1D=0001000002000000", "1D:02 00 [8000]", "1D:02 00 [8010]"},
        {"31=0001000001 < 06*1 06*1 1D*8", "1D:02 11 22 [8000]", "1D:02 11 22 [8010]"},
        {"31=0001000001 < 11*8 1D*8", "1D:02 [8000]", "1D:02 [8010]"},
        {"1F=C0 1A*1 15*16", "15:02 00 [8000]", "15:02 00 [8010]"},
    });
}

TEST(DiskCommands, TrackOverflow) {
    check({
        {"B1=0001000102 < 06*9 06*9", "06:0C 555566667777 8888"},
        {"B1=0001000102 < 0E*9", "0E:0C C7555566667777"},
        {"B1=0001000101 < 1E*20", "1E:0C 0001000102010002C7555566667777"},
        {"B1=0001000102 < 06*1 06*9", "06:0C 55 8888"},
        {"B1=0001000102 < 05=A1A2A3A4A5 1B=000000010002 06*9", "06:0C A3A4A500"},
        {"1B=000000010001 1F=18 31=0001000102 < 06*9", "06:0E 5555 [0005]"},
        {"31=0001000001 < 01=0001000002000001AA 31=0001000002 < 06*9", "06:0C AA4444"},
        {"B1=0001000400 < 01=0001000401000001AA 31=0001000401 < 06*9", "06:0E AA [0009]"},
    });
}

TEST(DiskCommands, OnlyOnA3830) {
    check({
        {"23=00 12*5", "12:0C 0001000001", "23:02 [8000]"},
        {"23=FF", "23:0C", "23:02 [8000]"},
        {"23=80", "23:0E [8000]", "23:02 [8000]"},
        {"31=0001000001 < 22", "22:0C 02", "22:02 [8000]"},
        {"23=03 12*5", "12:0C 0001000002", "23:02 [8000]"},
        {"1A*1 22", "22:0C 00 00", "22:02 00 [8000]"},
        {"53 44*2", "44:0C 0000", "53:02 [8000]"},
        {"73*512", "73:02 [8000]", "73:02 [8000]"},
        {"1F=04 73*512 44*20", "44:0C 00000000000000000000000000000000", "1F:0E [8000]"},
    });
}

TEST(DiskSense, HasEachControlUnitsDetails) {
    const struct {
        const char* type;
        const char* last_head;
        const char* sense;
        const char* identity;
    } cases[] = {
        {"2311", "09", "002100CC0006", "E4:02 [8000]"},
        {"2314", "13", "002100440106", "E4:02 [8000]"},
        {"3330", "12", "0021000631011200 00000000000000000000000000000000", "E4:0C FF383002333001"},
        {"3350", "1D", "0021000640011D00 00000000000000000000000000000000", "E4:0C FF383002335000"},
    };
    for (const auto& one : cases) {
        DiskRig rig;
        rig.create(one.type, Compression::none);
        rig.attach(one.type);
        EXPECT_EQ(rig.run(std::string("07=0000000100") + one.last_head + " 06*9"),
                  "06:0E 9999 [0021]");
        EXPECT_EQ(rig.sense, from_hex(one.sense)) << one.type;
        EXPECT_EQ(rig.run("E4*7"), one.identity);
    }
}

TEST(DiskSense, TheBufferedLogCountsAndResets) {
    DiskRig rig;
    rig.create("3330", Compression::none);
    rig.attach("3330");
    EXPECT_EQ(rig.run("07=000000020000 13 02*9 A4*18 A4*12"),
              "A4:0C ABCD 000000003100006000000002000000000002 000000003100006000000000");
}

// The figures are from the capacity tables on IBM's reference cards.
TEST(DiskCapacity, IsThatOfARealTrack) {
    const struct {
        const char* type;
        unsigned key_length, data_length, records;
    } cases[] = {
        {"2311", 0, 3625, 1},  {"2311", 0, 3626, 0},  {"2311", 0, 1740, 2},  {"2311", 0, 1741, 1},
        {"2311", 0, 80, 25},   {"2311", 44, 96, 16},  {"2311", 8, 256, 10},  {"2314", 0, 7294, 1},
        {"2314", 0, 7295, 0},  {"2314", 0, 3520, 2},  {"2314", 0, 80, 40},   {"2314", 44, 96, 25},
        {"2314", 8, 256, 17},  {"3330", 0, 13030, 1}, {"3330", 0, 13031, 0}, {"3330", 0, 6447, 2},
        {"3330", 0, 6448, 1},  {"3330", 0, 80, 61},   {"3330", 44, 96, 39},  {"3330", 8, 256, 28},
        {"3350", 0, 19069, 1}, {"3350", 0, 19070, 0}, {"3350", 0, 9442, 2},  {"3350", 0, 9443, 1},
        {"3350", 0, 80, 72},   {"3350", 44, 96, 47},  {"3350", 8, 256, 36},
    };
    for (const auto& one : cases) {
        DiskRig rig;
        rig.create(one.type, Compression::none);
        rig.attach(one.type, {"pack", "strict"});
        const auto count = devices::ckd::Count{{},
                                               1,
                                               static_cast<Byte>(one.key_length),
                                               static_cast<std::uint16_t>(one.data_length)}
                               .bytes();
        std::vector<Step> steps(100, {0x1D, 0, {count.begin(), count.end()}});
        steps[0] = {0x31, 5};
        const std::vector<Exchange> done = run_program(*rig.drive, steps);
        EXPECT_EQ(done.size() - 2, one.records) << one.type << ' ' << one.data_length;
        EXPECT_EQ(rig.run("04*2"), "04:0C 0040");
    }
}

// An empty 3330 track has room for 13,030 bytes, and a record takes 135 more than its data.
TEST(DiskCapacity, ShowsInTheResidualCountOfAnOverrun) {
    for (const Byte command : {Byte{0x11}, Byte{0x1D}}) {
        DiskRig rig;
        rig.create("3330", Compression::none);
        rig.attach("3330");
        const std::vector<Exchange> done =
            run_program(*rig.drive, {{0x31, 5},
                                     {0x03, 1},  // The search skips this
                                     {0x1D, 0, from_hex("00000000010003E8")},
                                     {command, 8 + 0x7FFF, from_hex("0000000002007FFF")}});
        EXPECT_EQ(done.back().residual, 0x7FFFU - (13'030 - 1'135));
        EXPECT_EQ(rig.run("04*2"), "04:0C 0040");
    }
}

TEST(DiskCapacity, OfA3350IsTheImagesUnlessStrict) {
    DiskRig rig;
    rig.create("3350", Compression::none);
    rig.attach("3350");
    // 19,456 bytes less the home address, record zero, a count and the end mark are X'4BDB'.
    EXPECT_EQ(rig.run("31*5 < 1D=0000000001004BDB"), "1D:0C");
    EXPECT_EQ(rig.run("31*5 < 1D=0000000001004BDC"), "1D:0E [0040]");
}

TEST(DiskDrive, RandomCommandsLeaveASoundImage) {
    // Searches with zero arguments often succeed on the first track, so that writes follow.
    const std::vector<Byte> likely =
        from_hex("31 31 31 39 29 1D 1D 01 05 0D 11 15 19 0F 06 1E 23 13");
    std::mt19937 random(2314);  // NOLINT(bugprone-random-generator-seed): it must repeat
    for (const char* type : {"2314", "3350"}) {
        DiskRig rig;
        rig.create(type, Compression::zlib);
        rig.attach(type);
        unsigned formatted = 0;
        for (int chain = 0; chain < 200; ++chain) {
            if (chain % 4 == 0) rig.run("1F=C0 13 19*5 15=0000000000000008");
            for (const Step& step : {Step{0x1F, 0, {0xC0}}, Step{0x13, 1}, Step{0x31, 5}}) {
                (void)Exchange(*rig.drive, step, step.code != 0x1F);
            }
            for (int command = 0; command < 20; ++command) {
                const auto any = static_cast<Byte>(random());
                Step step{random() % 4 == 0 ? any : likely[any % likely.size()], 0,
                          std::vector<Byte>(12)};
                step.data[random() % 12] = static_cast<Byte>(random() % 40);
                const bool ended =
                    Exchange(*rig.drive, step, true).status() == devices::Outcome::ended;
                formatted += ended && step.code == 0x1D ? 1 : 0;
            }
        }
        EXPECT_GT(formatted, 5U);
        const std::string before = rig.run("13 16*99 1E*99 1E*99");
        rig.attach(type);
        EXPECT_EQ(rig.run("13 16*99 1E*99 1E*99"), before);
        EXPECT_TRUE(rig.messages.empty());
    }
}

TEST(DiskDrive, IsNotReadyWithoutAPack) {
    DiskRig rig;
    rig.create("2314");
    rig.attach("2314", {});
    EXPECT_EQ(rig.drive->test(), UnitStatus::unit_check);
    EXPECT_EQ(rig.run("02*2"), "02:02 [4000]");
    rig.drive->mount(std::vector{rig.path()});
    EXPECT_EQ(rig.drive->take_unsolicited(), UnitStatus::device_end);
    EXPECT_EQ(rig.run("02*2"), "02:0C ABCD");
    EXPECT_THROW(rig.drive->mount(std::vector{rig.path("none")}), devices::DeviceError);
    EXPECT_EQ(rig.run("02*2"), "02:0C ABCD");
    rig.drive->mount({});
    EXPECT_EQ(rig.run("03"), "03:02 [4000]");
}

}  // namespace
}  // namespace jit360::test
