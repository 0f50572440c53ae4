#include "support/host.hpp"

#include <sched.h>
#include <sys/resource.h>

#include <array>

#ifdef __x86_64__
#include <cpuid.h>
#endif

namespace jit360 {
namespace {

constexpr std::array<std::string_view, 3> names{"portable", "x86-64-v3", "neon"};

#ifdef __x86_64__
constexpr std::array host_levels{HostLevel::portable, HostLevel::x86_64_v3};

bool has_tuned_level() {
    const auto has = [](unsigned leaf, unsigned ecx_bit) {
        unsigned eax = 0;
        unsigned ebx = 0;
        unsigned ecx = 0;
        unsigned edx = 0;
        return __get_cpuid(leaf, &eax, &ebx, &ecx, &edx) != 0 && (ecx & ecx_bit) != 0;
    };
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
           __builtin_cpu_supports("bmi2") && has(1, bit_MOVBE) && has(0x80000001, bit_LZCNT);
}
#else
constexpr std::array host_levels{HostLevel::portable, HostLevel::neon};

/// Linux requires it of every AArch64 CPU.
bool has_tuned_level() {
    return true;
}
#endif

}  // namespace

std::span<const HostLevel> supported_host_levels() {
    static const std::size_t count =
        has_tuned_level() ? 2 : 1;  // CPUID is slow in a virtual machine
    return std::span(host_levels).first(count);
}

std::string_view name(HostLevel level) {
    return names[static_cast<std::size_t>(level)];
}

std::optional<HostLevel> find_host_level(std::string_view name) {
    for (std::size_t level = 0; level < names.size(); ++level) {
        if (names[level] == name) return static_cast<HostLevel>(level);
    }
    return std::nullopt;
}

unsigned usable_cores() {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

std::optional<std::size_t> address_space_limit() {
    rlimit limit{};
    if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return std::nullopt;
    return limit.rlim_cur;
}

}  // namespace jit360
