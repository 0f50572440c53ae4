// All that the compiler may know of the machine, besides its Request.
#pragma once

#include "arch/memory/address_space.hpp"
#include "jit/policy/profile.hpp"

namespace jit360::jit::frontend {

/// A byte of storage.
struct Cell {
    Byte value = 0;
    bool is_known = false;
    bool is_variable = true;  ///< Translated code must not rely on it
    bool is_watched = false;  ///< Another region does
};

/// An instruction's profile.
struct Notes : Site {
    RegisterMask stable_registers = 0xFFFF;  ///< If a region could begin here
};

/// The machine itself, or a snapshot of some of it. What a snapshot lacks looks like an invalid TLB
/// entry, an unknown byte or code that has never run, and all of those compile correctly.
class View {
public:
    virtual ~View() = default;

    [[nodiscard]] virtual TlbEntry tlb_entry(Address logical) const = 0;
    [[nodiscard]] virtual Cell cell(Address absolute) const = 0;
    [[nodiscard]] virtual Notes notes(Address logical) const = 0;
};

}  // namespace jit360::jit::frontend
