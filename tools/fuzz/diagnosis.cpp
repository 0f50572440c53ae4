#include "tools/fuzz/diagnosis.hpp"

#include "tools/fuzz/process.hpp"
#include "tools/fuzz/runner.hpp"

namespace jit360::fuzz {
namespace {

#ifdef __SANITIZE_ADDRESS__
constexpr unsigned sanitizer_slowdown = 20;
#else
constexpr unsigned sanitizer_slowdown = 1;
#endif

/// Far more than any case needs.
std::chrono::milliseconds allowance(const Case& example) {
    constexpr std::uint64_t instructions_a_millisecond = 100;
    return sanitizer_slowdown *
           std::chrono::milliseconds(2000 + example.limits.back() / instructions_a_millisecond);
}

/// Empty if the engines agree.
std::string compare(const Case& example, bool with_states) {
    Coverage coverage;
    Runner runner(coverage);
    if (runner.passes(example, Depth::thorough)) return "";
    return "the engines disagree\n" + (with_states ? runner.states() : "");
}

}  // namespace

bool fails(const Case& example) {
    return !ask_child([&] { return compare(example, false); }, allowance(example)).text.empty();
}

std::optional<std::string> diagnose(const Case& example) {
    const Answer plain = ask_child([&] { return compare(example, true); }, allowance(example));
    if (plain.text.empty()) return std::nullopt;
    if (!plain.returned) return plain.text;
    const Answer located =
        ask_child([&] { return locate_difference(example).value_or(""); }, 5 * allowance(example));
    return located.returned && !located.text.empty() ? located.text : plain.text;
}

std::optional<std::string> diagnose_in_process(const Case& example) {
    const std::string plain = compare(example, true);
    if (plain.empty()) return std::nullopt;
    return locate_difference(example).value_or(plain);
}

}  // namespace jit360::fuzz
