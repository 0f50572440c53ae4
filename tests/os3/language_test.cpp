// The OS/3 dialect. The expected values follow from the rules in Sperry's two manuals.
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <set>

#include "assembler/disassembler.hpp"
#include "assembler/output/object_deck.hpp"
#include "assembler/source/scanner.hpp"
#include "assembler/source/source_text.hpp"
#include "tests/os3/support.hpp"
#include "tests/support/files.hpp"

namespace jit360::assembler {
namespace {

Assembly os3(const std::string& statements, const Options& options = options_for(system80)) {
    return assemble(cards_of(statements + "| END"), options);
}

struct Expected {
    std::string source;
    std::string text;
};

void expect_bytes(const std::vector<Expected>& cases) {
    for (const auto& [source, bytes] : cases) {
        const Assembly assembly = os3(source);
        EXPECT_EQ(messages(assembly) + hex(assembly.module.image()), without_blanks(bytes))
            << source;
    }
}

void expect_message(Severity severity, const std::vector<Expected>& cases) {
    for (const auto& [source, words] : cases) {
        const Assembly assembly = os3(source);
        SCOPED_TRACE(source + '\n' + messages(assembly));
        EXPECT_EQ(assembly.succeeded(), severity == Severity::warning);
        EXPECT_EQ(assembly.diagnostics.size(), 1);
        EXPECT_CONTAINS(messages(assembly), words);
    }
}

TEST(Os3, ConstantsOfTheManual) {
    std::ifstream file(JIT360_SOURCE_DIR "/tests/os3/manual_constants.txt");
    std::vector<Expected> cases;
    for (std::string line; std::getline(file, line);) {
        if (line.starts_with('#')) continue;
        const std::size_t gap = line.find(' ');
        cases.push_back({" DC" + line.substr(gap), line.substr(0, gap)});
    }
    EXPECT_EQ(cases.size(), 44);
    // Two show how a number is cut short, which is worth a warning.
    std::erase_if(cases, [](const Expected& c) {
        if (!c.source.ends_with("PL2'-4543'") && !c.source.ends_with("ZL3'-4543'")) return false;
        EXPECT_EQ(hex(os3(c.source).module.image()), c.text);
        expect_message(Severity::warning, {{c.source, "loses its left digits"}});
        return true;
    });
    expect_bytes(cases);
}

TEST(Os3, AddressConstantsOfTheManualsListings) {
    expect_bytes({
        {" DS H|TAG DS CL3|HOURS DS CL2|RATE DS CL1|PAY DS CL3| DS CL39"
         "| DC A(106,TAG,*+526)| DC A(RATE,HOURS,PAY)",
         repeat("00", 0x34) + "0000006A 00000002 0000024A 00000007 00000005 00000008"},
        {" DS H|VALUE DC PL2'500'|NUM DC F'1'|POS DC X'F3F6F2'|NEG DC CL1'-'|ZONE DC ZL5'62470'"
         "| DC Y(NEG,POS)| DC Y(*+256,600)| DC Y(VALUE+6)| DC Y(25,ZONE-VALUE,NUM,POS+4)",
         "0000 500C 00000001 F3F6F2 60 F6F2F4F7C0 00 000B0008 01160258 0008 0019000A0004000C"},
        {" USING 5000,9| DC S(5025)| DC S(25(9))| DC V(TRAVEL)", "9019 9019 00000000"},
    });
}

TEST(Os3, OperatorsAndTheirHierarchy) {
    expect_bytes({
        {" DC AL1(3*/2,48*/(-4),7//2,8//2,7/2,3*5,9-2,2+2)", "0C 03 04 04 03 0F 07 04"},
        {" DC AL1(12**10,12++10,12--10,1=1,1=2,2>1,1>2,1<2,2<1)", "08 0E 06 01 00 01 00 01 00"},
        {" DC AL1(3*1*/2,32/2*/2,1+7//2,6**3+1,4++6**3,1--1++1,1++1--1)", "0C 04 05 04 06 01 00"},
        {" DC AL1(3=1++2,1+2>2,3>2>1,(1<2)*5,-1<0,-3*/1,-7*/(-1))", "01 01 00 05 01 FA FD"},
        {"A EQU 6|B EQU 3| LA 1,A--B| LA 1,A=B+3| MVI 0(1),A**B", "41100005 41100001 92021000"},
        {" USING *,1| L 2,=A(6**3)| L 2,=A(6**3)", "58201008 58201008 00000002"},
        {" DC AL1(5/0,5//0,1*/40,1*/(-40))", "00 00 00 00"},
    });
}

TEST(Os3, ArithmeticHas24Bits) {
    expect_bytes({
        {" DC A(4096*4096+5,1*/30/(1*/28),X'7FFFFF'+1)", "00000005 00000004 FF800000"},
        {" DC AL1(X'FFFFFF'<0,X'FFFF'<0,C'ABC'<0,16777215<0,X'FFFFFE'/2)", "01 00 01 00 FF"},
        {"A EQU 8388608| DC AL1(A<0)| DC A(2147483647)", "01000000 7FFFFFFF"},
        {" LCLA &A|&A SETA 8388607+1| DC C'&A'", "60F8F3F8F8F6F0F8"},
    });
    expect_message(Severity::error, {{" DC A(16777216+0)", "at most 16777215"},
                                     {" DC A(X'01000000')", "1 to 3 bytes"},
                                     {" DC A(C'ABCD')", "1 to 3 bytes"},
                                     {" DC A(2147483648)", "at most 2147483647"},
                                     {" DS 129CL65535", "cannot pass 8388607"}});
}

TEST(Os3, RelocatableTerms) {
    const Assembly kept = os3(" DS F|R DC A(R*1,1*R,R/1,R*0,0*R,-R/1,R<*)");
    EXPECT_EQ(
        messages(kept) + hex(kept.module.image()),
        without_blanks("00000000 00000004 00000004 00000004 00000000 00000000 FFFFFFFC 00000001"));
    ASSERT_EQ(kept.module.relocations.size(), 4);
    EXPECT_TRUE(kept.module.relocations[3].subtract);
    EXPECT_EQ(os3("R DC A(R" + repeat("+R", 15) + ")").module.relocations.size(), 16);
    expect_message(Severity::error, {{"R DC A(R" + repeat("+R", 16) + ")", "too many unpaired"},
                                     {"R DC A(R*2)", "operator * cannot take an address"},
                                     {"R DC A(1/R)", "operator / cannot"},
                                     {"R DC A(R**7)", "operator ** cannot"}});
}

TEST(Os3, Source) {
    expect_bytes(
        {{"?A? DC AL1(L'?A?,?B)|?B EQU 7| LCLA &?|&? SETA 2| GOTO .?| DC X'FF'|.? DC AL1(&?)",
          "01 07 02"}});
    const std::string continued = card(" DC X'01',", "X") + "\n   \n" + column16 + "X'02'\n END\n";
    EXPECT_EQ(hex(assemble(continued, options_for(system80)).module.image()), "0102");
    expect_bytes(
        {{" DC C'" + std::string(170, 'A') + "'", repeat("C1", 170)},
         {" PROC &P,200|MAC NAME| DC AL1(&P(200))| END| MAC " + repeat("1,", 199) + "9", "09"}});
    const std::string no_comma =
        " PROC &P,2\nMAC NAME\n END\n" + card(" MAC A", "X") + column16 + "B\n END\n";
    EXPECT_CONTAINS(messages(assemble(no_comma, options_for(system80))), "no comma follows");
    EXPECT_EQ(hex(assemble(" START 0\n ICTL 41\n" + std::string(40, '*') + " DC X'05'\n" +
                               std::string(41, ' ') + "END\n",
                           options_for(system80))
                      .module.image()),
              "05");
    EXPECT_EQ(result_of(source_of(" LCLC &A|&A SETC 'B'| DC C'&A?&?'")), "C26F506F");
    EXPECT_FALSE(assemble(source_of("A? DC X'00'")).succeeded());
}

TEST(Os3, Directives) {
    expect_bytes({
        {"A EQU 5,3|B EQU *| DC AL1(L'A,L'B)", "03 01"},
        {"A DC X'01'|B ORG A+3| DC AL1(B-A)", "01 0000 03"},
        {" EXTRN A,B|A DC A(B)|B DC A(A)| EXTRN A", "00000004 00000000"},
        {"C COM|F DS F|G DS F|P CSECT| DC AL1(G-C)", "04"},
        {" START 8| DS F| USING *,0| L 1,*", repeat("00", 12) + "5810000C"},
        {" BHR 1| BLR 1| BER 1| BNHR 1| BNLR 1| BNER 1| BOR 1| BZR 1| BMR 1| BPR 1| BNOR 1| BNZR 1"
         "| BNMR 1| BNPR 1",
         "0721 0741 0781 07D1 07B1 0771 0711 0781 0741 0721 07E1 0771 07B1 07D1"},
        {" DC ES2'255',HS4'1.5'| DS 2048XL1", "4400FF00 0018"},
        {" DC D'0.1',E'0.1',H'1,2'", "401999999999999A 4019999A 0001 0002"},
        {" SAVE (14,12),COVER=2,SA=S|S DS 18F", "90ECD00C 0520 41F0200E 50D0F004 50F0D008 18DF"},
        {" MACRO| A &Q,&R| L 13,&Q| A 13,&R| MEND| START 0| A 1,4|A OPSYM| A 8,12",
         "5A100004 58D00008 5AD0000C"},
        {" MACRO| PUSH| DC X'01'| MEND| PUSH", "01"},
    });
    EXPECT_EQ(os3(" EXTRN A|A DC A(A)").module.sections.size(), 1);
    EXPECT_EQ(os3(" START 0| DC X'00'").module.name, "ASMOBJ");
    EXPECT_EQ(os3("PAY START 0| DC X'00'").module.name, "PAY");
    const Assembly labelled = assemble(cards_of(" DC AL1(Z-*)|Z END"), options_for(system80));
    EXPECT_EQ(messages(labelled) + hex(labelled.module.image()), "01");

    const std::vector<Byte> deck =
        object_deck(os3(" PUNCH 'A'|P START| PUNCH 'B'| DC X'00'").module);
    EXPECT_EQ(deck.front(), 0xC1);
    EXPECT_EQ(deck[deck.size() - 80], 0xC2);

    Options listed = options_for(system80);
    listed.listing = true;
    const std::string listing = os3(" PRINT DOUBLE|* A| PRINT SINGLE|* B||* C", listed).listing;
    EXPECT_CONTAINS(listing, "* A\n\n");
    EXPECT_CONTAINS(listing, "4 * B\n" + std::string(43, ' ') + "6 * C");
}

TEST(Os3, Procs) {
    const std::string proc =
        "&L PROC &P,3,&K=9,&E=|ONE NAME 1|TWO NAME 2|&L DC AL1(&P(0),&P(1),0&P(2),&K&E)| END|";
    expect_bytes({
        {proc + " ONE 5,6| TWO 7,K=8| ONE 3,,E=0", "01050609 02070008 0103005A"},
        {proc + " DC X'FF'|A ONE 5| DC AL1(A-*+5)", "FF 01050009 01"},
        {" PROC ,,&K=4|MAC NAME| DC AL1(&K)| END| MAC| MAC K=5", "04 05"},
        {" PROC &P,1|MAC NAME| DC AL1(&P(1,2))| END| MAC (1,2,3)", "02"},
        {" PROC|MAC NAME| GOTO .E| DC X'01'|.E END| PROC|NEW NAME| MAC| DC X'02'| MEXIT"
         "| DC X'03'| END| NEW",
         "02"},
        {" PROC &P,1|MAC NAME| LCLC &B|&B SETC 'L'''| DC AL1(&B&P(1))| END|Z DC H'0'| MAC Z",
         "000002"},
    });
}

TEST(Os3, DoAndEndo) {
    expect_bytes({
        {"&I DO 3| DC AL1(&I)| ENDO| DC AL1(&I)", "010203 03"},
        {"&I DO 2|&J DO &I| DC AL1(&I*16+&J)| ENDO| ENDO", "11 21 22"},
        {" DO 0| DO 2| DC X'01'| ENDO| ENDO| DO 2>1| DC X'02'| ENDO", "02"},
        {"&I DO 9| AIFB (&I EQ 3).X| DC AL1(&I)| ENDO|.X DC AL1(&I)", "0102 03"},
        {" AGOB .IN|&I DO 5| DC X'FF'|.IN LABEL| DC AL1(&I)| ENDO", "01"},
        {"&I DO 3| AIF (&I EQ 2).E| DC AL1(&I)|.E ENDO", "01 03"},
        {" PROC|MAC NAME| GBL &G| DO '&G'='1'=0|&G SET '1'| DC X'AA'| ENDO| END| MAC| MAC", "AA"},
        {repeat(" DO 1|", 10) + " DC X'01'" + repeat("| ENDO", 10), "01"},
        {" ACTR 3| DO 3| DC X'01'| ENDO", "010101"},
    });
    EXPECT_EQ(hex(os3(" DO -1| DC X'01'| ENDO").module.image()), "01");
    EXPECT_EQ(hex(os3(" ACTR 2| DO 3| DC X'01'| ENDO| DC X'02'").module.image()), "0101");
    EXPECT_EQ(
        hex(os3(" PROC|I NAME| ACTR 1| DO 2| DC X'01'| ENDO| END| PROC|OUT NAME| I| DC X'02'| END"
                "| OUT| DC X'03'")
                .module.image()),
        "0103");
}

TEST(Os3, SetSymbols) {
    expect_bytes({
        {" LCL &A| DC C'<&A>'|&A SET 2+3| DC C'&A'|&A SET 'AB'| DC C'&A'", "4C6E F5 C1C2"},
        {" LCL &A,&B|&A SET '12'|&B SET &A+1|&A SET 'X'.'&B'|&B SET &A| DC C'&B'", "E7F1F3"},
        {" LCL &A|&A SET (6**3++8)*('B'>'A')*('AA'>'Z')| DC AL1(&A)", "0A"},
        {" LCL &A| LCLC &C|&A SET 'ABCDEFGHIJ'|&C SETC 'PRE'.'DEFINED'| DC C'&A&C'",
         "C1C2C3C4C5C6C7C8 D7D9C5C4C5C6C9D5"},
        {" LCLC &C|&C SETC 'PREDEFINED'(4,6)| DC C'&C'", "C4C5C6C9D5C5"},
        {" LCLA &A|&A SETA 2-5| DC C'&A',AL1(6-&A)", "60F3 05"},
        {" LCLB &B|&B SETB (NOT 0 AND 0 OR 1+1 EQ 2)| DC C'&B'", "F1"},
        {" PNOTE *,'A REMARK'| MNOTE *,'ANOTHER'| DC X'01'", "01"},
    });
}

TEST(Os3, SystemVariablesAndAttributes) {
    const std::string show = " PROC &P,1|T NAME| LCLC &T|&T SETC T'&P(1)| DC C'&T'| END|";
    expect_bytes({
        {" DC C'&SYSDATE',C'&SYSTIME',C'&SYSJDATE'",
         "F0F261F0F361F8F0 F0F44BF0F54BF0F6 F0F2F0F3F0F0F3F4"},
        {" MACRO| MAC &A| DC C'<&SYSLIST(0)&SYSLIST(1)&SYSLIST(2)>&SYSNDX&SYSECT'| MEND|P CSECT|L "
         "MAC "
         "7",
         "4CF76E F0F0F0F1 D7"},
        {" PROC &P,1|DATTR NAME| LCLA &S,&I,&K,&N,&L|&I SETA I'&P(1)|&S SETA S'&P(1)|&K SETA "
         "K'&P(1)"
         "|&N SETA N'&P(1)|&L SETA L'&P(1)| DC AL1(&L,&K,&I,&S,&N)| END"
         "| DATTR F| DATTR (E,F)| DATTR D|X DSECT|F DS FS12|E DS ES3|D DS DS6",
         "0401130C01 0405030302 0801080601"},
        {show + " T| T 5| T A| T B| T C| T D| T =F'1'| T A+1|X DSECT|A DS FL3|B DS CL(2)|C EQU A"
                "|D DS AL3(0)",
         "D6 D5 C7 E4 E4 D9 E4 E4"},
        {show + " PROC|G NAME|MADE DS 0C| END| G| T MADE", "E4"},
        {" LCLC &C,&T| LCLA &K|&C SETC '123'|&T SETC T'&C|&K SETA K'&SYSTIME| DC C'&T&K'", "D5F8"},
        {"A DS 0CL2048|B DS 0CL65535| DC A(L'A,L'B)", "00000800 0000FFFF"},
    });
    Options options = options_for(system80);
    options.sysparm = "ABCDEFGH";
    EXPECT_EQ(os3(" DC C'&SYSPARM'", options).module.image().size(), 8);
    options.sysparm += 'I';
    EXPECT_CONTAINS(messages(os3(" DC C'<&SYSPARM>'", options)), "SYSPARM is ignored");
}

TEST(Os3, Errors) {
    expect_message(Severity::error,
                   {
                       {" DC L'1'", "no constants of type L"},
                       {" DC Q(A)", "no constants of type Q"},
                       {" L 1,=S(0)", "no literals of type S"},
                       {" DC AL5(1)", "from 1 to 4"},
                       {" DC DS15'1'", "from 0 to 14"},
                       {" WXTRN A", "OS/3 has no WXTRN"},
                       {"A DXD F", "OS/3 has no DXD"},
                       {" CXD", "OS/3 has no CXD"},
                       {" PUSH USING", "OS/3 has no PUSH"},
                       {" POP USING", "OS/3 has no POP"},
                       {"A OPSYN L", "OS/3 has no OPSYN"},
                       {"LR OPSYM| LR 1,2", "unknown operation 'LR'"},
                       {"NOSUCH OPSYM", "is not an operation"},
                       {" PROC|MAC NAME|L OPSYM| END| MAC", "within a PROC"},
                       {" PROC| DC X'00'| END", "NAME statement must follow"},
                       {" PROC|MAC NAME| MEND", "ends with END"},
                       {" PROC &K=1|MAC NAME| END", "two commas"},
                       {" PROC &P,N|MAC NAME| END", "number of positional"},
                       {" PROC &P,1,&Q|MAC NAME| END", "takes keywords"},
                       {"MAC NAME", "must follow PROC"},
                       {" DO 2", "has no ENDO"},
                       {" ENDO", "has no DO"},
                       {" DO -1| ENDO", "cannot be negative"},
                       {" DO 4097| ENDO", "more often than ACTR"},
                       {" LCLC &C|&C DO 1| ENDO", "cannot hold a count"},
                       {" LCLA &A|&A SET 1", "another type"},
                       {" LCL &A|&A SET 'A'=1", "cannot serve as a number"},
                       {" AIF ((128)'A' EQ 'B').X", "at most 127"},
                       {" LCLA &A|&A SETA L'P|P CSECT", "attribute of 'P' is not known"},
                       {" LCL &A|&A SET 7| PNOTE 'E&A','BAD &A'", "BAD 7 (PNOTE 'E7')"},
                       {" PNOTE 'TOOLONG','A'", "at most 6"},
                       {" ICTL 76", "from 1 to 75"},
                   });
    EXPECT_CONTAINS(messages(assemble(source_of(" PROC"))), "use --dialect os3");
}

TEST(Os3, LimitsAreWarnings) {
    const std::string call = " MACRO| MAC &A| MEND| MAC ";
    expect_message(Severity::warning,
                   {
                       {"NINELONGS DC X'00'", "more than 8 characters"},
                       {" DC C'" + std::string(200, 'A') + "'", "two continuation lines"},
                       {" DC 257C'A'", "duplication factor above 256"},
                       {" DC 2CL129'A'", "more than 256 bytes"},
                       {" DC BL.3'1'", "length in bits"},
                       {" DC FE2'1'", "exponent modifier"},
                       {" DC HL1'300'", "loses its left bits"},
                       {" USING *,1| L 1,=F'1'+1*0", "combined with other terms"},
                       {"A EQU B|B EQU 1", "ahead of its definition"},
                       {"A EQU 1,1,1", "a type in EQU"},
                       {" START 4", "not a multiple of 8"},
                       {"D DSECT| LTORG", "LTORG in a dummy"},
                       {"A COM|B COM", "more than one common"},
                       {" MNOTE 'LOOK'", "LOOK"},
                       {" PROC|MAC NAME", "this one ends a PROC"},
                       {" PROC|L NAME| END", "until L OPSYM"},
                       {call + repeat("1,", 252) + "1", "more than 252 operands"},
                       {call + std::string(128, 'A'), "more than 127 characters"},
                       {" MACRO| MAC &A,&K=| MEND| MAC K=1,2", "after a keyword"},
                       {" PROC &P,1|MAC NAME| END| MAC 1,2", "than the 1 that PROC declares"},
                       {" MACRO| MAC &A| DC C'&A&A'| MEND| MAC " + std::string(120, 'A'), "240"},
                       {" MACRO| MAC| PRINT OFF| MEND", "PRINT, ICTL, ISEQ or END"},
                       {" MACRO| MAC| ICTL 1,71,16| MEND", "PRINT, ICTL, ISEQ or END"},
                       {" MACRO| MAC| ISEQ| MEND", "PRINT, ICTL, ISEQ or END"},
                       {" MACRO| MAC| END| MEND", "PRINT, ICTL, ISEQ or END"},
                       {" MACRO| MAC| MACRO| NEW| MEND| MEND", "one definition within another"},
                       {" START| PROC|MAC NAME| END", "after the program has begun"},
                       {" PROC|MAC NAME| END| PROC|MAC NAME| END", "a second definition"},
                       {" MACRO| MAC &A,&K=| DC C'&SYSLIST(1)'| MEND", "&SYSLIST in a macro"},
                       {" MACRO| MAC &A| DC AL1(L'&A)| MEND", "L' in a model statement"},
                       {repeat(" DO 1|", 11) + repeat(" ENDO|", 11), "more than 10 deep"},
                   });
    EXPECT_EQ(hex(os3(" DC HL1'300'").module.image()), "2C");
}

TEST(Models, System80sInstructions) {
    expect_bytes({
        {" AI 2(1),-1| AI 2(1),127| SHL 2,12,5| CSM 2,4,8(1)",
         "9AFF1002 9A7F1002 9B2C0005 B9241008"},
        {"A CLIS 3(1),X'C1',8,B| TMS 3(1),1,1,A| CLIS 0(1),0,7,-2048|B DS 0H",
         "E1C1800C1003 E2011FF41003 E10078001000"},
        {" EIO 1(2,3),4(5,6)| MSS 0(11,1),4(B,2)| DC H'0'|B CLRDV 3,8(1)| SDV 0(1)",
         "E02530016004 E3B110002004 0000 9D321008 9C021000"},
        {" ENQ 8(1),4| DEQ 8(1),4| STEP 8(1),4| HPR 8(1),4", "B3041008 B4041008 B5041008 99041008"},
        {" HDV 8(1)| CLRCH 8(1)| LCHR 8(1)| MIO 2,4,8(1)", "9E011008 9F021008 9F031008 81241008"},
        {" LDA 2,8(3,1)| LIA 2,8(3,1)| GRB 2,4| PRB 2,4| STR 2,4",
         "51231008 61231008 0B24 0C24 0324"},
        {" EXD 8(1)| RESET 8(1)| STS 8(1)| IPL 8(1)| LRC 8(1)| SWLS 8(1)",
         "83001008 83011008 83021008 83031008 830E1008 830F1008"},
        {" STRR 2,8(1)| LRR 2,8(1)| STCTL 2,4,8(1)| LCTL 2,4,8(1)| SSTM 2,4,8(1)| SLM 2,4,8(1)",
         "A2201008 A3201008 B6241008 B7241008 B0241008 B8241008"},
    });
    expect_message(Severity::error,
                   {{" CLIS 0(1),0,8,3", "even distance"},
                    {" TMS 0(1),0,8,2048", "-2048 to 2046"},
                    {" MSS 0(12,1),0(0,1)", "from 0 to 11"},
                    {" AI 0(1),-129", "from -128"},
                    {" CS 2,4,0(1)", "sys80 has no CS instruction: it belongs to s370"}});
    EXPECT_EQ(disassemble({{0xE1, 0xC1, 0x80, 0x0C, 0x10, 0x03}}, system80),
              "CLIS  3(1),X'C1',8,*+18");
    EXPECT_EQ(disassemble({{0x9A, 0xFF, 0x10, 0x02}}, system80), "AI    2(1),-1");
    EXPECT_EQ(disassemble({{0x9A, 0xFF, 0x10, 0x02}}), "DC    X'9AFF1002'");
}

TEST(Models, Model67sInstructions) {
    const Assembly assembly =
        assemble(source_of(" BASR 2,4| BAS 2,8(3,1)| LMC 2,4,8(1)| STMC 2,4,8(1)| LRA 2,8(3,1)"),
                 options_for(system360_67));
    EXPECT_EQ(messages(assembly) + hex(assembly.module.image()),
              without_blanks("0D24 4D231008 B8241008 B0241008 B1231008"));
}

TEST(Models, HaveTheirOwnMnemonics) {
    const auto said = [](const Model& model, const std::string& source) {
        return messages(assemble(source_of(source), {{}, &model}));
    };
    EXPECT_CONTAINS(said(system370, " AI 0(1),1"),
                    "s370 has no AI instruction: it belongs to sys80");
    EXPECT_CONTAINS(said(system360, " LMC 0,1,0(1)"), "it belongs to s360-67");
    EXPECT_CONTAINS(said(system360_1964, " TS 0(1)"), "has no TS instruction");
    EXPECT_CONTAINS(said(system360, " LHI 1,1"), "no LHI instruction: it belongs to ESA/390");
    EXPECT_CONTAINS(said(system360, " BER 14"), "warning: BER is not an extended mnemonic");
    EXPECT_CONTAINS(said(system80, " XPRNT 0(1),1"), "the opcode is another's");
    EXPECT_EQ(said(system360, " BR 14| NOPR 0| BNZ 0(1)"), "");
    EXPECT_EQ(said(system370, " MACRO| ENQ &A| MEND| ENQ (A,B)"), "");
    EXPECT_EQ(disassemble({{0x07, 0x8E}}, system360), "BCR   8,14");
    EXPECT_EQ(disassemble({{0x07, 0x8E}}, system80), "BER   14");
}

TEST(Models, LeaveRoomForAnInstructionThatTheyLack) {
    const auto count = [](const std::string& source) {
        return assemble(source_of(" USING *,15|" + source), {{}, &system360}).diagnostics.size();
    };
    EXPECT_EQ(count(" MVCL 2,4| LR 1,1| L 1,*"), 1);
    EXPECT_EQ(count(" MVCL 2,4| L 1,*"), 2);  // This operand is off its boundary
}

/// Supplies an empty macro for each that a source lacks.
class StandIns {
public:
    Assembly assemble(const std::string& path) {
        Options options = options_for(system80);
        options.include_folders = {folder_.path()};
        Assembly assembly = assemble_file(path, options);
        for (const Diagnostic& diagnostic : assembly.diagnostics) {
            const std::string_view message = diagnostic.message;
            if (!message.starts_with("unknown operation '")) continue;
            const std::string name(message.substr(19, message.find('\'', 19) - 19));
            macros.insert(name);
            folder_.write(name + ".mac", cards_of(" MACRO|&L " + name + "|&L DS 0H| MEND"));
        }
        return assemble_file(path, options);
    }

