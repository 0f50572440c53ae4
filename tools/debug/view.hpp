// The machine as the user of the debugger names it: registers, labels, lines and logical addresses.
// What cannot be understood or reached throws Refusal.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "arch/cpu/cpu.hpp"
#include "arch/ebcdic.hpp"
#include "hosted/report/source_map.hpp"

namespace jit360::debug {

struct NamedRegister {
    enum class Kind : std::uint8_t { general, floating, control, psw, condition_code };

    Kind kind = Kind::general;
    unsigned number = 0;
};

/// R0 to R15, F0 to F6, CR0 to CR15, PSW or CC, in either case.
std::optional<NamedRegister> find_register(std::string_view name);

/// A field of storage, with what the source says of it.
struct Field {
    Address start;
    std::uint32_t length = 4;
    char type = ' ';  ///< As in DC, or a blank
    bool is_labelled = false;
};

struct View {
    Cpu& cpu;
    const hosted::SourceMap& map;
    CodePage code_page;

    [[nodiscard]] Address here() const { return cpu.state.psw.instruction_address; }

    /// Labels, registers, `*` and numbers, joined by + and -. "(R5)" after a term adds register 5.
    [[nodiscard]] std::uint32_t evaluate(std::string_view expression) const;
    /// An expression from 1 to the size of storage.
    [[nodiscard]] std::uint32_t count(std::string_view expression) const;
    /// A line number, FILE:LINE, or an expression.
    [[nodiscard]] Address place(std::string_view text) const;
    /// With an offset, it is an element of the label's table, or the rest of its field, or whatever
    /// lies there.
    [[nodiscard]] Field field(std::string_view expression) const;
    /// Whether it begins with the label of an address, or is such as 8(R13), and is not a mere
    /// number.
    [[nodiscard]] bool names_storage(std::string_view expression) const;
    /// A name that could be a register's, such as F2, is a label if the program has it as one.
    [[nodiscard]] std::optional<NamedRegister> register_named(std::string_view name) const;

    /// Where the logical addresses now lead.
    [[nodiscard]] std::vector<Extent> absolute(Address start, std::uint32_t length) const;
    [[nodiscard]] std::vector<Byte> read(const std::vector<Extent>& extents) const;
};

}  // namespace jit360::debug
