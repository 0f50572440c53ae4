// The language. Expected bytes are worked out from the manuals' formats and rules.
#include <gtest/gtest.h>

#include <fstream>
#include <random>
#include <sstream>

#include "assembler/disassembler.hpp"
#include "assembler/syntax.hpp"
#include "tests/assembler/support.hpp"

namespace jit360::assembler {
namespace {

struct Case {
    const char* source;
    const char* bytes;
};

void expect_bytes(std::initializer_list<Case> cases, const std::string& prefix = "") {
    for (const auto& [source, bytes] : cases) {
        EXPECT_EQ(result_of(source_of(prefix + source)), without_blanks(bytes)) << source;
    }
}

TEST(Instructions, TakeEveryFormOfOperand) {
    expect_bytes({
        {" LR 1,2| SPM 3| SVC 255", "1812 0430 0AFF"},
        {" L 1,8(2,12)| L 1,8(,12)| L 1,8(2)| L 1,8", "5812C008 5810C008 58120008 58100008"},
        {" STM 14,12,12(13)| SLL 2,3(4)| ICM 1,B'101',0(2)", "90ECD00C 89204003 BF152000"},
        {" MVI 1(2),C'A'| TS 4(5)| SIOF 14| IPK a remark", "92C12001 93005004 9C01000E B20B0000"},
        {" MVC 1(256,2),3(4)| MVC 0(0,1),0(2)", "D2FF20014003 D20010002000"},
        {" AP 1(16,2),3(1,4)| SRP 0(8,1),64-2,5", "FAF020014003 F0751000003E"},
        {" USING *,12| MVC A,B| PACK A+1(2),B|A DS CL5|B DS CL3", "D204C00CC011 F212C00DC011"},
        {" USING *,12| MVC *,*| L 1,*(3)", "D205C000C000 5813C006"},
        {" B 2| NOP 2| BNZ 2| BR 14| NOPR 0| BNOR 1", "47F00002 47000002 47700002 07FE 0700 07E1"},
        {" BHR 1| BLR 1| BER 1| BOR 1| BPR 1| BMR 1| BZR 1", "0721 0741 0781 0711 0721 0741 0781"},
        {" BNHR 1| BNLR 1| BNER 1| BNPR 1| BNMR 1", "07D1 07B1 0771 07D1 07B1"},
        {" DC X'FF'| LR 1,2", "FF00 1812"},
        {" XREAD 4(,1)| XPRNT 4(2)| XDUMP 4", "E00010040050 E02200040085 E06000040004"},
        {" XPRNT 4,(3)| XPRNT 4,(3)*2| XDECO 1,4", "E02000043000 E02000040006 52100004"},
        {" XDUMP| XDUMP , a remark", "E16000000000 E16000000000"},
        {"a_long_lower_case_name lr 1,2| dc al1(l'A_LONG_lower_case_name),c'a'", "1812 0281"},
    });
}

TEST(Instructions, OfLaterArchitecturesAssembleAndDisassemble) {
    const Options options{{}, &hosted370};
    for (const auto& [source, bytes] : std::initializer_list<Case>{
             {"AHI   1,-2", "A71AFFFE"},
             {"LHI   15,32767", "A7F87FFF"},
             {"TML   2,X'8001'", "A7218001"},
             {"IPM   3", "B2220030"},
             {"MSR   3,4", "B2520034"},
             {"MS    3,4(5,6)", "71356004"},
             {"MVCIN 0(2,1),1(2)", "E80110002001"},
             {"J     *+8", "A7F40004"},
             {"JNE   *-65536", "A7748000"},
             {"JNOP  *+0", "A7040000"},
             {"BRC   5,*+2", "A7540001"},
             {"BRXLE 2,4,*-4", "8524FFFE"},
         }) {
        const Assembly assembly = assemble(source_of(' ' + std::string(source)), options);
        EXPECT_EQ(messages(assembly) + hex(assembly.module.image()), bytes);
        Instruction instruction;
        std::ranges::copy(assembly.module.image(), instruction.bytes.begin());
        EXPECT_EQ(disassemble(instruction, hosted370), source);
    }
    EXPECT_EQ(hex(assemble(source_of("A JCT 1,A| JAS 14,A| JXH 2,4,A| BRU A| BRNZ A"), options)
                      .module.image()),
              without_blanks("A7160000 A7E5FFFE 8424FFFC A7F4FFFA A774FFF8"));
    EXPECT_EQ(hex(assemble(source_of(" J 4"), options).module.image()), "A7F40004");
    for (const char* source : {" J *+65536", " J *+1", " AHI 1,65536", " TMH 1,-1"}) {
        EXPECT_FALSE(assemble(source_of(source), options).succeeded()) << source;
    }
}

TEST(Constants, FollowTheCodePage) {
    for (const auto& [name, bytes] : std::initializer_list<Case>{
             {"037", "5ABABBB04F BA"}, {"500", "4F4A5A5FBB 4A"}, {"1047", "5AADBD5F4F AD"}}) {
        Options options;
        options.code_page = *find_code_page(name);
        EXPECT_EQ(hex(assemble(" DC C'![]^|',AL1(B)\nB EQU C'['\n END", options).module.image()),
                  without_blanks(bytes));
    }
}

TEST(Constants, HaveEveryTypeAndModifier) {
    expect_bytes(
        {
            {"C'A''&&, B',CL3'A',CL1'AB',CL2''", "C17D506B40C2 C14040 C1 4040"},
            {"X'ABC,1',XL3'FF',XL1'1234',B'101',BL2'1'", "0ABC01 0000FF 34 05 0001"},
            {"P'12,-1.5',PL3'+1',PL1'003'", "012C015D 00001C 3C"},
            {"Z'12,-3',ZL3'1',ZL1'-02'", "F1C2D3 F0F0C1 D2"},
            {"C'A',H'-1',F'1,-2147483648'", "C100 FFFF 00000001 80000000"},
            {"FL8'-9223372036854775808',HL1'127'", "8000000000000000 7F"},
            {"H'2.5,-2.5,2.49,1E3,15E-1'", "0003 FFFD 0002 03E8 0002"},
            {"HS4'1.5',HS-2'10',HE2'3',HS(1+1)E-1'25'", "0018 0003 012C 000A"},
            {"FS31'-1',FS16'3.14159265'", "80000000 0003243F"},
            {"E'0,0.99999999999',ES2'1',EE2'1',EL2'0.1'",
             "00000000 41100000 43001000 42640000 401A"},
            {"E'7.237005E75,5.397606E-79'", "7FFFFFFF 00100000"},
            {"E'16777224,16777223.99999999999999999999'", "47100001 47100000"},
            {"L'0.1'", "4019999999999999 329999999999999A"},
            {"L'-1,0'", "C110000000000000 B300000000000000 0000000000000000 0000000000000000"},
            {"A(1,-1),AL3(2),Y(3),AL8(-2)", "00000001 FFFFFFFF 000002 00 0003 FFFFFFFFFFFFFFFE"},
            {"S(4(12),100)", "C004 0064"},
            {"2H'1,2',(1+1)C'A',0D,X'1'", "0001000200010002 C1C1 000000000000 01"},
            {"FL.12'-1',XL.4'A',BL.3'101',C'A'", "FFFA A0 C1"},
            {"3AL.3(5),CL.4'A',PL.11'12'", "B6E12C"},
            {"X'1',2A(*)", "01000000 00000004 00000008"},
        },
        " DC ");
}

TEST(Constants, MatchTheManual) {
    std::ifstream file(JIT360_SOURCE_DIR "/tests/assembler/manual_constants.txt");
    int count = 0;
    for (std::string line; std::getline(file, line);) {
        if (line.starts_with('#')) continue;
        std::string operand;
        std::string bytes;
        std::istringstream(line) >> operand >> bytes;
        const Assembly assembly = assemble(source_of(" DC " + operand), {{}, &system360});
        EXPECT_EQ(messages(assembly) + hex(assembly.module.image()), bytes) << operand;
        ++count;
    }
    EXPECT_EQ(count, 64);
}

TEST(Constants, DecimalOnesLoseTheirLeftDigitsWithAWarning) {
    const Assembly assembly = assemble(source_of(" DC PL1'123'| DC ZL1'-12'"));
    EXPECT_EQ(hex(assembly.module.image()), "3CD2");
    EXPECT_TRUE(assembly.succeeded());
    EXPECT_EQ(assembly.diagnostics.size(), 2);
}

TEST(Expressions, FollowTheRules) {
    expect_bytes({
        {" DC AL1(2+3*4,(2+3)*4,-7/2,5/0,--1,2*-1)", "0E 14 FD 00 01 FE"},
        {" DC A(C'AB',X'FFFFFFFF'+2,B'11',C'''',C'L')",
         "0000C1C2 00000001 00000003 0000007D 000000D3"},
        {"A DS CL3|B DC AL1(B-A,(B-A)*2,L'A,L'C,L'D)|C EQU A+1|D EQU 1,9", "000000 03 06 03 03 09"},
        {" DC AL1(A)|A EQU B+C|B EQU C*2|C EQU E-D|D DS CL3|E DS 0C", "09"},
        {"A DS (N)C| DC CL(L'B)'A'|N EQU M|M EQU 2|B DS CL2", "0000 C140"},
        {"N EQU B-A|A DC X'0102'|B DC (N)X'FF'", "0102 FFFF"},
        {"T DC 4AL1(*-T)", "00010203"},
    });
}

TEST(Literals, ArePooledBySize) {
    expect_bytes(
        {
            {" LA 1,=C'ABC'| LA 1,=H'1'| LA 1,=F'2'| LA 1,=2F'3'| LA 1,=CL4'A'| LA 1,=H'1'",
             "4110C02A 4110C028 4110C020 4110C018 4110C024 4110C028"
             "0000000300000003 00000002 C1404040 0001 C1C2C3"},
            {" L 1,=F'1'| LTORG| L 1,=F'1'", "5810C008 00000000 00000001 5810C010 00000001"},
            {" L 1,=A(*)| L 1,=A(*)", "5810C008 5810C00C 00000000 00000004"},
            {" L 1,=A(2*3)| L 1,=A(2*3)", "5810C008 5810C008 00000006"},
            {" CLC =C'= ,',0(1)| IC 1,=C'AB'+1(2)",
             "D502C0121000 4312C011 000000000000 C1C2 7E406B"},
            {" L 1,=F'1'|B CSECT| DC X'2'", "5810C008 00000000 00000001 00000000 02"},
        },
        " USING *,12|");
}

TEST(Directives, PlaceCodeAndData) {
    expect_bytes({
        {"A START 3| DC A(A)", "0000000000000000 00000008"},
        {"A CSECT| DC X'1'|B CSECT| DC A(B)|A CSECT| DC X'2'", "0102000000000000 00000008"},
        {"D DSECT| DS F|F DC CL3'A'|A CSECT| USING D,5| MVC F,D| DC A(F-D)",
         "D20250045000 0000 00000004"},
        {"A DC 4X'1'| ORG A+1| DC X'2'| ORG| DC X'3'", "0102010103"},
        {" DC X'1'| CNOP 6,8| DC X'2'| CNOP 0,4| DC X'3'", "0100 07000700 0200 03"},
        {"A DC X'1'| CCW 2,A+1,X'60',80", "0100000000000000 0200000160000050"},
        {"A CSECT| DC V(B,E),A(X)|B CSECT| ENTRY E| DC X'1'|E DC X'2'| WXTRN X",
         "00000010 00000011 00000000 00000000 0102"},
        {" DC Q(A,B)|A DSECT| DS CL9|B DSECT| DS F", "00000000 00000010"},
        {" USING *,1,2| LA 0,*+4100", "41002004"},
        {" USING *,1| USING *,3| USING *+2,2| LA 0,*| LA 0,*| DROP 2,3| LA 0,*",
         "41003000 41002002 41001008"},
        {" USING 4096,7| LA 0,4100| LA 0,4", "41007004 41000004"},
        {" USING *,1| PUSH USING| USING *,2| LA 0,*| POP USING| LA 0,*", "41002000 41001004"},
        {"D DSECT| DS F|F DS CL2| CSECT|IN USING D,1|OUT USING D,2| USING D,3| MVC OUT.F,IN.F+1| "
         "DROP IN| LA 0,F",
         "D20120041005 41003004"},
        {" USING *,12| USING D,A|U USING D,A+8| LA 0,F| LA 0,U.F|A DS 0F|D DSECT| DS F|F DS F",
         "4100C00C 4100C014"},
        {" DC A(F,B)|C COM| DS F|F DC F'1'| COM|B DS F", "0000000C 00000010"},
        {"A DXD C|B DXD 2H,F| DC Q(A,B)| CXD", "00000000 00000002 0000000A"},
        {"A DC X'1'|P DC (4-(P-A))X'FF'", "01FFFFFF"},
        {"T TITLE 'A B'| PRINT NOGEN| SPACE 2| EJECT|.HERE DC X'1'", "01"},
    });
}

TEST(Errors, InInstructionsNameThePlaceAndTheCause) {
    expect_one(Severity::error, {
                                    {"A WTO 'HI'| B A", 1, 3, "unknown operation 'WTO'"},
                                    {" LG 1,0", 1, 2, "LG is an instruction of z/Architecture"},
                                    {" cijne 1,0,*", 1, 2, "belongs to z/Architecture"},
                                    {" BSM 0,14", 1, 2, "belongs to 370-XA"},
                                    {" BAKR 14,0", 1, 2, "belongs to ESA/370"},
                                    {" LARL 1,*", 1, 2, "belongs to ESA/390"},
                                    {" AHI 1,1", 1, 2, "belongs to ESA/390"},
                                    {"LR 1,2", 1, 4, "indent"},
                                    {" * remark", 1, 2, "column 1"},
                                    {"//GO EXEC PGM=A", 1, 1, "job control"},
                                    {"1A LR 1,2", 1, 1, "not a valid name"},
                                    {" LR R1,2", 1, 5, "R1 EQU 1"},
                                    {" LR 1,16", 1, 7, "0 to 15"},
                                    {" LR 1", 1, 6, "takes 2 operands"},
                                    {" LR 1,2,3", 1, 9, "takes 2 operands"},
                                    {" LR 1, 2", 1, 7, "a blank ends"},
                                    {"A LR 1,A", 1, 8, "this is an address"},
                                    {" MR 3,4", 1, 5, "even register"},
                                    {" LER 1,2", 1, 6, "0, 2, 4 or 6"},
                                    {" AXR 0,2", 1, 8, "0 or 4"},
                                    {" MVI 0,256", 1, 8, "0 to 255"},
                                    {" SRP 0,1,10", 1, 10, "rounding digit"},
                                    {" L 1,4096(,2)", 1, 6, "0 to 4095"},
                                    {" L 1,0(2", 1, 9, "expected ')'"},
                                    {" LM 1,2,0(,3)", 1, 11, "no index"},
                                    {" MVC 0(257,1),0", 1, 8, "0 to 256"},
                                    {" USING *,1| AP A,0|A DS CL17", 2, 5, "at most 16"},
                                    {"A L 1,A", 1, 7, "no USING"},
                                    {" USING *,1| L 1,*+4096", 2, 6, "4096 bytes past"},
                                    {" USING *+2,1| L 1,*", 2, 6, "lies before"},
                                    {" USING *,1| DROP| L 1,*", 3, 6, "no USING"},
                                    {" USING X,1| L 1,*", 1, 8, "'X' is not defined"},
                                    {" L 1,*+*", 1, 6, "adds addresses"},
                                    {" L 1,F'1'", 1, 6, "=F"},
                                    {" USING *,1| L 1,=F'X'| L 2,=F'X'", 2, 9, "decimal digit"},
                                    {" L 1,=0F'1'", 1, 7, "duplication"},
                                });
}

TEST(Errors, InDirectivesNameThePlaceAndTheCause) {
    expect_one(Severity::error,
               {
                   {"A DS F|a DS F", 2, 1, "already defined, on line 1"},
                   {" DC A(*/2)", 1, 8, "multiplied or divided"},
                   {" DC A(2147483647+1)", 1, 17, "32 bits"},
                   {" DC A(X'80000000'/-1)", 1, 18, "32 bits"},
                   {" DC A(2147483648)", 1, 7, "at most"},
                   {" DC A(C'ABCDE')", 1, 7, "1 to 4 bytes"},
                   {" DC A(=F'1')", 1, 7, "machine instruction"},
                   {" DC AL1(*)", 1, 9, "2, 3, 4 or 8"},
                   {" DC 1000A(X)", 1, 11, "not defined"},
                   {" DC A(1", 1, 6, "no matching"},
                   {" DC C'A", 1, 6, "closing quote"},
                   {" DC C''", 1, 7, "1 to 65535"},
                   {" DC F", 1, 6, "in quotes"},
                   {" DC W'1'", 1, 5, "type of constant"},
                   {" DC X'1G'", 1, 8, "hexadecimal digit"},
                   {" DC H'65536'", 1, 7, "16 bits"},
                   {" DC H'-32769'", 1, 7, "16 bits"},
                   {" DC PL17'1'", 1, 7, "1 to 16"},
                   {" DC E'1E76'", 1, 7, "too large"},
                   {" DC D'1E-79'", 1, 7, "too small"},
                   {" DC ES6'1'", 1, 9, "no room"},
                   {" DC F'1E999999999999'", 1, 9, "exponent"},
                   {"A DC Q(A)", 1, 8, "DSECT"},
                   {" DC 2000000000X'1'", 1, 5, "duplication"},
                   {" DS 16000000CL65535", 1, 5, "16 MiB"},
                   {"A DS 9000000C|B CSECT| DS 9000000C", 4, 2, "16 MiB"},
                   {" DS (N)C", 1, 6, "'N' is not defined"},
                   {" EQU 1", 1, 2, "needs a name"},
                   {"A EQU A+1| DC A(A)", 1, 7, "circular"},
                   {"A EQU B| DC A(A)", 1, 7, "'B' is not defined"},
                   {"A DS CL(L'A)", 1, 11, "circular"},
                   {"A DS 0C| DS (B-A+1)C|B DS C", 2, 6, "never settles"},
                   {" ORG 8", 1, 6, "current section"},
                   {" ORG *-1", 1, 6, "before the start"},
                   {" CNOP 1,4", 1, 7, "CNOP takes"},
                   {" CCW 1,2", 1, 6, "4 operands"},
                   {" DS F| START", 2, 2, "first control section"},
                   {"A DROP", 1, 1, "cannot have a name"},
                   {"U USING *,1| L 1,*", 2, 6, "no USING"},
                   {" USING *,1|A L 1,U.A", 2, 7, "label 'U'"},
                   {" USING (*,*+4),1| L 1,*+4", 2, 6, "end of its range"},
                   {" USING *,1|A DS F| USING D,A| DROP 1| L 1,D|D DSECT", 5, 6, "no USING"},
                   {" POP USING", 1, 6, "no PUSH USING"},
                   {" AMODE 32", 1, 8, "24, 31 or ANY"},
                   {"B RMODE 24", 1, 1, "control section"},
                   {" DXD F", 1, 2, "needs a name"},
                   {" DS F| ICTL 1", 2, 2, "first statement"},
                   {" ICTL 41", 1, 7, "ICTL takes"},
                   {"A EQU 1| ENTRY A", 2, 8, "control section"},
                   {" COPY NOWHERE", 1, 7, "cannot find"},
                   {" COPY ../X", 1, 7, "not a valid name"},
               });
}

TEST(Warnings, LeaveTheAssemblyUsable) {
    expect_one(Severity::warning, {
                                      {" DC H'40000'", 1, 7, "sign bit"},
                                      {" DC 9AL1(256)", 1, 10, "left bits"},
                                      {" DROP 3", 1, 7, "no USING"},
                                      {" PRINT NOGO", 1, 8, "PRINT takes"},
                                      {" USING *,1| ST 1,=F'0'", 2, 7, "changes a literal"},
                                      {" USING *,1| B *+1", 2, 4, "2-byte boundary"},
                                      {" LPSW 4", 1, 7, "8-byte boundary"},
                                      {" END| LR 1,2", 2, 1, "after END"},
                                  });
}

TEST(Errors, AreAllReportedInOrder) {
    EXPECT_EQ(
        messages(assemble(" LR A,B\n FOO\n END 1\n", {}, "a.asm")),
        "a.asm:1:5: error: 'A' is not defined\n      1 |  LR A,B\n        |     ^\n"
        "a.asm:1:7: error: 'B' is not defined\n      1 |  LR A,B\n        |       ^\n"
        "a.asm:2:2: error: unknown operation 'FOO'; if it is a macro, add its folder with -I\n"
        "      2 |  FOO\n        |  ^\n"
        "a.asm:3:6: error: END must name the address at which the program starts\n"
        "      3 |  END 1\n        |      ^\n");
}

TEST(Diagnostics, GuessAtSlips) {
    const auto said = [](const std::string& source) {
        return messages(assemble(source_of(source)));
    };
    EXPECT_CONTAINS(said(" MCV 0(1,1),0(2)"), "did you mean 'MVC'?");
    EXPECT_CONTAINS(said("TOTAL DC A(totl)"), "'totl' is not defined; did you mean 'TOTAL'?");
    EXPECT_CONTAINS(said("SUM1 DS F|SUM2 DC A(SUM)"), "'SUM' is not defined\n");
}

/// The expected values are from IFOX00's object decks.
TEST(AssemblerXf, AgreesInSmallThings) {
    expect_bytes({
        {" DC D'-0',E'-0E5',DL3'-0',LL9'-0'",
         "0000000000000000 00000000 000000 000000000000000000"},
        {" USING *,1| L 2,=A(X'10'*2)| L 2,=A(X'10'*2)", "58201008 58201008 00000020"},
        {" MACRO| COUNT| LCLA &N|&N SETA N'&SYSLIST| DC AL1(&N)| MEND| COUNT| COUNT ,| COUNT ,,",
         "00 02 03"},
    });
    const Assembly assembly =
        assemble(source_of("D DSECT| DC V(A,B)|C COM| DC V(E)|P CSECT| DC V(F,B)"));
    std::string names;
    for (const Section& section : assembly.module.sections) names += section.name;
    EXPECT_EQ(messages(assembly) + names, "DCPFB");
}

TEST(Models, DecideWhichInstructionsExist) {
    const Model basic{"basic", {Facility::standard}, {.requires_alignment = true}};
    const Assembly assembly = assemble(source_of(" MVCL 2,4| L 1,2| XDUMP"), {{}, &basic});
    ASSERT_EQ(assembly.diagnostics.size(), 2);
    EXPECT_CONTAINS(assembly.diagnostics[0].message,
                    "model basic has no MVCL instruction: it belongs to s370, sys80");
    EXPECT_EQ(assembly.diagnostics[1].message, "'2' is not on the 4-byte boundary that L needs");
    EXPECT_EQ(disassemble({{0x0E, 0x24}}, basic), "DC    X'0E24'");
}

TEST(Disassembler, WritesTheUsualForms) {
    EXPECT_EQ(disassemble({{0x58, 0x12, 0xC0, 0x08}}), "L     1,8(2,12)");
    EXPECT_EQ(disassemble({{0x47, 0x70, 0xC0, 0x08}}), "BNE   8(,12)");
    EXPECT_EQ(disassemble({{0x07, 0x5E}}), "BCR   5,14");
    EXPECT_EQ(disassemble({{0x92, 0x40, 0x10, 0x00}}), "MVI   0(1),X'40'");
    EXPECT_EQ(disassemble({{0xFA, 0x21, 0x10, 0x00, 0x20, 0x04}}), "AP    0(3,1),4(2,2)");
    EXPECT_EQ(disassemble({{0xE1, 0x60}}), "XDUMP");
    EXPECT_EQ(disassemble({{0x1C, 0x34}}), "DC    X'1C34'");
    EXPECT_EQ(disassemble({{0x89, 0x21, 0x00, 0x03}}), "DC    X'89210003'");
}

/// Takes all of System/370's opcodes, and of another model those that mean something else there.
void expect_round_trip(const Model& model, std::vector<bool>& is_named) {
    std::mt19937 random(360);  // NOLINT(bugprone-random-generator-seed): the test must repeat
    std::string source;
    std::vector<Byte> expected;
    for (unsigned first = 0; first <= 0xFFFF; ++first) {
        Instruction in{{static_cast<Byte>(first >> 8), static_cast<Byte>(first)}};
        const InstructionInfo* row = find_instruction(in.bytes[0], in.bytes[1], model);
        const bool is_own = row != nullptr && model.has(row->facility) &&
                            (!system370.has(row->facility) || row->op == Op::BCR);
        if (&model != &system370 && !is_own) continue;
        if (row == nullptr && in.bytes[1] != 0) continue;
        const bool has_address = row != nullptr && row->second != Operand::none;
        for (unsigned i = 2; has_address && i < 6; ++i) {
            in.bytes[i] = random() % 4 == 0 ? 0 : static_cast<Byte>(random());
        }
        if (row != nullptr && row->format == Format::rre) in.bytes[2] = 0;
        row = find_instruction(in, model);
        const std::string text = disassemble(in, model);
        if (!text.starts_with("DC ")) is_named[static_cast<std::size_t>(row->op)] = true;
        source += ' ' + text + '\n';
        expected.insert(expected.end(), in.bytes.begin(), in.bytes.begin() + in.length());
    }
    const Assembly assembly = assemble(source + " END\n", {{}, &model});
    ASSERT_TRUE(assembly.succeeded()) << messages(assembly);
    EXPECT_TRUE(assembly.module.image() == expected);
}

/// Fills the fields of each, since few random bytes would hit an opcode that ends in the last one.
void expect_later_rows_to_round_trip(std::vector<bool>& is_named) {
    std::mt19937 random(390);  // NOLINT(bugprone-random-generator-seed): the test must repeat
    std::string source;
    std::vector<Byte> expected;
    for (const InstructionInfo& row : instruction_table()) {
        for (unsigned trial = 0; trial < 16 && is_later(row.facility); ++trial) {
            Instruction in = Instruction::of(row);
            const Syntax syntax(row);
            for (const Field& field : syntax.fields()) {
                const unsigned number =
                    static_cast<unsigned>(trial == 0 ? 0 : random()) & field.maximum();
                in.bytes[field.number_at] |= static_cast<Byte>(number << field.shift);
                const bool is_near = field.form == Field::Form::relative && field.is_long;
                for (unsigned i = is_near ? 2 : 0; i < field.address_size(); ++i)
                    in.bytes[field.address_at + i] = static_cast<Byte>(random());
            }
            const std::string text = disassemble(in, hosted370);
            if (!text.starts_with("DC ")) is_named[static_cast<std::size_t>(row.op)] = true;
            source += ' ' + text + '\n';
            expected.insert(expected.end(), in.bytes.begin(), in.bytes.begin() + in.length());
        }
    }
    const Assembly assembly = assemble(source + " END\n", {{}, &hosted370});
    ASSERT_TRUE(assembly.succeeded()) << messages(assembly);
    EXPECT_TRUE(assembly.module.image() == expected);
}

TEST(Disassembler, RoundTripsEveryFirstHalfword) {
    std::vector<bool> is_named(instruction_table().size());
    for (const Model* model : all_models()) expect_round_trip(*model, is_named);
    expect_round_trip(hosted370, is_named);
    expect_later_rows_to_round_trip(is_named);
    EXPECT_EQ(std::ranges::count(is_named, false), 0);
}

}  // namespace
}  // namespace jit360::assembler
