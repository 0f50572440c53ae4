// Child processes. A faulty JIT can crash or loop for ever, and the fuzzer must outlive it.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <functional>
#include <string>

namespace jit360::fuzz {

/// Runs `work` in a child, which exits with its result, and dies if this process does.
pid_t spawn(const std::function<int()>& work);

/// A line on how a child ended, from its wait status.
std::string describe_death(int status);

/// Kills this process once it has used so much more CPU time. Each call replaces the last.
void set_watchdog(std::chrono::milliseconds allowance);

struct Answer {
    bool returned = false;
    std::string text;  ///< What the work returned or threw, or how its process died
};

Answer ask_child(const std::function<std::string()>& work, std::chrono::milliseconds allowance);

}  // namespace jit360::fuzz
