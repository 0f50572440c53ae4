// A case that means the same on any machine of its model, with the result that it must have.
#pragma once

#include <cstdint>
#include <optional>

#include "tools/fuzz/case.hpp"
#include "tools/fuzz/generate/recipe.hpp"

namespace jit360::fuzz {

/// The PSW key of a portable case, and the key of its page, where the model has keys.
constexpr ProtectionKey portable_key{8};

/// A program in the problem state that keeps to one page, and ends at its first interruption.
struct PortableCase {
    struct Moment {
        CpuState state;
        Bytes page;
    };

    Moment before;
    Moment after;  ///< Its PSW is the old PSW
    Interruption ending{};
    /// The manual lets the exception terminate the instruction, so only the PSW can be relied on,
    /// and not its condition code.
    bool is_terminated = false;
};

/// Runs cases of a portable recipe on the interpreter.
class PortableCaseMaker {
public:
    explicit PortableCaseMaker(const Model& model);

    /// Empty if the result depends on the clock, on anything outside the page, or on which
    /// instructions a machine has beyond the model's.
    std::optional<PortableCase> make(const Case& example);

private:
    void load(const Case& example);
    bool run(std::uint64_t limit);
    [[nodiscard]] bool kept_to_its_page() const;
    [[nodiscard]] PortableCase::Moment moment() const;

    Storage storage_;
    Cpu cpu_;
};

}  // namespace jit360::fuzz
