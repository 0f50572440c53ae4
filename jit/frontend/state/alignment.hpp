// System/360's rule that an operand lies on the boundary of its size.
#pragma once

#include <vector>

#include "jit/frontend/state/layout.hpp"

namespace jit360::jit::frontend {

class Guest;

/// The addresses that a block has checked.
class Alignments {
public:
    void begin_block() { checked_.clear(); }

    /// Guards that `address` is a multiple of `boundary`. That costs nothing if it is a constant,
    /// or if it follows from how it was computed and from earlier checks.
    void guard(Guest& g, U32 address, unsigned boundary);

private:
    struct Checked {
        ir::Value address;
        unsigned boundary;
    };

    [[nodiscard]] bool is_multiple(U32 value, unsigned boundary, unsigned depth) const;

    std::vector<Checked> checked_;
};

}  // namespace jit360::jit::frontend
