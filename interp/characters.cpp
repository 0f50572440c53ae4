// Logical operations on fields in storage. They go from left to right, a byte at a time, which is
// what gives overlapping operands their meaning.
#include <algorithm>
#include <array>
#include <functional>

#include "arch/memory/blocks.hpp"
#include "interp/dispatch.hpp"
#include "interp/interpreter.hpp"
#include "interp/operands.hpp"

namespace jit360::interp {
namespace {

/// The first operand to store into and the second to fetch. Neither counts as referenced unless
/// both can be.
std::array<Located, 2> locate_both(const Cpu& cpu, Address first, Address second, unsigned length) {
    cpu.check(Access::store, first, length);
    const Located source = cpu.locate(Access::fetch, second, length);
    return {cpu.locate(Access::store, first, length), source};
}

/// Replaces each first-operand byte with `rule(first, second)`. Returns the OR of the results.
template <typename Rule>
Byte combine(Cpu& cpu, Ss in, Rule rule) {
    const auto [first, second] =
        locate_both(cpu, cpu.address(in.first), cpu.address(in.second), in.length);
    Storage& storage = cpu.storage();
    Byte all = 0;
    for (unsigned i = 0; i < in.length; ++i) {
        const auto byte = static_cast<Byte>(rule(storage.read(first[i]), storage.read(second[i])));
        storage.write(first[i], byte);
        all |= byte;
    }
    return all;
}

void move_characters(Cpu& cpu, Ss in) {
    combine(cpu, in, [](Byte, Byte second) { return second; });
}

/// The second-operand address is that of its rightmost byte.
void move_inverse(Cpu& cpu, Ss in) {
    const unsigned last = in.length - 1;
    const auto [first, second] =
        locate_both(cpu, cpu.address(in.first), cpu.address(in.second) - last, in.length);
    Storage& storage = cpu.storage();
    for (unsigned i = 0; i <= last; ++i) storage.write(first[i], storage.read(second[last - i]));
}

void move_numerics(Cpu& cpu, Ss in) {
    combine(cpu, in, [](Byte first, Byte second) { return (first & 0xF0) | (second & 0x0F); });
}

void move_zones(Cpu& cpu, Ss in) {
    combine(cpu, in, [](Byte first, Byte second) { return (first & 0x0F) | (second & 0xF0); });
}

void and_characters(Cpu& cpu, Ss in) {
    set_boolean_code(cpu, combine(cpu, in, std::bit_and{}));
}

void or_characters(Cpu& cpu, Ss in) {
    set_boolean_code(cpu, combine(cpu, in, std::bit_or{}));
}

void exclusive_or_characters(Cpu& cpu, Ss in) {
    set_boolean_code(cpu, combine(cpu, in, std::bit_xor{}));
}

/// Bytes after the first difference need not exist.
void compare_logical_characters(Cpu& cpu, Ss in) {
    const Address first = cpu.address(in.first), second = cpu.address(in.second);
    auto order = std::strong_ordering::equal;
    for (unsigned i = 0; i < in.length && std::is_eq(order); ++i) {
        const auto byte = cpu.fetch<Byte>(first + i);
        order = byte <=> cpu.fetch<Byte>(second + i);
    }
    set_code(cpu, order);
}

/// Only the table entries that are used need exist.
void translate(Cpu& cpu, Ss in) {
    const Address first = cpu.address(in.first), table = cpu.address(in.second);
    cpu.check(Access::store, first, in.length);
    for (unsigned i = 0; i < in.length; ++i) {
        cpu.check(Access::fetch, table + cpu.fetch<Byte>(first + i), 1);
    }
    Storage& storage = cpu.storage();
    const Located bytes = cpu.locate(Access::store, first, in.length);
    for (unsigned i = 0; i < in.length; ++i) {
        storage.write(bytes[i], cpu.fetch<Byte>(table + storage.read(bytes[i])));
    }
}

/// From left to right if `step` is 1, and from right to left if it is -1.
template <int step>
void translate_and_test(Cpu& cpu, Ss in) {
    const Address first = cpu.address(in.first), table = cpu.address(in.second);
    for (unsigned i = 0; i < in.length; ++i) {
        const Address argument = step > 0 ? first + i : first - i;
        const auto function = cpu.fetch<Byte>(table + cpu.fetch<Byte>(argument));
        if (function == 0) continue;
        // Unlike TRT, TRTR always keeps bit 0.
        const std::uint32_t kept = step > 0 ? 0 : cpu.gpr(Register(1)) & Psw::mode_bit;
        mark_address(cpu, argument);
        cpu.gpr(Register(1)) |= kept;
        insert_byte(cpu.gpr(Register(2)), function);
        return set_code(cpu, i + 1 < in.length ? ConditionCode{1} : ConditionCode{2});
    }
    set_code(cpu, ConditionCode::zero);
}

/// An operand of MVCL or CLCL. Its register pair follows the progress made, so that an access
/// exception leaves a record of what was done.
class LongOperand {
public:
    LongOperand(Cpu& cpu, Register r)
        : cpu_(cpu),
          address_register_(cpu.gpr(r)),
          length_register_(cpu.gpr(r.odd())),
          address_(address_register_ & cpu.state.psw.address_mask()),
          length_(length_register_ & Address::mask) {
        specify(r.is_even());
    }

