// ASSIST, by its user's guide.
#include "tests/faults/inputs.hpp"

namespace jit360::test {
namespace {

/// An ASSIST job with these options, whose program is as program_of() takes it.
std::string assist_job(const std::string& options, const std::string& statements) {
    return "$JOB   ASSIST  ACCT," + options + '\n' + program_of(statements) + "$ENTRY\n";
}

TEST(Assist, PutsTheLastPoolInTheLastSection) {
    const std::string for_ibm = program_of(" XPRNT =C' FIRST',6; BR 14;Q CSECT; DC F'0'");
    check(inputs({"assist-literals.asm"}, {{"ibm.asm", for_ibm}}),
          {{"on_engine run assist-literals.asm | xargs", 0, "46\n", ""},
           {"jit360 run ibm.asm", 0, " FIRST\n", ""}});
}

TEST(Assist, TakesLengthsAsTheGuideEncodesThem) {
    const std::string punch = program_of(" LA 0,3; XPNCH C,(0); XPNCH C; BR 14;C DC 80C'A'");
    const std::string codes =
        program_of(" XREAD 0(1,2),100; XPRNT 2(3,4),(1); XPRNT 0,(0); XLIMD 0");
    check(inputs({"assist-length-r0.asm"}, {{"punch.asm", punch}, {"codes.asm", codes}}),
          {{"on_engine run assist-length-r0.asm", 0, " HELLO\n", ""},
           {"jit360 run assist-length-r0.asm --model sys80 --dialect ibm", 0, " HELLO\n", ""},
           {"jit360 run punch.asm", 0, "AAA\n" + std::string(80, 'A') + '\n', ""},
           {"jit360 asm codes.asm --format image -o - | od -An -tx1 | tr -d ' \\n'", 0,
            "e00120000064e02340021000e02000000000e08000000001", ""}});
}

TEST(Assist, ReadsEightHexadecimalDigitsAtATime) {
    check(inputs({"assist-xhexi.asm"}),
          {{"on_engine run assist-xhexi.asm", 0, " 01234567 89ABCDEF\n", ""}});
}

TEST(Assist, OpensAndClosesFiles) {
    const std::string code = "; BALR 2,0; SLL 2,2; SRL 2,30; XDECO 2,L; XPRNT L+11,1;";
    const std::string steps = " LA 1,=CL8'F'; XPUT C,2" + code + " XGET C,2" + code +
                              " SR 0,0; XGET C,(0)" + code + " L 3,=X'00FFFFFF'; XGET 0(3),2" +
                              code + " XGET L,2" + code + " XGET L,2" + code;
    check(inputs({"assist-reread.asm"},
                 {{"in", "A\nB\n"}, {"p.asm", program_of(steps + " BR 14;C DC C'AB';L DS CL12")}}),
          {{"on_engine run assist-reread.asm --dd IN=in", 0, " A\n B\n A\n B\n", ""},
           {"jit360 run p.asm --dd F=f | xargs", 0, "0 3 0 2 0 1\n", "for both XGET and XPUT"}});
}

TEST(Assist, HasItsOwnCompletionCodes) {
    const Files files = inputs({"assist-past-end.asm"},
                               {{"221", assist_job("I=50", " B *")},
                                {"exact", assist_job("I=2", " SR 15,15; BR 14")},
                                {"222", assist_job("R=100,RX=12,RD=10", "L XPRNT =C' A',2; B L")},
                                {"223", assist_job("T=.001", " B *")},
                                {"224", assist_job("", " B 2000(,15)")}});
    check(files, {{"echo A | on_engine run assist-past-end.asm", 122, " A\n A\n", "ASSIST 220"},
                  {"on_engine run 221", 123, "", "ASSIST 221: instruction limit exceeded"},
                  {"on_engine run exact", 0, "", ""},
                  {"jit360 run 222", 123, "A\nA\n", "ASSIST 222: record limit exceeded"},
                  {"jit360 run 223 --clock virtual", 123, "", "ASSIST 223: time limit exceeded"},
                  {"on_engine run 224", 122, "", "ASSIST 224: branch out of program area"}});
}

TEST(Assist, ChecksAlignmentInAJob) {
    const std::string source = inputs({"assist-alignment.asm"})[0].second;
    const auto os_job = [&](const std::string& parm) {
        return "//J JOB\n//S EXEC PGM=ASSIST,PARM='" + parm + "'\n//SYSIN DD *\n" + source + "/*\n";
    };
    check({{"p.asm", source},
           {"batch", "$JOB\n" + source + "$ENTRY\n"},
           {"os", os_job("MACRO=H")},
           {"lax", os_job("MACRO=H,NOALGN")}},
          {{"on_engine run batch", 122, "", "abend S0C6"},
           {"on_engine run os", 122, "", "SLOT must begin on a multiple of 4"},
           {"echo continue | jit360 debug os >/dev/null", 122, "", "abend S0C6"},
           {"on_engine run lax", 0, "STORED\n", ""},
           {"on_engine run p.asm", 0, " STORED\n", ""}});
}

TEST(Assist, RunsTheGuidesSingleJob) {
    const std::string job = "//J JOB\n// EXEC ASACG,PARM='NOPUNCH'\n//SYSIN DD *\n" +
                            program_of(" XREAD C; XPNCH C; BR 14;C DS CL80") +
                            "/*\n//DATA.INPUT DD *\nONE\n/*\n";
    check({{"job", job}}, {{"jit360 run job", 0, "CARD-->ONE\n", ""}});
}

TEST(Assist, DiffersFromAssemblerF) {
    const std::string image = " --format image -o - | od -An -tx1 | xargs";
    const std::string constants = "N DC 3AL1(*-N); DC P'0,20,1'";
    check({{"job", assist_job("", constants)},
           {"p.asm", program_of(constants)},
           {"refused", assist_job("", " DC Y(1),FS1'1',H'1.5'; CXD;Q CSECT;P CSECT")}},
          {{"jit360 asm p.asm" + image, 0, "00 01 02 0c 02 0c 1c\n", ""},
           {"jit360 asm job" + image, 0, "00 00 00 0c 0c 1c\n", "has the length of the last"},
           {"jit360 asm refused -o deck 2>&1 | grep -c 'ASSIST does not allow'", 0, "5\n", ""}});
}

}  // namespace
}  // namespace jit360::test
