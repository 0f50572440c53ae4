#include "assembler/assembly/location_counters.hpp"

#include <algorithm>

#include "assembler/source/statement.hpp"

namespace jit360::assembler {

void require_addressable(std::uint64_t end, Place at) {
    if (end > Address::space) throw Fault(at, "the program does not fit in 16 MiB of addresses");
}

SectionId LocationCounters::add(std::string_view name, SectionKind kind) {
    sections_.push_back({to_upper(name), kind, {}, 0});
    const auto id = static_cast<SectionId>(sections_.size() - 1);
    const bool holds_statements =
        kind == SectionKind::control || kind == SectionKind::dummy || kind == SectionKind::common;
    if (holds_statements && !name.empty()) named_.emplace(name, counters_.size());
    latest_.push_back(counters_.size());
    counters_.push_back({id});
    return id;
}

bool LocationCounters::use_counter(std::string_view name) {
    const auto found = named_.find(name);
    const bool is_new = found == named_.end();
    if (is_new) {
        const SectionId section = current().section;
        const std::uint32_t start =
            counters_.size() < earlier_.size() ? earlier_[counters_.size()] : 0;
        named_.emplace(name, counters_.size());
        counters_.push_back({section, start, start, start});
    }
    current_ = is_new ? counters_.size() - 1 : found->second;
    latest_[current().section] = *current_;
    return is_new;
}

void LocationCounters::resume_unnamed(SectionKind kind) {
    std::optional<SectionId>& section = unnamed_[kind];
    if (!section) section = add({}, kind);
    resume(*section);
}

std::optional<SectionId> LocationCounters::control_section(Which which) const {
    std::optional<SectionId> found;
    for (SectionId id = 0; id < sections_.size() && (!found || which == Which::last); ++id) {
        if (sections_[id].kind == SectionKind::control && sections_[id].length != 0) found = id;
    }
    return found;
}

void LocationCounters::resume_end_of(Which which) {
    const std::optional<SectionId> section = control_section(which);
    if (!section) return resume_unnamed(SectionKind::control);
    for (std::size_t index = 0; index < counters_.size(); ++index) {
        if (counters_[index].section == *section) current_ = index;
    }
    current().offset = current().highest;
}

bool LocationCounters::has_control_section() const {
    return std::ranges::any_of(sections_, [](const Section& section) {
        return section.kind == SectionKind::control &&
               (section.length != 0 || !section.name.empty());
    });
}

LocationCounters::Counter& LocationCounters::current() {
    if (!current_) resume_unnamed(SectionKind::control);
    return counters_[current_.value()];
}

Location LocationCounters::here() {
    return {current().section, current().offset};
}

void LocationCounters::move_to(std::uint64_t offset, Place at) {
    require_addressable(offset, at);
    Counter& counter = current();
    counter.offset = static_cast<std::uint32_t>(offset);
    counter.highest = std::max(counter.highest, counter.offset);
    std::uint32_t& length = sections_[counter.section].length;
    length = std::max(length, counter.offset);
}

std::optional<LocationCounters::Starts> LocationCounters::corrected_starts() const {
    Starts starts;
    std::vector<std::uint32_t> ends(sections_.size());
    bool has_moved = false;
    for (const Counter& counter : counters_) {
        std::uint32_t& end = ends[counter.section];
        has_moved |= counter.start != starts.emplace_back(end);
        end = std::min(end + (counter.highest - counter.start), Address::space);
    }
    return has_moved ? std::optional(starts) : std::nullopt;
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
