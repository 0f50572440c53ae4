#include "arch/cpu/status.hpp"

#include <array>

namespace jit360 {
namespace {

template <typename Word, std::size_t Count>
void store_absolute(Storage& storage, std::uint32_t at, const std::array<Word, Count>& words) {
    std::array<Byte, sizeof(Word) * Count> bytes{};
    for (std::size_t i = 0; i < Count; ++i) store_big_endian(&bytes[i * sizeof(Word)], words[i]);
    storage.record(Access::store, Address(at), bytes.size());
    storage.write(Address(at), bytes);
}

}  // namespace

void store_status(Cpu& cpu, std::uint64_t elapsed) {
    Storage& storage = cpu.storage();
    const ControlState& control = cpu.state.control;
    store_absolute(storage, 216,
                   std::array{control.timers.cpu_timer_zero - elapsed, control.timers.comparator});
    store_absolute(storage, 256, std::array{cpu.state.psw.to_bits()});
    store_absolute(storage, 264, std::array{control.prefix.value()});
    store_absolute(storage, 352, cpu.state.fpr);
    store_absolute(storage, 384, cpu.state.gpr);
    store_absolute(storage, 448, control.cr);
}

}  // namespace jit360
