// The instructions that work on a 4K block of real storage, which here has two keys.
#include <array>

#include "interp/dispatch.hpp"
#include "interp/operands.hpp"

namespace jit360::interp {
namespace {

constexpr std::uint32_t large_block = 4096;
constexpr Byte recording_bits = StorageKey::reference | StorageKey::change;

/// The register holds a 31-bit real address. Returns the absolute one.
Address designated_large_block(Cpu& cpu, Register r) {
    const std::uint32_t real = cpu.gpr(r) & 0x7FFFF000U;
    if (real >= Address::space) recognize(ProgramInterruption::addressing);
    const Address block = apply_prefix(Address(real), cpu.state.control.prefix);
    if (!cpu.storage().contains(block, large_block)) recognize(ProgramInterruption::addressing);
    return block;
}

/// The absolute addresses of its halves.
std::array<Address, 2> designated_keys(Cpu& cpu, Register r) {
    const Address block = designated_large_block(cpu, r);
    return {block, block + Storage::block_size};
}

/// The first key, with the reference and change bits of both.
Byte joint_key(const Storage& storage, std::array<Address, 2> halves) {
    return storage.key(halves[0]).bits | (storage.key(halves[1]).bits & recording_bits);
}

void set_storage_key_extended(Cpu& cpu, Rre in) {
    const StorageKey key =
        as_installed({static_cast<Byte>(cpu.gpr(in.r1))}, cpu.model().rules.keys);
    for (const Address half : designated_keys(cpu, in.r2)) cpu.storage().set_key(half, key);
}

void insert_storage_key_extended(Cpu& cpu, Rre in) {
    const Byte key = joint_key(cpu.storage(), designated_keys(cpu, in.r2));
    insert_byte(cpu.gpr(in.r1), key & cpu.model().rules.keys.installed_bits());
}

void reset_reference_bit_extended(Cpu& cpu, Rre in) {
    Storage& storage = cpu.storage();
    const auto halves = designated_keys(cpu, in.r2);
    set_code(cpu, ConditionCode{(unsigned{joint_key(storage, halves)} & recording_bits) >> 1U});
    for (const Address half : halves) {
        storage.set_key(half, {static_cast<Byte>(storage.key(half).bits & ~StorageKey::reference)});
    }
}

/// Every block is usable, so all that remains of the test is that it clears the block.
void test_block(Cpu& cpu, Rre in) {
    const Address block = designated_large_block(cpu, in.r2);
    const bool is_low = apply_prefix(block, cpu.state.control.prefix) == Address(0);
    if (is_low && cpu.has_control(cr0::low_address_protection)) {
        recognize(ProgramInterruption::protection);
    }
    cpu.storage().record(Access::store, block, large_block);
    cpu.storage().write(block, std::array<Byte, large_block>{});
    cpu.gpr(Register(0)) = 0;
    set_code(cpu, ConditionCode{0});
}

constexpr auto block_key_bindings = std::to_array<Binding>({
    {Op::SSKE, handler<set_storage_key_extended>},
    {Op::ISKE, handler<insert_storage_key_extended>},
    {Op::RRBE, handler<reset_reference_bit_extended>},
    {Op::TB, handler<test_block>},
});

}  // namespace

std::span<const Binding> block_key_instructions() {
    return block_key_bindings;
}

}  // namespace jit360::interp
