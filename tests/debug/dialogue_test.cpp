// Conditions, displays, gdb's commands, recovery and reverse execution, as typed at a terminal.
#include "tests/debug/terminal.hpp"
#include "tests/tools/shell.hpp"

namespace jit360::test {
namespace {

const Files dialogue_files{
    // Totals its records, and writes each. The third price has a blank where its sign should be.
    {"total.asm",
     "T PROLOG\n OPEN (F,OUTPUT)\n LA 2,PRICES\n LA 3,4\n"
     "NEXT PACK PRICE,0(3,2)\n BAL 9,IDLE\n PUT F,(2)\n"         // 5 to 7
     "ADD AP SUM,PRICE\n LA 2,3(,2)\n BCT 3,NEXT\n"              // 8 to 10
     "DONE WTO 'DONE'\n EPILOG\n"                                // 11, 12
     "IDLE L 4,=F'5000'\nSPIN BAL 8,LEAF\n BCT 4,SPIN\n BR 9\n"  // 13 to 16
     "LEAF LA 5,1(,5)\n BR 8\n"                                  // 17, 18
     "F DCB DDNAME=OUT,MACRF=PM,LRECL=3,RECFM=F\n"
     "PRICES DC C'12530075 001'\nPRICE DC PL2'0'\nSUM DC PL3'0'\nWORDS DC F'-2,258'\n END\n"},
    {"clock.asm", " USING *,15\n STCK D\n LM 2,3,D\n LA 4,1\n DC H'0'\nD DS D\n END\n"},
    {"echo.asm", " USING *,15\nL XREAD C,3\n BCR 4,14\nP XPRNT C,3\n B L\nC DS CL3\n END\n"},
    // Reads and drops enough records for the journal to take several checkpoints.
    {"many.asm",
     " USING *,15\n L 2,=F'70000'\nL XREAD C,256\n BCT 2,L\nE DC H'0'\n LTORG\nC DS CL256\n END\n"},
    {"wait.bin", std::string("\0\2\0\0\0\0\0\0", 8)}};

class Dialogue {
public:
    explicit Dialogue(const std::string& arguments = "total.asm --dd OUT=out --fill zero")
        : terminal_(folder.path(), R"(exec "$0" debug )" + arguments) {}

    /// Expects these parts in the answer, in order.
    void say(const std::string& command, std::initializer_list<std::string> parts = {}) {
        terminal_.await("(jit360) ");
        terminal_.type(command + '\r');
        terminal_.await("\n");
        for (const std::string& part : parts) terminal_.await(part);
    }

    int quit() {
        say("quit");
        return WEXITSTATUS(terminal_.finish());
    }

