#include "tools/profile/field_use.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <span>

namespace jit360::profile {
namespace {

/// How an operand's length bears on the number that it holds.
enum class Room : std::uint8_t {
    own,           ///< The number has all of it, and needs no more
    imposed,       ///< It has all of it, but the instruction asks for so much
    multiplicand,  ///< As many bytes as the multiplier has must be zero
    quotient,      ///< As many bytes as the divisor has go to the remainder
};

struct FieldRole {
    std::string_view name;
    std::size_t operand;
    Moment moment;
    Room room;
    bool is_computed = false;
};

std::span<const FieldRole> roles_of(Op op) {
    using enum Moment;
    static constexpr FieldRole source{"source", 1, before, Room::own};
    static constexpr FieldRole result{"result", 0, after, Room::own, true};
    static constexpr std::array add{result, source};
    static constexpr std::array shift{FieldRole{"source", 0, before, Room::imposed},
                                      FieldRole{"result", 0, after, Room::imposed, true}};
    static constexpr std::array compare{FieldRole{"first", 0, before, Room::own},
                                        FieldRole{"second", 1, before, Room::own}};
    static constexpr std::array multiply{
        FieldRole{"multiplicand", 0, before, Room::multiplicand, true},
        FieldRole{"multiplier", 1, before, Room::own},
        FieldRole{"product", 0, after, Room::imposed}};
    static constexpr std::array divide{FieldRole{"dividend", 0, before, Room::imposed},
                                       FieldRole{"divisor", 1, before, Room::own},
                                       FieldRole{"quotient", 0, after, Room::quotient, true}};
    static constexpr FieldRole moved{"result", 0, after, Room::own};
    static constexpr FieldRole to_binary{"source", 1, before, Room::imposed};
    static constexpr FieldRole to_decimal{"result", 1, after, Room::imposed};
    switch (op) {
        case Op::AP:
        case Op::SP:
        case Op::ZAP: return add;
        case Op::SRP: return shift;
        case Op::CP: return compare;
        case Op::MP: return multiply;
        case Op::DP: return divide;
        case Op::PACK:
        case Op::MVO: return {&moved, 1};
        case Op::UNPK:
        case Op::ED:
        case Op::EDMK: return {&source, 1};
        case Op::CVB: return {&to_binary, 1};
        case Op::CVD: return {&to_decimal, 1};
        default: return {};
    }
}

void note_field(FieldUse& use, const FieldRole& role, const tools::DecimalStep& step,
                const Cpu& cpu) {
    Extent field = step.fields[role.operand];
    const bool is_shared = role.room == Room::multiplicand || role.room == Room::quotient;
    const std::uint32_t lent = is_shared ? step.fields[1].length : 0;
    if (field.length <= lent) return;
    use.length = std::max(use.length, field.length);
    use.capacity = std::max(use.capacity, tools::packed_capacity(field.length - lent));
    if (role.room == Room::quotient) field.length -= lent;

    const std::span<const Byte> bytes = tools::contents_of(cpu, field);
    if (const std::optional<unsigned> digits = tools::packed_digits(bytes)) {
        use.most_digits = std::max(use.most_digits, *digits);
        use.sign_codes |= static_cast<std::uint16_t>(1U << (bytes.back() & 15U));
    }
    if (role.moment == Moment::after && step.overflowed(cpu)) use.has_overflowed = true;
}

}  // namespace

std::string FieldUse::signs() const {
    std::string letters;
    for (unsigned code = 10; code < 16; ++code) {
        if ((sign_codes >> code & 1U) != 0) letters += static_cast<char>('A' + code - 10);
    }
    return letters;
}

FieldUse::Verdict FieldUse::verdict() const {
    constexpr unsigned ample_spare_digits = 6;
    if (has_overflowed) return Verdict::overflowed;
    if (sign_codes == 0) return Verdict::fits;
    if (is_computed && most_digits >= capacity) return Verdict::full;
    if (is_computed && most_digits + 1 == capacity) return Verdict::nearly_full;
    const bool is_oversized = is_of_free_length && most_digits + ample_spare_digits <= capacity;
    return is_oversized ? Verdict::oversized : Verdict::fits;
}

std::string FieldUse::remark() const {
    switch (verdict()) {
        case Verdict::overflowed: return "OVERFLOWED";
        case Verdict::full: return "full";
        case Verdict::nearly_full: return "1 digit to spare";
        case Verdict::oversized: return fmt::format("{} digits unused", capacity - most_digits);
        case Verdict::fits: break;
    }
    return {};
}

std::string_view name(FieldUse::Verdict verdict) {
    constexpr std::array names{"fits", "oversized", "nearly_full", "full", "overflowed"};
    return names[static_cast<std::size_t>(verdict)];
}

void note_fields(std::vector<FieldUse>& uses, const tools::DecimalStep& step, Moment moment,
                 const Cpu& cpu, const hosted::SourceMap& map) {
    const std::span<const FieldRole> roles = roles_of(step.op);
    for (std::size_t i = 0; i < roles.size(); ++i) {
        const FieldRole& role = roles[i];
        if (i == uses.size()) {
            uses.push_back({.role = role.name,
                            .name = step.name(role.operand, cpu, map),
                            .is_computed = role.is_computed,
                            .is_of_free_length = role.room != Room::imposed});
        }
        if (role.moment == moment) note_field(uses[i], role, step, cpu);
    }
}

}  // namespace jit360::profile
