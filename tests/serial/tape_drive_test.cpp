// Status is written as in the CSW: 0C is channel end and device end, 01 unit exception, 02 unit
// check and 20 control unit end.

#include "tests/serial/workbench.hpp"

namespace jit360::test {
namespace {

using devices::Outcome;
using devices::UnitStatus;

enum : Byte {
    wrt = 0x01,
    rdf = 0x02,
    nop = 0x03,
    rdb = 0x0C,
    rew = 0x07,
    unl = 0x0F,
    erg = 0x17,
    wtm = 0x1F,
    bsb = 0x27,
    bsf = 0x2F,
    fsb = 0x37,
    fsf = 0x3F,
    dse = 0x97,
};

class TapeDrives : public Workbench {
protected:
    TapeDrives() {
        put("blank.aws", "");
        put("t.aws", raw(from_hex("03000000A000 010203 01000300A000 04 000001004000"
                                  "01000000A000 05 000001004000")));
    }
};

TEST_F(TapeDrives, AcceptTheCommandsOfTheirControlUnits) {
    const std::string low =
        "01 02 03 04 07 0B 0C 0F 13 17 1B 1F 23 27 2B 2F 33 37 3B 3F "
        "43 4B 53 5B 63 6B 73 7B 83 8B 93 9B A3 AB B3 BB C3 CB D3 ";
    EXPECT_EQ(accepted_commands("2400 blank.aws"), low + "DB E3 EB F3 FB");
    EXPECT_EQ(accepted_commands("3420 blank.aws"), low + "D4 DB E3 EB F3 F4 FB");
}

/// The Principles of Operation, in the programming note to Write.
TEST_F(TapeDrives, AWriteThatItsCountEndsHasIncorrectLength) {
    attach("2400 t.aws");
    const Exchange exchange(*device, {0x01, 0, Bytes(20, 0xC1)});
    EXPECT_TRUE(exchange.incorrect_length);
    EXPECT_EQ(exchange.residual, 0U);
    attach("3420 t.aws");
    EXPECT_FALSE(Exchange(*device, {0x01, 0, Bytes(20, 0xC1)}).incorrect_length) << "as Hercules";
}

TEST_F(TapeDrives, ReadAndSpaceBothWays) {
    attach("2400 t.aws");
    const struct {
        Byte code;
        const char* result;
        const char* sense;
    } steps[]{
        {bsb, "2E", "0048"},        {rdb, "0E", "0048"},    {rdf, "0C 010203", "0040"},
        {rdb, "0C 010203", "0048"}, {fsb, "0C", "0040"},    {fsb, "0C", "0040"},
        {fsb, "2D", "0040"},        {rdb, "0D", "0040"},    {rdb, "0C 04", "0040"},
        {fsf, "0C", "0040"},        {rdf, "0C 05", "0040"}, {rdf, "0D", "0040"},
        {rdf, "0E", "1040"},        {nop, "0C", "1040"},    {fsf, "2E", "1040"},
        {bsb, "2D", "0040"},        {bsf, "0C", "0040"},    {bsf, "2E", "0048"},
        {fsf, "0C", "0040"},        {rew, "0C", "0048"},    {unl, "2E", "4022"},
        {rdf, "02", "4022"},        {nop, "02", "4022"},
    };
    for (const auto& step : steps) {
        SCOPED_TRACE(&step - steps);
        EXPECT_EQ(run(step.code, 9), step.result);
        EXPECT_EQ(sense(2), step.sense);
    }
    EXPECT_EQ(device->test(), UnitStatus::unit_check);
    EXPECT_TRUE(mentions(told, "nothing more is on the tape"));
}

TEST_F(TapeDrives, GiveTheLengthsAndTimingOfTheirCommands) {
    attach("3420 t.aws");
    EXPECT_TRUE(Exchange(*device, {rdf, 2}).incorrect_length);
    EXPECT_EQ(run(rdb, 2), "0C 0203");
    EXPECT_EQ(sense(7), "00480006004025");
    EXPECT_EQ(Exchange(*device, {fsb, 1}).outcome, Outcome::immediate_then_device_end());
    EXPECT_EQ(Exchange(*device, {0xCB, 1}).outcome, Outcome::immediate());
    EXPECT_EQ(sense(4), "00400004") << "the density changes only at the load point";
    run(rew);
    run(0xCB);
    EXPECT_EQ(sense(4), "00480302");
    EXPECT_EQ(Exchange(*device, {0x1B, 9}).residual, 8U);
    EXPECT_EQ(Exchange(*device, {0x4B, 9}).residual, 5U);
    EXPECT_EQ(Exchange(*device, {0x8B, 9}).residual, 0U);
    EXPECT_EQ(run(rdf, 9), "0C 010203");
    EXPECT_EQ(sense(99).size(), 2 * 24U);
    EXPECT_EQ(Exchange(*make("3410 *"), {0x04, 99}).data.size(), 9U);
    EXPECT_EQ(Exchange(*make("2401 *"), {0x04, 99}).data.size(), 6U);
    EXPECT_EQ(make("2314 *"), nullptr);
}

TEST_F(TapeDrives, EraseWhatFollowsAWrite) {
    attach("3420 t.aws");
    run(fsb);
    EXPECT_EQ(run(erg), "0C");
    EXPECT_EQ(write(wrt, {0xAA}), "0C");
    EXPECT_EQ(run(wtm), "0C");
    EXPECT_EQ(sense(2), "0044");
    EXPECT_EQ(get("t.aws"), raw(from_hex("03000000A000 010203 01000300A000 AA 000001004000")));
    EXPECT_EQ(write(wrt, {}), "0E");
    EXPECT_EQ(sense(), "02") << "word count zero";
    run(rew);
    EXPECT_EQ(run(dse), "02");
    EXPECT_EQ(run_program(*device, {{erg, 1}, {dse, 1}}).back().status(), Outcome::ended);
    EXPECT_EQ(get("t.aws"), "");
    const Bytes long_block(70'000, 7);
    EXPECT_EQ(write(wrt, long_block), "0C");
    EXPECT_TRUE(Exchange(*device, {rdb, 99'999}).data == long_block);
    EXPECT_TRUE(mentions(told, "Hercules cannot read"));
}

TEST_F(TapeDrives, TakeAnEmptyFileForAnUnlabelledTape) {
    put("marks.aws", raw(from_hex("000000004000 000000004000")));
    for (const std::string name : {"marks.aws", "blank.aws", "missing.aws"}) {
        attach("2400 " + name);
        std::string statuses;
        for (const Byte code : {rdf, bsb, bsb, fsf, fsb, rdf, rdb}) statuses += run(code) + ' ';
        EXPECT_EQ(statuses, "0D 2D 2E 0C 2D 0E 0D ") << name;
        write(wrt, {0xAA});
        EXPECT_EQ(get(name), raw(from_hex("000000004000 01000000A000 AA"))) << name;
    }
}

TEST_F(TapeDrives, NeverWriteWithoutARing) {
    const std::string before = get("t.aws");
    for (const std::string option : {"ro", "NORING", "ring readonly=1"}) {
        attach("3420 t.aws " + option);
        for (const Byte code : {wrt, wtm, erg, dse}) {
            EXPECT_EQ(run(code), "02");
            EXPECT_EQ(sense(2), "804A");
        }
    }
    EXPECT_EQ(get("t.aws"), before);
}

TEST_F(TapeDrives, SignalTheEndOfTheTape) {
    attach("3420 blank.aws maxsize=1000 eotmargin=500");
    for (const char* status : {"0C", "0C", "0D", "0D"}) EXPECT_EQ(write(wrt, Bytes(200)), status);
    EXPECT_EQ(sense(5), "0044000420");
    EXPECT_EQ(run(wtm), "2D");
    EXPECT_EQ(run(erg), "2D");
    EXPECT_EQ(write(wrt, Bytes(200)), "0E");
    EXPECT_EQ(sense(), "10");
    EXPECT_EQ(get("blank.aws").size(), 830U);
}

TEST_F(TapeDrives, CheckBadBlocksAndDamage) {
    put("bad.tap", raw(from_hex("02000080 C1C2 02000080 02000000 C3C4 02000000 FF")));
    attach("2400 bad.tap");
    EXPECT_EQ(run(rdf, 9), "0E C1C2");
    EXPECT_EQ(sense(4), "08C00084");
    EXPECT_EQ(run(rdf, 9), "0C C3C4");
    EXPECT_EQ(run(rdf, 9), "0E");
    EXPECT_EQ(sense(), "10");
    EXPECT_EQ(run(fsf), "2E");
    EXPECT_TRUE(mentions(told, "bad.tap: the SIMH block at offset 20 is cut short"));
}

TEST_F(TapeDrives, RecordSevenTracks) {
    const struct {
        Byte mode;
        const char *written, *recorded, *read;
    } cases[]{
        {0x93, "FFF000", "7F7F4040", "FFF000"},            // Odd parity, converter
        {0x53, "04", "0140", "04"},                        //
        {0x33, "C10003", "014043", "010003"},              // Odd
        {0xA3, "0103", "4103", "0103"},                    // Even
        {0xBB, "C140F0615B", "31404A516B", "C140F0615B"},  // Odd, translator
        {0x6B, "C140F0615B", "71500A112B", "C140F0615B"},  // Even, translator
    };
    for (const auto& row : cases) {
        attach("2400 blank.aws 7track");
        run(row.mode);
        write(wrt, from_hex(row.written));
        EXPECT_EQ(get("blank.aws").substr(6), raw(from_hex(row.recorded))) << row.written;
        run(rew);
        EXPECT_EQ(run(rdf, 9), std::string("0C ") + row.read);
    }
    run(rew);
    device->reset();
    EXPECT_EQ(run(rdf, 1).substr(0, 2), "0E");
    EXPECT_EQ(sense(2), "09D0") << "wrong parity, and five characters for the converter";
}

TEST_F(TapeDrives, ChangeReels) {
    attach("3420 *");
    EXPECT_EQ(device->describe(), "no tape");
    mount("t.aws");
    EXPECT_EQ(device->take_unsolicited(), UnitStatus::device_end);
    run(fsb);
    EXPECT_THROW(mount("missing.aws"), devices::DeviceError);
    EXPECT_EQ(run(rdf), "0C 04");
    mount("t.aws ro");
    EXPECT_TRUE(mentions(device->describe(), "t.aws (AWS, read-only, at load point)"));
    run(fsb);
    {
        const auto other = make("3420 t.aws ro");
        EXPECT_TRUE(mentions(error_of([&] { mount("t.aws"); }), "is in use"));
    }
    EXPECT_EQ(run(rdf), "0C 04");
    mount("*");
    EXPECT_EQ(run(rdf), "02");

    put("list", "# two reels\r\n* ro\nt.aws\n\"blank.aws\" rw\n");
    attach("3420 @list");
    EXPECT_EQ(sense(2), "004A");
    run(unl);
    EXPECT_EQ(device->take_unsolicited(), UnitStatus::device_end);
    EXPECT_EQ(sense(2), "0048");
    run(unl);
    EXPECT_EQ(sense(2), "4022");
}

TEST_F(TapeDrives, CreateAScratchTapeOnlyByWritingIt) {
    attach("3420 new.het method=2 level=1");
    EXPECT_TRUE(mentions(told, "new.het: does not exist"));
    EXPECT_EQ(run(rdf), "0D");
    run(rew);
    EXPECT_FALSE(shell("test -e new.het"));
    EXPECT_EQ(write(wrt, Bytes(1000)), "0C");
    EXPECT_EQ(get("new.het").substr(4, 5), raw(from_hex("A200")) + "BZh");
    attach("3420 plain.het compress=0");
    write(wrt, Bytes(1000));
    EXPECT_EQ(get("plain.het").size(), 1006U);
}

TEST_F(Workbench, BadStatementsAreExplained) {
    put("text", "Not a tape, but it must stay as it is.\n");
    const std::array<const char*, 2> cases[]{
        {"3420 text", "text: is not an AWS, HET or SIMH tape image"},
        {"3420 missing ro", "missing: cannot open it: No such file"},
        {"3420 . ro", "is not a regular file"},
        {"3420 * level=10", "'level=10' needs a number from 1 to 9"},
        {"3420 * maxsizem=-1", "'maxsizem=-1' needs a number"},
        {"3420 * format=x", "needs aws, het or simh"},
        {"3420 * fast", "'fast' is not one that a tape drive has"},
        {"3420 cd.tdf", "OMA and FakeTape images are not supported"},
        {"3505 missing", "missing: cannot open it"},
        {"3505 sockdev", "needs one [HOST:]PORT"},
        {"3505 65536 sockdev", "not PORT or HOST:PORT"},
        {"3505 text eof intrq", "eof and intrq exclude each other"},
        {"3525 out trunc", "'trunc' is not one that a card punch has"},
        {"1442 text crlf", "'crlf' needs punch=FILE"},
        {"1403 |lpr", "piping to a command is not supported"},
        {"1403 paper sockdev", "not PORT or HOST:PORT"},
        {"1403 no/folder", "no/folder: cannot create it"},
        {"1403 out fcb=67:1", "on a page of 66 lines"},
        {"1403 out fcb=13:13", "needs the lines of channels 1 to 12"},
        {"1403 out lpi=7", "needs 6 or 8"},
        {"1403 out index=2", "only a 3211"},
    };
    for (const auto& row : cases) {
        EXPECT_THROW(make(row[0]), devices::DeviceError) << row[0];
        EXPECT_TRUE(mentions(error_of([&] { make(row[0]); }), row[1]));
    }
}

}  // namespace
}  // namespace jit360::test
