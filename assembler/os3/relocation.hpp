// OS/3's operators on values that may be addresses.
#pragma once

#include "assembler/assembly/expression.hpp"
#include "assembler/os3/operators.hpp"

namespace jit360::assembler::os3 {

/// Throws a Fault about `at` if the operator cannot take an address there.
Value apply(const Operator& operation, Value left, const Value& right, Place at);

}  // namespace jit360::assembler::os3