    const Folder folder{dialogue_files};

private:
    Terminal terminal_;
};

TEST(Dialogue, BreakpointsHaveConditions) {
    Dialogue debugger;
    debugger.say("break leaf if r5 == 7000 && sum >= P'125'",
                 {"total.asm:17, if r5 == 7000 && sum >= P'125'"});
    debugger.say("display sum", {"1: ", "SUM: 00000C = 0"});
    debugger.say("display/x $r5", {"2: $R5: 00000000"});
    debugger.say("continue", {"Breakpoint 1", "SUM: 00125C = 125", "2: $R5: 00001B58"});
    debugger.say("undisplay 2");
    debugger.say("condition 1", {"total.asm:17\r"});
    debugger.say("continue", {"Breakpoint 1"});
    debugger.say("print r5", {"= 7001"});
    debugger.say("delete");
    debugger.say("tbreak add if price > 900 || 0(r2) == C'XXXX'",
                 {"cannot be compared with a number"});
    debugger.say("break add if price", {"a condition compares two things"});
    debugger.say("break add if nothing = 1", {"'NOTHING' is not a label"});
    debugger.say("tbreak add if price > 900", {", once"});
    debugger.say("continue", {"Breakpoint 2: price holds 7504, which is not a decimal number"});
    debugger.say("info break", {"There are no breakpoints"});
    EXPECT_EQ(debugger.quit(), 0);
}

TEST(Dialogue, FinishLeavesOneRoutineAtATime) {
    Dialogue debugger;
    debugger.say("until leaf", {"total.asm:17:"});
    debugger.say("finish", {"total.asm:15:"});
    debugger.say("finish", {"total.asm:7:"});
    debugger.say("p/d r5", {"R5: 5000"});
    debugger.say("bt", {"T was called from the supervisor"});
    debugger.say("finish", {"S0C7"});
    EXPECT_EQ(debugger.quit(), 122);
}

TEST(Dialogue, PrintAndExamineAreAsInGdb) {
    Dialogue debugger;
    debugger.say("x/2dw words", {"WORDS: -2 258"});
    debugger.say("x/4xh &words", {"WORDS: FFFF FFFE 0000 0102"});
    debugger.say("x/3c prices", {"PRICES: C'1' C'2' C'5'"});
    debugger.say("x/s prices", {"C'12530075 001'"});
    debugger.say("x/2i $pc", {"STM   14,12,12(13)"});
    debugger.say("p words", {"WORDS: FFFFFFFE = -2"});
    debugger.say("p/u words", {"WORDS: 4294967294"});
    debugger.say("p 0x10 + 2", {"00000012 = 18"});
    debugger.say("p/x *r15", {"*R15: 90ECD00C"});
    debugger.say("p/a &add", {"ADD, total.asm:8"});
    debugger.say("x/0x 0", {"a count is from 1"});
    debugger.say("x/q 0", {"after x/ come"});
    debugger.say("p/xx 0", {"after print/ comes"});
    EXPECT_EQ(debugger.quit(), 0);
}

TEST(Dialogue, GoesBackFromAnAbendToTheStoreAndThenOn) {
    for (const EngineKind engine : available_engines()) {
        Dialogue debugger("total.asm --dd OUT=out --fill zero --engine " +
                          std::string(name(engine)));
        debugger.say("continue", {"S0C7", "status 122", "reverse-continue"});
        debugger.say("reverse-step", {"total.asm:8:"});
        debugger.say("watch price");
        debugger.say("reverse-continue",
                     {"PRICE was 300F = 300, and is now 7504", "total.asm:5: NEXT PACK"});
        debugger.say("show r2 3 text", {"C'75 '"});
        debugger.say("p r5", {"= 10000"});
        debugger.say("set r3 1", {"the past cannot be changed"});
        debugger.say("rc", {"PRICE was 125F = 125, and is now 300F"});
        debugger.say("delete");
        debugger.say("break leaf if r5 < 3");
        debugger.say("rc", {"Breakpoint 2"});
        debugger.say("p r5", {"= 2"});
        debugger.say("rs 2", {"total.asm:15:"});
        debugger.say("", {"total.asm:17:"});
        debugger.say("delete");
        debugger.say("rc", {"At the start of the run", "total.asm:1:"});
        debugger.say("continue", {"S0C7"});
        debugger.say("set price 750");
        debugger.say("until done", {"total.asm:11:"});
        debugger.say("p sum", {"= 1176"});
        debugger.say("continue", {"DONE", "status 0"});
        debugger.say("continue", {"the run has ended"});
        EXPECT_EQ(debugger.quit(), 0);
        EXPECT_EQ(debugger.folder.read("out"), "125\n300\n75\n001\n");
    }
}

TEST(Dialogue, RestartKeepsTheStopsAndQuitClosesTheFilesOfAnAbend) {
    Dialogue debugger;
    debugger.say("break add if r3 = 3");
    debugger.say("continue", {"Breakpoint 1"});
    debugger.say("set sum 0");
    debugger.say("restart", {"total.asm:1:"});
    debugger.say("continue", {"Breakpoint 1"});
    debugger.say("p sum", {"= 125"});
    debugger.say("continue", {"S0C7"});
    debugger.say("rs 20");
    EXPECT_EQ(debugger.quit(), 122);
    EXPECT_EQ(debugger.folder.read("out"), "125\n300\n75\n");
}

TEST(Dialogue, ThePastReadsAndPrintsNothing) {
    check(dialogue_files,
          {{"printf 'AAA\\nBBB\\n' >cards; printf 'c\\nbreak p\\nrc\\nrc\\np c\\nc\\np c\\nc\\n' | "
            "on_engine debug echo.asm --dd SYSIN=cards | grep -o -e AAA -e BBB -e 'has ended'",
            0, "AAA\nBBB\nhas ended\nAAA\nBBB\nhas ended\n", ""},
           {"seq 70000 >cards; printf 'c\\nrc\\nuntil e\\nshow c 5\\nrs 3\\nshow c 5\\n' | jit360 "
            "debug many.asm "
            "--dd SYSIN=cards | grep -o -e 'oldest checkpoint' -e \"C'[0-9]*'\"",
            0, "oldest checkpoint\nC'70000'\nC'69999'\n", "S0C1"}});
}

TEST(Dialogue, SaysWhenThereIsNoWayBack) {
    Dialogue real("clock.asm");
    real.say("continue", {"S0C1"});
    real.say("rs");
    real.say("continue", {"the run does not repeat", "--clock virtual"});
    real.say("p r4", {"= 1"});
    EXPECT_EQ(real.quit(), 122);

    Dialogue booted("boot --image wait.bin");
    booted.say("rs", {"a booted system cannot run backwards"});
    booted.say("restart", {"a booted system cannot start again"});
    EXPECT_EQ(booted.quit(), 0);
}

}  // namespace
}  // namespace jit360::test
