// The sections of a program while it is laid out, each with its location counter.
#pragma once

#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "assembler/assembly/expression.hpp"
#include "assembler/name_map.hpp"
#include "support/rounding.hpp"

namespace jit360::assembler {

/// Throws a Fault about `at` if `end` is beyond the address space.
void require_addressable(std::uint64_t end, Place at);

class LocationCounters {
public:
    /// Where each location counter begins in its section, in the order in which they were made.
    using Starts = std::vector<std::uint32_t>;

    /// A counter made by LOCTR follows those before it, whose lengths only an earlier round knows.
    LocationCounters(std::vector<Section>& sections, const Starts& earlier)
        : sections_(sections), earlier_(earlier) {}

    SectionId add(std::string_view name, SectionKind kind);
    /// Under the location counter that the section last used.
    void resume(SectionId section) { current_ = latest_[section]; }
    /// Resumes the counter, or the first of the section, that has this name. If there is none it
    /// adds one to the current section, and returns true.
    bool use_counter(std::string_view name);
    /// Begins or resumes the section of this kind that has no name.
    void resume_unnamed(SectionKind kind);
    enum class Which : std::uint8_t { first, last };
    /// Of those that are not empty.
    [[nodiscard]] std::optional<SectionId> control_section(Which which) const;
    /// Goes to the end of that control section, for the last literal pool.
    void resume_end_of(Which which);

    [[nodiscard]] bool has_control_section() const;
    /// Begins private code if no section has begun.
    Location here();

    /// The highest offset that the current counter has had, and its lowest.
    std::uint32_t highest() { return current().highest; }
    std::uint32_t lowest() { return current().start; }

    /// Throws a Fault about `at` if the offset is beyond the address space.
    void move_to(std::uint64_t offset, Place at);

    /// Puts the control sections one after another from `start`, on doubleword boundaries.
    void assign_origins(std::uint32_t start, Place at);

    /// Where the counters must begin, given their lengths in this round; empty if they did.
    [[nodiscard]] std::optional<Starts> corrected_starts() const;

private:
    struct Counter {
        SectionId section = 0;
        std::uint32_t start = 0;
        std::uint32_t offset = 0;
        std::uint32_t highest = 0;
    };

    Counter& current();

    std::vector<Section>& sections_;
    const Starts& earlier_;
    std::vector<Counter> counters_;
    std::vector<std::size_t> latest_;  ///< For each section, an index into `counters_`
    NameMap<std::size_t> named_;
    std::optional<std::size_t> current_;
    std::map<SectionKind, std::optional<SectionId>> unnamed_;
};

}  // namespace jit360::assembler
