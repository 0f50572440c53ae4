#pragma once

#include <cstdint>
#include <initializer_list>

namespace jit360 {

/// A set of enumerators whose values are below 64.
template <typename Enum>
class EnumSet {
public:
    constexpr EnumSet() = default;
    constexpr EnumSet(std::initializer_list<Enum> members) {
        for (const Enum member : members) insert(member);
    }

    constexpr void insert(Enum member) { bits_ |= bit(member); }
    [[nodiscard]] constexpr bool contains(Enum member) const { return (bits_ & bit(member)) != 0; }
    [[nodiscard]] constexpr bool empty() const { return bits_ == 0; }

    constexpr EnumSet operator|(EnumSet other) const {
        other.bits_ |= bits_;
        return other;
    }
    constexpr bool operator==(const EnumSet&) const = default;

private:
    static constexpr std::uint64_t bit(Enum member) {
        return std::uint64_t{1} << static_cast<unsigned>(member);
    }

    std::uint64_t bits_ = 0;
};

}  // namespace jit360
