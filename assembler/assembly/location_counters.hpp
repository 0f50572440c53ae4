// The sections of a program while it is laid out, each with its location counter.
#pragma once

#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "assembler/assembly/expression.hpp"
#include "support/rounding.hpp"

namespace jit360::assembler {

/// Throws a Fault about `at` if `end` is beyond the address space.
void require_addressable(std::uint64_t end, Place at);

class LocationCounters {
public:
    explicit LocationCounters(std::vector<Section>& sections) : sections_(sections) {}

    SectionId add(std::string_view name, SectionKind kind);
    void resume(SectionId section) { current_ = section; }
    /// Begins or resumes the section of this kind that has no name.
    void resume_unnamed(SectionKind kind);
    /// Goes to the end of the first control section, where END puts the last literals.
    void resume_first();

    [[nodiscard]] bool has_control_section() const;
    /// Begins private code if no section has begun.
    Location here();

    /// Throws a Fault about `at` if the offset is beyond the address space.
    void move_to(std::uint64_t offset, Place at);

    /// Puts the control sections one after another from `start`, on doubleword boundaries.
    void assign_origins(std::uint32_t start, Place at);

private:
    std::vector<Section>& sections_;
    std::vector<std::uint32_t> counters_;
    std::optional<SectionId> current_;
    std::map<SectionKind, std::optional<SectionId>> unnamed_;
};

}  // namespace jit360::assembler
