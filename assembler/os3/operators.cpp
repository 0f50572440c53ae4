#include "assembler/os3/operators.hpp"

#include <algorithm>
#include <array>

namespace jit360::assembler::os3 {
namespace {

/// The longer spellings come first.
constexpr auto operators = std::to_array<Operator>({
    {"*/", Operator::Kind::shift, 6},
    {"//", Operator::Kind::covered_divide, 5},
    {"**", Operator::Kind::logical_product, 3},
    {"++", Operator::Kind::logical_sum, 2},
    {"--", Operator::Kind::logical_difference, 2},
    {"*", Operator::Kind::multiply, 5},
    {"/", Operator::Kind::divide, 5},
    {"+", Operator::Kind::add, 4},
    {"-", Operator::Kind::subtract, 4},
    {"=", Operator::Kind::equal, 1},
    {">", Operator::Kind::greater, 1},
    {"<", Operator::Kind::less, 1},
});

std::int64_t quotient(std::int64_t dividend, std::int64_t divisor) {
    return divisor == 0 ? 0 : dividend / divisor;
}

/// The manuals define a shift as a product with, or a quotient by, a power of two.
std::int64_t shifted(std::int64_t number, std::int64_t count) {
    const std::int64_t power = std::int64_t{1}
                               << std::min<std::int64_t>(std::max(count, -count), 32);
    return count < 0 ? number / power : number * power;
}

std::int64_t exact_result(Operator::Kind kind, std::int64_t left, std::int64_t right) {
    switch (kind) {
        case Operator::Kind::shift: return shifted(left, right);
        case Operator::Kind::multiply: return left * right;
        case Operator::Kind::divide: return quotient(left, right);
        case Operator::Kind::covered_divide: return quotient(left + right - 1, right);
        case Operator::Kind::add: return left + right;
        case Operator::Kind::subtract: return left - right;
        case Operator::Kind::logical_product: return left & right;
        case Operator::Kind::logical_sum: return left | right;
        case Operator::Kind::logical_difference: return left ^ right;
        case Operator::Kind::equal: return left == right ? 1 : 0;
        case Operator::Kind::greater: return left > right ? 1 : 0;
        case Operator::Kind::less: break;
    }
    return left < right ? 1 : 0;
}

}  // namespace

std::int32_t Operator::apply(std::int32_t left, std::int32_t right) const {
    return static_cast<std::int32_t>(exact_result(kind, left, right));
}

const Operator* accept_operator(Scanner& scanner, int lowest) {
    const auto* found = std::ranges::find_if(operators, [&](const Operator& each) {
        return scanner.peek() == each.spelling[0] &&
               (each.spelling.size() == 1 || scanner.peek(1) == each.spelling[1]);
    });
    if (found == operators.end() || found->hierarchy < lowest) return nullptr;
    scanner.take(found->spelling.size());
    return found;
}

}  // namespace jit360::assembler::os3