    std::set<std::string> macros;

private:
    test::TemporaryFolder folder_;
};

/// JIT360_OS3_SOURCES names a folder of programs for the real assembler.
TEST(Os3, PublicSourcesLackOnlySystemMacros) {
    const char* sources = std::getenv("JIT360_OS3_SOURCES");  // NOLINT(concurrency-mt-unsafe)
    if (sources == nullptr) GTEST_SKIP() << "JIT360_OS3_SOURCES is not set";
    StandIns stand_ins;
    unsigned count = 0;
    for (const auto& entry : std::filesystem::directory_iterator(sources)) {
        if (entry.path().extension() != ".asm") continue;
        const std::string text = read_file(entry.path());
        // The folder also has a job, and disassemblies that begin with their addresses.
        if (is_digit(text[0]) || text.starts_with("//")) continue;
        ++count;
        for (const Diagnostic& diagnostic : stand_ins.assemble(entry.path()).diagnostics) {
            const std::string& message = diagnostic.message;
            const std::string name = message.substr(1, message.find('\'', 1) - 1);
            const bool is_from_macro = message.find("' is not defined") != std::string::npos &&
                                       text.find('\n' + name + ' ') == std::string::npos;
            const bool follows = message.find("has no value") != std::string::npos ||
                                 message.find("(MNOTE") != std::string::npos;
            EXPECT_TRUE(diagnostic.severity == Severity::warning || is_from_macro || follows)
                << to_string(diagnostic);
        }
    }
    EXPECT_GT(count, 0U);
    RecordProperty("sources", static_cast<int>(count));
    RecordProperty("missing_macros", static_cast<int>(stand_ins.macros.size()));
}

}  // namespace
}  // namespace jit360::assembler
