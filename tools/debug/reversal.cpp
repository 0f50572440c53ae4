// The controller's ways of going backwards. A target can only be put back and run forward again,
// so the last stop before a moment is found by running up to that moment.
#include <fmt/core.h>

#include <algorithm>

#include "tools/debug/controller.hpp"
#include "tools/interrupt.hpp"

namespace jit360::debug {
namespace {

std::string note_of_earliest(std::uint64_t count) {
    return count == 0 ? "At the start of the run\n"
                      : fmt::format("At the oldest checkpoint, after {} instructions\n", count);
}

}  // namespace

std::string Controller::step_back(std::uint32_t instructions) {
    const std::uint64_t room = count() - target_.earliest();
    rewind(count() - std::min<std::uint64_t>(room, instructions));
    return instructions > room ? note_of_earliest(count()) : "";
}

/// Each stretch is longer than the one after it, so that a near stop is found at once, and a far
/// one in a few passes.
std::string Controller::resume_backwards() {
    const std::uint64_t earliest = target_.earliest();
    const std::uint64_t origin = count();
    const bool has_stops =
        !breakpoints_.empty() || !watchpoints_.empty() || !register_watches_.empty();
    std::uint64_t end = origin;
    for (std::uint64_t length = 1024; has_stops && end > earliest; length *= 16) {
        const std::uint64_t start = end - std::min(length, end - earliest);
        const std::optional<Finding> found = last_stop_between(start, end);
        if (tools::is_interrupted()) {
            rewind(end);
            return "Interrupted\n";
        }
        if (found) {
            rewind(found->count);
            return found->news;
        }
        end = start;
    }
    rewind(earliest);
    return note_of_earliest(earliest);
}

/// A change of a watched field counts as a stop before the instruction that made it.
std::optional<Controller::Finding> Controller::last_stop_between(std::uint64_t start,
                                                                 std::uint64_t end) {
    rewind(start);
    std::optional<Finding> last;
    const std::map<std::uint32_t, Breakpoint> all = breakpoints_;
    while (count() < end && !tools::is_interrupted()) {
        news_.clear();
        notice_breakpoints();
        breakpoints_ = all;  // The search must not use up a temporary one
        if (!news_.empty()) last = {count(), news_};
        news_.clear();
        install({});
        const std::uint64_t before = count();
        advance(end);
        if (!news_.empty() && count() != before) last = {count() - 1, news_};
    }
    return last;
}

void Controller::rewind(std::uint64_t to) {
    try {
        target_.rewind(to);
    } catch (const Refusal&) {
        refresh_watchpoints();
        throw;
    }
    refresh_watchpoints();
}

}  // namespace jit360::debug
