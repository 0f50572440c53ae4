#include "tools/debug/display.hpp"
#include "support/strings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "arch/cpu/inspection.hpp"
#include "assembler/source/scanner.hpp"
#include "hosted/report/values.hpp"
#include "tools/debug/target.hpp"

namespace jit360::debug {
namespace {

constexpr std::uint32_t bytes_a_line = 16;
constexpr unsigned lines_of_context = 5;

struct NamedFormat {
    std::string_view name;
    char type;
};

constexpr std::array<NamedFormat, 8> formats{{{"hex", 'X'},
                                              {"text", 'C'},
                                              {"ebcdic", 'C'},
                                              {"packed", 'P'},
                                              {"zoned", 'Z'},
                                              {"integer", 'F'},
                                              {"float", 'D'},
                                              {"floating", 'D'}}};

std::string meaning(std::span<const Byte> bytes, char type, CodePage page) {
    switch (type) {
        case 'C': return fmt::format("C'{}'", hosted::as_characters(bytes, page));
        case 'P': return hosted::as_packed(bytes).value_or("not packed decimal");
        case 'Z': return hosted::as_zoned(bytes).value_or("not zoned decimal");
        case 'H':
        case 'F':
            return bytes.size() <= 8 ? std::to_string(hosted::as_binary(bytes))
                                     : "too long for an integer";
        case 'E':
        case 'D':
        case 'L': return hosted::as_floating(bytes);
        default: return "";
    }
}

std::string dump(std::span<const Byte> bytes, Address start, CodePage page) {
    std::string text;
    for (std::uint32_t at = 0; at < bytes.size(); at += bytes_a_line) {
        const auto line = bytes.subspan(at, std::min<std::size_t>(bytes_a_line, bytes.size() - at));
        std::string words = hosted::as_hex(line);
        for (std::size_t gap = 8; gap < words.size(); gap += 9) words.insert(gap, 1, ' ');
        text += fmt::format("{:06X}  {:35}  *{}*\n", (start + at).value(), words,
                            hosted::as_characters(line, page));
    }
    return text;
}

template <typename Word>
std::string register_line(std::string_view name, Word value, char type, CodePage page) {
    std::array<Byte, sizeof value> bytes{};
    store_big_endian(bytes.data(), value);
    return fmt::format("{}: {}\n", name, contents(bytes, type, page));
}

std::string table(std::string_view prefix, std::span<const std::uint32_t> values) {
    std::string text;
    for (std::size_t r = 0; r < values.size(); ++r) {
        text += fmt::format("{:4} {:08X}{}", fmt::format("{}{}", prefix, r), values[r],
                            r % 4 == 3 ? "\n" : "   ");
    }
    return text;
}

std::string instruction_line(const View& view, Address address, std::string_view mark) {
    const std::optional<Instruction> in = instruction_at(view.cpu, address);
    return fmt::format(
        "{} {:06X}  {}\n", mark, address.value(),
        in ? hosted::as_instruction(*in, view.cpu.model()) : "no instruction can be fetched");
}

}  // namespace

char type_of_format(std::string_view name) {
    const auto* format = std::ranges::find_if(formats, [&](const NamedFormat& candidate) {
        return to_upper(candidate.name) == to_upper(name);
    });
    return format == formats.end() ? ' ' : format->type;
}

std::string contents(std::span<const Byte> bytes, char type, CodePage page) {
    std::string value = meaning(bytes, type, page);
    if (type == 'C' && bytes.size() > bytes_a_line) return value;
    return value.empty() ? hosted::as_hex(bytes)
                         : fmt::format("{} = {}", hosted::as_hex(bytes), value);
}

std::string show_field(const View& view, const Field& field) {
    const std::vector<Byte> bytes = view.read(view.absolute(field.start, field.length));
    if (bytes.size() > bytes_a_line && field.type != 'C')
        return dump(bytes, field.start, view.code_page);
    const std::string name = view.map.name_of(field.start);
    return fmt::format("{:06X}{}{}: {}\n", field.start.value(), name.empty() ? "" : " ", name,
                       contents(bytes, field.type, view.code_page));
}

std::string show_register(const View& view, NamedRegister r, char type) {
    const CpuState& state = view.cpu.state;
    const auto line = [&](std::string_view prefix, auto value, char usual) {
        return register_line(fmt::format("{}{}", prefix, r.number), value,
                             type == ' ' ? usual : type, view.code_page);
    };
    switch (r.kind) {
        case NamedRegister::Kind::general: return line("R", state.gpr[r.number], 'F');
        case NamedRegister::Kind::floating: return line("F", state.fpr[r.number / 2], 'D');
        case NamedRegister::Kind::control: return line("CR", state.control.cr[r.number], 'X');
        case NamedRegister::Kind::psw:
            return register_line("PSW", state.psw.to_bits(), 'X', view.code_page);
        case NamedRegister::Kind::condition_code: break;
    }
    return fmt::format("CC: {}\n", static_cast<unsigned>(state.psw.condition_code));
}

std::string show_registers(const View& view) {
    const CpuState& state = view.cpu.state;
    std::string text =
        fmt::format("PSW  {:016X}   CC {}   after {} instructions\n", state.psw.to_bits(),
                    static_cast<unsigned>(state.psw.condition_code), state.instruction_count);
    text += table("R", state.gpr);
    for (std::size_t r = 0; r < state.fpr.size(); ++r) {
        text +=
            fmt::format("F{}   {:016X}{}", 2 * r, state.fpr[r], r % 2 == 1 ? "\n" : "           ");
    }
    // A program under the built-in supervisor has no use for them.
    return view.cpu.intercepts_interruptions ? text : text + table("CR", state.control.cr);
}

std::string show_address(const View& view, Address address) {
    std::string text = fmt::format("{:06X}", address.value());
    if (const std::string name = view.map.name_of(address); !name.empty()) text += ' ' + name;
    if (view.map.statement_at(address)) text += ", " + view.map.place(address);
    return text;
}

std::string show_position(const View& view) {
    std::string text;
    if (const std::optional<hosted::SourceStatement> statement =
            view.map.statement_at(view.here())) {
        text = fmt::format("{}: {}\n", view.map.place(view.here()), statement->line.text);
    }
    return text + instruction_line(view, view.here(), "=>");
}

std::string show_source(const View& view, Address address) {
    const std::optional<hosted::SourceStatement> current = view.map.statement_at(view.here());
    std::string text;
    for (const assembler::SourceLine& line :
         view.map.lines_around(address, lines_of_context, lines_of_context)) {
        const bool is_current =
            current && current->line.number == line.number && current->line.file == line.file;
        text += fmt::format("{} {:5}  {}\n", is_current ? "=>" : "  ", line.number, line.text);
    }
    if (text.empty())
        throw Refusal(
            fmt::format("there is no source for {:06X}; try disassemble", address.value()));
    return text;
}

std::string show_instructions(const View& view, Address address, std::uint32_t count) {
    std::string text;
    for (; count != 0; --count) {
        const std::string name = view.map.name_of(address);
        if (!name.empty() && name.find('+') == std::string::npos) text += name + ":\n";
        text += instruction_line(view, address, address == view.here() ? "=>" : "  ");
        const std::optional<Instruction> in = instruction_at(view.cpu, address);
        if (!in) break;
        address = address + in->length();
    }
    return text;
}

}  // namespace jit360::debug
