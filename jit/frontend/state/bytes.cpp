#include "jit/frontend/state/bytes.hpp"

#include <bit>

namespace jit360::jit::frontend {

bool Field::covers(Field other) const {
    return at.base == other.at.base && at.offset <= other.at.offset &&
           other.at.offset + other.length <= at.offset + length;
}

U64 load_bytes(ir::Builder& ir, Field field) {
    const unsigned size = std::bit_floor(field.length);
    const U64 right(ir, ir.load(size, field.last(size).at));
    if (size == field.length) return right;
    return load_bytes(ir, field.first(field.length - size)) << 8 * size | right;
}

void store_bytes(ir::Builder& ir, Field field, U64 value) {
    const unsigned size = std::bit_floor(field.length);
    ir.store(size, field.last(size).at, value.value());
    if (size < field.length) store_bytes(ir, field.first(field.length - size), value >> 8 * size);
}

U32 address_of(ir::Builder& ir, Pointer pointer) {
    if (pointer.is_constant()) return {ir, pointer.offset};
    return U32(ir, pointer.base) + pointer.offset;
}

U32 distance(ir::Builder& ir, Pointer from, Pointer to) {
    const U32 bases = address_of(ir, {to.base}) - address_of(ir, {from.base});
    return bases + (to.offset - from.offset);
}

Condition are_apart(ir::Builder& ir, Field a, Field b) {
    return distance(ir, a.at, b.last(1).at) >= a.length + b.length - 1;
}

}  // namespace jit360::jit::frontend
