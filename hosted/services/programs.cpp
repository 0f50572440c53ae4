// ABEND, and the names that DOS's LOAD finds.
#include <fmt/core.h>

#include "hosted/services/services.hpp"

namespace jit360::hosted {
namespace {

constexpr std::uint32_t name_length = 8;

}  // namespace

Address find_entry(Task& task, Address name) {
    const std::string text = task.text(name, name_length);
    const auto found = task.program.names.find(text);
    if (text.empty() || found == task.program.names.end()) {
        abend(0x806,
              fmt::format("no program is named '{}'; add its source or deck to the command", text));
    }
    return found->second.address;
}

void abnormal_end(Task& task) {
    constexpr std::string_view cause = "the program issued ABEND";
    const std::uint32_t system_code = task.gpr(1) >> 12U & 0xFFFU;
    if (system_code != 0) abend(system_code, cause);
    throw Abend{fmt::format("abend U{:04}: {}", task.gpr(1) & 0xFFFU, cause), false,
                task.gpr(1) & 0xFFFU};
}

}  // namespace jit360::hosted
