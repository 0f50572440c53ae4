// The debugger, traces, disasm and Ctrl-C, from scripts and at a terminal.
#include "tests/debug/terminal.hpp"
#include "tests/tools/shell.hpp"

namespace jit360::test {
namespace {

const Files files{
    // Adds 100,000 ones, three times over. It is loaded at 1000.
    {"p.asm",
     "P CSECT\n USING P,15\n LA 3,3\n"          // 1000
     "AGAIN BAL 9,ADD\n BCT 3,AGAIN\n"          // 1004, 1008
     " AP SUM,ONE\nDONE SR 15,15\n BR 14\n"     // 100C, 1012, 1014
     "ADD L 2,N\nL LA 4,1(,4)\n BCT 2,L\n"      // 1016, 101A, 101E
     " ST 4,TOTAL\n BR 9\n"                     // 1022, 1026
     "N DC F'100000'\nTOTAL DC F'0'\n"          // 1028, 102C
     "SUM DC PL3'41'\nONE DC P'1'\n"            // 1030, 1033
     "NAME DC CL4'Ab'\nX DC D'-2.5'\n END\n"},  // 1034, 1038
    {"echo.asm", " USING *,15\nL XREAD C,5\n BCR 4,14\n XPRNT C,5\n B L\nC DS CL5\n END\n"},
    {"macros.asm",
     "M PROLOG\n WTO 'ONE'\n CALL S\n WTO 'END'\n EPILOG\nS CSECT\n LA 5,7\n BR 14\n END\n"},
    // Writes a record that stays in the file's buffer, and never ends.
    {"spin.asm",
     "S PROLOG\n OPEN (F,OUTPUT)\n PUT F,T\n WTO 'READY'\nL B L\n"
     "F DCB DDNAME=OUT,MACRF=PM,LRECL=4,RECFM=F\nT DC C'KEPT'\n END\n"},
    {"sleep.asm", "S PROLOG\n WTO 'READY'\n STIMER WAIT,BINTVL=T\n EPILOG\nT DC F'360000'\n END\n"},
    {"wrong.asm", " FROB 1\n END\n"},
    {"alone.asm",
     " USING *,0\n DC A(0,GO)\nSUM DS F\n ORG *+500\nGO LA 1,1000\nL AR 2,1\n BCT 1,L\n"
     "SAVE ST 2,SUM\n LPSW W\n DS 0D\nW DC X'000200000000ABCD'\n END\n"},
};

/// The answers to commands, which semicolons separate, without the lines that show the position.
std::string debug(const std::string& commands, const std::string& arguments = "p.asm",
                  const std::string& program = "on_engine") {
    return "echo \"" + commands + "\" | tr ';' '\\n' | " + program + " debug " + arguments +
           " >out; status=$?; grep -v -e '^=>' -e '^[a-z]*.asm:' out; exit $status";
}

std::string once(const std::string& commands, const std::string& arguments = "p.asm") {
    return debug(commands, arguments, "jit360");
}

TEST(Debugger, StopsWhereItIsToldTo) {
    check(
        files,
        {
            {debug("break done;break 5;break 0x1022;c;show r4;delete 3;c;c;show r3;delete 2;c;show "
                   "sum;c"),
             0,
             "Breakpoint 1 at 001012 DONE, p.asm:7\nBreakpoint 2 at 001008 AGAIN+4, p.asm:5\n"
             "Breakpoint 3 at 001022 L+8, p.asm:12\nBreakpoint 3\nR4: 000186A0 = "
             "100000\nBreakpoint 2\n"
             "Breakpoint 2\nR3: 00000002 = 2\nBreakpoint 1\n001030 SUM: 00042C = 42\n"
             "The run has ended, with status 0.\n",
             ""},
            {debug("watch total;watch sum;c;c;delete 1;c;show *"), 0,
             "Watchpoint 1 on 4 bytes at 00102C TOTAL, p.asm:15\nWatchpoint 2 on 3 bytes at 001030 "
             "SUM, p.asm:16\n"
             "Watchpoint 1: TOTAL was 00000000 = 0, and is now 000186A0 = 100000\n"
             "Watchpoint 1: TOTAL was 000186A0 = 100000, and is now 00030D40 = 200000\n"
             "Watchpoint 2: SUM was 00041C = 41, and is now 00042C = 42\n001012 DONE: 1BFF07FE\n",
             ""},
            {debug("step;next;show r4;step 4;show r4;until p.asm:6;show r4"), 0,
             "R4: 000186A0 = 100000\nR4: 000186A1 = 100001\nR4: 000493E0 = 300000\n", ""},
            {once("next 2;next;show r5;next", "macros.asm"), 0, "ONE\nR5: 00000007 = 7\nEND\n", ""},
            {once("watch c;c;HELLO;delete;step 2", "echo.asm"), 0,
             "Watchpoint 1 on 5 bytes at 000012 C, echo.asm:6\n"
             "Watchpoint 1: C was F5F5F5F5F5 = C'55555', and is now C8C5D3D3D6 = C'HELLO'\nHELLO\n",
             ""},
            {once("c", "p.asm --max-instructions 9"), 0, "At the limit of 9 instructions\n", ""},
            {"printf 'break done\\nc\\nc\\n' | jit360 debug p.asm --stats 2>&1 | grep -c 'code: "
             "9[0-9]'",
             0, "1\n", ""},
        });
}

TEST(Debugger, ShowsAndChanges) {
    check(
        files,
        {
            {once("show name;show x;show sum hex;show n+2 2 integer;show name 2 text;show r15 "
                  "20;show 4(r15) 1"),
             0,
             "001034 NAME: C1824040 = C'Ab  '\n001038 X: C128000000000000 = -2.5\n001030 SUM: "
             "00041C\n"
             "00102A N+2: 86A0 = -31072\n001034 NAME: C182 = C'Ab'\n"
             "001000  41300003 4590F016 4630F004 FA20F030  *....á°0.ã.0.³.0.*\n"
             "001010  F0331BFF                             *0...*\n001004 AGAIN: 45\n",
             ""},
            {once("set sum -7;set name = C'é z';set x 0.5;set n 2;set r5 total+4;set f2 1;set cc 2;"
                  "set 0x2000 Z'12';until done;show total;show sum;jump 8;set r15 9;c"),
             9,
             "001030 SUM: 00007D = -7\n001034 NAME: 5140A940 = C'é z '\n001038 X: 4080000000000000 "
             "= 0.5\n"
             "001028 N: 00000002 = 2\nR5: 00001030 = 4144\nF2: 4110000000000000 = 1\nCC: 2\n"
             "002000: F1C2 = 12\n00102C TOTAL: 00000006 = 6\n001030 SUM: 00006D = -6\nR15: "
             "00000009 = 9\n"
             "The run has ended, with status 9.\n",
             ""},
            // The report allows for what the user changed, and storage outlasts the run.
            {once("set n 1;set one X'00';c;show one"), 122,
             "001028 N: 00000001 = 1\n001033 ONE: 00 = not packed decimal\n"
             "The run has ended, with status 122.\n001033 ONE: 00 = not packed decimal\n",
             "p.asm:13 (BR 9) to p.asm:5"},
            {once("disassemble add 1;list 19"), 0,
             "ADD:\n   001016  5820 F028       L     2,40(,15)\n      14  N DC F'100000'\n      15 "
             " TOTAL DC F'0'\n"
             "      16  SUM DC PL3'41'\n      17  ONE DC P'1'\n      18  NAME DC CL4'Ab'\n      19 "
             " X DC D'-2.5'\n"
             "      20   END\n",
             ""},
        });
}

TEST(Debugger, ControlsABootedMachine) {
    const std::string image = "jit360 asm alone.asm --format image -o i && ";
    const std::string system = R"(boot "$EXAMPLES/powers.cnf" --ipl 00C --clock virtual)";
    check(
        files,
        {
            {image + debug("break save;watch sum;c;set r2 r2+1;c;c",
                           "boot --image i --symbols alone.asm"),
             0,
             "Breakpoint 1 at 00020A SAVE, alone.asm:8\nWatchpoint 2 on 4 bytes at 000008 SUM, "
             "alone.asm:3\n"
             "Breakpoint 1\nR2: 0007A315 = 500501\n"
             "Watchpoint 2: SUM was 00000000 = 0, and is now 0007A315 = 500501\nThe run has ended, "
             "with status 0.\n",
             "disabled wait"},
            {image + once("set psw X'0000200000000204';set cr3 5;set r1 1;step 3;show psw",
                          "boot --image i"),
             0, "PSW: 0000000000000204\nCR3: 00000005\nR1: 00000001 = 1\nPSW: 000000002000020E\n",
             ""},
            {image + "jit360 boot --image i --clock virtual --trace 2>&1 | tail -3 | tr -s ' '", 0,
             "00020A 5020 0008 ST 2,8 [000008]=0007A314\n00020E 8200 0218 LPSW 536 "
             "PSW=000200000000ABCD\n"
             "jit360: disabled wait; PSW 00020000 0000ABCD\n",
             ""},
            // The load is done, and has stored the device's address, before the first command.
            {"printf 'show 2 2\\nstep 2\\nregisters\\n' | jit360 debug " + system +
                 " | grep -o -e '^000002.*' -e 'after.*'",
             0, "000002: 000C\nafter 2 instructions\n", ""},
        });
}

TEST(Debugger, RefusesWhatItCannotDo) {
    check(
        files,
        {
            {once("fly"), 122, "", "there is no command 'fly'"},
            {once("show 1a2c"), 122, "", "in hexadecimal, write 0x1A2C"},
            {once("break 99"), 122, "", "nothing was assembled from line 99"},
            {once("show 0x8000", "p.asm --storage 16K"), 122, "", "there is no storage at 008000"},
            {once("set sum 1234567"), 122, "", "P'1234567' needs 4 bytes, and there is room for 3"},
            {once("set psw X'00'"), 122, "", "that belongs to the supervisor"},
            {once("trace p.asm"), 122, "", "would replace the source"},
            {once("c;c"), 122, "The run has ended, with status 0.\n", "the run has ended"},
            {"printf '# a comment\\r\\nstep\\r\\nwatch\\r\\n' >x; jit360 debug p.asm -x x >out",
             122, "", "x:3: usage: watch"},
            {"echo source x >x; jit360 debug p.asm -x x >out", 122, "", "nested too deeply"},
            {"jit360 debug p.asm >/dev/full", 125, "", "No space left on device"},
            {"jit360 debug", 125, "", "PROGRAM is required"},
        });
}

TEST(Trace, ShowsWhatEachInstructionChanged) {
    const std::string squeezed = " | tr -s ' '";
    check(files,
          {
              {"echo HI | on_engine run echo.asm --trace-file t && cat t" + squeezed, 0,
               "HI\n000000 E000 F012 0005 XREAD 18(,15),5 echo.asm:2\n then [000012]=C8C9404040\n"
               "000006 074E BLR 14 echo.asm:3\n000008 E020 F012 0005 XPRNT 18(,15),5 echo.asm:4\n"
               "00000E 47F0 F000 B 0(,15) echo.asm:5 -> 000000\n"
               "000000 E000 F012 0005 XREAD 18(,15),5 echo.asm:2\n then CC=1\n"
               "000006 074E BLR 14 echo.asm:3 -> FE7960\nFE7960 0A03 SVC 3\n",
               ""},
              {once("until 6;trace on;step;trace off;step"), 0,
               "00100C  FA20 F030 F033  AP    48(3,15),51(1,15)   p.asm:6          [001030]=00042C "
               "CC=2\n",
               ""},
              {"jit360 run p.asm --trace --max-instructions 1", 123, "",
               "R3=00000003\np.asm:4: stopped"},
              {"jit360 run p.asm --trace-file /dev/full", 125, "",
               "cannot write /dev/full: No space left"},
              {"jit360 run p.asm --trace-file p.asm", 125, "", "would replace the source"},
          });
}

TEST(Disasm, FromTheCommandLine) {
    const std::string deck = "jit360 asm macros.asm -o a && ";
    check(files, {
                     {deck + "jit360 disasm a -o s && jit360 asm s -o b && cmp a b", 0, "", ""},
                     {deck + "jit360 disasm a --format image >s && jit360 asm s --format image -o "
                             "b 2>w && cmp a b",
                      0, "", ""},
                     {deck + "cat a a >b; jit360 disasm b | grep -c '^ *END'", 0, "2\n",
                      "b has 2 modules"},
                     {deck + "head -c 100 a >b; jit360 disasm b", 121, "", "b: error: card 2"},
                     {"jit360 asm alone.asm --format image -o i && jit360 disasm i --from 204 --to "
                      "205 | cut -c10-27",
                      0, "CSECT\nORG   IMAGE+X'204'\nAR    2,1         \nEND\n", ""},
                     {": >e; jit360 disasm e", 125, "", "e is empty"},
                     {"jit360 disasm p.asm -o p.asm", 125, "", "would replace"},
                 });
}

TEST(AtATerminal, TheDebuggerEditsRecallsAndCompletesLines) {
    const Folder folder(files);
    Terminal terminal(folder.path(), R"(exec "$0" debug p.asm)");
    const auto answer = [&](const std::string& keys, const std::string& reply) {
        terminal.await("(jit360) ");
        terminal.type(keys);
        terminal.await(reply);
    };
    answer("how sux\x7Fm\x01s\r", "SUM: 00041C = 41");  // Backspace, and Ctrl-A
    answer("unt\tDO\t\r", "p.asm:7: DONE SR 15,15");
    answer("\x1B[A\x1B[A\r", "SUM: 00042C = 42");  // Up, twice
    answer("fly\r", "there is no command");
    // Ctrl-C drops the line, however soon it comes. The terminal may drop the next prompt too.
    terminal.await("(jit360) ");
    for (unsigned round = 0; round < 20; ++round) {
        terminal.type("quit");
        terminal.await("quit");
        terminal.type("\x03");
        terminal.type("show sum\r");
        terminal.await("SUM: 00042C = 42");
        terminal.await("(jit360) ");
    }
    terminal.type("step\r");
    terminal.await("p.asm:8:");
    answer("\r", "SVC   3");
    answer("\x04", "\n");
    EXPECT_EQ(terminal.finish(), 0);
}

TEST(AtATerminal, CtrlCPausesTheDebuggerAndQuitClosesTheFiles) {
    const Folder folder(files);
    Terminal terminal(folder.path(), R"(exec "$0" debug spin.asm --dd OUT=kept)");
    terminal.await("(jit360) ");
    terminal.type("continue\r");
    terminal.await("READY");
    terminal.type("\x03");
    terminal.await("Interrupted");
    terminal.await("spin.asm:5: L B L");
    terminal.await("(jit360) ");
    terminal.type("quit\r");
    EXPECT_EQ(terminal.finish(), 0);
    EXPECT_EQ(folder.read("kept"), "KEPT\n");
}

TEST(AtATerminal, CtrlCEndsARunAndSaysWhere) {
    struct Interruption {
        std::string arguments, input, cue, report;
    };
    for (const Interruption& c : {
             Interruption{"spin.asm --dd OUT=kept", "", "instructions so far",
                          "spin.asm:5: interrupted after"},
             Interruption{"sleep.asm", "", "READY", "sleep.asm:3: interrupted while waiting"},
             Interruption{"echo.asm", "ABCDEFG\r", "ABCDE\r\n",
                          "echo.asm:2: interrupted while waiting"},
         }) {
        const Folder folder(files);
        Terminal terminal(folder.path(), R"(exec "$0" run )" + c.arguments);
        terminal.type(c.input);
        terminal.await(c.cue);
        terminal.type("\x03");
        terminal.await(c.report);
        const int status = terminal.finish();
        EXPECT_TRUE(WIFSIGNALED(status) && WTERMSIG(status) == SIGINT) << c.arguments;
        EXPECT_EQ(folder.read("kept"), c.arguments.ends_with("kept") ? "KEPT\n" : "");
    }
}

TEST(AtATerminal, MessagesHaveColourUnlessItIsRefused) {
    const Folder folder(files);
    for (const std::string setting : {"", "NO_COLOR=1", "TERM=dumb"}) {
        Terminal terminal(folder.path(), "exec env " + setting + R"( "$0" run wrong.asm)");
        terminal.finish();
        EXPECT_EQ(terminal.screen().find('\x1B') != std::string::npos, setting.empty())
            << terminal.screen();
    }
}

}  // namespace
}  // namespace jit360::test