    [[nodiscard]] Address address() const { return in_storage(cpu_, address_); }
    /// How far this operand begins after the other, across the wrap if need be.
    [[nodiscard]] std::uint32_t distance_from(const LongOperand& other) const {
        return (address_ - other.address_) & cpu_.state.psw.address_mask();
    }
    [[nodiscard]] std::uint32_t length() const { return length_; }
    [[nodiscard]] bool is_empty() const { return length_ == 0; }
    [[nodiscard]] Byte padding() const { return static_cast<Byte>(length_register_ >> 24U); }

    /// How many of the next bytes lie in one block, and so are all accessible or all not.
    [[nodiscard]] std::uint32_t length_in_block() const {
        return first_part({Address(address_), length_}).length;
    }

    /// Stops at the end of the operand.
    void advance(std::uint32_t count) {
        count = std::min(count, length_);
        address_ = (address_ + count) & cpu_.state.psw.address_mask();
        length_ -= count;
        address_register_ = address_;
        length_register_ = (length_register_ & ~Address::mask) | length_;
    }

private:
    const Cpu& cpu_;
    std::uint32_t& address_register_;
    std::uint32_t& length_register_;
    std::uint32_t address_;
    std::uint32_t length_;
};

/// MVCL and CLCL are interruptible. After each unit of operation the PSW goes back to the
/// instruction, whose registers say what is left, and the host looks at the timers and the
/// channels.
class UnitOfOperation {
public:
    /// Counts bytes that have been dealt with.
    void add(std::uint32_t count) { done_ += count; }

    /// Whether the instruction is to end here, for now. A hosted program takes no interruptions.
    bool interrupts(Cpu& cpu, Execution& execution) const {
        if (done_ < longest_unnoticed_operand || cpu.intercepts_interruptions) return false;
        cpu.state.psw.instruction_address = cpu.state.psw.instruction_address - execution.length;
        call_attention(cpu);
        return true;
    }

private:
    std::uint32_t done_ = 0;
};

/// The next bytes, or else as many bytes of padding.
void fetch_or_pad(const Cpu& cpu, const LongOperand& operand, Byte padding, std::span<Byte> bytes) {
    if (operand.is_empty()) {
        std::ranges::fill(bytes, padding);
    } else {
        cpu.fetch(operand.address(), bytes);
    }
}

/// How many bytes of both operands can be dealt with at once.
std::uint32_t next_piece(const LongOperand& first, const LongOperand& second) {
    const auto [least, most] = std::minmax({first.length_in_block(), second.length_in_block()});
    return least == 0 ? most : least;
}

/// The bits to the left of both addresses end as zeros, even if no byte was processed.
void finish(Cpu& cpu, LongOperand& first, LongOperand& second, ConditionCode code) {
    first.advance(0);
    second.advance(0);
    set_code(cpu, code);
}

/// Whether a byte would be used as a source after it had been stored into.
bool overlap_destructively(const LongOperand& first, const LongOperand& second) {
    const std::uint32_t distance = first.distance_from(second);
    return distance != 0 && distance < std::min(first.length(), second.length());
}

void move_long(Cpu& cpu, Rr in, Execution& execution) {
    LongOperand first(cpu, in.r1), second(cpu, in.r2);
    if (overlap_destructively(first, second)) return finish(cpu, first, second, ConditionCode{3});

    UnitOfOperation unit;
    const auto order = first.length() <=> second.length();
    std::array<Byte, Storage::block_size> buffer;
    while (!first.is_empty()) {
        if (unit.interrupts(cpu, execution)) return;
        const std::uint32_t count = next_piece(first, second);
        unit.add(count);
        fetch_or_pad(cpu, second, second.padding(), std::span(buffer).first(count));
        cpu.store(first.address(), std::span(buffer).first(count));
        first.advance(count);
        second.advance(count);
    }
    finish(cpu, first, second, code_of(order));
}

void compare_logical_long(Cpu& cpu, Rr in, Execution& execution) {
    LongOperand first(cpu, in.r1), second(cpu, in.r2);
    UnitOfOperation unit;
    std::array<Byte, Storage::block_size> a, b;
    while (!first.is_empty() || !second.is_empty()) {
        if (unit.interrupts(cpu, execution)) return;
        const std::uint32_t count = next_piece(first, second);
        unit.add(count);
        fetch_or_pad(cpu, first, second.padding(), std::span(a).first(count));
        fetch_or_pad(cpu, second, second.padding(), std::span(b).first(count));
        const auto equal = static_cast<std::uint32_t>(
            std::mismatch(a.begin(), a.begin() + count, b.begin()).first - a.begin());
        first.advance(equal);
        second.advance(equal);
        if (equal < count) return finish(cpu, first, second, code_of(a[equal] <=> b[equal]));
    }
    finish(cpu, first, second, ConditionCode::equal);
}

constexpr auto characters_bindings = std::to_array<Binding>({
    {Op::MVC, handler<move_characters>},
    {Op::MVCIN, handler<move_inverse>},
    {Op::MVN, handler<move_numerics>},
    {Op::MVZ, handler<move_zones>},
    {Op::NC, handler<and_characters>},
    {Op::OC, handler<or_characters>},
    {Op::XC, handler<exclusive_or_characters>},
    {Op::CLC, handler<compare_logical_characters>},
    {Op::TR, handler<translate>},
    {Op::TRT, handler<translate_and_test<1>>},
    {Op::TRTR, handler<translate_and_test<-1>>},
    {Op::MVCL, handler<move_long>},
    {Op::CLCL, handler<compare_logical_long>},
});

}  // namespace

std::span<const Binding> character_instructions() {
    return characters_bindings;
}

}  // namespace jit360::interp
