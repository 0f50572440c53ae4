#include "tools/messages.hpp"

#include <fmt/core.h>

#include <chrono>
#include <cstdio>

#include "support/printable.hpp"
#include "tools/terminal.hpp"

namespace jit360::tools {
namespace {

double milliseconds(std::chrono::nanoseconds time) {
    return std::chrono::duration<double, std::milli>(time).count();
}

double ratio(std::uint64_t count, double whole) {
    return whole > 0 ? static_cast<double>(count) / whole : 0;
}

}  // namespace

void write_to_standard_error(std::string_view text) {
    const std::string shown = with_colour(printable(text));
    // If this fails there is nowhere left to say so.
    std::fwrite(shown.data(), 1, shown.size(), stderr);
}

void report(std::string_view message) {
    write_to_standard_error(fmt::format("jit360: {}\n", message));
}

void report_missing_jit(const Statistics& statistics) {
    if (!statistics.engine.lacks_executable_memory) return;
    write_to_standard_error(
        "jit360: the host gave no executable memory, so only the baseline tier ran\n");
}

void report_statistics(const Statistics& statistics) {
    const EngineStatistics& engine = statistics.engine;
    const double run_time = milliseconds(statistics.run_time);
    write_to_standard_error(fmt::format(
        "instructions:       {}\n"
        "run time:           {:.3f} ms\n"
        "MIPS:               {:.1f}\n"
        "in translated code: {:.2f}%\n"
        "in baseline tier:   {:.2f}%\n"
        "interpreter exits:  {}\n"
        "translations:       {}\n"
        "invalidations:      {}\n"
        "cache flushes:      {}\n"
        "host code:          {} bytes\n"
        "translation time:   {:.3f} ms\n",
        statistics.instructions, run_time, ratio(statistics.instructions, run_time * 1000),
        100 * ratio(engine.native_instructions, static_cast<double>(statistics.instructions)),
        100 * ratio(engine.baseline_instructions, static_cast<double>(statistics.instructions)),
        engine.interpreter_exits, engine.regions, engine.invalidations, engine.cache_flushes,
        engine.code_bytes, milliseconds(engine.translation_time)));
}

}  // namespace jit360::tools
