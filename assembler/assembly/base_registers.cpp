#include "assembler/assembly/base_registers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <tuple>
#include <utility>

#include "assembler/limits.hpp"
#include "assembler/source/source_text.hpp"
#include "assembler/source/statement.hpp"

namespace jit360::assembler {
namespace {

constexpr std::int32_t reach = displacement_field.high + 1;

void require_simple(const Value& value, Place at) {
    if (value.relocatability.is_absolute() || value.relocatability.section()) return;
    throw Fault(at,
                "this is neither a number nor one address: it adds addresses, negates one, or "
                "mixes sections");
}

}  // namespace

void BaseRegisters::use(std::string_view label, std::string_view operands, Scope& scope) {
    const bool was_in_doubt = std::exchange(in_doubt_, true);
    const std::vector<std::string_view> items = split_list(operands);
    if (items.size() < 2)
        throw Fault(operands, "USING takes an address and a register, such as *,12");
    Using next = read_range(items[0], scope);
    next.label = label;
    if (!label.empty()) drop(label);
    const Value second = evaluate(items[1], scope);
    if (items.size() == 2 && !second.relocatability.is_absolute()) {
        in_doubt_ = was_in_doubt;
        const BaseDisplacement place = resolve(second, items[1]);
        next.base = place.base;
        next.displacement = place.displacement;
        next.support = second.qualifier;
        next.place = second;
        return add(next, operands);
    }
    for (std::size_t i = 1; i < items.size(); ++i, next.first += reach) {
        next.base = Register(register_number.evaluate(items[i], scope));
        // OS/3 takes register 0 to hold zero, whatever the first operand says.
        if (next.base.is_zero() && i == 1 && scope.dialect() == Dialect::os3) {
            next.first = -scope.origin_of(evaluate(items[0], scope));
        }
        if (label.empty()) drop(next.base);
        add(next, operands);
    }
    in_doubt_ = was_in_doubt;
}

/// BASE, or (BASE,END).
BaseRegisters::Using BaseRegisters::read_range(std::string_view text, Scope& scope) {
    std::vector<std::string_view> range{text};
    if (is_sublist(text) && sublist_entries(text).size() == 2) range = sublist_entries(text);
    const Value first = evaluate(range[0], scope);
    require_simple(first, text);
    Using result{{}, first.relocatability, first.number, std::numeric_limits<std::int64_t>::max()};
    if (range.size() == 1) return result;
    const Value end = evaluate(range[1], scope);
    if (end.relocatability != first.relocatability || end.number <= first.number) {
        throw Fault(range[1],
                    "the end of a USING's range must be a later address in the same section");
    }
    result.end = end.number;
    return result;
}

void BaseRegisters::add(const Using& added, Place at) {
    std::erase_if(usings_, [&](const Using& old) {
        return added.support && old.support && old.label.empty() && added.label.empty() &&
               old.relocatability == added.relocatability && old.first == added.first;
    });
    if (usings_.size() == limit::usings) {
        throw Fault(at, fmt::format("at most {} USINGs can be in effect at once", limit::usings));
    }
    usings_.push_back(added);
}

bool BaseRegisters::drop(Register base) {
    return std::erase_if(usings_, [&](const Using& old) {
               return old.base.number() == base.number() && old.support.value_or(old.label).empty();
           }) != 0;
}

bool BaseRegisters::drop(std::string_view label) {
    return std::erase_if(usings_, [&](const Using& old) {
               return equal_ignoring_case(old.label, label) ||
                      equal_ignoring_case(old.support.value_or(""), label);
           }) != 0;
}

bool BaseRegisters::drop(const Value& address) {
    return std::erase_if(usings_, [&](const Using& old) {
               return old.support && old.label.empty() && old.place.number == address.number &&
                      old.place.relocatability == address.relocatability;
           }) != 0;
}

BaseDisplacement BaseRegisters::resolve(const Value& address, std::string_view text) const {
    require_simple(address, text);
    const bool is_absolute = address.relocatability.is_absolute();
    std::optional<std::int64_t> nearest;
    if (is_absolute && address.number >= 0 && address.qualifier.empty()) nearest = address.number;
    Register chosen;
    bool in_section = false;
    for (const Using& each : usings_) {
        if (each.relocatability != address.relocatability ||
            !equal_ignoring_case(each.label, address.qualifier))
            continue;
        in_section = true;
        if (address.number < each.first || address.number >= each.end) continue;
        const std::int64_t distance = address.number - each.first + each.displacement;
        if (nearest &&
            (distance > *nearest || (distance == *nearest && each.base.number() < chosen.number())))
            continue;
        nearest = distance;
        chosen = each.base;
    }
    if (nearest && *nearest < reach) return {chosen, static_cast<std::uint16_t>(*nearest)};

    if (in_doubt_) throw Fault(text, "");
    std::string cause = "no USING is in effect for its section";
    if (!in_section && !address.qualifier.empty()) {
        cause = fmt::format("no USING with the label {} is in effect for its section",
                            cite(address.qualifier));
    } else if (is_absolute) {
        cause = fmt::format("its value, {}, is not from 0 to 4095", address.number);
    } else if (nearest) {
        cause = fmt::format("it is {} bytes past the base in register {}, which reaches only 4095",
                            *nearest, chosen.number());
    } else if (in_section) {
        cause = "it lies before the address that USING gave, or past the end of its range";
    }
    throw Fault(text, fmt::format("{} is not addressable: {}", cite(text), cause));
}

bool BaseRegisters::reaches(const Value& address) const {
    return std::ranges::any_of(usings_, [&](const Using& each) {
        return each.relocatability == address.relocatability &&
               equal_ignoring_case(each.label, address.qualifier) && address.number >= each.first &&
               address.number < std::min(each.end, each.first - each.displacement + reach);
    });
}

LongDisplacement BaseRegisters::resolve_long(const Value& address, std::string_view text) const {
    require_simple(address, text);
    std::optional<LongDisplacement> best;
    const auto rank = [](LongDisplacement place) {
        return std::tuple(place.displacement < 0, std::abs(place.displacement),
                          15 - place.base.number());
    };
    const auto consider = [&](Register base, std::int64_t distance) {
        if (distance < long_displacement_field.low || distance > long_displacement_field.high)
            return;
        const LongDisplacement place{base, static_cast<std::int32_t>(distance)};
        if (!best || rank(place) < rank(*best)) best = place;
    };
    if (address.relocatability.is_absolute() && address.qualifier.empty())
        consider(Register(0), address.number);
    bool in_section = false;
    for (const Using& each : usings_) {
        if (each.relocatability != address.relocatability ||
            !equal_ignoring_case(each.label, address.qualifier))
            continue;
        in_section = true;
        consider(each.base, address.number - each.first + each.displacement);
    }
    if (best) return *best;
    if (in_doubt_) throw Fault(text, "");
    throw Fault(text, fmt::format("{} is not addressable: {}", cite(text),
                                  in_section || address.relocatability.is_absolute()
                                      ? "no base is within 524288 bytes of it"
                                      : "no USING is in effect for its section"));
}

}  // namespace jit360::assembler
