// What the decimal instructions share: their fields as numbers, and the way to the kernels.
#pragma once

#include "decimal/kernels.hpp"
#include "jit/frontend/state/operands.hpp"

namespace jit360::jit::frontend {

/// Whether to do arithmetic in line, rather than call a kernel.
bool inlines_decimal(const Guest& g);
/// Whether the field has more than 15 digits when translating.
bool looks_wide(const Guest& g, Field field);
/// Guards that a number has at most 15 digits.
void guard_narrow(Guest& g, Condition is_narrow);

enum class Folding : std::uint8_t { no, if_constant };

/// Guards that the field is a valid number of at most 15 digits.
Decimal read_decimal(Guest& g, Field field, Folding folding = Folding::no);

struct DecimalOperands {
    Field first;
    Field second;

    [[nodiscard]] bool end_together() const { return first.last(1) == second.last(1); }
};

/// Locates both operands, whose lengths are known, and guards that the instruction may store.
DecimalOperands decimal_operands(Guest& g, decimal::Operation operation);
/// Guards that inline code, which loads all before it stores, gets the right result.
void guard_overlap(Guest& g, decimal::Operation operation, const DecimalOperands& operands);

/// Guards that the sign code is C, D or F.
void guard_usual_sign(Guest& g, Field field);

// Kernels make the signs of EBCDIC. These turn them into those of the PSW's mode.
U64 recoded(const Guest& g, U64 packed);
void recode_sign(Guest& g, Field field);

decimal::OnOverflow on_overflow(const Guest& g);
/// Returns the condition code, if the operation has one.
U32 call_kernel(Guest& g, decimal::Operation operation, const DecimalOperands& operands);
/// The same, for lengths that are known only at run time.
U32 call_kernel(Guest& g, decimal::Operation operation);

}  // namespace jit360::jit::frontend
