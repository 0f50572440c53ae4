// PACK, UNPK, MVO, CVB and CVD.
#include "jit/frontend/instructions/decimal/decimal_operands.hpp"
#include "jit/frontend/instructions/semantics.hpp"

namespace jit360::jit::frontend {
namespace {
namespace decimal_conversion {

using decimal::Operation;

constexpr std::uint64_t numeric_bits = repeated_byte(0x0F);

U64 load_last(Guest& g, Field field, unsigned at_most) {
    return g.fields.read(field.last(std::min(field.length, at_most)));
}

void assign_last(Guest& g, Field field, U64 bytes) {
    g.fields.assign(field, bytes & ir::all_ones(std::min(field.length, 8U)));
}

void pack(Guest& g, Field to, Field from) {
    const U64 right = load_last(g, from, 8);
    U64 digits = extract(right, numeric_bits);
    if (from.length > 8) {
        digits = digits | extract(g.fields.read(from.first(from.length - 8)), numeric_bits) << 32;
    }
    assign_last(g, to, digits << 4 | (right >> 4 & 15));
}

void unpack(Guest& g, Field to, Field from) {
    const std::uint64_t zones = repeated_byte(g.codes().zone) << 4U;
    const U64 packed = load_last(g, from, 8);
    const U64 right = deposit(packed >> 4, numeric_bits) | zones << 8U | (packed << 4 & 0xF0);
    g.fields.before_write(to);
    store_bytes(g.ir, to.last(std::min(to.length, 8U)), right);
    if (to.length > 8) {
        store_bytes(g.ir, to.first(to.length - 8), deposit(packed >> 36, numeric_bits) | zones);
    }
}

void move_with_offset(Guest& g, Field to, Field from) {
    const U64 sign = load_last(g, to, 1) & 15;
    assign_last(g, to, load_last(g, from, std::min(to.length, 8U)) << 4 | sign);
}

/// Inline code has 64 bits for the digits and the sign.
bool can_inline(Operation operation, const DecimalOperands& operands) {
    const auto [to, from] = operands;
    switch (operation) {
        case Operation::pack: return from.length < 16;
        case Operation::unpack: return to.length < 16 && !operands.end_together();
        default: return to.length <= 8 || from.length < 8;
    }
}

template <Operation Kernel, void (*Inline)(Guest&, Field, Field)>
void rearrange(Guest& g) {
    const bool has_kernel = Kernel != Operation::unpack || !g.is_ascii();
    if (g.subject.second_byte) {
        if (!has_kernel) return g.leave_to_baseline();
        call_kernel(g, Kernel);
        return;
    }
    const DecimalOperands operands = decimal_operands(g, Kernel);
    if (g.speculation >= Speculation::kernels || !can_inline(Kernel, operands)) {
        if (!has_kernel) return g.leave_to_baseline();
        call_kernel(g, Kernel, operands);
        return;
    }
    guard_overlap(g, Kernel, operands);
    Inline(g, operands.first, operands.second);
}

decimal::ConversionKernels kernels(const Guest& g) {
    return decimal::select_conversion_kernels(g.request.options->host_level);
}

void convert_to_binary(Guest& g) {
    if (!inlines_decimal(g)) {
        const U64 packed = load_bytes(g.ir, readable(g, 8));
        return g.gpr.set(g.r1(), narrow(g.call(kernels(g).to_binary, {packed.value()})));
    }
    const Decimal value = read_decimal(g, locate(g, Access::fetch, 8));
    const U64 magnitude = value.magnitude();
    g.guard(magnitude <= 0x7FFFFFFF, Speculation::kernels);
    g.gpr.set(g.r1(), narrow(magnitude.negated_by(value.sign())));
}

void convert_to_decimal(Guest& g) {
    const U32 value = g.gpr[g.r1()];
    if (!inlines_decimal(g)) {
        const Field field = writable(g, 8);
        return store_bytes(g.ir, field, recoded(g, g.call(kernels(g).to_decimal, {value.value()})));
    }
    const Field field = locate(g, Access::store, 8);
    permit_store(g, field);
    if (g.speculation == Speculation::speculative)
        g.guard(value <= 0x7FFFFFFF, Speculation::generic);
    g.fields.assign(field,
                    Decimal::from_binary(sign_extend(value).sign_mask(), widen(value.absolute())));
}

constexpr auto semantics = std::to_array<Semantics>({
    {Op::PACK, rearrange<Operation::pack, pack>, true},
    {Op::UNPK, rearrange<Operation::unpack, unpack>, true},
    {Op::MVO, rearrange<Operation::move_with_offset, move_with_offset>, true},
    {Op::CVB, convert_to_binary},
    {Op::CVD, convert_to_decimal},
});

}  // namespace decimal_conversion
}  // namespace

std::span<const Semantics> conversion_semantics() {
    return decimal_conversion::semantics;
}

}  // namespace jit360::jit::frontend
