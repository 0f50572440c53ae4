#include "assembler/os3/relocation.hpp"

#include <fmt/core.h>

namespace jit360::assembler::os3 {
namespace {

/// What is left of the sections after an operator of OS/3 that neither adds nor subtracts.
Relocatability relocatability_after(const Operator& operation, const Value& left,
                                    const Value& right, Place at) {
    using enum Operator::Kind;
    const auto is = [](const Value& value, std::int32_t number) {
        return value.relocatability.is_absolute() && value.number == number;
    };
    const bool is_product = operation.kind == multiply;
    const bool is_quotient = operation.kind == divide || operation.kind == covered_divide;
    if (left.relocatability.is_absolute() && right.relocatability.is_absolute()) return {};
    if (operation.is_relational() && left.relocatability == right.relocatability) return {};
    if (is_product && (is(left, 0) || is(right, 0))) return {};
    if (is_product && is(left, 1)) return right.relocatability;
    if ((is_product || is_quotient) && is(right, 1)) return left.relocatability;
    throw Fault(at, fmt::format("the operator {} cannot take an address here; subtract another "
                                "address from it first",
                                operation.spelling));
}

}  // namespace

Value apply(const Operator& operation, Value left, const Value& right, Place at) {
    if (!left.is_known || !right.is_known) return Value::unknown();
    if (operation.kind == Operator::Kind::add || operation.kind == Operator::Kind::subtract) {
        relocate(left, right, operation.kind == Operator::Kind::subtract, at, Dialect::os3);
    } else {
        left.relocatability = relocatability_after(operation, left, right, at);
    }
    left.number = operation.apply(left.number, right.number);
    return left;
}

}  // namespace jit360::assembler::os3
