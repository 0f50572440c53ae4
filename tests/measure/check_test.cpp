// Warnings of silent decimal mistakes, from the assembler and from run --check; and listings.
#include "tests/tools/shell.hpp"

namespace jit360::test {
namespace {

/// The first lines of what jit360 says of a program with these statements and data.
void expect_warnings(const std::string& command, const std::string& code, const std::string& data,
                     const std::string& warnings) {
    const Files files{
        {"p.asm", " USING *,15\n" + code + "\n SR 15,15\n BR 14\n" + data + "\nR3 EQU 3\n END\n"}};
    check(files, {{"jit360 " + command +
                       " p.asm 2>log; status=$?; sed -n 's/^p.asm:\\([0-9]*\\).* warning:/\\1/p' "
                       "log; exit $status",
                   0, warnings, ""}});
}

TEST(DecimalWarnings, AConstantThatLosesDigits) {
    const std::string lost = " the value is too long for its length, and loses its left digits\n";
    expect_warnings("asm", " AP A,=PL1'10'", "A DC PL2'1000'\n DC ZL2'1,123'",
                    "2" + lost + "5" + lost + "6" + lost);
    expect_warnings("asm", "*", " DC PL2'-0009.99'\n DC ZL2'0012'\n DC CL1'AB'\n DC XL1'1234'", "");
}

TEST(DecimalWarnings, ARegisterWhereStorageBelongs) {
    expect_warnings("asm", " AP A,R3\n CVB 2,3\n L 2,R3", "A DS P",
                    "2 AP needs storage here, so 'R3' means address 3, not register 3; the storage "
                    "that it points to is 0(length,R3)\n"
                    "3 CVB needs storage here, so '3' means address 3, not register 3; the storage "
                    "that it points to is 0(3)\n"
                    "4 L needs storage here, so 'R3' means address 3, not register 3; the storage "
                    "that it points to is 0(R3)\n");
    expect_warnings("asm",
                    " LH 2,2\n AP A,0(1,R3)\n CVB 2,8(R3)\n SLL 2,R3\n PACK 0(0),0(0)\n LA 2,R3",
                    "A DS P", "");
}

TEST(DecimalWarnings, AnOverflowThatTheMaskHides) {
    expect_warnings(
        "run --check", " LA 2,3\nL AP A,=P'998'\n BCT 2,L\n EX 0,S", "S SRP A,2,0\nA DC PL2'3'",
        "3 AP overflowed, and the program mask hid it: A holds 3 digits, and was left with 1 (the "
        "first of 2 times)\n"
        "5 SRP overflowed, and the program mask hid it: A holds 3 digits, and was left with 700\n");
    expect_warnings("run --check", " AP A,=P'1'\n BZ *+8\n BO *+4", "A DC PL2'999'", "");
    expect_warnings("run", " AP A,=P'1'", "A DC PL2'999'", "");
}

TEST(DecimalWarnings, AnEditPatternThatDoesNotFit) {
    const std::string data =
        "T DC X'40202120'\nA DC PL3'12345'\nB DC P'1'\n DC P'123'\nDATE DC X'0026355F'";
    expect_warnings(
        "run --check", " ED T,A", data,
        "2 the pattern in T takes 3 digits, but A has 5, so its last digits are not shown\n");
    expect_warnings("run --check", " ED T,B", data,
                    "2 the pattern in T takes 3 digits, but B has 1, so the edit runs on into the "
                    "bytes after it\n");
    expect_warnings("run --check", " ED T,A+1\n EDMK T,A+1", data,
                    "3 the pattern in T takes 0 digits, but A+1 has 3, so nothing is edited; an "
                    "edit destroys its pattern\n");
    expect_warnings("run --check", " ED T,DATE+1\n ED U,B", data + "\nU DC X'402022202020'", "");
}

TEST(DecimalWarnings, AConversionThatLosesDigits) {
    expect_warnings("run --check",
                    " PACK A,=C'1234'\n UNPK Z,=P'123'\n PACK A,=C' 0123'\n UNPK Z,=PL8'12'",
                    "A DS PL2\nZ DS CL2",
                    "2 PACK lost the left digits of =C'1234': it has 4 digits, and A holds 3\n"
                    "3 UNPK lost the left digits of =P'123': it has 3 digits, and Z holds 2\n");
}

TEST(Listings, RunWritesThemAndAsmNeedsNoOutput) {
    const Files files{{"a.asm", " USING *,15\n L 15,=V(B)\n BR 15\n END\n"},
                      {"b.asm", "B CSECT\n LA 15,7\n BR 14\n END\n"},
                      {"wrong.asm", " FROB 1\n END\n"}};
    check(
        files,
        {
            {"jit360 run a.asm b.asm --listing l; s=$?; grep -c -e 'BR 15' -e 'LA 15,7' l; exit $s",
             7, "2\n", ""},
            {"jit360 run wrong.asm --listing l; s=$?; grep -q 'FROB 1' l && exit $s", 121, "",
             "FROB"},
            {"jit360 run a.asm b.asm --listing b.asm", 125, "", "would replace"},
            {"jit360 asm a.asm && ls", 0, "a.asm\nb.asm\nlib\nstderr\nstdout\nwrong.asm\n", ""},
            {"jit360 asm wrong.asm", 121, "", "FROB"},
            {"jit360 asm b.asm --listing - | grep -c 'LA 15,7'", 0, "1\n", ""},
            {"jit360 run b.asm --check --trace", 125, "", "excludes"},
        });
}

}  // namespace
}  // namespace jit360::test
