// The TOD clock, the clock comparator and the CPU timer.
#include <array>

#include "interp/dispatch.hpp"
#include "interp/operands.hpp"

namespace jit360::interp {
namespace {

std::uint64_t elapsed(Cpu& cpu) {
    if (cpu.is_isolated && cpu.clock_mode() == ClockMode::real) throw NeedsOutside{};
    return cpu.elapsed();
}

std::uint64_t fetch_time(const Cpu& cpu, S in) {
    return cpu.fetch<std::uint64_t>(aligned(cpu, in.second, 8));
}

void store_clock(Cpu& cpu, S in) {
    cpu.store(cpu.address(in.second), cpu.clock_at(elapsed(cpu)));
    set_code(cpu, ConditionCode::zero);
}

/// The clock comes after an epoch byte, and is followed by lower bits and a programmable field.
void store_clock_extended(Cpu& cpu, S in) {
    std::array<Byte, 16> bytes{};
    store_big_endian(&bytes[1], cpu.clock_at(elapsed(cpu)));
    cpu.store(cpu.address(in.second), bytes);
    set_code(cpu, ConditionCode::zero);
}

void set_clock(Cpu& cpu, S in) {
    const std::uint64_t now = cpu.clock_at(elapsed(cpu));
    cpu.state.control.timers.clock_offset += fetch_time(cpu, in) - now;
    set_code(cpu, ConditionCode::zero);
    call_attention(cpu);
}

void set_clock_comparator(Cpu& cpu, S in) {
    cpu.state.control.timers.comparator = fetch_time(cpu, in);
    call_attention(cpu);
}

void store_clock_comparator(Cpu& cpu, S in) {
    cpu.store(aligned(cpu, in.second, 8), cpu.state.control.timers.comparator);
}

void set_cpu_timer(Cpu& cpu, S in) {
    const std::uint64_t now = elapsed(cpu);
    cpu.state.control.timers.cpu_timer_zero = now + fetch_time(cpu, in);
    call_attention(cpu);
}

void store_cpu_timer(Cpu& cpu, S in) {
    const std::uint64_t now = elapsed(cpu);
    cpu.store(aligned(cpu, in.second, 8), cpu.state.control.timers.cpu_timer_zero - now);
}

constexpr auto timing_bindings = std::to_array<Binding>({
    {Op::STCK, handler<store_clock>},
    {Op::SCK, handler<set_clock>},
    {Op::SCKC, handler<set_clock_comparator>},
    {Op::STCKC, handler<store_clock_comparator>},
    {Op::SPT, handler<set_cpu_timer>},
    {Op::STPT, handler<store_cpu_timer>},
    {Op::STCKF, handler<store_clock>},
    {Op::STCKE, handler<store_clock_extended>},
});

}  // namespace

std::span<const Binding> timing_instructions() {
    return timing_bindings;
}

}  // namespace jit360::interp
