// What an assembly produces: the contents of an object deck, with symbols and source lines.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "arch/ebcdic.hpp"
#include "arch/types.hpp"

namespace jit360::assembler {

/// An index into Module::sections.
using SectionId = std::uint32_t;

enum class SectionKind : std::uint8_t {
    control,         ///< START or CSECT; private code if it has no name
    dummy,           ///< DSECT
    external,        ///< Named by EXTRN or a V-constant
    weak_external,   ///< Named by WXTRN
    external_dummy,  ///< DXD, or a DSECT that a Q-constant names
    common,          ///< COM; blank common if it has no name. Its origin is zero.
};

enum class AddressingMode : std::uint8_t { bits24, bits31, any };

/// Something that an address can be relative to.
struct Section {
    std::string name;
    SectionKind kind = SectionKind::control;
    Address origin;  ///< Zero for all but control sections
    std::uint32_t length = 0;
    std::uint32_t alignment = 8;  ///< The boundary that an external dummy section needs
    AddressingMode amode = AddressingMode::bits24;
    AddressingMode rmode = AddressingMode::bits24;
    bool is_read_only = false;  ///< Begun by RSECT
};

/// A run of assembled bytes. Where ORG makes runs overlap, the later one wins.
struct Text {
    SectionId section = 0;
    Address address;
    std::vector<Byte> bytes;
};

enum class RelocationKind : std::uint8_t {
    address,       ///< A, Y and CCW
    branch,        ///< V
    dummy_offset,  ///< Q
    dummy_length,  ///< CXD: the length of all the external dummy sections. It has no target.
    relative,      ///< In an instruction: a count of halfwords to a place in another section
};

/// An address constant, to be adjusted by the distance that `target` moves when it is loaded.
struct Relocation {
    SectionId section = 0;  ///< Holds the constant
    Address address;
    unsigned length = 4;
    SectionId target = 0;
    RelocationKind kind = RelocationKind::address;
    bool subtract = false;

    /// What the field gains when its target and its own section move by these distances.
    [[nodiscard]] std::uint32_t addend(std::uint32_t target_move, std::uint32_t own_move) const {
        if (kind != RelocationKind::relative) return subtract ? -target_move : target_move;
        return static_cast<std::uint32_t>(static_cast<std::int32_t>(target_move - own_move) / 2);
    }
};

struct Symbol {
    std::string name;  ///< In upper case
    std::int32_t value = 0;
    std::uint32_t length = 1;
    std::optional<SectionId> section;  ///< Empty if the symbol is absolute
    bool is_entry = false;             ///< Named by ENTRY
};

/// The operand of END.
struct EntryPoint {
    SectionId section = 0;
    Address address;
};

struct LineOrigin {
    std::string_view file;
    std::uint32_t line = 0;

    bool operator==(const LineOrigin&) const = default;
};

/// From `line` on, a corrected source has the lines of `file` from `original` on.
struct Splice {
    std::uint32_t line = 0;
    std::string file;
    std::uint32_t original = 0;
};

/// A source file, decoded: one Latin-1 byte for each column, and a newline after each line.
struct SourceFile {
    std::string name;
    std::string text;
    std::map<std::size_t, char32_t> substitutes;  ///< By offset: characters beyond Latin-1
    bool is_unicode = true;        ///< False if some bytes had to be taken as Windows-1252
    std::uint32_t first_line = 1;  ///< The number of the first line, if this is an excerpt
    std::vector<Splice> splices{};
    /// If the lines are 80-byte card images, in which any code is data: their code page.
    std::optional<CodePage> card_images{};

    /// Where the user wrote the line that has this number.
    [[nodiscard]] LineOrigin origin_of(std::uint32_t line) const;
};

/// The statement that assembled or reserved a range of addresses, or the outermost macro call.
struct LineRange {
    Address address;
    std::uint32_t length = 0;
    std::uint32_t file = 0;  ///< An index into Module::files
    std::uint32_t line = 0;
    std::uint32_t offset = 0;  ///< Where the line begins in the file's text
};

struct SourceLine {
    std::string file;
    unsigned number = 0;
    std::string text;  ///< In UTF-8
};

struct ImageOptions {
    Byte fill = 0;               ///< For the bytes that nothing was assembled into
    bool with_reserved = false;  ///< Go on past the last assembled byte, to Module::end()
    std::uint32_t offset = 0;    ///< Relocate for an image that will be loaded at this address
};

struct Module {
    std::vector<Section> sections;
    std::vector<Text> text;
    std::vector<Relocation> relocations;
    std::vector<Symbol> symbols;  ///< In order of first mention
    std::optional<EntryPoint> entry;
    std::vector<SourceFile> files;
    std::vector<LineRange> lines;
    std::vector<std::vector<Byte>> punched;  ///< The 80-byte cards of PUNCH and REPRO
    /// For OS/3: those that follow the module, and the module's name.
    std::vector<std::vector<Byte>> punched_after{};
    std::string name{};

    /// Storage from address 0 to the last byte assembled. References to the module's own
    /// sections and entries are resolved; those in unresolved_externals() are left alone.
    /// Common sections are taken to follow end().
    [[nodiscard]] std::vector<Byte> image(const ImageOptions& options = {}) const;

    /// The external symbols, weak ones apart, that constants refer to and the module lacks.
    [[nodiscard]] std::vector<std::string> unresolved_externals() const;

    /// The operand of END, or else the start of the first control section.
    [[nodiscard]] Address entry_point() const;

    /// One past the last byte of the last control section, storage reserved by DS included.
    [[nodiscard]] std::uint32_t end() const;

    /// The symbol with this name, in either case, or null.
    [[nodiscard]] const Symbol* find_symbol(std::string_view spelling) const;

    /// The statement that assembled or reserved the byte at `address`.
    [[nodiscard]] std::optional<SourceLine> source_line(Address address) const;
};

}  // namespace jit360::assembler
