#include "tools/debug/examine.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "hosted/report/values.hpp"
#include "support/strings.hpp"
#include "tools/debug/display.hpp"
#include "tools/debug/target.hpp"

namespace jit360::debug {
namespace {

constexpr std::string_view format_letters = "XDUTCSFPZA";

/// gdb writes a register as $r3, and the instruction address as $pc.
std::string plain_expression(const View& view, std::string_view expression) {
    std::string upper = to_upper(expression);
    if (upper.starts_with("$PC")) return '*' + upper.substr(3);
    if (!upper.starts_with('$')) return upper;
    return view.register_named(upper.substr(1, upper.find_first_of("+-") - 1)) ? upper.substr(1)
                                                                               : upper;
}

std::string in_format(const View& view, std::span<const Byte> bytes, char letter) {
    if (std::string_view("DUA").find(letter) != std::string_view::npos && bytes.size() > 8) {
        throw Refusal("that is too long for an integer");
    }
    std::uint64_t number = 0;
    std::string bits;
    for (const Byte byte : bytes) {
        number = number << 8U | byte;
        bits += fmt::format("{:08b}", byte);
    }
    switch (letter) {
        case 'D': return std::to_string(hosted::as_binary(bytes));
        case 'U': return std::to_string(number);
        case 'T': return bits;
        case 'A': return show_address(view, Address(static_cast<std::uint32_t>(number)));
        case 'C':
        case 'S': return fmt::format("C'{}'", hosted::as_characters(bytes, view.code_page));
        case 'F': return hosted::as_floating(bytes);
        case 'P': return hosted::as_packed(bytes).value_or("not packed decimal");
        case 'Z': return hosted::as_zoned(bytes).value_or("not zoned decimal");
        default: return hosted::as_hex(bytes);
    }
}

template <typename Word>
std::vector<Byte> bytes_of_word(Word word) {
    std::vector<Byte> bytes(sizeof word);
    store_big_endian(bytes.data(), word);
    return bytes;
}

std::vector<Byte> register_bytes(const CpuState& state, NamedRegister r) {
    switch (r.kind) {
        case NamedRegister::Kind::general: return bytes_of_word(state.gpr[r.number]);
        case NamedRegister::Kind::floating: return bytes_of_word(state.fpr[r.number / 2]);
        case NamedRegister::Kind::control: return bytes_of_word(state.control.cr[r.number]);
        case NamedRegister::Kind::psw: return bytes_of_word(state.psw.to_bits());
        case NamedRegister::Kind::condition_code: break;
    }
    return {static_cast<Byte>(state.psw.condition_code)};
}

struct ItemLayout {
    std::uint32_t count = 1;
    char letter = 'X';
    std::uint32_t size = 0;  ///< Of each item; 0 if it was not given
};

ItemLayout read_layout(std::string_view format) {
    constexpr std::uint32_t most_items = 65536;
    ItemLayout layout;
    const std::string upper = to_upper(format);
    const char* end = upper.data() + upper.size();
    const auto [letters, error] = std::from_chars(upper.data(), end, layout.count);
    if (error == std::errc::result_out_of_range || layout.count == 0 || layout.count > most_items) {
        throw Refusal(fmt::format("a count is from 1 to {}", most_items));
    }
    for (const char c : std::string_view(letters, end)) {
        if (const std::size_t power = std::string_view("BHWG").find(c);
            power != std::string_view::npos) {
            layout.size = 1U << power;
        } else if (c == 'I' || format_letters.find(c) != std::string_view::npos) {
            layout.letter = c;
        } else {
            throw Refusal(
                "after x/ come a count, one of x d u t c s f p z a i, and one of b h w g");
        }
    }
    return layout;
}

}  // namespace

std::string show_operands(const View& view, std::vector<std::string> operands) {
    const char type = operands.size() > 1 ? type_of_format(operands.back()) : ' ';
    if (type != ' ') operands.pop_back();
    if (operands.size() > 2)
        throw Refusal("a format is hex, text, packed, zoned, integer or float");
    // With a length, a register stands for the storage that it points to.
    if (const auto r = view.register_named(operands[0]); r && operands.size() == 1) {
        return show_register(view, *r, type);
    }
    Field field = view.field(operands[0]);
    const std::uint32_t length = operands.size() > 1 ? view.count(operands[1]) : field.length;
    if (type != ' ' || (length != field.length && field.type != 'C')) field.type = type;
    field.length = length;
    return show_field(view, field);
}

std::string print_value(const View& view, std::string_view letter, std::string_view expression) {
    const std::string format = to_upper(letter);
    if (format.size() > 1 || format_letters.find(format) == std::string_view::npos) {
        throw Refusal("after print/ comes one of x d u t c s f p z a");
    }
    const bool takes_address = expression.starts_with('&');
    const bool follows = expression.size() > 1 && expression[0] == '*' && expression[1] != '+' &&
                         expression[1] != '-';
    const std::string text =
        plain_expression(view, expression.substr(takes_address || follows ? 1 : 0));

    std::vector<Byte> bytes;
    if (const auto r = view.register_named(text); r && !follows) {
        if (format.empty()) return show_register(view, *r, ' ');
        bytes = register_bytes(view.cpu.state, *r);
    } else if (follows || (!takes_address && view.names_storage(text))) {
        const Field field = view.field(text);
        if (format.empty()) return show_field(view, field);
        bytes = view.read(view.absolute(field.start, field.length));
    } else {
        bytes = bytes_of_word(view.evaluate(text));
    }
    return fmt::format(
        "{}: {}\n", to_upper(expression),
        format.empty() ? contents(bytes, 'F', view.code_page) : in_format(view, bytes, format[0]));
}

std::string examine(const View& view, std::string_view format, std::string_view expression) {
    ItemLayout layout = read_layout(format);
    const Field field =
        view.field(plain_expression(view, expression.substr(expression.starts_with('&') ? 1 : 0)));
    if (layout.letter == 'I') return show_instructions(view, field.start, layout.count);
    if (layout.size == 0) {
        const bool is_whole_field =
            layout.letter == 'S' || layout.letter == 'P' || layout.letter == 'Z';
        layout.size = is_whole_field         ? field.length
                      : layout.letter == 'C' ? 1
                      : layout.letter == 'F' ? 8
                                             : 4;
    }
    const std::uint32_t items_a_line =
        layout.letter == 'A' ? 1 : std::clamp(16 / layout.size, 1U, 8U);
    std::string text;
    for (std::uint32_t item = 0; item < layout.count; ++item) {
        const Address address = field.start + item * layout.size;
        if (item % items_a_line == 0) {
            const std::string name = view.map.name_of(address);
            text += fmt::format("{}{:06X}{}{}:", item == 0 ? "" : "\n", address.value(),
                                name.empty() ? "" : " ", name);
        }
        text +=
            ' ' + in_format(view, view.read(view.absolute(address, layout.size)), layout.letter);
    }
    return text + '\n';
}

}  // namespace jit360::debug
