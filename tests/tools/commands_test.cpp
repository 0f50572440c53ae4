// The commands that assemble, run, boot and time a program.
#include "tests/tools/shell.hpp"

namespace jit360::test {
namespace {

using namespace std::string_literals;

const Files files{
    {"hello.asm", " USING *,15\n XPRNT T,8\n BR 14\nT DC CL8'0héllo'\n END\n"},
    {"copy.asm", " USING *,15\nL XREAD C,80\n BCR 4,14\n XPRNT C,80\n B L\nC DS CL80\n END\n"},
    {"parm.asm", " L 2,0(,1)\n LH 15,0(,2)\n XPRNT 2(2),(15)\n BR 14\n END\n"},
    {"minus.asm", " SR 15,15\n BCTR 15,0\n BR 14\n END\n"},
    {"forever.asm", " USING *,15\nL XPRNT T,1\n B L\nT DC C'y'\n END\n"},
    {"abend.asm", " USING *,15\n XPRNT T,2\n AP T,T\nT DC C'a '\n END\n"},
    {"wrong.asm", " LR 1,NOWHERE\n FROB 1\n END\n"},
    {"external.asm", " DC V(ABSENT)\n END\n"},
    {"member.asm", " COPY NINE\n BR 14\n END\n"},
    {"lib/NINE.cpy", " LA 15,9\n"},
    {"text.asm", " DC X'41'\n DS 2C\n DC X'42'\n DS F\n END\n"},
    {"main.asm", "MAIN PROLOG\n CALL SUB\n EPILOG\n END\n"},
    {"sub.asm", "SUB CSECT\n USING *,15\n AHI 1,1\n WTO '[&SYSPARM]'\n BR 14\n END\n"},
    {"code.asm",
     " USING *,15\n XREAD C,1\n SR 2,2\n IC 2,C\n XDECO 2,C\n XPRNT C,12\n BR 14\n"
     "C DS CL12\n END\n"},
    {"job.jcl",
     "//J JOB\n//S EXEC PGM=ASSIST\n//SYSIN DD *\n USING *,15\n XREAD C,2\n XPRNT C,2\n"
     " DC H'0'\nC DS CL2\n END\n/*\n//FT05F001 DD *\n0A\n/*\n"},
    {"empty", ""},
    // Adds 1 to 1,000 into the word at 8, and waits.
    {"sum.asm",
     " USING *,0\n DC A(0,GO)\nSUM DS F\n ORG *+500\nGO LA 1,1000\nL AR 2,1\n BCT 1,L\n ST 2,SUM\n"
     " LPSW W\n DS 0D\nW DC X'000200000000ABCD'\n END\n"},
    {"clock.asm", " USING *,0\n DC A(0,16),D'0'\n STCK 8\n LPSW 24\n DC X'00020000',F'0'\n END\n"},
    {"wait.bin", "\0\2\0\0\0\0\0\0"s},
    {"enabled.bin", "\xFE\2\0\0\0\0\0\0"s},
    {"extended.bin", "\0\x08\0\0\0\0\0\0"s},
    {"zeros.bin", std::string(8, '\0')},
    {"spin.bin", "\0\0\0\0\0\0\0\x08\x47\xF0\0\x08"s},
    {"large.bin", "\0\2"s + std::string(2047, '\0')},
};

void check(const std::vector<Case>& cases) {
    check(files, cases);
}

TEST(Commands, Usage) {
    check({
        {"jit360 --version", 0, "jit360 " JIT360_VERSION "\n", ""},
        {"jit360 boot --help | grep -c '^  --save-storage'", 0, "1\n", ""},
        {"jit360 --help >/dev/full", 125, "", "No space left on device"},
        {"jit360", 125, "", "a command is required"},
        {"jit360 walk", 125, "", "walk"},
        {"jit360 run", 125, "", "PROGRAM is required"},
        {"jit360 boot", 125, "", "--image is required"},
        {"jit360 run hello.asm --fast", 125, "", "Try 'jit360 run --help'"},
        {"jit360 run hello.asm --model s390", 125, "", "s390"},
        {"jit360 run hello.asm --dialect hlasm", 125, "", "'hlasm' is not supported"},
        {"jit360 run hello.asm --engine warp", 125, "", "'warp' is not supported; use interp"},
        {"jit360 run hello.asm --host-level z80", 125, "", "use portable"},
        {"jit360 run hello.asm --clock sundial", 125, "", "expected real or virtual"},
        {"jit360 run hello.asm --storage 3K", 125, "", "--storage: expected a multiple of 2K"},
        {"jit360 run hello.asm --storage 17M", 125, "", "from 2K to 16M, not '17M'"},
        {"jit360 run hello.asm --storage 18014398509481986K", 125, "", "from 2K to 16M"},
        {"jit360 run hello.asm --code-cache 1", 125, "", "--code-cache: expected a size"},
        {"jit360 run hello.asm --max-instructions=-1", 125, "", "expected a whole number"},
    });
}

TEST(Commands, Run) {
    check({
        {"on_engine run hello.asm", 0, "0héllo\n", ""},
        {"on_engine run hello.asm --carriage-control asa", 0, "\nhéllo\n", ""},
        {"on_engine run hello.asm --model s370 --storage 2k --host-level portable --code-cache "
         "256K",
         0, "0héllo\n", ""},
        {"seq 20000 >in; on_engine run copy.asm <in | cmp - in", 0, "", ""},
        {"on_engine run parm.asm --parm '[a, {}]'", 7, "[a, {}]\n", ""},
        {"on_engine run parm.asm --parm -x", 2, "-x\n", ""},
        {"on_engine run parm.asm --parm ''", 0, "\n", ""},
        {"on_engine run -I nowhere -I lib member.asm", 9, "", "-I nowhere: there is no such"},
        {"on_engine run minus.asm", 120, "", "register 15 is -1"},
        {"on_engine run wrong.asm", 121, "", "wrong.asm:2:2: error"},
        {"on_engine run external.asm", 121, "", "ABSENT is not defined"},
        {"on_engine run abend.asm", 122, "a\n", "abend.asm:3: abend S0C7"},
        {"on_engine run forever.asm --max-instructions 4", 123, "y\ny\n",
         "limit of 4 instructions"},
    });
}

TEST(Commands, RunLinksSourcesAndDecks) {
    const std::string deck = "jit360 asm sub.asm -o sub.obj --sysparm D && ";
    check({
        {"on_engine run main.asm sub.asm --sysparm S", 0, "[S]\n", ""},
        {deck + "jit360 run main.asm sub.obj --load-address 8000 --map - | cut -c1-6,26-29", 0,
         "ADDRES NAM\n008000 MAI\n008080 SUB\n\nEntry al l\n[D]\n", ""},
        {deck + "jit360 run main.asm sub.obj --entry sub", 0, "[D]\n", ""},
        {deck + "jit360 run sub.asm sub.obj", 121, "", "SUB is already defined in sub.asm"},
        {deck + "head -c 100 sub.obj >cut; jit360 run cut", 121, "", "cut: error: "},
        {deck + "jit360 asm sub.obj -o out", 125, "", "is an object deck"},
        {"jit360 asm sub.asm -o out --format image", 121, "", "AHI"},
        {"jit360 run sub.asm --map sub.asm", 125, "", "would replace the source"},
        {"jit360 run sub.asm --entry NONE", 121, "", "the entry point NONE is not defined"},
    });
}

TEST(Commands, OnlyAssistProgramsLieInLowStorage) {
    const auto origin_of = [](const std::string& statements) {
        return "echo '" + statements + "; SR 15,15; BR 14; END' | tr ';' '\\n' >origin.asm; " +
               "jit360 run origin.asm --map map >/dev/null && sed -n 2p map | cut -c1-6";
    };
    check({
        {origin_of("P CSECT"), 0, "001000\n", ""},
        {origin_of("P START 256"), 0, "001100\n", ""},
        {origin_of("P START 8192"), 0, "002000\n", ""},
        {origin_of("P CSECT; XDUMP ,"), 0, "000000\n", ""},
        {origin_of("P CSECT; USING P,15; IF (LTR,1,1,Z); XDUMP ,; ENDIF ,"), 0, "001000\n", ""},
    });
}

TEST(Commands, RunWithFiles) {
    const std::string billing = R"(on_engine run "$EXAMPLES/billing.asm" )";
    check({
        // 1,675 units cost 71.75 + 131.60 + 4.50, and with tax 218.2425.
        {billing + R"(--dd meters="$EXAMPLES/meters.txt" --dd BILLS=out && sed -n '1,2p;4p' out)",
         0,
         "BILLS         5  TOTAL         14683.43\n"
         "10000017  BAKERY                  1675     $218.24\n"
         "10000025  BOAT SHED                  0       $4.73\n"
         "10000041  FOUNDRY               121750  $14,339.06\n",
         ""},
        {billing + "--dd BILLS=out", 122, "", "bind it with --dd METERS=PATH"},
        {billing + "--dd METERS=absent", 125, "", "cannot read absent: No such file"},
        {"echo old >f; " + billing + "--dd METERS=f --dd BILLS=f; cat f", 0, "old\n",
         "has it open"},
        {"jit360 run hello.asm --dd FT06F001=/dev/full", 125, "", "No space left on device"},
        {"jit360 run hello.asm --dd FT06F001=hello.asm", 125, "", "would replace the source"},
        {"jit360 run hello.asm --dd FT06F001=a,b && cat a,b", 0, "0héllo\n", ""},
        {"jit360 run hello.asm --dd A", 125, "", "expected NAME=PATH"},
        {"jit360 run hello.asm --dd A=a --dd a=b", 125, "", "A is bound twice"},
        {"jit360 run hello.asm --dd A=a,lrecl=x", 125, "", "LRECL is a number"},
        {"for p in 037 500 1047; do echo [ | jit360 run code.asm --code-page $p; done | xargs", 0,
         "186 74 173\n", ""},
        {"on_engine run job.jcl", 122, "\nA\n", "job.jcl:7: abend S0C1"},
        {"echo 0B | jit360 run job.jcl --dd FT05F001=- --carriage-control raw", 122, "0B\n",
         "S0C1"},
    });
}

TEST(Commands, RunWithBadFiles) {
    check({
        {"on_engine run absent.asm", 125, "", "No such file"},
        {"on_engine run empty", 125, "", "empty"},
        {"on_engine run lib", 125, "", "lib"},
        {"on_engine run copy.asm <lib", 125, "", "cannot read standard input: Is a directory"},
        {"on_engine run copy.asm </dev/zero", 125, "", "input line 1: more than"},
        {"printf 'a\\n€\\n' | on_engine run copy.asm", 125, "a\n", "input line 2: U+20AC"},
        {"on_engine run hello.asm >/dev/full", 125, "", "standard output: No space left on device"},
        {"{ on_engine run forever.asm; echo $? >status; } | head -1; cat status", 0, "y\n125\n",
         "cannot write standard output: Broken pipe"},
    });
}

TEST(Commands, Asm) {
    const std::string image = "A\0\0B"s;
    const std::string to = "jit360 asm text.asm --format image -o ";
    check({
        {to + "out && cat out", 0, image, ""},
        {to + "- | cat", 0, image, ""},
        {"echo old; " + to + "/dev/stdout", 0, "old\n" + image, ""},
        {"mkfifo pipe; cat pipe & " + to + "pipe; wait; test -p pipe", 0, image, ""},
        {"ln -s empty link; " + to + "link && test -h link && cat empty", 0, image, ""},
        {"chmod 640 empty; " + to + "empty && stat -c %a empty", 0, "640\n", ""},
        {"umask 027; " + to + "new && stat -c %a new", 0, "640\n", ""},
        {to + "out --listing - | grep -c \"DC X'42'\"", 0, "1\n", ""},
        {"jit360 asm external.asm -o - | head -c 4", 0, "\x02\xC5\xE2\xC4", ""},
        {"jit360 asm external.asm -o out --format image", 121, "", "ABSENT is not defined"},
        {"echo old >out; jit360 asm wrong.asm -o out; echo $?; cat out", 0, "121\nold\n", "FROB"},
        {"jit360 asm wrong.asm -o out --listing l; test -s l && test ! -e out", 0, "", "NOWHERE"},
        {"jit360 asm absent.asm -o out", 125, "", "absent.asm"},
        {to + "./text.asm", 125, "", "would replace the source"},
        {to + "out --listing ./out", 125, "", "both the output and the listing"},
        {to + "absent/out", 125, "", "cannot write absent/out: No such file or directory"},
        {to + "lib", 125, "", "cannot write lib: Is a directory"},
        {to + "- >/dev/full", 125, "", "No space left on device"},
    });
}

TEST(Commands, Boot) {
    const std::string sum = "jit360 asm sum.asm --format image -o i && on_engine boot --image i ";
    const std::string twice = sum + "--clock virtual --storage 6K --save-storage ";
    const std::string clock = "on_engine boot --image i --clock virtual --storage 2K ";
    check({
        {sum + "--save-storage s && od -An -tx1 -j8 -N4 s && wc -c <s", 0,
         " 00 07 a3 14\n16777216\n", "disabled wait; PSW 00020000 0000ABCD"},
        {twice + "s && " + twice + "- | cmp - s", 0, "", "disabled wait"},
        {sum + "--stats", 0, "", "instructions:       2003\n"},
        {sum + "--max-instructions 2003", 0, "", "disabled wait"},
        {sum + "--max-instructions 2002", 123, "", "limit of 2002 instructions"},
        {"jit360 asm clock.asm --format image -o i && " + clock + "--save-storage a && " + clock +
             "--save-storage b && cmp a b",
         0, "", "disabled wait"},
        {"cat large.bin large.bin large.bin | on_engine boot --image /dev/stdin", 0, "", "wait"},
        {"on_engine boot --image spin.bin --max-instructions 100000", 123, "", "limit"},
        {"on_engine boot --image enabled.bin", 122, "", "enabled wait, with no device"},
        {"on_engine boot --image extended.bin", 122, "", "program interruption loop"},
        {"on_engine boot --image zeros.bin", 122, "", "program interruption loop"},
    });
}

TEST(Commands, BootWithBadFiles) {
    check({
        {"on_engine boot --image absent", 125, "", "cannot read absent: No such file or directory"},
        {"on_engine boot --image lib", 125, "", "cannot read lib: Is a directory"},
        {"on_engine boot --image empty", 125, "", "empty is empty"},
        {"on_engine boot --image large.bin --storage 2K", 125, "", "larger than the 2K of storage"},
        {"on_engine boot --image /dev/zero --storage 1M", 125, "", "larger than the 1024K"},
        {"on_engine boot --image spin.bin --save-storage absent/s", 125, "",
         "cannot write absent/s"},
        {"echo old >lib/s; (ulimit -f 8; jit360 boot --image wait.bin --engine interp "
         "--save-storage lib/s); echo $?; cat lib/s; ls -A lib | wc -l",
         0, "125\nold\n2\n", "cannot write lib/s: File too large"},
    });
}

TEST(Commands, Profile) {
    const std::string sum = "jit360 asm sum.asm --format image -o sum.bin && ";
    check({
        {"on_engine run hello.asm --profile", 0, "0héllo\n",
         "33.3%             1  000000   hello.asm:2 "},
        {"on_engine run forever.asm --profile --max-instructions 7 >/dev/null", 123, "",
         "forever.asm:2     L XPRNT T,1"},
        {sum + "on_engine boot --image sum.bin --profile", 0, "", " 1000  000204   AR    2,1\n"},
        // Strides of even length must not keep to one instruction of the two.
        {"printf ' USING *,15\\nL LR 1,1\\n B L\\n END\\n' >two.asm\n"
         "jit360 run two.asm --profile --max-instructions 3000000 --engine interp 2>a\n"
         "on_engine run two.asm --profile --max-instructions 3000000 2>b\n"
         "cmp a b && grep -cE '^ +(4[7-9]|5[0-2])\\..%' b",
         0, "2\n", ""},
    });
}

TEST(Commands, Bench) {
    const std::string sum = "jit360 asm sum.asm --format image -o sum.bin && ";
    check({
        // Three cards take four instructions each, and the end of the deck two, with the exit.
        {"seq 3 | jit360 bench copy.asm --engines jit,interp,verify --runs 2 | head -4", 0,
         "instructions: 15\nexit status:  0\nruns:         2\n"
         "results:      the same in every run\n",
         ""},
        {sum + "jit360 bench --image sum.bin --json | grep -e '\"instructions' -e agree", 0,
         "  \"instructions\": 2003,\n  \"runs_agree\": true,\n", "disabled wait"},
        {"printf ' USING *,15\\n AP P,P\\n CP P,P\\n BR 14\\nP DC PL2\\0471\\047\\n END\\n' "
         ">d.asm\n"
         "jit360 bench d.asm --json | grep decimal",
         0, "      \"decimal\": 0.5,\n", ""},
        {R"(n=$(printf 'a"\\\n\377'); cp hello.asm "$n"; jit360 bench "$n" --json | sed -n 3p)", 0,
         "    \"a\\\"\\\\\\n\uFFFD\"\n", ""},
        {"jit360 bench hello.asm --clock real | grep -c 'not compared'", 0, "1\n", ""},
        {"jit360 bench forever.asm --max-instructions 9 >/dev/null", 123, "", "limit of 9"},
        {"jit360 bench abend.asm", 122, "", "S0C7"},
        {"jit360 bench wrong.asm", 121, "", "NOWHERE"},
        {"jit360 bench", 125, "", "PROGRAM or --image"},
        {"jit360 bench hello.asm --image wait.bin", 125, "", "excludes"},
        {"jit360 bench hello.asm --runs 0", 125, "", "--runs"},
        {"jit360 bench hello.asm --engines jit,", 125, "", "is not supported"},
    });
}

}  // namespace
}  // namespace jit360::test
