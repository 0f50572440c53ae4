// Inline arithmetic on decimal numbers of up to 30 digits. It is for instructions whose numbers
// have proved too long for one register; it adds, subtracts and compares only positive ones.
#pragma once

#include "jit/frontend/instructions/decimal/decimal_operands.hpp"

namespace jit360::jit::frontend::wide {

void zero_and_add(Guest& g, const DecimalOperands& operands);
void add(Guest& g, const DecimalOperands& operands);
void subtract(Guest& g, const DecimalOperands& operands);
void compare(Guest& g, const DecimalOperands& operands);
void multiply(Guest& g, const DecimalOperands& operands);
void divide(Guest& g, const DecimalOperands& operands);

}  // namespace jit360::jit::frontend::wide
