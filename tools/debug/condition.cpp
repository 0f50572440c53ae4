#include "tools/debug/condition.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <compare>
#include <utility>

#include "assembler/source/scanner.hpp"
#include "hosted/report/values.hpp"
#include "tools/debug/assignment.hpp"
#include "tools/debug/target.hpp"

namespace jit360::debug {
namespace {

__extension__ using WideNumber = __int128;  // Room for 31 digits

/// A field that is not valid now may be by the time that the breakpoint is met.
struct NoNumber : Refusal {
    using Refusal::Refusal;
};

struct Comparand {
    std::string_view text;
    std::optional<WideNumber> number{};  ///< Otherwise it is in `bytes`, as `type` says
    std::vector<Byte> bytes{};
    char type = ' ';
};

struct Comparator {
    std::string_view spelling;
    bool if_less, if_equal, if_greater;
};

/// Each comes before any that is a part of it.
constexpr std::array<Comparator, 7> comparators{{{"==", false, true, false},
                                                 {"!=", true, false, true},
                                                 {"<=", true, true, false},
                                                 {">=", false, true, true},
                                                 {"<", true, false, false},
                                                 {">", false, false, true},
                                                 {"=", false, true, false}}};

std::size_t find_unquoted(std::string_view text, std::string_view wanted) {
    bool is_quoted = false;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (text[at] == '\'') is_quoted = !is_quoted;
        if (!is_quoted && text.substr(at).starts_with(wanted)) return at;
    }
    return text.npos;
}

std::string_view without_outer_blanks(std::string_view text) {
    text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
    return text.substr(0, text.find_last_not_of(' ') + 1);
}

std::optional<WideNumber> wide_decimal(std::string_view text) {
    constexpr std::size_t most_digits = 32;
    const bool is_negative = text.starts_with('-');
    if (is_negative || text.starts_with('+')) text.remove_prefix(1);
    if (text.empty() || text.size() > most_digits ||
        text.find_first_not_of("0123456789") != text.npos) {
        return std::nullopt;
    }
    WideNumber number = 0;
    for (const char digit : text) number = 10 * number + (digit - '0');
    return is_negative ? -number : number;
}

Comparand read_comparand(const View& view, std::string_view text) {
    Comparand result{without_outer_blanks(text)};
    text = result.text;
    if (text.starts_with('$') && view.register_named(text.substr(1))) text.remove_prefix(1);
    const CpuState& state = view.cpu.state;
    if (const std::optional<NamedRegister> r = view.register_named(text)) {
        if (r->kind == NamedRegister::Kind::general) {
            result.number = static_cast<std::int32_t>(state.gpr[r->number]);
        } else if (r->kind == NamedRegister::Kind::condition_code) {
            result.number = static_cast<unsigned>(state.psw.condition_code);
        } else {
            throw Refusal("of the registers, a condition takes R0 to R15 and CC");
        }
    } else if (const std::optional<WideNumber> number = wide_decimal(text)) {
        result.number = number;
    } else if (is_constant(text)) {
        result.bytes = assemble_constant(view, text);
        result.type = type_of(text);
    } else if (text.starts_with('&')) {
        result.number = view.evaluate(text.substr(1));
    } else if (const Field field = view.field(text); view.names_storage(text)) {
        result.bytes = view.read(view.absolute(field.start, field.length));
        result.type = field.type == ' ' && !field.is_labelled ? 'F' : field.type;
    } else {
        result.number = static_cast<std::int32_t>(view.evaluate(text));
    }
    return result;
}

bool is_numeric(const Comparand& comparand) {
    return comparand.number ||
           std::string_view("PZFHAYV").find(comparand.type) != std::string_view::npos;
}

WideNumber number_in(const Comparand& comparand) {
    if (comparand.number) return *comparand.number;
    const std::vector<Byte>& bytes = comparand.bytes;
    if (comparand.type == 'P' || comparand.type == 'Z') {
        const auto digits =
            comparand.type == 'P' ? hosted::as_packed(bytes) : hosted::as_zoned(bytes);
        if (const auto number = wide_decimal(digits.value_or(""))) return *number;
        throw NoNumber(fmt::format("{} holds {}, which is not a decimal number", comparand.text,
                                   hosted::as_hex(bytes)));
    }
    if (bytes.size() > 8 ||
        std::string_view("CEDL").find(comparand.type) != std::string_view::npos) {
        throw Refusal(fmt::format("{} cannot be compared with a number", comparand.text));
    }
    // A word is signed, as a register is.
    if (comparand.type == 'H' || comparand.type == 'F' || bytes.size() == 4)
        return hosted::as_binary(bytes);
    WideNumber number = 0;
    for (const Byte byte : bytes) number = 256 * number + byte;
    return number;
}

/// Against a hexadecimal constant any field is bytes, so that an invalid one can be looked for.
std::strong_ordering order_of(Comparand a, Comparand b) {
    const bool are_bytes = !a.number && !b.number && (a.type == 'X' || b.type == 'X') &&
                           a.bytes.size() == b.bytes.size();
    if (!are_bytes && (is_numeric(a) || is_numeric(b))) {
        const WideNumber left = number_in(a);
        return left <=> number_in(b);
    }
    if (a.bytes.size() != b.bytes.size() && a.type != 'C' && b.type != 'C') {
        throw Refusal(fmt::format("{} has {} bytes, and {} has {}", a.text, a.bytes.size(), b.text,
                                  b.bytes.size()));
    }
    const std::size_t length = std::max(a.bytes.size(), b.bytes.size());
    a.bytes.resize(length, ebcdic_blank);
    b.bytes.resize(length, ebcdic_blank);
    return a.bytes <=> b.bytes;
}

enum class Purpose : std::uint8_t { evaluate, check_every_part };

bool is_true(const View& view, std::string_view text, Purpose purpose) {
    for (const std::string_view connective : {"||", "&&"}) {
        const std::size_t at = find_unquoted(text, connective);
        if (at == text.npos) continue;
        const bool first = is_true(view, text.substr(0, at), purpose);
        if (purpose == Purpose::evaluate && first == (connective == "||")) return first;
        return is_true(view, text.substr(at + 2), purpose);
    }
    for (const Comparator& comparator : comparators) {
        const std::size_t at = find_unquoted(text, comparator.spelling);
        if (at == text.npos) continue;
        try {
            Comparand left = read_comparand(view, text.substr(0, at));
            const std::strong_ordering order =
                order_of(std::move(left),
                         read_comparand(view, text.substr(at + comparator.spelling.size())));
            return std::is_lt(order)   ? comparator.if_less
                   : std::is_eq(order) ? comparator.if_equal
                                       : comparator.if_greater;
        } catch (const NoNumber&) {
            if (purpose == Purpose::evaluate) throw;
        } catch (const NoStorage&) {
            if (purpose == Purpose::evaluate) throw;
        }
        return false;
    }
    throw Refusal("a condition compares two things with ==, !=, <, <=, > or >=");
}

}  // namespace

Condition::Condition(std::string text, const View& view) : text_(std::move(text)) {
    is_true(view, text_, Purpose::check_every_part);
}

bool Condition::holds(const View& view) const {
    return is_true(view, text_, Purpose::evaluate);
}

}  // namespace jit360::debug
