// Macros and conditional assembly. Expected results are worked out from the language's rules.
#include <gtest/gtest.h>

#include "tests/assembler/support.hpp"

namespace jit360::assembler {
namespace {

/// What the source punches, with '|' between cards, after any diagnostics.
std::string punched(const std::string& statements, const Options& options = {}) {
    const Assembly assembly = assemble(source_of(statements), options);
    std::string text = messages(assembly);
    for (const std::vector<Byte>& card : assembly.module.punched) {
        if (&card != assembly.module.punched.data()) text += '|';
        for (const Byte code : card) text += static_cast<char>(from_ebcdic(code));
        text.erase(text.find_last_not_of(' ') + 1);
    }
    return text;
}

using Cases = std::initializer_list<std::pair<std::string, std::string>>;

void expect_punched(Cases cases, const std::string& prefix = "", const std::string& suffix = "") {
    for (const auto& [source, cards] : cases) {
        EXPECT_EQ(punched(std::string(prefix).append(source).append(suffix)), cards) << source;
    }
}

TEST(ConditionalAssembly, EvaluatesArithmeticAndLogic) {
    expect_punched(
        {
            {"2+3*4-(1+1)", "12"},
            {"7/2+7/0", "3"},
            {"1-5", "4"},
            {"X'10'+B'11'+C'A'", "212"},
            {"&D*2", "24"},
            {"&H+&NULL", "255"},
            {"TEN+1", "11"},
            {"K'&H+K'&NULL", "5"},
            {"(1 LT 2)+(2 LE 2)+(3 GT 2)+(2 GE 3)+(1 NE 1)+(-1 EQ 0-1)", "4"},
            {"(1 OR 1 AND 0)", "1"},
            {"(NOT 1 OR NOT(0))", "1"},
            {"(1 XOR 1)", "0"},
            {"('9' GT 'Z' AND 'a' LT 'A')", "1"},
            {"('Z' LT 'AA')", "1"},
            {"('&D'EQ'12'AND'&NULL'EQ'') it's a remark", "1"},
        },
        " LCLC &NULL|&D SETC '12'|&H SETC 'X''FF'''|&A SETA ", "| PUNCH '&A'|TEN EQU 2*5");
}

TEST(ConditionalAssembly, EvaluatesStrings) {
    expect_punched(
        {
            {"'&S.X&S'", "ABCDXABCD"},
            {"'&S..X'", "ABCD.X"},
            {"'&S'(2,2)'Z'.'&S'(4,9)", "BCZD"},
            {"'&S'(5,0)", ""},
            {"'&S'(K'&S-1,*)", "CD"},
            {"(3)'AB'(2,1).(0)'C'", "BBB"},
            {"'A''''B&&C'", "A'B&C"},
            {"'&&'(2,1).'&&'(1,1)", "&"},
            {"T'&S", "U"},
            {"'&S(1)'", "ABCD(1)"},
        },
        "&S SETC 'ABCD'|&C SETC ", "| PUNCH '&C'");
}

TEST(ConditionalAssembly, DeclaresAndBranches) {
    expect_punched({
        {" LCLA &I|.L ANOP|&I SETA &I+1| PUNCH '&I'| AIF (&I LT 3).L", "1|2|3"},
        {" AGO .S| JUNK '| COPY NOWHERE| END|.S PUNCH 'A'", "A"},
        {" AGO (2).A,.B|.A PUNCH 'A'|.B AIF (0).A,(1).C| PUNCH 'B'|.C PUNCH 'C'", "C"},
        {" LCLB &B(9)|&B(2) SETB (5),0,1|&N SETA N'&B| PUNCH '&B(1)&B(2)&B(&N)&N'", "0114"},
        {" AGO .S| LCLC &C(2)|.S PUNCH 'A&C(2).B'", "AB"},
        {"&N SETC 'X'|&(&N.Y) SETA 7| PUNCH '&XY&(&N.Y)'", "77"},
        {" ACTR 5000|&I SETA 0|.L ANOP|&I SETA &I+1| AIF (&I LE 5000).L| PUNCH '&I'", "5001"},
        {"&O SETC 'PUNCH'|&P SETC ' ''A B'' remark'| &O &P", "A B"},
        {" MNOTE *,'A'| MNOTE 'B'| MNOTE 0,'C'| LTORG R&D's| PUNCH 'A & B'", "A & B"},
        {" REPRO| &A 'as is", " &A 'as is"},
    });
}

TEST(Macros, TakeOperands) {
    expect_punched(
        {
            {" M", "///(D,E)/0"},
            {"L M 1,K=2,3,4", "L/1/3/2/3"},
            {" m ,(A,B),k= remark", "//(A,B)//2"},
            {".SEQ M , remark", "///(D,E)/2"},
            {"&V SETC 'X,K=Y'| M &V", "/X,K=Y//(D,E)/1"},
            {card(" M 1,   remark", "X") + column16 + "2", "/1/2/(D,E)/2"},
            {card(" M ,   remark", "X") + column16 + "K=2", "///2/1"},
        },
        " MACRO|&N M &A,&B,&K=(D,E)|&C SETA N'&SYSLIST| PUNCH '&N/&A/&B/&K/&C'| MEND|");
    expect_punched(
        {
            {" M (A,(B,C),),Z", "3/A/C//Z/A"},
            {" M A", "1/A////A"},
            {" M ()", "1/////"},
            {" M (A)+(B)", "1/(A)+(B)////(A)+(B)"},
            {" M", "0/////"},
        },
        " MACRO| M &P|&N SETA N'&P| PUNCH '&N/&P(1)/&P(2,2)/&P(3)/&SYSLIST(2)/&SYSLIST(1,1)'| "
        "MEND|");
}

TEST(Macros, NestAndShareGlobals) {
    expect_punched({
        {" MACRO| M &N| AIF (&N EQ 0).E|&L SETA &N-1| M &L| PUNCH '&L/&SYSNDX/&SYSNEST'|.E MEND| M "
         "2",
         "0/0002/2|1/0001/1"},
        {" MACRO| M| GBLA &G| LCLA &L|&G SETA &G+1|&L SETA &L+1| PUNCH '&G&L'| MEXIT| BAD| MEND| "
         "M| M",
         "11|21"},
        {" MACRO| M &A| MACRO| N &A|.E PUNCH 'N&A'| MEND|.E MEND| M 1| N 2", "N2"},
        {" MACRO| I &A| PUNCH '&A(2)'| MEND| MACRO| O &A| I &A| MEND| O (X,Y)", "Y"},
        {" MACRO| M|B DSECT| PUNCH '&SYSECT &SYSSTYP'| MEND|A CSECT| M| M", "A CSECT|B DSECT"},
        {" MACRO| LR| PUNCH 'MINE'| MEND| LR", "MINE"},
        {"SAY OPSYN PUNCH|PUNCH OPSYN ,| MACRO| PUNCH| SAY 'X'| MEND| PUNCH", "X"},
        {"IFF OPSYN AIF| IFF (1 EQ 1).E| BAD|.E PUNCH 'E'", "E"},
    });
    EXPECT_EQ(
        result_of(source_of(" MACRO|&N M &A,&L|&N DC CL&L'A',AL1(L'&A),D'&L' r| MEND|X M X,2")),
        without_blanks("C140 02 0000000000 4120000000000000"));
}

TEST(Macros, SeeSystemVariables) {
    Options options;
    options.sysparm = "é 1";
    options.time = 86400 * 31 + 3600 * 13 + 60 * 5;
    EXPECT_EQ(punched(" PUNCH '&SYSPARM &SYSDATE &SYSDATC &SYSTIME'", options),
              "\xE9 1 02/01/70 19700201 13.05");
}

TEST(Attributes, AreFoundByLookingAhead) {
    expect_punched(
        {
            {"X DS 3CL(N)|N EQU 7", "C7"},
            {"X DC P'1.25'", "P2"},
            {"X DS (Y-X)H|Y EQU X+2", "H2"},
            {"X DS FL3", "G3"},
            {"X DC EL3'1'", "K3"},
            {"X DC AL2(1)", "R2"},
            {"X DC V(Y)", "V4"},
            {"X MVC 0,0", "I6"},
            {"X CCW 0,0,0,0", "W8"},
            {"X CSECT", "J1"},
            {" EXTRN X", "T1"},
            {" WXTRN Y,X", "$1"},
            {"X EQU 1,5,C'Z'", "Z5"},
            {"X EQU Y+1|Y DS D", "U8"},
            {" MACRO| N|X DS F| MEND| MACRO| E| MEND|X E", "M1"},
        },
        " MACRO| M &P|&T SETC T'&P|&L SETA L'&P| PUNCH '&T&L'| MEND| M X|");
    expect_punched({{"", "O"},
                    {"12", "N"},
                    {"C'A'", "N"},
                    {"'A'", "U"},
                    {"NONE", "U"},
                    {"(X,1)", "F"},
                    {"X+2", "F"},
                    {"2+X", "U"},
                    {"MADE", "H"}},
                   " MACRO| G|MADE DS H| MEND| G| MACRO| M &P|&T SETC T'&P| PUNCH '&T'| MEND| M ",
                   "|X DS F");
    expect_punched({{"P'1.25'", "2/1"},
                    {"Z'12.5'", "1/2"},
                    {"HS6'1'", "6/9"},
                    {"DS2'1'", "2/12"},
                    {"L'1'", "0/28"}},
                   "&S SETA S'X|&I SETA I'X| PUNCH '&S/&I'|X DC ");
    expect_punched({{"A DS F|&D SETA (D'A)*10+(D'B)| PUNCH '&D'|B DS F", "10"}});
}

TEST(Macros, ComeFromALibraryAfterTheSource) {
    Options options;
    options.model = &hosted370;
    options.macro_library = [](std::string_view name) -> std::optional<std::string_view> {
        if (name == "SAY") return "* comment\n MACRO\n SAY\n COPY TEXT\n MEND\n";
        if (name == "TEXT") return " PUNCH 'LIBRARY'\n";
        if (name == "LHI") return " MACRO\n LHI\n PUNCH 'LHI'\n MEND\n";
        if (name == "XPRNT") return " MACRO\n XPRNT\n PUNCH 'XPRNT'\n MEND\n";
        if (name == "LR") return " MACRO\n LR\n PUNCH 'LR'\n MEND\n";
        return std::nullopt;
    };
    EXPECT_EQ(punched(" say| LHI 1,2| XPRNT| LR 1,2| AHI 1,2", options), "LIBRARY|LHI|XPRNT");
    EXPECT_EQ(punched(" MACRO| SAY| PUNCH 'OWN'| MEND| SAY", options), "OWN");
}

TEST(MacroErrors, PointAtTheCallAndNameTheMacroLines) {
    const Assembly assembly =
        assemble(source_of(" MACRO| I &A| LR 1,&A| MEND| MACRO| O| I X| MEND|A O"));
    EXPECT_EQ(messages(assembly), R"(source:9:3: error: 'X' is not defined
      9 | A O
        |   ^
source:3: note: in macro I
      3 |  LR 1,&A
        +  LR            1,X
source:7: note: in macro O
      7 |  I X
)");
    EXPECT_EQ(assembly.module.source_line(Address(0))->number, 9);
}

TEST(MacroErrors, NameThePlaceAndTheCause) {
    expect_one(Severity::error, {
                                    {" MNOTE 8,'IT''S BAD'", 1, 2, "IT'S BAD (MNOTE 8)"},
                                    {" MNOTE 256,'A'", 1, 8, "0 to 255"},
                                    {"A DC C'R&D'| DC A(A)", 1, 9, "write &&"},
                                    {" AGO .X", 1, 6, "'.X' is not defined"},
                                    {".X ANOP|.X ANOP| AGO .X", 3, 6, "defined twice"},
                                    {" AIF (1 EQ 1) .X", 1, 14, "sequence symbol"},
                                    {" AIF ('A' EQ 1).X", 1, 7, "cannot serve as a number"},
                                    {"&C SETC 'Q'|&A SETA &C", 2, 9, "'Q', the value of &C,"},
                                    {"A DS F|B DS F|&A SETA B-A", 3, 9, "absolute value"},
                                    {"A EQU B-C|B DS F|C DS F|&A SETA A", 4, 9, "absolute value"},
                                    {"&A SETA 2147483647+1", 1, 19, "32 bits"},
                                    {"&A SETA L'X", 1, 9, "not known"},
                                    {"&C SETC 'A'(0,1)", 1, 12, "substring"},
                                    {" LCLA &A|&A SETC 'A'", 2, 1, "another type"},
                                    {" LCLA &A(2)| DC A(&A)", 2, 7, "needs a subscript"},
                                    {"&A(0) SETA 1", 1, 1, "subscript 0"},
                                    {" GBLA &A| MACRO| M| GBLC &A| MEND| M", 6, 2, "another kind"},
                                    {" MACRO| M &A|&A SETA 1| MEND| M", 5, 2, "cannot be set"},
                                    {" MACRO| M &A,&A| MEND", 2, 7, "named twice"},
                                    {" MACRO| M A| MEND", 2, 4, "begins with '&'"},
                                    {" MACRO| MEND", 2, 2, "prototype"},
                                    {" MACRO| M &K=| MEND| M K=1,K=2", 4, 8, "given twice"},
                                    {" MACRO| M| MEND| M (A, B)", 4, 4, "no matching"},
                                    {" MEXIT", 1, 2, "outside any macro"},
                                    {"A OPSYN NONE", 1, 9, "unknown operation"},
                                });
    expect_one(Severity::warning, {
                                      {" MNOTE 4,'CAREFUL'", 1, 2, "CAREFUL (MNOTE 4)"},
                                      {" MNOTE ,'CAREFUL'", 1, 2, "(MNOTE 1)"},
                                      {" MACRO| M| MEND| M K=1", 4, 4, "no keyword 'K'"},
                                  });
    EXPECT_CONTAINS(result_of(" MACRO\n M\n END"),
                    ":1:2: error: this macro definition has no MEND");
    const std::string remarks = punched(" MACRO| M &A,&B| PUNCH '&A&B'| MEND|" +
                                        card(" M A,", "X") + column16 + "  NOT USED");
    EXPECT_CONTAINS(remarks, "only a remark");
    EXPECT_TRUE(remarks.ends_with("\nA")) << remarks;
}

TEST(MacroErrors, BeyondALimitEndTheAssembly) {
    expect_one(Severity::error, {
                                    {" B X|.L AGO .L|X DS 0H", 2, 4, "ACTR"},
                                    {" MACRO| M| M| MEND| M", 5, 2, "more than 1000 deep"},
                                    {"&C SETC (2000000000)'AB'", 1, 21, "at most 4096"},
                                });
    EXPECT_CONTAINS(punched("&D SETC (4096)'A'| ACTR 99999|.L ANOP|&C SETC '&D'| AGO .L"),
                    "256 MiB of text");
    const std::string opens = repeat(card(column16 + std::string(56, '('), "X"), 3);
    EXPECT_CONTAINS(punched(card("&A SETA", "X") + opens + column16 + "1"), "nested more than");
    EXPECT_CONTAINS(punched("&A SETA X|X EQU X+X"), "absolute value");
}

TEST(Listings, ShowGeneratedStatements) {
    const std::string source = source_of(
        " MACRO|&N M &R|* said|.* unsaid|&N LR &R,2 why| MEND|A M 1| PUSH PRINT| PRINT NOGEN| M 2|"
        " POP PRINT|&V SETC 'A'| DC A(&V)");
    const std::string listing = assemble(source, {{}, &system370, true}).listing;
    EXPECT_CONTAINS(listing, R"(
                                           7 A M 1
                                           8+* said
000000 1812                                9+A  LR          1,2 why
                                          10  PUSH PRINT
                                          11  PRINT NOGEN
                                          12  M 2
                                          15  POP PRINT
                                          16 &V SETC 'A'
                                          17  DC A(&V)
000004 00000000                           18+ DC            A(A)
)");
    EXPECT_CONTAINS(listing, "000004    A   4 +(unnamed)\n");
}

}  // namespace
}  // namespace jit360::assembler
