// Keeps the effort of translation in proportion to the time that the program runs.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace jit360::jit {

/// Time is counted in interpreted instructions, not read from a clock, so that runs repeat.
///
/// Profiling and translation may use a small share of the time spent interpreting, and most of the
/// time that translated code has saved. So no program loses much by being translated.
class Thrift {
public:
    /// The counts are totals.
    void earn(std::uint64_t interpreted, std::uint64_t native) {
        const auto total = static_cast<std::int64_t>(interpreted / allowance_divisor + native);
        credit_ = std::clamp(credit_ + (total - earned_), -most_debt, most_credit);
        luxury_ = std::min(luxury_ + (total / 4096 - earned_ / 4096), most_luxury);
        earned_ = total;
    }

    void spend(std::size_t instructions, std::size_t ir_size, bool was_lavish) {
        const std::int64_t cost = cost_of_region + cost_of_ir * static_cast<std::int64_t>(ir_size);
        credit_ -= cost;
        spent_ += cost;
        reserved_ -= std::min(reserved_, cost);
        if (was_lavish) luxury_ -= std::min(luxury_, static_cast<std::int64_t>(instructions));
    }

    void forgive_debt() { credit_ = std::max(credit_, first_credit); }
    void spend_on_profile(bool is_first) {
        credit_ -= cost_of_profile;
        if (is_first) reserved_ = std::min(reserved_ + deposit, most_reserved);
    }
    void spend_on_entry() { credit_ -= cost_of_entry; }

    [[nodiscard]] bool has_credit() const { return credit_ > 0; }
    /// Whether it can also finish what it has begun. A profile saves no time until it is used.
    [[nodiscard]] bool has_spare_credit() const { return credit_ > reserved_; }
    /// Small programs get the fastest code throughout. Large ones get compact code, which is
    /// cheaper to make and kinder to the host's caches.
    [[nodiscard]] bool can_be_lavish() const { return luxury_ > most_luxury / 8; }
    /// Whether all translation so far is nothing beside the time that it has saved.
    [[nodiscard]] bool can_afford_review() const { return spent_ < earned_ / 512; }

private:
    static constexpr std::int64_t cost_of_profile = 2;  // For each instruction
    static constexpr std::int64_t cost_of_entry = 3;
    static constexpr std::int64_t cost_of_region = 300;
    static constexpr std::int64_t cost_of_ir = 4;
    static constexpr std::int64_t deposit = 32;  // For each instruction, towards translation
    static constexpr std::int64_t most_reserved = 400'000;
    static constexpr std::uint64_t allowance_divisor = 16;
    static constexpr std::int64_t first_credit = 120'000;
    static constexpr std::int64_t most_debt = 500'000;
    static constexpr std::int64_t most_credit = std::int64_t{1} << 26U;
    static constexpr std::int64_t most_luxury = 4096;

    std::int64_t earned_ = 0;
    std::int64_t spent_ = 0;
    std::int64_t credit_ = first_credit;
    std::int64_t reserved_ = 0;          ///< Of the credit, for code that is being profiled
    std::int64_t luxury_ = most_luxury;  ///< In guest instructions
};

}  // namespace jit360::jit
