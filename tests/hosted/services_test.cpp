// The macros and the services behind them, as programs use them.
#include <fmt/core.h>
#include <unistd.h>

#include <filesystem>

#include "hosted/services/storage_pool.hpp"
#include "tests/hosted/support.hpp"
#include "tests/support/files.hpp"

namespace jit360::hosted {
namespace {

using namespace std::string_literals;
namespace fs = std::filesystem;

/// `SHOW r` prints a register. The code ends with a return, and the data follows it.
std::string framed(const std::string& code, const std::string& data) {
    return " MACRO;&L SHOW &R;&L XDECO &R,SHOWN; XPRNT SHOWN,12; MEND;P PROLOG;" + code +
           "; EPILOG;SHOWN DS CL12; LTORG;" + data + "; END";
}

/// Without the blanks that SHOW adds, and with a bar for each newline.
std::string condensed(const std::string& output) {
    std::string text;
    for (const char c : output) {
        if (c != ' ' || (!text.empty() && text.back() != '|')) text += c == '\n' ? '|' : c;
    }
    return text;
}

struct Case {
    std::string code;
    std::string data;
    std::string output;    ///< Condensed
    std::string report{};  ///< A part of the abend report or of a warning, if there is to be one
    std::string input{};
};

void check(const Case& c, const Options& options = {}) {
    SCOPED_TRACE(c.code);
    const Program program = link({input_of(assemble_statements(framed(c.code, c.data)))});
    for (const EngineKind engine : {EngineKind::interp, available_engines().back()}) {
        std::string report;
        try {
            const Result result = run_program(program, {c.input, options}, engine);
            EXPECT_EQ(condensed(result.output), c.output);
            report = result.completion.report;
            for (const std::string& warning : result.completion.warnings) report += warning;
        } catch (const std::runtime_error& error) {
            report = error.what();
        }
        EXPECT_TRUE(c.report.empty() ? report.empty() : report.find(c.report) != report.npos)
            << report;
    }
}

void check_all(const std::vector<Case>& cases) {
    for (const Case& c : cases) check(c);
}

TEST(Services, Linkage) {
    const std::string add =
        "ADD CSECT; SAVE (14,12),,*; LM 2,3,0(1); L 15,0(,2); A 15,0(,3); SRL 3,31; AR 15,3;"
        " RETURN (14,12),RC=(15)";
    check_all({
        {" LA 2,7; CALL ADD,(A,B); SHOW 15; SHOW 2", "A DC F'10';B DC F'20';" + add, "30|7|"},
        {" LA 4,B; L 5,=V(ADD); CALL (R5),(A,(4)),VL; SHOW 15", "A DC F'1';B DC F'2';" + add, "4|"},
        {" CALL ADD,(,A),VL,MF=(E,L); SHOW 15", "A DC F'5';L CALL ,(A,0),MF=L;" + add, "11|"},
        {" LINK EP=ADD,PARAM=(A,A); SHOW 15", "A DC F'4';" + add, "8|"},
        {" LOAD EP=ADD; LR 15,0; CALL (15),(A,A); SHOW 15; DELETE EP=ADD; SHOW 15",
         "A DC F'3';" + add, "6|0|"},
        {" LINK EP=X,PARAM=(A,A); SHOW 15",
         "A DC F'2';X CSECT; SAVE (14,12); LR 9,15; USING X,9; XCTL (2,12),EP=ADD;" + add, "4|"},
        {" LA 5,1; BAL 14,S; SHOW 5; SHOW 15", "S SAVE (5),T; LA 5,2; RETURN (5),RC=9", "1|9|"},
        {" LA 12,3; CALL S; SHOW 12; SHOW 15", "S CSECT; XSAVE SA=A; XRETURN SA=A,RC=4", "3|4|"},
        {" LINK EP=ABSENT", "", "", "abend S806: no program is named 'ABSENT'"},
        {" ABEND 4095,DUMP", "", "", "abend U4095"},
        {" LA 2,X'123'; ABEND (2),,,SYSTEM", "", "", "abend S123"},
    });
}

TEST(Services, Operator) {
    check_all({
        {" WTO 'IT''S A&&B',ROUTCDE=(2,11),DESC=7", "", "IT'S A&B|"},
        {" MVI L+4,C'X'; WTO MF=(E,L)", "L WTO 'ODD',MF=L", "XDD|"},
        {" WTO F; WTO F,2; WTO TEXT=T", "F DC C'FIELD';T DC H'3',C'TEXT'", "FIELD|FI|TEX|"},
        {" WTOR 'WHO?',R,4,E; WAIT ECB=E; WTO R", "R DC C'....';E DC F'0'", "WHO?|ME..|", "", "ME"},
        {" WTOR 'WHO?',R; WTO R", "R DC C'....'", "WHO?|ME|", "", "ME"},
        {" WTOR 'WHO?',R", "R DS CL4", "WHO?|", "abend S522: WTOR waits for a reply"},
        {" POST E,5; WAIT 1,ECBLIST=L; L 2,E; N 2,=F'255'; SHOW 2",
         "D DC F'0';E DC F'0';L DC A(D),X'80',AL3(E)", "5|"},
        {" WAIT ECB=E", "E DC F'0'", "", "abend S522"},
        {" WTO MF=(E,L)", "L DC H'3',H'0'", "", "abend SD23"},
    });
}

TEST(Services, MainStorage) {
    check_all({
        {" GETMAIN R,LV=9; LR 2,1; GETMAIN RU,LV=5000; SR 1,2; SHOW 1", "", "16|"},
        {" GETMAIN R,LV=8,SP=3; LR 2,1; FREEMAIN R,SP=3; GETMAIN EU,LV=8,A=A; S 2,A; SHOW 2",
         "A DS A", "0|"},
        {" GETMAIN RC,LV=X'1000000'; SHOW 15; GETMAIN EC,LV=X'FFFFF8',A=A; SHOW 15", "A DS A",
         "4|4|"},
        {" GETMAIN VU,LA=L,A=A; L 2,A+4; SHOW 2; FREEMAIN V,A=A", "L DC F'8,64';A DS 2A", "64|"},
        {" GETMAIN LU,LA=L,A=A; L 2,A+4; S 2,A; SHOW 2; FREEMAIN L,LA=L,A=A",
         "L DC F'24',X'80000008';A DS 2A", "24|"},
        {" GETMAIN RU,LV=8,BNDRY=PAGE; N 1,=F'4095'; SHOW 1", "", "0|"},
        {" STORAGE OBTAIN,LENGTH=80,ADDR=(3); STORAGE RELEASE,LENGTH=80,ADDR=(3); SHOW 15", "",
         "0|"},
        {" GETMAIN R,LV=X'FFFFF8'", "", "", "abend S80A"},
        {" GETMAIN RU,LV=X'FFFFF8'", "", "", "abend S878"},
        {" GETMAIN R,LV=8; LR 2,1; FREEMAIN R,LV=16,A=(2)", "", "", "abend SA0A"},
    });
}

TEST(StoragePool, FreesAnyPartAndJoinsNeighbours) {
    StoragePool pool(64, 128);
    EXPECT_EQ(pool.allocate(24), Address(64));
    EXPECT_EQ(pool.allocate(40), Address(88));
    EXPECT_FALSE(pool.allocate(1));
    EXPECT_TRUE(pool.free(Address(80), 16));
    EXPECT_FALSE(pool.free(Address(72), 16));
    EXPECT_FALSE(pool.free(Address(120), 16));
    EXPECT_EQ(pool.largest(), 16U);
    EXPECT_TRUE(pool.free(Address(96), 32));
    EXPECT_TRUE(pool.free(Address(64), 16));
    EXPECT_EQ(pool.largest(), 64U);
}

// The virtual clock starts at midnight on 1 January 1970.
TEST(Services, Time) {
    const std::string later = " STIMER WAIT,DINTVL=T;";
    const std::string time = "T DC C'13254607';H DS CL8";
    check_all({
        {later + " TIME DEC; XHEXO 0,H; XPRNT H,8; XHEXO 1,H; XPRNT H,8", time,
         "13254607|0070001F|"},
        {later + " TIME BIN; SHOW 0", time, "4834607|"},
        {later + " GETIME STANDARD; XHEXO 1,H; XPRNT H,8; GETIME BINARY; SHOW 1", time,
         "0132546C|48346|"},
        {" COMRG; XPRNT 0(1),8", "", "01/01/70|"},
        {" STIMER TASK,BINTVL=T; TTIMER CANCEL; SRL 0,8; SHOW 0; TTIMER; SHOW 0", "T DC F'101'",
         "151|0|"},
        {" LR 9,13; STIMER REAL,X,BINTVL=T; WAIT ECB=E; TIME BIN; SHOW 0",
         "T DC F'500';E DC F'0';X LR 13,9; POST E; BR 14", "500|"},
        {" LR 9,13; STIMER REAL,X,TUINTVL=T;L CLI E,0; BE L; WTO 'OUT'",
         "T DC F'1';E DC X'00';X LR 13,9; MVI E,1; BR 14", "OUT|"},
    });
}

TEST(Services, ProgramInterruptions) {
    const std::string exit = "X LH 5,6(,1); SHOW 5; MVC 28(4,1),=F'77'; BR 14;BAD DC X'00'";
    check_all({
        {" SPIE X,(7,9); AP BAD,BAD; SHOW 2; SR 4,4; DR 2,4", exit, "7|77|9|"},
        {" SPIE X,((8,10)); L 3,=X'7FFFFFFF'; AR 3,3", exit, "8|"},
        {" SPIE X,7; SPIE MF=(E,(1)); AP BAD,BAD", exit, "", "abend S0C7"},
        {" SPIE X,7; AP BAD,BAD", "X AP BAD,BAD;BAD DC X'00'", "", "abend S0C7"},
        {" DC X'B24C00E0'", "", "", "an instruction of ESA/370, which model s370 does not have"},
        {" DC X'E310D0000004'", "", "", "of z/Architecture"},
        {" DC X'B30000000000'", "", "", "of ESA/390"},
        {" LHI 2,-3; MHI 2,5; SHOW 2", "", "-15|"},
    });
}

TEST(Services, StructuredProgramming) {
    const auto each = [](const std::string& body) {
        return " DO FROM=(R2,1),TO=(R5,4),BY=(R4,1);" + body + "; ENDDO";
    };
    const auto where = [&](const std::string& condition, const std::string& output) {
        return Case{each(" IF " + condition + "; SHOW 2; ENDIF"), "P2 DC F'2';E DC F'3'", output};
    };
    check_all({
        where("C,R2,GT,P2 THEN", "3|4|"),
        where("(C,R2,LT,E),THEN", "1|2|"),
        where("(C,R2,P2,NE)", "1|3|4|"),
        where("LTR,R2,P,R2", "1|2|3|4|"),
        where("(TML,R2,1,O)", "1|3|"),
        where("CHI,2,EQ,1,OR,CHI,2,EQ,4", "1|4|"),
        where("(CHI,2,GT,1),AND,(CHI,2,EQ,3),OR,(CHI,2,EQ,1)", "3|"),
        where("(CHI,2,GT,1),AND,(CHI,2,EQ,3),ORIF,(CHI,2,EQ,1)", "1|3|"),
        where("(CHI,2,EQ,1),OR,(CHI,2,EQ,4),ANDIF,(CHI,2,GT,2)", "4|"),
        {each(" IF CHI,2,EQ,1; WTO 'A'; ELSEIF CHI,2,LT,4; WTO 'B'; ELSE; WTO 'C'; ENDIF"), "",
         "A|B|B|C|"},
        {each(" SELECT CHI,2,EQ; WHEN (1,3); WTO 'A'; WHEN 2; OTHRWISE; WTO 'C'; ENDSEL"), "",
         "A|A|C|"},
        {each(" SELECT; WHEN CHI,2,GE,4; WTO 'A'; ENDSEL"), "", "A|"},
        {each(" CASENTRY 2; CASE 2,4; SHOW 2; CASE 3; WTO 'C'; ENDCASE"), "", "2|C|4|"},
        {each(" IF CHI,2,EQ,1; ITERATE; ENDIF; DOEXIT CHI,2,EQ,3; SHOW 2"), "", "2|"},
        {" DO FROM=(2,3); SHOW 2; ENDDO", "", "3|2|1|"},
        {" DO FROM=(2,6),TO=(5,0),BY=(4,-3); SHOW 2; ENDDO", "", "6|3|"},
        {" LA 2,2; DO WHILE=(LTR,2,P,2); SHOW 2; BCTR 2,0; ENDDO", "", "2|1|"},
        {" LA 2,5; DO UNTIL=(CHI,2,GT,0,OR,CHI,2,LT,0); SHOW 2; ENDDO", "", "5|"},
        {"OUT DO INF; DO; WTO 'A'; ENDDO; DO INF; LEAVE OUT; ENDDO; ENDDO", "", "A|"},
    });
}

TEST(Services, MisusedMacrosSayWhy) {
    using Fault = std::pair<std::string, std::string>;
    for (const auto& [code, message] : {
             Fault{" ENDIF", "ENDIF has no IF"},
             Fault{" DO INF; ENDIF", "ENDIF comes before the end of DO"},
             Fault{" IF Z; ELSE; ELSE; ENDIF", "after the last branch"},
             Fault{" IF (Z)", "END_OF_IF"},
             Fault{" IF CR,1,SAME,2; ENDIF", "a test needs a condition"},
             Fault{" IF (Z,OR,M),AND,(O); ENDIF", "do not group"},
             Fault{" LEAVE", "not inside a DO"},
             Fault{" OPEN (P,UPDATE)", "no option UPDATE"},
             Fault{" DCB RECFM=Q", "not Q"},
             Fault{" DCB MACRF=X", "not X"},
         }) {
        const assembler::Assembly assembly = assemble_statements(framed(code, ""));
        ASSERT_FALSE(assembly.succeeded()) << code;
        EXPECT_NE(assembly.diagnostics[0].message.find(message), std::string::npos)
            << to_string(assembly.diagnostics[0]);
    }
}

TEST(Services, RestOfAssist) {
    check_all({
        {" XHEXI 2,T; SHOW 2; XHEXI 2,0(,1); XHEXO 2,T; XPNCH T,8", "T DC C' 1F 123456789 '",
         "31|12345678|"},
        {" XHEXI 2,T; BNO *+10; XPRNT T,1; XLIMD T,1", "T DC C'G'", "G|"},
        {" LA 1,=CL8'SYSIN';L XGET T,3; BNZ E; XPRNT T,3; B L;E XGET T,0", "T DS CL3", "AB|CDE|",
         "", "AB\nCDE\n"},
        {" LA 1,=CL8'SYSPRINT'; LA 2,2; XPUT T,(2)", "T DC C'XYZ'", "XY|"},
        {" LA 1,=CL8'NONE'; XGET T,1; BNO *+10; XPRNT T,1", "T DC C'3'", "3|", "--dd NONE=PATH"},
    });
}

TEST(Services, DumpsAndDos) {
    const std::string words = " DS 0D;A DC 16F'1'";
    const auto output_of = [&](const std::string& code) {
        const std::string dcb = "D DCB DDNAME=SYSPRINT,MACRF=W,RECFM=VBA,LRECL=125,BLKSIZE=882;";
        return run_program(link({input_of(assemble_statements(framed(code, dcb + words)))}), {},
                           EngineKind::interp);
    };
    for (const char* code :
         {" LA 8,255; OPEN (D,OUTPUT); SNAP DCB=D,ID=3,PDATA=REGS,STORAGE=(A,A+63)",
          " LA 8,255; PDUMP A,A+63", " LA 8,255; DUMP"}) {
        const std::string output = output_of(code).output;
        EXPECT_NE(output.find("REGS 8-15     000000FF"), output.npos) << output;
        EXPECT_NE(output.find("00000001 00000001 00000001 00000001"), output.npos) << output;
    }
    check_all({
        {" LA 15,5; EOJ; WTO 'NOT HERE'", "", ""},
        {" CANCEL", "", "", "canceled: the program issued CANCEL"},
        {" LOAD PHASE; BALR 14,1", "PHASE CSECT; USING *,1; XPRNT T,1; BR 14;T DC C'P'", "P|"},
        {" OPEN C,L;G GET C; MVC O+1(3),I; PUT L; B G;E CLOSE C,L; EOJ",
         "C DTFCD IOAREA1=I,EOFADDR=E;L DTFPR IOAREA1=O,BLKSIZE=4,CTLCHR=ASA;I DS CL80;O DC CL4'0'",
         "|ABC||D|", "", "ABCD\nD\n"},
        {" OPEN L; PUT L,=X'11C1'; PUT L,=X'0BC2'; PUT L,=X'09C3'",
         "L DTFPR WORKA=YES,BLKSIZE=2,CTLCHR=YES", "A|||C|"},
    });
}

class Files : public testing::Test, protected test::TemporaryFolder {
protected:
    /// Binds IN and OUT, with these options, to the files "in" and "out".
    [[nodiscard]] Options bound(const std::string& in, const std::string& out) const {
        return {.bindings = {parse_binding("IN=" + path("in") + in),
                             parse_binding("OUT=" + path("out") + out)},
                .working_folder = path()};
    }
};

const std::string open_both = " OPEN (I,,O,OUTPUT);";
const std::string move_mode =
    open_both + "L GET I,A; MVC O+82(2),I+82; PUT O,A; B L;E CLOSE (I,,O)";

std::string dcbs(const std::string& in, const std::string& out) {
    return fmt::format("I DCB DDNAME=IN,EODAD=E,{};O DCB DDNAME=OUT,{};A DS CL20", in, out);
}

TEST_F(Files, RecordFormats) {
    struct Copy {
        std::string format;
        std::string in_options;
        std::string in;
        std::string out_options;
        std::string out;
        std::string report{};
    };
    const std::string variable = "\0\6\0\0\xC1\xC2\0\4\0\0\0\5\0\0\xC3"s;
    const std::string blocks = "\0\16\0\0\0\6\0\0\xC1\xC2\0\4\0\0\0\11\0\0\0\5\0\0\xC3"s;
    const std::string spanned = "\0\11\0\0\0\5\1\0\xC1\0\11\0\0\0\5\2\0\xC2"s;
    const std::string vb = "RECFM=VB,LRECL=10,BLKSIZE=14";
    for (const Copy& c : std::vector<Copy>{
             {"RECFM=FB,LRECL=3,BLKSIZE=6", "", "A\r\né\n", ",binary", "\xC1\x40\x40\x51\x40\x40"},
             {"RECFM=F,LRECL=2", ",binary", "\x12\x3C\0\x0D"s, ",binary", "\x12\x3C\0\x0D"s},
             {"RECFM=F,BLKSIZE=2", ",binary", "\xC1\x1C", "", "A\n", "record 1 of OUT has codes"},
             {"RECFM=FBA,LRECL=3", "", "1AB\n", "", "1AB\n"},
             {"DSORG=PS", ",lrecl=2,binary", "\xC1\xC2\xC3\xC4", ",LRECL=2", "AB\nCD\n"},
             {vb, "", "AB\n\nC", ",binary", variable},
             {vb, ",binary", variable, ",blocks", blocks},
             {vb, ",blocks", blocks, "", "AB\n\nC\n"},
             {"RECFM=VBS,LRECL=10", ",blocks", spanned, "", "AB\n"},
             {"RECFM=U,BLKSIZE=3", "", "A\nBCD\n", ",binary", "\xC1\xC2\xC3\xC4"},
             {"RECFM=U,BLKSIZE=3", ",binary", "\xC1\xC2\xC3\xC4", "", "ABC\nD\n"},
             {"LRECL=2", "", "AB\nCDE\n", "", "AB\n", "in line 2: 3 characters do not fit"},
             {"LRECL=2", ",binary", "\xC1\xC2\xC3", "", "AB\n", "record 2: the file ends after 1"},
             {vb, ",binary", "\0\2\0\0"s, "", "", "X'00020000' is not a descriptor word"},
             {vb, ",binary", "\0\13\0\0"s, "", "", "gives 11 bytes, and LRECL is 10"},
             {vb, ",binary", "\0\6\0\0A"s, "", "", "the file ends within it"},
             {vb, ",blocks", "\0\10\0\0\0\5\0\0A"s, "", "", "past the end of its block"},
         }) {
        write("in", c.in);
        check({move_mode, dcbs(c.format, c.format), "", c.report},
              bound(c.in_options, c.out_options));
        EXPECT_EQ(read("out"), c.out) << c.format << c.in_options << c.out_options;
    }
}

TEST_F(Files, LocateModeAndPutx) {
    write("in", "AB\nC\n");
    const std::string data = dcbs("MACRF=GL,RECFM=V,LRECL=8", "MACRF=PL,RECFM=V,LRECL=8");
    const std::string locate = open_both + "L GET I; LR 2,1; PUT O; MVC 0(8,1),0(2); B L;E DS 0H";
    for (const std::string& code : {locate + "; CLOSE (I,,O); FREEPOOL I; FREEPOOL O", locate,
                                    open_both + "L GET I; PUTX O,I; B L;E CLOSE (O)"}) {
        check({code, data, ""}, bound("", ""));
        EXPECT_EQ(read("out"), "AB\nC\n") << code;
    }
    check({locate, data, ""}, bound("", ",append"));
    EXPECT_EQ(read("out").substr(5, 5), "AB\nC\n");
}

TEST_F(Files, ControlBlock) {
    write("in", "A\n");
    const std::string fields = "; DCBD";
    const std::string show = " USING IHADCB,3; LA 3,I; LH 2,DCBLRECL; SHOW 2;";
    for (const Case& c : std::vector<Case>{
             {" OPEN (I);" + show +
                  " TM DCBOFLGS,DCBOFOPN; BZ E; CLOSE (I); XPRNT DCBDDNAM,8;E EQU *",
              dcbs("LRECL=7", "LRECL=1") + fields, "7|IN|"},
             {open_both + show + " PUT O,A;E EQU *",
              dcbs("EXLST=X", "LRECL=1") + ";X DC 0F'0',X'85',AL3(R);R MVI 83(1),9; BR 14" + fields,
              "9|"},
             {" LA 2,I; OPEN ((2)),MF=(E,L); GET (2),A; XPRNT A,1;E EQU *",
              dcbs("LRECL=1", "LRECL=1") + ";L OPEN (,INPUT),MF=L", "A|"},
             {" OPEN (D); SHOW 15; GET D,A", "D DCB DDNAME=NONE,MACRF=GM;A DS C", "8|",
              "abend S001: GET or PUT for NONE, which is not open\n GET D,A"},
             {" OPEN (D); GET D,A; GET D,A", "D DCB DDNAME=IN,LRECL=1;A DS C", "", "abend S337"},
             {" OPEN (D,OUTPUT)", "D DCB DDNAME=OUT,MACRF=GM", "", "abend S013: the MACRF"},
             {" OPEN (D)", "D DCB DDNAME=IN,RECFM=FB,LRECL=3,BLKSIZE=7", "", "not a multiple"},
             {" OPEN (D,OUTPUT); PUT D,=H'99'", "D DCB DDNAME=OUT,RECFM=V,LRECL=8", "", "S002"},
             {" OPEN (D,OUTPUT); PUT D,=C'A'", "D DCB DDNAME=LIST,LRECL=1", "A|",
              "LIST is printed"},
             {" OPEN (I,,O,OUTPUT)", "I DCB DDNAME=IN;O DCB DDNAME=IN", "", "already has it open"},
         }) {
        check(c, bound("", ""));
    }
    Options twice = bound("", "");
    twice.bindings[1].source = path("in");
    check({" OPEN (O,OUTPUT,I);E EQU *", dcbs("LRECL=1", "LRECL=1"), "", "two names"}, twice);
    Options rehearsal = bound("", "");
    rehearsal.discards_output = true;
    check({" OPEN (D,OUTPUT); PUT D,D", "D DCB DDNAME=IN", "", "not text"}, rehearsal);
    EXPECT_EQ(read("in"), "A\n");
}

TEST_F(Files, DosTapeAndDisk) {
    write("in", "AB\nCD\n");
    check({" OPEN IN,OUT;L GET IN; MVC 0(2,4),0(3); PUT OUT; B L;E CLOSE IN,OUT",
           "IN DTFMT RECFORM=FIXBLK,RECSIZE=2,BLKSIZE=20,IOAREA1=A,IOREG=(3),EOFADDR=E;"
           "OUT DTFSD TYPEFLE=OUTPUT,BLKSIZE=10,IOAREA1=B,IOREG=(4);A DS CL20;B DS CL10",
           ""},
          bound("", ",binary"));
    EXPECT_EQ(read("out"), "\xC1\xC2\xC3\xC4");
}

TEST_F(Files, Pc370) {
    write("names.dat", "AB\r\nCD\r\n\x1A");
    const Program program = link({input_of(assemble_statements(
        " START 0; REGS;GO BEGIN BASES=2; OI I+10,X'08'; OPEN I; OPEN O;L GET I,A; WTO A;"
        " PUT O,A; B L;E CLOSE I; CLOSE O; SVC 18; XPRNT FAR,1; ST R1,24(13); RETURN RC=3;"
        "I DCB LRECL=4,RECFM=F,MACRF=G,EODAD=E,DDNAME='NAMES.DAT';"
        "O DCB LRECL=4,RECFM=F,MACRF=P,DDNAME='COPY.BIN';A DS CL4; DS 5000C;FAR DC C'F'; END "
        "GO"))});
    const Result result = run_program(program, {"", bound("", "")}, EngineKind::interp);
    EXPECT_EQ(result.output, "AB\nCD\nF\n");
    EXPECT_EQ(result.completion.return_code, 3U);
    EXPECT_EQ(read("COPY.BIN"), "\xC1\xC2\x0D\x25\xC3\xC4\x0D\x25");
}

TEST_F(Files, Pc370NamesStayInTheWorkingFolder) {
    fs::create_directory(path("work"));
    write("outside", "kept");
    write("work/SOURCE", "kept");
    fs::create_symlink("../outside", path("work/SOFT"));
    fs::create_hard_link(path("outside"), path("work/HARD"));
    const Options options{.working_folder = path("work"), .protected_files = {path("work/SOURCE")}};
    using Refusal = std::pair<std::string, std::string>;
    for (const auto& [name, cause] :
         {Refusal{"../outside", "not a plain name"}, Refusal{"C:X", "not a plain name"},
          Refusal{".hidden", "not a plain name"}, Refusal{"soft", "it is a link"},
          Refusal{"HARD", "it is a link"}, Refusal{"SOURCE", "would replace the source"}}) {
        check({" OPEN D", "D DCB MACRF=P,DDNAME='" + name + "'", "", cause}, options);
    }
    EXPECT_EQ(read("outside") + read("work/SOURCE"), "keptkept");
}

}  // namespace
}  // namespace jit360::hosted
