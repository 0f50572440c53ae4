// Linking, and the reading of job decks.
#include <algorithm>

#include "assembler/output/object_deck.hpp"
#include "assembler/source/source_text.hpp"
#include "hosted/job/job_deck.hpp"
#include "tests/hosted/support.hpp"

namespace jit360::hosted {
namespace {

/// The sources are named a, b and so on. Each goes through an object deck if `as_decks`.
Program link_sources(const std::vector<std::string>& sources, bool as_decks = false,
                     const LinkOptions& options = {}) {
    std::vector<Input> inputs;
    for (const std::string& source : sources) {
        const std::string name(1, static_cast<char>('a' + inputs.size()));
        Input& input = inputs.emplace_back(input_of(assemble_statements(source, name)));
        if (!as_decks) continue;
        const std::vector<Byte> deck = assembler::object_deck(input.module);
        input.module = assembler::read_object_deck(std::string(deck.begin(), deck.end())).front();
    }
    return link(std::move(inputs), options);
}

std::vector<std::uint32_t> words_of(const Program& program, std::size_t count) {
    const std::vector<Byte> image = program.image(0);
    std::vector<std::uint32_t> words(count);
    for (std::size_t i = 0; i < count; ++i)
        words[i] = load_big_endian<std::uint32_t>(&image[4 * i]);
    return words;
}

TEST(Linker, ResolvesEveryKindOfConstant) {
    const std::vector<std::string> sources{
        "A START 256; WXTRN NONE,B; EXTRN E;R1 DXD C;R2 DXD H;"
        " DC A(*,E+1,E-A,NONE,B,F,G),V(E),Q(R1,R2); CXD;C COM; DS F;F DS F; COM;G DS F; END",
        "B CSECT; ENTRY E; DS F;E DC F'0';R2 DXD D; DC Q(R2),A(H);C COM;H DS 5F; END E"};
    for (const bool as_decks : {false, true}) {
        const Program program = link_sources(sources, as_decks);
        // A has 44 bytes, B 16, and C the 20 of its longer use.
        EXPECT_EQ(words_of(program, 16),
                  (std::vector<std::uint32_t>{256, 309, 52, 0, 304, 324, 344, 308, 0, 8, 16, 0, 0,
                                              0, 8, 320}));
        EXPECT_EQ(program.entry, Address(308));
        EXPECT_EQ(program.load_map(), R"(ADDRESS  LENGTH  TYPE     NAME      FROM
000100   00002C  section  A         a
000130   000010  section  B         b
000134           entry    E
000140   000014  common   C         a
000158   000004  common   (unnamed) a
000000   000001  pseudo   R1
000008   000008  pseudo   R2
                 weak     NONE

Entry address 000134, total length 00005C
)");
    }
}

TEST(Linker, SectionGivesCommonItsValues) {
    const Program program =
        link_sources({"A CSECT; DC A(F,0);C COM; DS 3F;F DS F; END", "C CSECT; DC F'7'; END"});
    EXPECT_EQ(words_of(program, 3), (std::vector<std::uint32_t>{20, 0, 7}));
    EXPECT_EQ(program.end, 24U);
}

TEST(Linker, OriginAndEntryCanBeChosen) {
    const std::vector<std::string> sources{"A START 8; DC A(A); END A", "B CSECT; DC F'0'; END"};
    const Program program = link_sources(sources, false, {Address(0x20000), "B"});
    EXPECT_EQ(words_of(program, 1).front(), 0x20000U);
    EXPECT_EQ(program.entry, Address(0x20008));
    EXPECT_EQ(program.source_line(Address(0x20008))->file, "b");
    EXPECT_EQ(link_sources({sources[0], " PUNCH ' ENTRY B';" + sources[1]}, true).entry,
              Address(16));
}

TEST(Linker, NamesEveryFault) {
    using Case = std::pair<std::vector<std::string>, std::string>;
    for (const auto& [sources, message] : {
             Case{{"A CSECT; DC V(X,Y); END", "B CSECT; ENTRY A;A DC V(X); END"},
                  "b: error: the external symbol A is already defined in a\n"
                  "a: error: the external symbol X is not defined\n"
                  "a: error: the external symbol Y is not defined\n"
                  "b: error: the external symbol X is not defined\n"},
             Case{{"A CSECT; DS 200CL65535; END", "B CSECT; DS 200CL65535; END"},
                  "b: error: section 'B' goes past the 16M that can be addressed\n"},
             Case{{"A CSECT; DS 2CL40000; END", "B CSECT; DC Y(B); END"},
                  "b: error: the 2-byte address constant at 000000 cannot reach 013880\n"},
         }) {
        try {
            link_sources(sources);
            ADD_FAILURE() << "no error: " << message;
        } catch (const LinkError& error) {
            EXPECT_EQ(error.what(), message);
        }
    }
}

/// The parts of the job, in a form that is easy to compare. Bars stand for newlines.
std::string summary_of(std::string deck) {
    std::ranges::replace(deck, '|', '\n');
    const assembler::SourceFile file = assembler::decode_source("j", deck);
    if (!is_job_deck(file)) return "no job";
    std::string text;
    try {
        const Job job = read_job_deck(file);
        for (const assembler::SourceFile& source : job.sources) {
            text += std::to_string(source.first_line) + ':' + source.text;
        }
        for (const Binding& dd : job.bindings) {
            text += '[' + dd.name + ' ' + "fscda"[static_cast<int>(dd.kind)] + ' ' + dd.source;
            text += (dd.format.lrecl != 0 ? std::to_string(dd.format.lrecl) : "") + ']';
        }
        text +=
            job.parm + job.entry + (job.is_assist ? " assist" : "") + (job.is_dos ? " dos" : "");
    } catch (const JobError& error) {
        text = error.what();
    }
    std::ranges::replace(text, '\n', '|');
    return text;
}

TEST(JobDeck, GivesSourceDataAndNames) {
    using Case = std::pair<std::string, std::string>;
    for (const auto& [deck, summary] : {
             Case{"* // NOT A JOB| END|", "no job"},
             Case{"//J JOB ,'A B'|//S EXEC PGM=ASSIST|//SYSIN DD *| END|/*|//* NOTE|"
                  "//FT05F001 DD DSN=A.B(C),DISP=SHR|//|//X DD *|",
                  "4: END|[FT05F001 a A.B(C)] assist"},
             Case{"//J JOB|//S EXEC ASMFCLG,  REMARK|//  PARM.GO='a ''b'''|//ASM.SYSUT1 DD DUMMY|"
                  "//ASM.SYSIN DD *| END|//LKED.SYSIN DD *| ENTRY GO|/*|"
                  "//GO.OUT DD SYSOUT=*,DCB=(RECFM=FB,LRECL=12)|//NONE DD DUMMY|"
                  "//GO.IN DD DATA,DLM=$$|//é|/*|$$|// DD *|MORE|",
                  "6: END|[OUT s 12][NONE d ][IN c //é|/*|MORE|]a 'b'GO"},
             Case{"//A EXEC PGM=IFOX00| A|/*|//B EXEC PGM=IEV90|//SYSIN DD *| B|// DD *| END|"
                  "//G EXEC PGM=LOADER,PARM='MAP/X'|DATA|",
                  "2: A|6: B|| END|[SYSIN c DATA|]X"},
             Case{
                 "// JOB J|// OPTION LINK|// EXEC ASSEMBLY| END|/*|// EXEC LNKEDT|// EXEC|1|/*|/&|",
                 "4: END|[SYSIPT c 1|] dos"},
             Case{"$JOB ASSIST| END|$ENTRY|1|$STOP|", "2: END|[FT05F001 c 1|] assist"},
             Case{"//J JOB|//S EXEC COBUCG|",
                  "j:2: error: the job runs 'COBUCG', which is not an assembler|"},
             Case{"//S EXEC ASMFCG|//SYSIN DD DSN=A|",
                  "j:2: error: the source must be in the deck, after DD *|"},
             Case{"//S EXEC ASMFCG,PARM='A|", "j:1: error: an apostrophe is not closed|"},
             Case{"//|", "j:0: error: the job has no assembler source|"},
         }) {
        EXPECT_EQ(summary_of(deck), summary);
    }
}

}  // namespace
}  // namespace jit360::hosted
