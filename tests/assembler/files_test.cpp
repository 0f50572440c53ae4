// What goes in and comes out: source files, modules, listings and object decks.
#include <gtest/gtest.h>

#include <filesystem>

#include "assembler/output/object_deck.hpp"
#include "assembler/source/source_text.hpp"
#include "tests/assembler/support.hpp"
#include "tests/support/files.hpp"

namespace jit360::assembler {
namespace {

namespace fs = std::filesystem;
using namespace std::string_literals;

/// Latin-1 text in units of `width` bytes, with the character at index `low` of each.
std::string widen(const std::string& text, std::size_t width, std::size_t low) {
    std::string wide(text.size() * width, '\0');
    for (std::size_t i = 0; i < text.size(); ++i) wide[i * width + low] = text[i];
    return wide;
}

std::string in_ebcdic(std::string text) {
    for (char& c : text) c = static_cast<char>(*to_ebcdic(static_cast<Byte>(c)));
    return text;
}

/// Lines separated by '|' as 80-column cards, with `end` after each.
std::string cards(const std::string& lines, const std::string& end = "") {
    std::string text;
    for (std::size_t at = 0; at < lines.size();) {
        std::string line = lines.substr(at, lines.find('|', at) - at);
        at += line.size() + 1;
        line.resize(80, ' ');
        text += line + end;
    }
    return text;
}

TEST(Sources, AreReadHoweverTheyWereSaved) {
    const std::string latin1 = "A DC C'\xE9'\n END\n";
    for (const std::string& source : {
             "* caf\xE9\nA DC X'51'\n END"s,
             "A DC C'é' 5 €\n END"s,
             "\xEF\xBB\xBF* €\nA DC C'é'\n END\n"s,
             "\r\nA DC C'é'\r\n  \r\n END\r\n\x1A"s,
             "A DC C'é'\r END\x1A\x1A\0\0"s,
             "A\tDC\tC'é'\tremark\n\f\tEND\n"s,
             "A\u00A0DC\u00A0C'é'\n END\n/*\ndata\n"s,
             "\xFF\xFE" + widen(latin1, 2, 0),
             "\xFE\xFF" + widen(latin1, 2, 1),
             "\xFF\xFE\0\0"s + widen(latin1, 4, 0),
             widen(latin1, 2, 0),
             widen(latin1, 2, 1),
             in_ebcdic(cards("A DC C'\xE9'| END")),
             in_ebcdic(latin1),
             in_ebcdic("A DC C'\xE9'\x85 END\x85"),
             cards("A DC X'51'| END"),
             card("A DC X'51'", " 00000010") + card("", " 00000020") + card(" END", " 00000030"),
             std::string(80, '*') + "\n DC X'51'\n END",
         }) {
        EXPECT_EQ(result_of(source), "51") << source;
    }
}

TEST(Sources, ThatAreCardImagesCanHaveAnyCodePunchedInAString) {
    const std::string lines = "* cards| DC C'\0\t\r\f'| END"s;
    EXPECT_EQ(result_of(in_ebcdic(cards(lines))), "00050D0C");
    EXPECT_EQ(result_of(cards(lines, "\n")), "00050D0C");
}

TEST(Sources, CanChooseTheirColumns) {
    EXPECT_EQ(result_of(" ICTL 5,41,10\n0001A DC X'1'," + std::string(27, ' ') +
                        "X\n0002     X'2'\n0003* note\n0004 END"),
              "0102");
    EXPECT_EQ(result_of(" ICTL 1,80\n DC X'" + repeat("00", 36) + "1'\n END"),
              repeat("00", 36) + "01");
    const std::string sequenced =
        card(" ISEQ 73,74", "") + card(" DS F", " A9") + card(" DS F", " 10");
    EXPECT_EQ(result_of(sequenced + " END"), "");
    EXPECT_CONTAINS(result_of(sequenced + card(" END", " 10")),
                    ":4:73: warning: this line is out of sequence");
}

TEST(Sources, ThatAreExcerptsKeepTheirLineNumbers) {
    const SourceFile job = decode_source("job", "//€ JOB\r\n DC C'€'\r\n END\r\ndata");
    EXPECT_EQ(lines_of(job).size(), 4);
    EXPECT_EQ(lines_of(job)[3], "data");
    const Assembly assembly = assemble(excerpt(job, 1, 2));
    EXPECT_EQ(assembly.diagnostics.size(), 1);
    EXPECT_CONTAINS(messages(assembly), "job:2:7: error: the character '€'");
}

TEST(Sources, ContinueStatements) {
    const std::string end = "\n END";
    EXPECT_EQ(result_of(card(" DC C'A", "X") + column16 + " B'" + end),
              "C1" + repeat("40", 65) + "C2");
    EXPECT_EQ(result_of(card(" DC X'1', remark", "X") + column16 + "X'2' remark" + end), "0102");
    EXPECT_EQ(result_of(" DC X'1',\n" + column16 + "  X'2'" + end), "0102");
    EXPECT_EQ(result_of(card(" DC", "X") + column16 + "X'1'" + end), "01");
    EXPECT_EQ(result_of(card(" DC X'1' remark", "X") + column16 + "goes on" + end), "01");
    EXPECT_EQ(
        result_of(card("A DC" + std::string(61, ' ') + "AL1(L'", "X") + column16 + "A) r" + end),
        "01");
    EXPECT_CONTAINS(result_of(card(" DC X'1',", "X") + column16 + "X'G'" + end), ":2:18: error");
}

TEST(Sources, ThatAreAmbiguousGetTheCauseNamed) {
    const std::string stray = result_of(card(" DC X'1' remark", "too long") + " DC X'2'\n END");
    EXPECT_CONTAINS(stray, ":1:72: warning: column 72");
    EXPECT_TRUE(stray.ends_with("0102"));
    EXPECT_CONTAINS(result_of(std::string(72, '*') + '\n' + column16 + "LR 1,2\n END"),
                    "is not assembled");
    EXPECT_CONTAINS(result_of(" DC C'" + std::string(70, 'A') + "'\n END"),
                    ":1:72: error: column 72");
    EXPECT_CONTAINS(result_of(" DC C'é€'\n END"), ":1:8: error: the character '€' (U+20AC)");
    EXPECT_CONTAINS(result_of(" DC C’A’\n END"), "(U+2019) has no EBCDIC code");
    EXPECT_CONTAINS(result_of(" DC C'\x80'\n END"), "(U+20AC) has no EBCDIC code");
    EXPECT_CONTAINS(result_of("\x1B[32m* green\x1B[0m\n END"), "colour codes");
    const std::string latin1 = result_of(" DC C'\xE9'\n DC C'\xE9'\n END");
    EXPECT_TRUE(latin1.starts_with("source:1:7: warning: the file is not UTF-8")) << latin1;
    EXPECT_TRUE(latin1.ends_with("5151")) << latin1;
    const Assembly unended = assemble(" USING *,1\n L 1,=X'FF'");
    EXPECT_CONTAINS(messages(unended), "warning: the source has no END");
    EXPECT_EQ(hex(unended.module.image()), "5810100800000000FF");
}

TEST(Sources, BeyondALimitGetAnError) {
    const std::string opens = repeat(card(column16 + std::string(56, '('), "X"), 3);
    EXPECT_CONTAINS(result_of(card("A EQU", "X") + opens + column16 + "1"), "nested more than");
    EXPECT_CONTAINS(result_of(repeat(card(column16 + "DC X'1',", "X"), 300)), "continuation lines");
    EXPECT_CONTAINS(result_of(std::string(64, 'A') + " DS F"), "at most 63");
    EXPECT_CONTAINS(result_of(" DC 4000000A(1+2+3+4+5+6)"), "expand to more than");
    EXPECT_CONTAINS(result_of(repeat(" FOO\n", 5001)), "stopped after 5000 errors");
}

TEST(Equates, ResolveAChainOfAnyLength) {
    constexpr int length = 20000;
    std::string source = " DC Y(A0)\n";
    for (int i = 0; i < length; ++i) {
        source += 'A' + std::to_string(i) + " EQU 1+A" + std::to_string(i + 1) + '\n';
    }
    EXPECT_EQ(result_of(source + 'A' + std::to_string(length) + " EQU 0\n END"), "4E20");
}

class Files : public testing::Test, protected test::TemporaryFolder {};

TEST_F(Files, ThatAreNotSourceAreRefused) {
    write("empty", "");
    write("comments", "* nothing\n");
    write("binary", "\177ELF\2\1\1\0\0\3"s);
    write("ebcdic", repeat("\x40\x40\xC5\xD5\xC4", 17));
    write("huge", " END\n");
    fs::resize_file(path("huge"), 65U << 20);
    for (const auto& [name, cause] : std::initializer_list<std::pair<const char*, const char*>>{
             {"missing", "No such file"},
             {".", "Is a directory"},
             {"empty", "is empty"},
             {"comments", "only comments"},
             {"binary", "is binary"},
             {"ebcdic", "5 of 80 bytes"},
             {"huge", "larger than 64 MiB"},
         }) {
        const Assembly assembly = assemble_file(path(name));
        EXPECT_EQ(assembly.outcome, Outcome::unreadable) << name;
        EXPECT_CONTAINS(messages(assembly), cause);
    }
}

TEST_F(Files, AreCopiedFromTheOwnFolderFirst) {
    write("main.asm", source_of(" COPY ONE| COPY TWO| COPY ONE"));
    write("ONE.cpy", " DC X'1'");
    write("lib/ONE.cpy", " DC X'FF'");
    write("lib/two", "* two\r\n DC X'2'\r\n");
    const Module module = assemble_file(path("main.asm"), {{path("lib")}}).module;
    EXPECT_EQ(hex(module.image()), "010201");
    EXPECT_EQ(module.source_line(Address(1))->file, path("lib/two"));
    EXPECT_EQ(module.source_line(Address(1))->number, 2);
}

TEST_F(Files, HoldMacrosUnlessTheyOnlyShareTheName) {
    write("call.asm", source_of(" CALL| SAVE| ALIAS"));
    write("save.asm", source_of(" MACRO| HELPER| MEND"));
    write("SAVE", "\177ELF\2\1\1\0\0\3"s);
    write("lib/call.mac", " MACRO\n CALL\n DC X'1'\n MEND");
    write("lib/SAVE", in_ebcdic(cards(" MACRO| SAVE| DC X'2'| MEND")));
    write("lib/alias.macro", " MACRO\n OTHER\n DC X'3'\n MEND");
    const Assembly assembly = assemble_file(path("call.asm"), {{path("lib")}});
    EXPECT_EQ(messages(assembly) + hex(assembly.module.image()), "010203");
}

TEST_F(Files, ThatCopyEachOtherAreAnError) {
    write("main.asm", source_of(" COPY A"));
    write("A.cpy", " COPY B");
    write("B.cpy", " COPY main");
    const Assembly assembly = assemble_file(path("main.asm"));
    EXPECT_EQ(assembly.diagnostics.size(), 1);
    EXPECT_CONTAINS(messages(assembly), "B.cpy:1:7: error: 'main' copies itself");
}

// The images came from IBM's Assembler XF, and sprawl's from ASMA. The checksum is FNV-1a.
TEST(Workloads, AssembleToTheReferenceImages) {
    struct Image {
        std::string name;
        std::size_t size;
        std::uint64_t checksum;
    };
    const std::vector<Image> images{
        {"billing", 4417, 0xB89E385F8DE6189C},  {"calls", 4206, 0x83738F6FFE7AA1BF},
        {"fractal", 4280, 0xB0282D24FE3DDE55},  {"loans", 4391, 0xB181EEBF80B57015},
        {"matrix", 4292, 0x66A0B2E4DCAD5490},   {"patch", 4240, 0x5A51E20A902371A1},
        {"sieve", 4196, 0x00AF19BE60594B1A},    {"sort", 4288, 0x6BEED0952FF1527D},
        {"sprawl", 284316, 0xD6FF1DFC3351A638}, {"text", 4872, 0x465F6765D15964B1},
        {"widedec", 4244, 0xF5202D3FACB1F800},
    };
    for (const Image& expected : images) {
        const Assembly assembly =
            assemble_file(JIT360_SOURCE_DIR "/bench/workloads/" + expected.name + ".asm");
        const std::vector<Byte> image = assembly.module.image();
        std::uint64_t checksum = 0xCBF29CE484222325;
        for (const Byte byte : image) checksum = (checksum ^ byte) * 0x100000001B3;
        EXPECT_EQ(messages(assembly), "");
        EXPECT_EQ(image.size(), expected.size) << expected.name;
        EXPECT_EQ(checksum, expected.checksum) << expected.name;
    }
}

constexpr std::string_view linked = R"(A CSECT
 ENTRY GO
 DS XL2
GO BR 14
 DC A(GO,A),V(OUT)
 DS CL3
 END GO
)";

TEST(Modules, AnswerQuestions) {
    const Module module = assemble(linked).module;
    EXPECT_EQ(module.entry_point(), Address(2));
    EXPECT_EQ(module.end(), 19);
    EXPECT_EQ(module.find_symbol("go")->value, 2);
    EXPECT_EQ(module.find_symbol("OUT"), nullptr);
    EXPECT_EQ(module.unresolved_externals(), std::vector{"OUT"s});
    EXPECT_EQ(module.source_line(Address(3))->text, "GO BR 14");
    EXPECT_FALSE(module.source_line(Address(19)));
    EXPECT_EQ(hex(module.image({.fill = 0xF5, .with_reserved = true, .offset = 0x10FF})),
              without_blanks("F5F5 07FE 00001101 000010FF 00000000 F5F5F5"));
    EXPECT_EQ(assemble(source_of(" START 256| BR 14")).module.entry_point(), Address(256));
}

TEST(ObjectDecks, HaveTheStandardCards) {
    const std::string deck = hex(object_deck(assemble(linked).module));
    const std::vector<std::string> cards{
        "02C5E2C4 40404040 4040 0030 4040 0001 C140404040404040 00 000000 40 000013"
        "D6E4E34040404040 02 000000 40 404040 C7D6404040404040 01 000002 40 000001",
        "02E3E7E3 40000002 4040 000E 4040 0001 07FE 00000002 00000000 00000000",
        "02D9D3C4 40404040 4040 0014 4040 4040 00010001 0D000004 0C000008 00020001 1C00000C",
        "02C5D5C4 40000002 4040 4040 4040 0001",
    };
    ASSERT_EQ(deck.size(), 160 * cards.size());
    for (std::size_t i = 0; i < cards.size(); ++i) {
        const std::string start = without_blanks(cards[i]);
        EXPECT_EQ(deck.substr(160 * i, 144), (start + repeat("40", 72)).substr(0, 144));
    }
    EXPECT_THROW(object_deck(assemble(source_of("NINECHARS CSECT")).module), std::runtime_error);
}

std::string deck_of(std::string_view source) {
    const std::vector<Byte> deck = object_deck(assemble(source).module);
    return {deck.begin(), deck.end()};
}

/// A card from its first bytes in hexadecimal.
std::string object_card(const std::string& digits) {
    const std::string packed = without_blanks(digits);
    std::string bytes;
    for (std::size_t at = 0; at < packed.size(); at += 2)
        bytes += static_cast<char>(std::stoi(packed.substr(at, 2), nullptr, 16));
    bytes.resize(80, ebcdic_blank);
    return bytes;
}

TEST(ObjectDecks, AreReadAsTheyWereWritten) {
    const std::string first = deck_of(source_of(
        " PUNCH ' ALIAS B'|A START 8|A AMODE 31|A RMODE ANY| WXTRN W|X DXD H|C COM|F DS 3F|A CSECT|"
        " DC 20A(A-W,F),Q(X)| CXD"));
    const std::string both = first + deck_of(linked);
    ASSERT_TRUE(is_object_deck(both));
    const std::vector<Module> modules = read_object_deck(both);
    ASSERT_EQ(modules.size(), 2);
    EXPECT_EQ(hex(object_deck(modules[0])), hex(std::vector<Byte>(first.begin(), first.end())));
    EXPECT_EQ(modules[0].sections[0].amode, AddressingMode::bits31);
    EXPECT_EQ(modules[0].sections[0].rmode, AddressingMode::any);
    EXPECT_EQ(modules[0].sections[2].alignment, 2);
    EXPECT_EQ(modules[0].sections[3].kind, SectionKind::common);
    EXPECT_EQ(modules[0].relocations.size(), 62);
    EXPECT_EQ(modules[1].entry_point(), Address(2));
    EXPECT_EQ(hex(modules[1].image({.offset = 0x100})), "000007FE000001020000010000000000");
    EXPECT_FALSE(is_object_deck(linked));
    EXPECT_FALSE(is_object_deck(in_ebcdic(cards(" DS F| END"))));
}

TEST(ObjectDecks, AreReadAsCompilersWriteThem) {
    const std::string deck =
        object_card("02E2E8D4") +
        object_card("02C5E2C4 40404040 4040 0010 4040 0001 C140404040404040 00 000000 40 000000") +
        object_card("02E3E7E3 40000000 4040 0008 4040 0001 1111222200000004") +
        object_card("02C5E2C4 40404040 4040 000D 4040 0005 C240404040404040 02 000000") + '\2' +
        in_ebcdic(cards("REP  000000 001ABCD,EF01 why")).substr(0, 79) +
        object_card("02D9D3C4 40404040 4040 0008 4040 4040 00010001 0C000004") +
        object_card("02C5D5C4 40404040 4040 4040 4040 4040 C240404040404040 40404040 00000020");
    const Module module = read_object_deck(deck).at(0);
    EXPECT_EQ(hex(module.image({.offset = 0x100})), "ABCDEF0100000104");
    EXPECT_EQ(module.end(), 0x20);
    EXPECT_EQ(module.sections[module.entry->section].name, "B");
}

TEST(ObjectDecks, ThatAreDamagedNameTheCard) {
    const std::string deck = deck_of(linked);
    const auto with = [&](std::size_t at, char byte) {
        return std::string(deck).replace(at, 1, 1, byte);
    };
    for (const auto& [bytes, cause] : std::initializer_list<std::pair<std::string, const char*>>{
             {deck.substr(0, 100), "card 2: the deck is cut short"},
             {deck.substr(0, 240), "card 4: the deck is cut short"},
             {deck.substr(80), "card 1: no ESD card"},
             {with(24, 9), "card 1: X'09' is not a type"},
             {with(80, 0), "card 2: this is neither"},
             {with(81, '\xC1'), "card 2: 'AXT' is not"},
             {with(87, 9), "card 2: the bytes at address 000009 lie outside"},
             {with(91, 57), "card 2: its count is 57"},
             {with(95, 2), "card 2: the identifier 2 is not that of a control"},
             {with(171, 19), "card 3: its last RLD item"},
         }) {
        try {
            read_object_deck(bytes);
            ADD_FAILURE() << cause;
        } catch (const DamagedDeck& damage) {
            EXPECT_CONTAINS(damage.what(), cause);
        }
    }
}

TEST(Listings, ShowCodeSourceErrorsAndSymbols) {
    const std::string source = source_of(
        " TITLE 'IT''S'| USING *,12|GO MVC A,=C'HI'| PRINT OFF|N EQU 2| PRINT ON,DATA| SPACE|"
        "A DC 5CL(N)'A'| LR 1,X");
    EXPECT_EQ(assemble(source, {{}, &system370, true}).listing, R"(IT'S

   LOC OBJECT CODE      ADDR1  ADDR2    STMT SOURCE STATEMENT

                                           2  USING *,12
000000 D201 C006 C018   000006 000018      3 GO MVC A,=C'HI'
                                           6  PRINT ON,DATA

000006 C140C140C140C140                    8 A DC 5CL(N)'A'
00000E C140
000010 1810                                9  LR 1,X
*** ERROR: 'X' is not defined (line 9, column 7)
000018                                    10  END
000018 C8C9                                     =C'HI'

EXTERNAL SYMBOL DICTIONARY

SYMBOL   TYPE   ADDR LENGTH
           PC 000000 00001A

CROSS-REFERENCE

SYMBOL     LEN    VALUE   DEFN REFERENCES
A            2 00000006      8     3
GO           6 00000000      3
N            1 00000002      5     8
X                    UNDEFINED     9
)");
}

}  // namespace
}  // namespace jit360::assembler
