// USING and DROP: from an address to a base register and a displacement.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "arch/isa/instruction.hpp"
#include "assembler/assembly/expression.hpp"

namespace jit360::assembler {

constexpr Quantity displacement_field{"a displacement", 0, 4095};
constexpr Quantity long_displacement_field{"a long displacement", -0x80000, 0x7FFFF};

class BaseRegisters {
public:
    /// Obeys an ordinary, labelled or dependent USING.
    void use(std::string_view label, std::string_view operands, Scope& scope);
    /// These return false if there was nothing to drop.
    bool drop(Register base);
    bool drop(std::string_view label);
    /// Ends the dependent USINGs that rest on this address.
    bool drop(const Value& address);
    void drop_all() { usings_.clear(); }

    /// Takes the smallest displacement, and then the highest register. `text` is the expression.
    [[nodiscard]] BaseDisplacement resolve(const Value& address, std::string_view text) const;
    [[nodiscard]] bool reaches(const Value& address) const;
    /// As resolve(), for 20 bits. A negative displacement is taken only if no other reaches.
    [[nodiscard]] LongDisplacement resolve_long(const Value& address, std::string_view text) const;

private:
    struct Using {
        std::string_view label;
        Relocatability relocatability;
        std::int64_t first = 0;  ///< The lowest address that it covers
        std::int64_t end = 0;    ///< An address that it does not reach, whatever the displacement
        Register base{};
        std::int64_t displacement = 0;  ///< That of `first`
        /// For a dependent USING, the label of the one that it rests on.
        std::optional<std::string_view> support = std::nullopt;
        Value place{};  ///< For a dependent USING, its second operand
    };

    static Using read_range(std::string_view text, Scope& scope);
    void add(const Using& added, Place at);

    std::vector<Using> usings_;
    bool in_doubt_ = false;  ///< A USING was in error, which explains any address out of reach
};

}  // namespace jit360::assembler
