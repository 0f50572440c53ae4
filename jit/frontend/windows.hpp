// Run-time look-ups in the windows of an address space. One look-up translates an address, checks
// its key, and finds that the reference and change bits need no setting.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "jit/frontend/layout.hpp"
#include "jit/frontend/translation.hpp"

namespace jit360::jit::frontend {

class Guest;

/// An operand's length, if it is known only at run time, and the most that it can be.
struct Length {
    Length(unsigned bytes, std::optional<U32> at_run_time = std::nullopt)
        : most(bytes), exact(at_run_time) {}

    unsigned most;
    std::optional<U32> exact;
};

/// Guards that a window is open, and shows what it shows now.
void guard_unchanged(Guest& g, WindowUse use);

/// The look-ups that a block has made. Operands with one base share the first.
class Windows {
public:
    void begin_block() { views_.clear(); }

    /// Guards that the operand at `base + offset` lies in an open window, and gives its place in
    /// absolute storage.
    Pointer look_up(Guest& g, Access access, U32 base, std::uint32_t offset, Length length);

private:
    struct View {
        ir::Value base;
        std::uint32_t offset;
        U32 logical;
        U32 index;  ///< Of the window, in bytes
        std::optional<U32> absolute{};
        /// For each kind of access, how many bytes are known to lie in the window.
        std::array<std::uint32_t, 2> reach{};
    };

    View& view_of(const Guest& g, U32 base, std::uint32_t offset);

    std::vector<View> views_;
};

}  // namespace jit360::jit::frontend
