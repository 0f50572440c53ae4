#include "assembler/assembly/location_counters.hpp"

#include <algorithm>

#include "assembler/source/statement.hpp"

namespace jit360::assembler {

void require_addressable(std::uint64_t end, Place at) {
    if (end > Address::space) throw Fault(at, "the program does not fit in 16 MiB of addresses");
}

SectionId LocationCounters::add(std::string_view name, SectionKind kind) {
    sections_.push_back({to_upper(name), kind, {}, 0});
    counters_.push_back(0);
    return static_cast<SectionId>(sections_.size() - 1);
}

void LocationCounters::resume_unnamed(SectionKind kind) {
    std::optional<SectionId>& section = unnamed_[kind];
    if (!section) section = add({}, kind);
    current_ = section;
}

void LocationCounters::resume_first() {
    const auto first = std::ranges::find_if(sections_, [](const Section& section) {
        return section.kind == SectionKind::control && section.length != 0;
    });
    if (first == sections_.end()) return resume_unnamed(SectionKind::control);
    current_ = static_cast<SectionId>(first - sections_.begin());
    counters_[*current_] = first->length;
}

bool LocationCounters::has_control_section() const {
    return std::ranges::any_of(sections_, [](const Section& section) {
        return section.kind == SectionKind::control &&
               (section.length != 0 || !section.name.empty());
    });
}

Location LocationCounters::here() {
    if (!current_) resume_unnamed(SectionKind::control);
    return {*current_, counters_[*current_]};
}

void LocationCounters::move_to(std::uint64_t offset, Place at) {
    require_addressable(offset, at);
    const SectionId section = here().section;
    counters_[section] = static_cast<std::uint32_t>(offset);
    sections_[section].length = std::max(sections_[section].length, counters_[section]);
}

void LocationCounters::assign_origins(std::uint32_t start, Place at) {
    std::uint64_t next = start;
    for (Section& section : sections_) {
        if (section.kind != SectionKind::control) continue;
        next = round_up(next, 8);
        require_addressable(next + section.length, at);
        section.origin = Address(static_cast<std::uint32_t>(next));
        next += section.length;
    }
}

}  // namespace jit360::assembler
