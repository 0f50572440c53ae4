// ESA/390's linkage stack. The architecture keeps it in storage that problem programs cannot reach,
// so here it is part of the CPU's state.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace jit360 {

/// What BRANCH AND STACK saves.
struct StackEntry {
    std::array<std::uint32_t, 16> gpr{};
    std::array<std::uint32_t, 16> ar{};
    std::uint64_t psw = 0;  ///< In ESA/390's format, with the return address
    std::uint32_t branch_address = 0;
    std::uint64_t modifiable_area = 0;

    bool operator==(const StackEntry&) const = default;
};

/// The current entry is the last.
using LinkageStack = std::vector<StackEntry>;

/// As many entries as z/OS gives a task that does not ask for more.
constexpr std::size_t linkage_stack_depth = 96;

}  // namespace jit360
