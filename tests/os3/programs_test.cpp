// Whole programs: those of the OS/3 user guide, OS/3's jobs and files, and the built-in macros
// under every model.
#include <sstream>

#include "assembler/source/source_text.hpp"
#include "hosted/job/job_deck.hpp"
#include "hosted/link/linker.hpp"
#include "hosted/supervisor.hpp"
#include "tests/os3/support.hpp"
#include "tests/support/files.hpp"

namespace jit360::assembler {
namespace {

struct Result {
    std::string said;  ///< Diagnostics and the abend report
    std::string output;
    Module module;
    std::vector<Byte> storage;

    [[nodiscard]] std::string field(std::string_view name, std::size_t length) const {
        return hex(std::span(storage).subspan(module.find_symbol(name)->value, length));
    }
};

Result run(const Assembly& assembly, const Model& model, const std::string& input = {},
           hosted::Options options = {}) {
    Result result{messages(assembly), {}, assembly.module, {}};
    if (!assembly.succeeded()) return result;
    options.clock = ClockMode::virtual_time;
    Machine machine({&model, 1U << 16, options.clock, EngineKind::interp});
    std::stringbuf cards(input);
    std::stringbuf printer;
    result.said += hosted::run(machine, hosted::link({{"p", assembly.module}}), options, cards,
                               printer, 100'000)
                       .report;
    result.output = printer.str();
    std::ranges::replace(result.output, '\n', '|');
    const std::span<const Byte> bytes = machine.storage().bytes();
    result.storage.assign(bytes.begin(), bytes.end());
    return result;
}

Result run(const std::string& statements, const std::string& input = {},
           const hosted::Options& options = {}) {
    return run(assemble(cards_of(statements), options_for(system80)), system80, input, options);
}

const std::string begin = "P START 0| BALR 12,0| USING *,12|";

TEST(UserGuide, FirstProblemProgram) {
    const Result result =
        run(" TITLE 'FIRST PROBLEM PROGRAM'|PROG1 START 0|BEGIN BALR 6,0| USING *,6"
            "| ZAP WORKAREA,BONUS| MP WORKAREA,WEEKS| AP WORKAREA,YEARRATE"
            "|MOVEPAY MVC YEARPAY,WORKAREA+2| DP WORKAREA,WEEKS| MVC WEEKPAY,WORKAREA+1"
            "| MVC OUTPUT(23),EMPLOYEE| EOJ|WORKAREA DS CL6|BONUS DC PL2'500'|WEEKS DC PL2'52'"
            "|YEARRATE DC PL4'1300000'|OUTPUT DC 23C' '|EMPLOYEE DS 0CL23|NAME DC CL9'REBEW R D'"
            "|WORKNO DC C'A1234'|YEARPAY DC PL4'0'|WEEKPAY DC PL3'0'| DC CL3' '| END BEGIN");
    ASSERT_EQ(result.said, "");
    // 13000.00 and 52 bonuses of 5.00 make 13260.00, which is 255.00 a week.
    EXPECT_EQ(result.field("OUTPUT", 23),
              without_blanks("D9C5C2C5E640D940C4 C1F1F2F3F4 1326000C 25500C 4040"));
}

TEST(UserGuide, LiteralProgram) {
    const Result result =
        run("STC START 0|BEGIN BALR 3,0| USING *,3| L 11,AMTIN| A 11,=F'5'| STC 11,STOR| DUMP| DS F"
            "|AMTIN DC F'2236'|STOR DC CL4'0'| END BEGIN");
    ASSERT_EQ(result.said, "");
    EXPECT_EQ(hex(result.module.image()),
              without_blanks("0530 58B03016 5AB0301E 42B0301A 1700 0A1B 000000000000 000008BC "
                             "F0404040 00000005"));
    EXPECT_CONTAINS(result.output, "000008BC C1404040");
}

TEST(UserGuide, SymbolProgram) {
    const Result result =
        run(" TITLE 'SYMBOL USE'| START 0|BEGIN BALR R3,R0| USING *,R3|CONSIS32 MVC VALLEY,CONSISTO"
            "|TRAVEL B SQUARE|WMC DC C'365'|WRD32 DC C'32'|SQUARE SR R2,R2|RETURN BC 7,CONSIS32"
            "|MASTER CLC WEEKS52,=P'52'| EOJ|R0 EQU 0|R2 EQU 2|R3 EQU 3|REBEW DC P'+52'"
            "|WEEKS52 EQU REBEW|VALLEY DS CL32|CONSISTO DC 32X'77'| END BEGIN");
    ASSERT_EQ(result.said, "");
    EXPECT_EQ(result.field("VALLEY", 32), repeat("77", 32));
    EXPECT_EQ(result.field("WEEKS52", 2), "052C");
}

TEST(UserGuide, MisplacedUsing) {
    const Assembly assembly = assemble(
        cards_of("FSTUSING START 0|BEGIN BALR 3,0|LOAD LA 7,LIST| USING *,3| OPEN PRINT,(PRINTRIB)"
                 "|LIST DS CL10|PRINT CDIB|PRINTRIB RIB IOA1=OUTPUT,BFSZ=120|OUTPUT DS CL120| END"),
        options_for(system80));
    ASSERT_EQ(assembly.diagnostics.size(), 1);
    EXPECT_EQ(assembly.diagnostics[0].line, 3U);
    EXPECT_EQ(hex(assembly.module.image()).substr(0, 44),
              without_blanks("0530 41700000 0700 4510300E 81000020 8000004C 0A26"));
}

TEST(DataManagement, ReadsAndWrites) {
    const auto output_of = [](const std::string& code, const std::string& input) {
        const Result result =
            run(begin + code + "|IN CDIB|OUT CDIB|A DS CL120|W DS CL120| END", input);
        return result.said + result.output;
    };
    EXPECT_EQ(
        output_of(" OPEN IN,(RI),OUT,(RO)|L DMINP IN| BNZ E| DMOUT OUT| B L|E CLOSE IN,OUT| EOJ"
                  "|RI RIB IOA1=A,BFSZ=80|RO RIB IOA1=A,BFSZ=3",
                  "ABCD\nE\n"),
        "ABC|E|");
    EXPECT_EQ(output_of(" OPEN IN,(R),OUT| MVI W,C' '| MVC W+1(119),W|L DMINP IN,W| LA 1,OUT"
                        "| DMOUT (1),W| B L|E EOJ|R RIB TYPEFLE=INPUT,EOFADDR=E",
                        "X\nY\n"),
              "X|Y|");
    EXPECT_EQ(
        output_of(
            " OPEN OUT,(R)| MVC 0(6,11),V| DMOUT OUT| XDECO 10,W| XPRNT W+9,3| EOJ"
            "|V DC H'6,0',C'HI'"
            "|R RIB IOA1=A,BFSZ=120,RCFM=VARBLK,VARBLD=(10),IORG=(11),TYPEFLE=OUTPUT,FILABL=STD",
            ""),
        "HI|116|");
    EXPECT_EQ(output_of(" OPEN IN,(R)| DMINP IN| XPRNT A,(5)| XDECO 5,W| XPRNT W+11,1| EOJ"
                        "|R RIB IOA1=A,BFSZ=100,RCFM=UNDEF,RCSZ=(5)",
                        "ABC\n"),
              "ABC|3|");
    EXPECT_EQ(
        output_of(" OPEN D| PUT D,H| CLOSE D| EOJ|H DC C'HI'|D DTFPR BLKSIZE=2,WORKA=YES", ""),
        "HI|");
    EXPECT_CONTAINS(output_of(" DMINP IN,W", ""), "DMINP for IN, which is not open");
    EXPECT_CONTAINS(output_of(" OPEN IN|L DMINP IN,W| B L", ""), "past the end of IN");
    EXPECT_CONTAINS(output_of(" OPEN IN| DMINP IN,W| DMOUT IN,W", "A\n"), "IN is open for input");
    EXPECT_CONTAINS(output_of(" OPEN IN| DMINP IN", ""), "neither a work area");
    EXPECT_CONTAINS(output_of(" OPEN IN,(A)", ""), "there is no RIB");
    EXPECT_CONTAINS(output_of(" OPEN IN| OPEN IN", ""), "IN is open already");
    EXPECT_CONTAINS(output_of(" OPEN IN,(R)| DMINP IN,W|R RIB BFSZ=4,RCSZ=8", ""),
                    "must hold a record");
    EXPECT_CONTAINS(output_of(" CANCEL 1A2", ""), "CANCEL with code 1A2");
}

TEST(DataManagement, BoundFilesKeepTheirRecordsAfterAnAbend) {
    const test::TemporaryFolder folder;
    hosted::Options options;
    options.bindings = {{.name = "LOG", .source = folder.path("log")}};
    const Result result = run(
        begin + " OPEN F,(R)| DMOUT F,W| DC H'0'|F CDIB FILENAME=LOG|R RIB BFSZ=2|W DC C'OK'| END",
        "", options);
    EXPECT_CONTAINS(result.said, "S0C1");
    EXPECT_EQ(read_file(folder.path("log")), "OK\n");
}

TEST(BuiltInMacros, WorkUnderEveryModel) {
    struct Case {
        std::string code;
        std::string output;
    };
    const std::vector<Case> cases{
        {" XREAD W,3| BNZ E| XDECI 2,W| AR 2,2| XDECO 2,W| LA 3,2| XPRNT W+10,(3)| XREAD W| BZ E"
         "| XHEXO 2,W| XHEXI 4,W+6| XDECO 4,W| XPRNT =C'END',3",
         "42|END|"},
        {" GETMAIN R,LV=16,SP=3| LR 2,1| LA 3,3| FREEMAIN R,LV=16,A=(2),SP=(3)| WTO 'FREED'",
         "FREED|"},
        {" LA 2,W| LA 3,ECB| WTOR 'ASK',(2),2,(3)| WAIT ECB=ECB| XPRNT W,2", "ASK|21|"},
        {" LA 2,ECB| LA 14,W| LA 15,S| CALL (15),((2),(14)),VL| B E|S L 3,4(,1)| MVI 0(3),C'C'"
         "| XPRNT W,1| BR 14",
         "C|"},
        {" LA 2,D| OPEN ((2),(OUTPUT)),MF=(E,L)| PUT D,=C'PUT'| CLOSE (D)| FREEPOOL D| B E"
         "|L OPEN (,),MF=L|D DCB DDNAME=SYSPRINT,MACRF=PM,RECFM=F,LRECL=3",
         "PUT|"},
        {" SPIE X,(1)| DC H'0'| WTO 'ON'| B E|X BR 14", "ON|"},
        {" LA 2,1| IF (CH,2,EQ,=H'1')| TIME BIN| STIMER WAIT,BINTVL=ECB| WTO 'IF'| ENDIF", "IF|"},
    };
    std::vector<Options> settings{options_for(system80, Dialect::ibm),
                                  options_for(system370, Dialect::os3)};
    for (const Model* model : all_models()) settings.push_back(options_for(*model));
    for (const Options& options : settings) {
        for (const auto& [code, output] : cases) {
            const std::string source =
                "P PROLOG|" + code + "|E EPILOG|ECB DC F'0'|W DC CL80' '| END";
            const Result result = run(assemble(cards_of(source), options), *options.model, "21\n");
            EXPECT_EQ(result.said + result.output, output) << options.model->name << code;
        }
    }
    const Result dumps = run(begin + " XDUMP ,| XDUMP W,4| EOJ|W DC X'12345678'| END");
    EXPECT_CONTAINS(dumps.output, "USER REGISTERS");
    EXPECT_CONTAINS(dumps.output, "USER STORAGE");
}

/// As IBM's introduction to System/360 assembler language shows them.
TEST(BuiltInMacros, OfDosFollowTheIntroduction) {
    const Options options = options_for(system360);
    const Assembly linkage = assemble(cards_of(" SAVE (14,12)| RETURN (14,12)| EOJ| END"), options);
    EXPECT_EQ(messages(linkage) + hex(linkage.module.image()),
              without_blanks("90ECD00C 98ECD00C 07FE 0A0E"));

    const std::string source = begin +
                               " LOAD SUB| ST 1,FOUND| CALL SUB,(A,B)| PDUMP A,B+3| WTO 'ON'| EOJ"
                               "|FOUND DS F|A DC X'12345678'|B DC F'0'| ENTRY SUB"
                               "|SUB LM 2,3,0(1)| MVC 0(4,3),0(2)| BR 14|WHERE DC A(SUB)| END";
    const Result result = run(assemble(cards_of(source), options), system360);
    ASSERT_EQ(result.said, "");
    EXPECT_EQ(result.field("FOUND", 4), result.field("WHERE", 4));
    EXPECT_EQ(result.field("B", 4), "12345678");
    EXPECT_CONTAINS(result.output, "REGS 0-7");
    EXPECT_CONTAINS(result.output, "12345678");
    EXPECT_TRUE(result.output.ends_with("|ON|")) << result.output;
}

class Jobs : public testing::Test {
protected:
    Assembly assemble_job(const std::string& deck) {
        std::string text = deck;
        std::ranges::replace(text, '|', '\n');
        job = hosted::read_job_deck(decode_source(folder.path("job"), text));
        Options options = options_for(system80);
        options.listing = true;
        job.apply_to(options, 0);
        return assemble(job.sources.front(), options);
    }

    /// The diagnostics and the image, or why the deck is refused.
    std::string result_with(const std::string& parameters, const std::string& cards) {
        try {
            const Assembly assembly = assemble_job(framed(parameters, cards));
            return messages(assembly) + hex(assembly.module.image());
        } catch (const hosted::JobError& error) {
            return error.what();
        }
    }

    static std::string framed(const std::string& parameters, const std::string& cards) {
        return "// JOB J|// EXEC ASM|// PARAM " + parameters + "|/$|" + cards + "|/*|/&|// FIN";
    }

    static std::string numbered(const std::string& text, const std::string& number) {
        return card(text, ' ' + number);
    }

    test::TemporaryFolder folder;
    hosted::Job job;
};

TEST_F(Jobs, RunWithTheirData) {
    const std::string source = "/$|" + begin +
                               " OPEN CARDS| DMINP CARDS,W| XPRNT W,80| EOJ|GO BR 14|CARDS CDIB"
                               "|W DS CL80| END|/*|";
    const auto output_of = [&](const std::string& deck) {
        const Assembly assembly = assemble_job(deck);
        hosted::Options options;
        job.apply_to(options);
        const Result result = run(assembly, system80, "TYPED\n", options);
        return result.said + result.output;
    };
    EXPECT_EQ(output_of("// JOB J|// ASMLD|" + source + "/&|// FIN"), "TYPED|");
    EXPECT_EQ(
        output_of("// JOB J|// DVC 30 // LFD CARDS|// ASMLG|" + source + "/&|// FIN|AFTER|/*"),
        "AFTER|");
    EXPECT_EQ(
        output_of(
            "// JOB J|// EXEC ASM|" + source +
            "// EXEC LNKEDT|// PARAM OUT=LOD|/$| LOADM P| ENTER GO|/*|// EXEC P|/$|OWN|/*|/&"),
        "OWN|");
    EXPECT_EQ(job.entry, "GO");
    EXPECT_CONTAINS(output_of("// JOB J|// DVC 50 // LBL F // LFD CARDS|// ASMLG|" + source),
                    "--dd CARDS=");
}

TEST_F(Jobs, WithinAJobKeepTheFilesLineNumbers) {
    try {
        assemble_job("//J JOB|//S EXEC ASSIST|//SYSIN DD *|$JOB| END|$ENTRY|$JOB");
        ADD_FAILURE();
    } catch (const hosted::JobError& error) {
        EXPECT_CONTAINS(error.what(), "job:7: error: only one job");
    }
}

TEST_F(Jobs, Example) {
    const Assembly assembly =
        assemble_job(read_file(JIT360_SOURCE_DIR "/examples/os3_payroll.job"));
    hosted::Options options;
    job.apply_to(options);
    const Result result = run(assembly, system80, "", options);
    // 40 hours at 12.50, 35 at 14.75 and 22 at 9.90.
    EXPECT_EQ(without_blanks(result.said + result.output),
              "ASSEMBLY500.00|PAINTSHOP516.25|DISPATCH217.80|3paid|");
}

TEST_F(Jobs, Parameters) {
    folder.write("MAC/ONE.proc", cards_of(" PROC &P,0|TWO NAME 1|ONE NAME 2| DC AL1(&P(0))| END"));
    folder.write("ONE.mac", cards_of(" MACRO| ONE| DC X'03'| MEND"));
    folder.write("src/C.cpy", " DC X'04'\n");
    folder.write("C.cpy", " DC X'05'\n");
    EXPECT_EQ(result_with("LIN=MAC,COPY=SRC", " ONE| TWO| COPY C| EOJ| END"), "020104000A1A");
    EXPECT_EQ(result_with("LIN=/MAC,|//1 COPY=$Y$SRC/SRC", " ONE| COPY C| END"), "0305");
    EXPECT_CONTAINS(result_with("LIN=MAC/(N)", " EOJ| END"), "unknown operation 'EOJ'");
    EXPECT_CONTAINS(result_with("COPY=(N)", " COPY C| END"), "no library is searched");
    EXPECT_EQ(result_with("SYSPARM='a B'", " DC C'&SYSPARM'| END"), "8140C2");
    EXPECT_EQ(result_with("OUT=(N)", " DC X'01'| END"), "");
    EXPECT_EQ(result_with("RO=YES", " LA 1,4| SLL 1,2| L 1,4(2)| END"), "411000048910000258120004");
    EXPECT_CONTAINS(result_with("RO=YES", " L 1,4| END"), "job:5:6: error: addressability");
    EXPECT_CONTAINS(result_with("SYSPARM='123456789'", ""), "up to 8 characters");
    EXPECT_CONTAINS(result_with("LIN=../X", ""), "not the name");
    EXPECT_CONTAINS(result_with("LST=Q", ""), "LST takes");
    EXPECT_CONTAINS(result_with("XREF=NO", ""), "job:3: error: PARAM takes");

    const auto listing_with = [&](const std::string& options) {
        const std::string source =
            " PROC|NIL NAME| DO 1| ENDO| END|USED DC A(USED)|IDLE NIL|SPARE DS F| FOO| END";
        return assemble_job(framed("LST=" + options, source)).listing;
    };
    const auto has = [](const std::string& text, const char* words) {
        return text.find(words) != text.npos;
    };
    EXPECT_EQ(listing_with("N"), "");
    EXPECT_TRUE(has(listing_with("ND"), "\nSPARE "));
    EXPECT_FALSE(has(listing_with("NR"), "\nSPARE "));
    EXPECT_TRUE(has(listing_with("NR"), "*** ERROR"));
    EXPECT_FALSE(has(listing_with("(NC,ND)"), "CROSS-REFERENCE") ||
                 has(listing_with("ND"), "*** ERROR"));
    EXPECT_TRUE(has(listing_with("DBG"), "+ DO 1"));
    EXPECT_FALSE(has(listing_with("NC"), "+ DO 1"));
}

TEST_F(Jobs, Corrections) {
    std::string module;
    for (const char digit : {'1', '2', '3', '4', '5'}) {
        module +=
            numbered(std::string(" DC X'0") + digit + "'", std::string("MOD000") + digit + '0');
    }
    folder.write("LIB/MOD.asm", module + numbered(" END", "MOD00060"));
    const auto corrected = [&](const std::string& cards) {
        return result_with("IN=MOD/LIB", cards);
    };
    EXPECT_EQ(corrected(""), "0102030405");
    EXPECT_EQ(corrected(numbered(" DC X'AA'", "MOD00020") + numbered(" DC X'BB'", "MOD00035") +
                        " DC X'CC'"),
              "01AA03BBCC0405");
    EXPECT_EQ(corrected(numbered(" SKI MOD00040", "MOD00020")), "0105");
    EXPECT_EQ(corrected(" SKI MOD00020|" + numbered(" REC", "MOD00040") +
                        numbered(" SKI MOD00040", "MOD00030")),
              "0304010205");
    EXPECT_EQ(corrected(" SEQ ,,79,00|" + numbered(" DC X'AA'", "      50")), "01020304AA");
    EXPECT_CONTAINS(corrected(numbered(" FOO", "MOD00030")), "job:5:2: error: unknown operation");
    EXPECT_CONTAINS(corrected(" SKI MOD00020|" + numbered(" REC", "MOD00030") + "A DS 0C|A DS 0C"),
                    "job:8:");
    EXPECT_CONTAINS(corrected(numbered("A DS 0C", "MOD00030") + "A DS 0C"),
                    "already defined, on line 5\n");
    EXPECT_CONTAINS(corrected(" SKI MOD00025"), "job:5:1: error: no record of");
    EXPECT_CONTAINS(corrected(numbered("*", "MOD00030") + numbered("*", "MOD00020")),
                    "out of sequence");
    EXPECT_CONTAINS(corrected("*| SEQ ,,73"), "must be the first");
    EXPECT_CONTAINS(corrected(" SEQ ,,81"), "SEQ takes");
    EXPECT_CONTAINS(result_with("IN=NONE", ""), "cannot find NONE");

    folder.write("BAD.asm", "*\n FOO\n END\n");
    EXPECT_CONTAINS(result_with("IN=BAD", "* ONE MORE LINE"), "BAD.asm:2:2: error");
    EXPECT_EQ(hex(assemble_job("// JOB J|//MOD ASM IN=(VOL001,LIB)|/&").module.image()),
              "0102030405");
}

}  // namespace
}  // namespace jit360::assembler
