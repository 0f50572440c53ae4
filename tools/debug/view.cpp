#include "tools/debug/view.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "arch/cpu/inspection.hpp"
#include "arch/memory/blocks.hpp"
#include "assembler/source/scanner.hpp"
#include "support/strings.hpp"
#include "tools/debug/target.hpp"

namespace jit360::debug {
namespace {

std::optional<std::uint32_t> number(std::string_view digits, int base) {
    return parse_number<std::uint32_t>(digits, base);
}

std::optional<std::uint32_t> hexadecimal(std::string_view term) {
    if (term.starts_with("0X")) return number(term.substr(2), 16);
    if (term.size() < 3 || !term.starts_with("X'") || !term.ends_with('\'')) return std::nullopt;
    return number(term.substr(2, term.size() - 3), 16);
}

std::uint32_t value_of_term(const View& view, std::string_view term) {
    if (term.empty()) throw Refusal("expected a label, a register or a number");
    if (const std::size_t open = term.find('('); open != term.npos && term.ends_with(')')) {
        std::uint32_t sum = open == 0 ? 0 : value_of_term(view, term.substr(0, open));
        for (const std::string_view name :
             assembler::split_list(term.substr(open + 1, term.size() - open - 2))) {
            if (name.empty()) continue;
            const auto r = number(name.substr(name.starts_with('R') ? 1 : 0), 10);
            if (!r || *r > 15) throw Refusal(fmt::format("'{}' is not a general register", name));
            sum += view.cpu.state.gpr[*r];
        }
        return sum;
    }
    if (term == "*") return view.here().value();
    if (const auto r = view.register_named(term); r && r->kind == NamedRegister::Kind::general) {
        return view.cpu.state.gpr[r->number];
    }
    if (const auto value = number(term, 10)) return *value;
    if (const auto value = hexadecimal(term)) return *value;
    if (const auto* label = view.map.find(term, view.here())) return label->value;
    throw Refusal(
        fmt::format("'{}' is not a label or a 32-bit number{}", term,
                    number(term, 16) ? fmt::format("; in hexadecimal, write 0x{}", term) : ""));
}

}  // namespace

std::optional<NamedRegister> find_register(std::string_view name) {
    using enum NamedRegister::Kind;
    const std::string upper = to_upper(name);
    if (upper == "PSW") return NamedRegister{psw};
    if (upper == "CC") return NamedRegister{condition_code};
    const std::size_t digits = std::min(upper.find_first_of("0123456789"), upper.size());
    const std::string_view prefix = std::string_view(upper).substr(0, digits);
    const std::optional<std::uint32_t> r = number(std::string_view(upper).substr(digits), 10);
    if (!r || *r > 15) return std::nullopt;
    if (prefix == "R") return NamedRegister{general, *r};
    if (prefix == "CR") return NamedRegister{control, *r};
    if (prefix == "F" && *r <= 6 && *r % 2 == 0) return NamedRegister{floating, *r};
    return std::nullopt;
}

std::optional<NamedRegister> View::register_named(std::string_view name) const {
    const std::optional<NamedRegister> r = find_register(name);
    const hosted::SourceMap::Label* label = r ? map.find(name, here()) : nullptr;
    return label != nullptr && label->is_address ? std::nullopt : r;
}

std::uint32_t View::evaluate(std::string_view expression) const {
    const std::string text = to_upper(expression);
    std::string_view rest = text;
    std::uint32_t sum = 0;
    do {
        const bool subtracts = rest.starts_with('-');
        if (subtracts || rest.starts_with('+')) rest.remove_prefix(1);
        const std::string_view term = rest.substr(0, rest.find_first_of("+-"));
        sum += subtracts ? -value_of_term(*this, term) : value_of_term(*this, term);
        rest.remove_prefix(term.size());
    } while (!rest.empty());
    return sum;
}

std::uint32_t View::count(std::string_view expression) const {
    const std::uint32_t value = evaluate(expression);
    if (value != 0 && value <= Address::space) return value;
    throw Refusal(
        fmt::format("expected a number from 1 to {}, not {}", Address::space, expression));
}

bool View::names_storage(std::string_view expression) const {
    const hosted::SourceMap::Label* label =
        map.find(expression.substr(0, expression.find_first_of("(+-")), here());
    return (label != nullptr && label->is_address) || expression.ends_with(')');
}

Address View::place(std::string_view text) const {
    // gdb writes an address as *ADDRESS.
    if (text.size() > 1 && text[0] == '*' && text[1] != '+' && text[1] != '-') {
        return Address(evaluate(text.substr(1)));
    }
    const std::size_t colon = text.rfind(':');
    const std::string_view file = colon == text.npos ? "" : text.substr(0, colon);
    const std::optional<std::uint32_t> line = number(text.substr(colon + 1), 10);
    if (!line) return Address(evaluate(text));
    if (const std::optional<Address> address = map.address_of(file, *line)) return *address;
    if (!file.empty()) throw Refusal(fmt::format("nothing was assembled from {} or after", text));
    throw Refusal(fmt::format(
        "nothing was assembled from line {0} or after; for an address, write 0x{0}", text));
}

Field View::field(std::string_view expression) const {
    Field result{Address(evaluate(expression))};
    const std::string_view name = expression.substr(0, expression.find_first_of("(+-"));
    const hosted::SourceMap::Label* label = register_named(name) ? nullptr : map.find(name, here());
    if (label == nullptr) return result;
    const auto statement =
        label->is_address ? map.statement_at(Address(label->value)) : std::nullopt;
    const Field whole{result.start, std::max(label->length, 1U),
                      statement ? statement->data_type() : ' ', true};
    // In a DSECT the registers are the base, and elsewhere they are part of the offset.
    const std::uint32_t offset =
        (label->is_address ? result.start.value()
                           : evaluate(expression.substr(0, expression.find('(')))) -
        label->value;
    const bool is_inside =
        offset < whole.length ||
        (label->is_address && map.place(result.start) == map.place(Address(label->value)));
    if (is_inside) {
        const std::uint32_t part = offset % whole.length;
        return part == 0 ? whole
                         : Field{result.start, whole.length - part, whole.type == 'C' ? 'C' : ' '};
    }
    const std::string there = map.name_of(result.start);
    const hosted::SourceMap::Label* other = map.find(there.substr(0, there.find('+')), here());
    const bool is_in_other =
        other != nullptr && result.start.value() - other->value < other->length;
    return is_in_other && other != label ? field(there) : result;
}

std::vector<Extent> View::absolute(Address start, std::uint32_t length) const {
    std::vector<Extent> extents;
    for_each_part({start, length}, [&](Extent part) {
        const std::optional<Address> at = absolute_address(cpu, part.start);
        if (!at) throw NoStorage(fmt::format("there is no storage at {:06X}", part.start.value()));
        extents.push_back({*at, part.length});
    });
    return extents;
}

std::vector<Byte> View::read(const std::vector<Extent>& extents) const {
    std::vector<Byte> bytes;
    for (const auto [start, length] : extents) {
        const std::span<const Byte> part = cpu.storage().bytes().subspan(start.value(), length);
        bytes.insert(bytes.end(), part.begin(), part.end());
    }
    return bytes;
}

}  // namespace jit360::debug
