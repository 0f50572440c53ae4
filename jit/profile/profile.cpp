#include "jit/profile/profile.hpp"

#include <algorithm>
#include <utility>

namespace jit360::jit {

void Label::note_registers(const GeneralRegisters& registers) {
    if (!std::exchange(has_registers, true)) first_registers = registers;
    for (unsigned n = 0; n < registers.size(); ++n) {
        changed_bits[n] |= registers[n] ^ first_registers[n];
    }
}

RegisterMask Label::stable_registers() const {
    unsigned stable = 0;
    for (unsigned n = 0; n < changed_bits.size(); ++n) {
        if ((changed_bits[n] & Address::mask) == 0) stable |= 1U << n;
    }
    return static_cast<RegisterMask>(stable);
}

const Label* Profile::find_label(Address address) const {
    const std::uint32_t number = sites_.read(address).label;
    return number == 0 ? nullptr : &labels_[number - 1];
}

Label& Profile::label(Address address) {
    std::uint32_t& number = sites_[address].label;
    if (number == 0 && !free_labels_.empty()) {
        number = free_labels_.back();
        free_labels_.pop_back();
    } else if (number == 0) {
        labels_.emplace_back();
        number = static_cast<std::uint32_t>(labels_.size());
    }
    return labels_[number - 1];
}

void Profile::note_branch(Address from, Address to) {
    Site& branch = sites_[from];
    const bool is_first = branch.taken++ == 0;
    if (!is_first && branch.target == to) return;
    branch.has_many_targets = !is_first;
    branch.target = to;

    Site& target = sites_[to];
    Label& arrival = label(to);
    if (target.is_branch_target ? arrival.source != from : target.executed != 0) {
        target.is_merge = true;
    }
    target.is_branch_target = true;
    if (to <= from) target.is_backward_target = true;
    arrival.source = from;
}

void Profile::raise_caution(Address address, Caution caution) {
    Site& site = sites_[address];
    site.caution = std::max(site.caution, caution);
}

void Profile::note_overwrite(Address address, std::uint32_t store_length) {
    constexpr std::uint32_t longest_patch = 16;
    if (store_length <= longest_patch) return make_variable(address);
    if (!is_variable(address)) ++overwrites_[address];
}

void Profile::forget_code(Extent bytes) {
    warmth_.erase(bytes);
    sites_.erase(bytes, [&](const Site& site) {
        if (site.label == 0) return;
        labels_[site.label - 1] = {};
        free_labels_.push_back(site.label);
    });
}

void Profile::restart_counts() {
    sites_.for_each([](Site& site) { site.executed = site.taken = 0; });
    for (Label& label : labels_) {
        label.arrivals = 0;
        label.discards = 0;
        label.has_registers = false;
        label.changed_bits = {};
    }
}

void Profile::clear() {
    warmth_.clear();
    sites_.clear();
    overwrites_.clear();
    labels_.clear();
    free_labels_.clear();
}

}  // namespace jit360::jit
