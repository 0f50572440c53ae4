// DIAGNOSE. What it does depends on the model; this one has only VM/370's code 8, which gives a
// command to the host, and only if the host takes them.
#include <algorithm>
#include <array>
#include <vector>

#include "interp/dispatch.hpp"
#include "interp/operands.hpp"

namespace jit360::interp {
namespace {

constexpr Address command_code{8};
constexpr std::uint32_t wants_response = word_bit(1);
constexpr std::uint32_t reserved_flags = 0x1F000000;
constexpr std::uint32_t longest_command = 240;

/// The absolute address of a byte at a real one.
Address real_byte(const Cpu& cpu, Address real) {
    const Address absolute = apply_prefix(real, cpu.state.control.prefix);
    if (!cpu.storage().contains(absolute, 1)) recognize(ProgramInterruption::addressing);
    return absolute;
}

/// Leaves in `room` the length of the response or, with condition code 1, of what did not fit.
void store_response(Cpu& cpu, std::span<const Byte> response, Address buffer, std::uint32_t& room) {
    const auto length = static_cast<std::uint32_t>(response.size());
    for (std::uint32_t at = 0; at < std::min(length, room); ++at) {
        const Address absolute = real_byte(cpu, buffer + at);
        cpu.storage().record(Access::store, absolute, 1);
        cpu.storage().write(absolute, response[at]);
    }
    set_code(cpu, ConditionCode{length > room ? 1U : 0U});
    room = length > room ? length - room : length;
}

/// R1 has the command's real address, and R3 its flags and length. The registers after them have
/// the address and the length of the buffer for a response.
void diagnose(Cpu& cpu, Rs in) {
    specify(cpu.address(in.second) == command_code);
    if (cpu.is_isolated) throw NeedsOutside{};
    specify(cpu.channels != nullptr && cpu.channels->takes_commands());
    const std::uint32_t flags = cpu.gpr(in.r3);
    const std::uint32_t length = flags & Address::mask;
    const bool has_buffer = (flags & wants_response) != 0;
    const unsigned x = in.r1.number(), y = in.r3.number();
    specify((flags & reserved_flags) == 0 && length <= longest_command);
    specify(!has_buffer || (x != 15 && y != 15 && x != y + 1 && y != x + 1));
    if (length == 0) {
        cpu.stop = Stop{Stop::Reason::stopped, {}, {}};
        return;
    }

    std::vector<Byte> command(length);
    for (std::uint32_t at = 0; at < length; ++at) {
        const Address absolute = real_byte(cpu, Address(cpu.gpr(in.r1)) + at);
        cpu.storage().record(Access::fetch, absolute, 1);
        command[at] = cpu.storage().read(absolute);
    }
    const std::vector<Byte> response = cpu.channels->take_command(command);
    call_attention(cpu);
    set_code(cpu, ConditionCode{0});
    if (has_buffer) store_response(cpu, response, Address(cpu.gpr(in.r1 + 1)), cpu.gpr(in.r3 + 1));
    cpu.gpr(in.r3) = 0;
}

constexpr auto diagnose_bindings = std::to_array<Binding>({{Op::DIAG, handler<diagnose>}});

}  // namespace

std::span<const Binding> diagnose_instructions() {
    return diagnose_bindings;
}

}  // namespace jit360::interp
