// What has been learnt about the program: from interpreting it, from guesses that failed, and from
// stores into it. None of it is trusted: it only chooses among correct translations. The exception
// is is_variable(), on which the watching of storage depends.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "arch/types.hpp"
#include "jit/profile/sparse_map.hpp"

namespace jit360::jit {

/// Bit n stands for general register n.
using RegisterMask = std::uint16_t;
using GeneralRegisters = std::array<std::uint32_t, 16>;

/// How an instruction is translated. Guards that keep failing move it down this list.
enum class Caution : std::uint8_t {
    bold,       ///< Inline, for the commonest operands only: positive, normalized, not overlapping
    careful,    ///< Inline, for any ordinary operands
    kernels,    ///< A call of a tuned routine
    interpret,  ///< Left to the interpreter
};

/// How a region checks that operands lie in storage. With windows, all but `exact` share look-ups.
enum class Bounds : std::uint8_t {
    clean,   ///< Once for each base, which has no high byte and is far from the end of storage
    masked,  ///< The same, but any base may have a high byte
    exact,   ///< Once for each operand
};

/// An instruction.
struct Site {
    std::uint8_t executed = 0;  ///< This and `taken` are halved together when it is full
    std::uint8_t taken = 0;
    Caution caution = Caution::bold;
    bool is_branch_target : 1 = false;
    bool is_merge : 1 = false;  ///< Control has come from more than one instruction
    bool is_backward_target : 1 = false;
    bool is_wide : 1 = false;  ///< Its decimal numbers have had more than 15 digits
    bool has_many_targets : 1 = false;
    Address target;
    std::uint32_t label = 0;  ///< One more than its index, if it has one

    [[nodiscard]] std::optional<Address> usual_target() const {
        return taken != 0 && !has_many_targets ? std::optional(target) : std::nullopt;
    }
};

/// An instruction where a region could begin.
struct Label {
    GeneralRegisters first_registers{};
    GeneralRegisters changed_bits{};
    std::uint32_t arrivals = 0;
    Address source;  ///< The latest branch that came here
    Bounds bounds = Bounds::clean;
    bool has_registers = false;
    bool stores_near_code = false;
    bool is_proven = false;  ///< Samples have shown a compact region that began here to be hot
    bool has_waited = false;
    std::uint8_t wrong_register_guesses = 0;
    std::uint8_t discards = 0;  ///< Of regions that began here, because of stores

    /// From now on only fresh arrivals count towards a translation.
    void start_waiting() {
        arrivals = 0;
        has_waited = true;
    }
    void note_registers(const GeneralRegisters& registers);
    /// Those that have always held the same address here.
    [[nodiscard]] RegisterMask stable_registers() const;
};

/// Of the code near an address. Below `warm`, it counts arrivals; above `translated`, it counts
/// down those at which the region is passed over.
enum class Warmth : std::uint8_t {
    cold = 0,
    warm = 128,
    profiled,
    translated,
    shunned = translated + 32
};

class Profile {
public:
    /// Counts an arrival as `step`. It is all that code costs until it has run a few times.
    Warmth warm_up(Address address, unsigned step) {
        Warmth& warmth = warmth_[address];
        if (warmth > Warmth::translated) {
            warmth = Warmth(static_cast<unsigned>(warmth) - 1);
            return Warmth::cold;
        }
        if (warmth >= Warmth::warm) return warmth;
        const bool has_profile = sites_.read(address).executed != 0;
        const auto next = std::min(Warmth(static_cast<unsigned>(warmth) + step), Warmth::warm);
        return warmth = has_profile ? Warmth::profiled : next;
    }
    void note_profile(Address address) {
        warmth_[address] = std::max(warmth_[address], Warmth::profiled);
    }
    [[nodiscard]] bool is_profiled(Address address) const {
        return warmth_.read(address) >= Warmth::profiled;
    }
    void note_translation(Address address) { warmth_[address] = Warmth::translated; }
    /// For the next few arrivals, the code here counts as cold.
    void shun(Address address) { warmth_[address] = Warmth::shunned; }

    [[nodiscard]] Site site(Address address) const { return sites_.read(address); }
    [[nodiscard]] const Label* find_label(Address address) const;
    Label& label(Address address);

    /// `falls_in` if the instruction before it has just run.
    void note_execution(Address address, bool falls_in) {
        Site& site = sites_[address];
        if (site.executed == 0xFF) {
            site.executed = 0x80;
            site.taken = static_cast<std::uint8_t>((site.taken + 1) / 2);
        }
        ++site.executed;
        if (falls_in && site.is_branch_target) site.is_merge = true;
    }
    void note_branch(Address from, Address to);
    void note_wide_numbers(Address address) { sites_[address].is_wide = true; }
    void raise_caution(Address address, Caution caution);

    /// These take absolute addresses. A variable byte is never watched: translated code must read
    /// it, and may store into it without a look at the watch map.
    [[nodiscard]] bool is_variable(Address address) const {
        return overwrites_.read(address) >= overwrites_to_vary;
    }
    void make_variable(Address address) { overwrites_[address] = overwrites_to_vary; }
    /// A long store is more likely the loading of another program than a patch, unless it recurs.
    void note_overwrite(Address address, std::uint32_t store_length);

    /// Other code may now be at these logical addresses.
    void forget_code(Extent bytes);
    /// No region may store into these absolute bytes without a look at the watch map.
    void forget_variables(Extent bytes) { overwrites_.erase(bytes); }
    /// Forgets the counts and the registers seen, and keeps the rest.
    void restart_counts();
    void clear();

private:
    static constexpr std::uint8_t overwrites_to_vary = 3;

    SparseMap<Warmth, 8> warmth_;
    SparseMap<Site, 2> sites_;
    SparseMap<std::uint8_t, 1> overwrites_;
    std::deque<Label> labels_;
    std::vector<std::uint32_t> free_labels_;
};

}  // namespace jit360::jit
