// What the host offers: its instructions, its cores and its address space.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

namespace jit360 {

/// Each level has its own paths through the kernels and the back end, all with equal results.
enum class HostLevel : std::uint8_t {
    portable,   ///< What every CPU of the host's architecture has
    x86_64_v3,  ///< AVX2, BMI1, BMI2, LZCNT and MOVBE
    neon,       ///< AArch64's vector instructions
};

/// The levels that this CPU can run, from the plainest to the fastest.
std::span<const HostLevel> supported_host_levels();

inline HostLevel best_host_level() {
    return supported_host_levels().back();
}

std::string_view name(HostLevel level);
std::optional<HostLevel> find_host_level(std::string_view name);

/// How many cores this process may run on.
unsigned usable_cores();
/// In bytes, if `ulimit -v` has set one.
std::optional<std::size_t> address_space_limit();

}  // namespace jit360
