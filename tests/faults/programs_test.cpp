// Programs that must run or be refused as on IBM's systems, and messages that must name the cause.
#include "machine/api/emulator.hpp"
#include "tests/faults/inputs.hpp"

namespace jit360::test {
namespace {

/// A script that boots the source as an image, and prints some of its storage in hexadecimal.
std::string storage_after_boot(const std::string& source, const std::string& model, unsigned start,
                               unsigned length) {
    return "jit360 asm " + source + " --format image -o image --model " + model +
           " 2>/dev/null && on_engine boot --image image --save-storage storage --model " + model +
           " 2>/dev/null && od -An -v -tx1 -j" + std::to_string(start) + " -N" +
           std::to_string(length) + " storage | tr -d ' \\n'";
}

TEST(Machines, TheModel67LeavesThePswPastAPageFault) {
    const Files files = inputs({"model67-page-fault.asm"});
    // The load is at X'416'. Its old PSW's address comes first, and last the count of passes.
    check(files, {{storage_after_boot("model67-page-fault.asm", "s360-67", 0x804, 16), 0,
                   "0000041a001100000000123400000001", ""}});
}

// GA22-7000, "Indication of PER Events Concurrently with Other Interruption Conditions".
TEST(Machines, ProgramEventsJoinOtherConditions) {
    const auto codes_of = [](unsigned test, unsigned offset, unsigned length) {
        return storage_after_boot("program-events.asm", "s370", 0x808 + 32 * test + offset, length);
    };
    check(inputs({"program-events.asm"}),
          {{codes_of(0, 0, 4), 0, "00000086", ""},
           {codes_of(1, 0, 4), 0, "00040086", ""},
           {codes_of(2, 0, 12), 0, "000600800000000000001000", ""}});
}

TEST(Services, AnEcbHasItsWaitBitWhileTheTaskWaits) {
    const std::string list = program_of(
        " LR 12,15; USING P,12; DROP 15; STIMER REAL,X,BINTVL=T; WAIT 1,ECBLIST=L;"
        " L 3,B; XHEXO 3,O; L 3,S; XHEXO 3,O+8; XPRNT O,16; SR 15,15; SVC 3;"
        " USING X,15; DROP 12;X MVC S,B; MVI A,X'40'; BR 14;T DC F'1';L DC A(A),X'80',AL3(B);"
        "A DC F'0';B DC F'0';S DC F'0';O DS CL16");
    check(inputs({"ecb.asm"}, {{"list.asm", list}}),
          {{"on_engine run ecb.asm --clock virtual", 0, "WAIT BIT WAS ON\n", ""},
           {"jit360 run list.asm --clock virtual", 0, "0000000080000000\n", ""}});
}

TEST(Assembler, TakesWhatAssemblerXfTakes) {
    const auto bytes_of = [](const std::string& name) {
        return "jit360 asm " + name + " -o deck && jit360 asm " + name +
               " --format image -o - | od -An -tx1 | xargs";
    };
    const std::string both = " LCLC &A,&A_B;&A SETC '1';&A_B SETC '2'; DC C'&A_B_C&A_C'";
    check(inputs({"aifb.asm", "underscore.asm", "wrd.asm", "structured.asm"},
                 {{"both.asm", program_of(both)}}),
          {{bytes_of("aifb.asm"), 0, "01 02 03\n", ""},
           {bytes_of("underscore.asm"), 0, "d6 d5 c5 6d e3 e6 d6\n", ""},
           {bytes_of("both.asm"), 0, "f2 6d c3 f1 6d c3\n", ""},
           {bytes_of("wrd.asm"), 0, "84 03 10 00 85 03 10 00\n", ""},
           {"jit360 run structured.asm", 0, "", ""}});
}

TEST(Assembler, FlagsWhatAssemblerXfFlags) {
    const std::string sound = " DC A(F-D); MC 0,15; CCW 1,0,X'24',1;D DSECT;F DC A(F)";
    check(inputs({"unflagged.asm"}, {{"sound.asm", program_of(sound)}}),
          {{"jit360 asm unflagged.asm -o deck 2>&1 | grep warning: | cut -d: -f2 | xargs", 0,
            "4 5 6 7\n", ""},
           {"jit360 asm sound.asm -o deck", 0, "", ""}});
}

TEST(Messages, OfTheAssemblerNameTheCause) {
    const Files files{{"label.asm", program_of(" NEXT LA 1,2")},
                      {"names.asm", program_of(" LR R1,R2; L R3,0(R4,R5); BR R14")},
                      {"system.asm", program_of(" ATTACH EP=P")},
                      {"vsam.asm", program_of(" GET RPL=P")},
                      {"p.asm", program_of(" SR 15,15; BR 14")}};
    check(files,
          {{"jit360 run label.asm", 121, "", "label for this LA, move it to column 1"},
           {"jit360 run names.asm 2>&1 | grep error: | sed 's/.*YREGS.*/once/'", 0, "once\n", ""},
           {"jit360 run system.asm", 121, "", "ATTACH needs subtasks"},
           {"jit360 run vsam.asm", 121, "", "RPL= is for VSAM"},
           {"jit360 run p.asm -I absent", 0, "", "warning: -I absent: there is no such folder"},
           {"jit360 run p.asm --dd INN=p.asm", 0, "", "warning: --dd INN was not used"}});
    check(inputs({"no-ddname.asm"}),
          {{"jit360 run no-ddname.asm || true", 0, "", "the DCB IN has no DDNAME"}});
}

TEST(Messages, OfAnAbendNameTheFieldOrTheRecord) {
    std::string records;
    for (unsigned number = 1; number <= 1000; ++number)
        records += number == 777 ? "\x40\x40\x40" : "\x01\x23\x4C";
    const std::string sum = program_of("N XREAD C,3; PACK W,C; AP W,W; B N;C DS CL3;W DS PL2");
    check(inputs({"bad-record.asm", "cvb-short.asm"}, {{"in", records}, {"sum.asm", sum}}),
          {{"on_engine run bad-record.asm --dd IN=in,binary", 122, "",
            "byte 1 of record 777 of IN, read at bad-record.asm:5 (GET IN,REC).\n  Correct that "
            "record"},
           {"printf '123\\n12\\n' | jit360 run sum.asm", 122, "",
            "The last input was record 2 of input"},
           {"jit360 run cvb-short.asm", 122, "", "CVB reads 8 bytes, and QTY has 2."},
           {"jit360 run cvb-short.asm 2>&1 | grep -c PACK", 1, "0\n", ""}});
}

TEST(Debugger, SetsNoMoreThanIsNamed) {
    const std::string table = program_of(" BR 14;T DC 3H'7';U DC C'ABCD'");
    const std::string shown = " | tail -n 1 | cut -d: -f2";
    check(
        inputs({"set-offset.asm"}, {{"t.asm", table}}),
        {{R"(printf '%s\n' "set PRICE+2 X'3C'" 'show PRICE 7 hex' | jit360 debug set-offset.asm)" +
              shown,
          0, " 00123C0000500C\n", ""},
         {R"(printf '%s\n' 'set T+2 9' 'set T+5 1' "set U+1 C'X'" 'show T 10 hex' | jit360 debug t.asm)" +
              shown,
          0, " 000700090001C1E7C3C4\n", ""}});
}

TEST(Debugger, WatchesARegister) {
    check(
        inputs({"watch-register.asm"}),
        {{R"(printf '%s\n' 'watch R3' c c c | on_engine debug watch-register.asm | grep '^Watch\|ended')",
          0,
          "Watchpoint 1 on R3\nWatchpoint 1: R3 was 00000000 = 0, and is now 00000001 = 1\n"
          "Watchpoint 1: R3 was 00000001 = 1, and is now 00000002 = 2\nThe run has ended, with "
          "status 0.\n",
          ""}});
}

TEST(Bench, ReplaysAPipe) {
    check(inputs({"assist-reread.asm"}),
          {{"echo A | jit360 bench assist-reread.asm --dd IN=/dev/stdin --runs 2 --clock virtual "
            "--json | grep -c 'runs_agree\": true'",
            0, "1\n", ""}});
}

TEST(Bench, CountsNoWaitAsCpuTime) {
    const std::string sleeper =
        program_of(" LR 12,15; DROP 15; USING P,12; STIMER WAIT,BINTVL=T; SVC 3;T DC F'20'");
    check({{"p.asm", sleeper}},
          {{"jit360 bench p.asm --runs 1 --clock real --json | grep '\"median\"' | tr -d , |"
            " awk 'NR == 1 { cpu = $2 } NR == 2 { print ($2 - cpu >= 0.19) }'",
            0, "1\n", ""}});
}

TEST(Emulator, ForgetsWhatALoadOverwrites) {
    Emulator emulator;
    emulator.load_source("OLD DC F'1'\n END");
    emulator.load_source("FIRST DC F'2',X'FF'\n END");
    EXPECT_THROW(static_cast<void>(emulator.address_of("OLD")), std::out_of_range);
    emulator.load_source("SECOND DC F'3'\n END", emulator.next_origin());
    EXPECT_EQ(emulator.address_of("SECOND").value(), 0x1008U);
    EXPECT_EQ(emulator.read_word(emulator.address_of("FIRST")), 2U);
    EXPECT_EQ(emulator.read_word(emulator.address_of("SECOND")), 3U);
}

}  // namespace
}  // namespace jit360::test
