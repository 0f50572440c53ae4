// The frontend's face: what it is asked, and what it tells the runtime besides the IR.
#pragma once

#include <cstdint>
#include <vector>

#include "arch/cpu/cpu.hpp"
#include "jit/ir/builder.hpp"
#include "jit/profile/profile.hpp"
#include "support/host.hpp"

namespace jit360::jit::frontend {

constexpr unsigned max_region_instructions = 200;

/// A region leaves with the address of the next instruction, plus this if the interpreter must
/// run it.
constexpr std::uint32_t interpret_next = Address::space;

/// Whether `base` is near enough to be one of the first base registers of the code.
constexpr bool could_be_base_for(Address base, Address code) {
    return code - base < 3 * 4096;
}

/// Translate the code at the CPU's instruction address, for its program mask and address space.
struct Request {
    const Cpu& cpu;
    const Profile& profile;
    /// Null if storage is plain: addresses are absolute, and only their bounds matter.
    const AddressSpace* space = nullptr;
    /// For each address, nonzero if a region begins there.
    const std::uint32_t* entries = nullptr;
    HostLevel host_level = HostLevel::portable;
    Caution least_caution = Caution::bold;
    Bounds bounds = Bounds::clean;
    /// If not zero, the region may assume that no byte from here on is watched.
    std::uint32_t frontier = 0;
    /// The region may assume that these hold the addresses that they hold now.
    RegisterMask stable_registers = 0;
    /// A hint that these seldom change.
    RegisterMask idle_registers = 0;
    unsigned instruction_limit = max_region_instructions;
    /// If not, every path is followed, whether it has run or not.
    bool is_profiled = true;
    /// Whether operands that look constant may be treated as constants.
    bool may_fold = true;
    /// Whether to spend code on speed: repeat other regions' code, and inline decimal arithmetic.
    bool is_lavish = true;
    /// Whether to check on entry that the windows that it relies on are open and show the same.
    bool checks_windows = false;
};

struct SideExit {
    enum class Cause : std::uint8_t {
        budget,
        registers,
        closed,
        bounds,
        window,
        frontier,
        width,
        operands
    };

    Address next;
    std::uint16_t uncharged = 0;  ///< Instructions run but not yet taken from the budget
    Cause cause = Cause::budget;
    Caution remedy = Caution::interpret;  ///< For the instruction, if its operands keep failing
};

/// The window of one block of logical addresses.
struct WindowUse {
    Address block;
    Access access = Access::fetch;

    bool operator==(const WindowUse&) const = default;
};

struct Translation {
    /// The code is wrong if any of these windows close.
    std::vector<WindowUse> windows;
    /// Or if any of these bytes change. This and the next have absolute addresses.
    std::vector<Extent> relied_on;
    /// It stores into these without a look at the watch map.
    std::vector<Extent> stored_into;
    /// Indexed by Inst::exit.
    std::vector<SideExit> exits;
    std::vector<Address> instructions;
    bool assumes_frontier = false;
};

/// Replaces what `builder` and `result` hold.
void translate(const Request& request, ir::Builder& builder, Translation& result);

}  // namespace jit360::jit::frontend
