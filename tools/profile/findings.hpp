// A profile: time and counts by source line and by routine.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "hosted/report/source_map.hpp"
#include "tools/bench/instruction_mix.hpp"
#include "tools/profile/census.hpp"
#include "tools/profile/time_sampler.hpp"

namespace jit360::profile {

/// Shares are fractions of all the run's time.
struct Cost {
    double share = 0;
    double native_share = 0;  ///< The part of `share` that was spent in translated code
    double instructions = 0;

    Cost& operator+=(const Cost& other);
};

struct DecimalInstruction {
    Op op;
    std::vector<FieldUse> fields;
};

/// A statement, with all that a macro generates for it. Without source, one instruction.
struct Line {
    std::string file;
    unsigned number = 0;  ///< 0 if there is no source
    std::string text;
    std::string place;  ///< Such as "pay.asm:12" or "MAIN+26"
    Address address;
    Cost cost{};
    std::vector<DecimalInstruction> decimals{};
};

/// The code from the start of a section, or the target of a call, up to the next.
struct Routine {
    struct Call {
        std::size_t callee;
        double count;
    };

    std::string name;
    Address entry;
    Cost own{};
    double calls = 0;
    double total_share = 0;  ///< With its part of the routines that it calls
    std::vector<Call> callees{};
};

/// A routine as reached by one chain of calls.
struct CallNode {
    std::size_t routine = 0;
    double calls = 0;
    double total_share = 0;
    bool is_recursive = false;  ///< The chain has it already, and its time is counted there
    std::vector<CallNode> children{};
};

struct Timing {
    double seconds = 0;          ///< The CPU time of a run that nothing watches
    double sampled_seconds = 0;  ///< That of a run that is sampled
    std::uint64_t runs = 0;      ///< Sampled ones
};

struct Findings {
    std::vector<std::string> files;
    std::string_view engine;
    std::uint64_t instructions = 0;
    bool is_exact = true;  ///< The counts and the digits, that is
    Timing timing;
    std::uint64_t samples = 0;
    double share_elsewhere = 0;  ///< On no line: in the supervisor, or at an address never counted
    std::vector<Line> lines;     ///< The costliest first
    std::vector<Routine> routines;  ///< In order of address
    std::vector<CallNode> call_tree;
    tools::InstructionMix mix;

    /// What the figures are, and how far to trust them, in a few sentences.
    [[nodiscard]] std::vector<std::string> notes() const;
    /// Those that ran, the costliest in their own lines first.
    [[nodiscard]] std::vector<const Routine*> routines_by_cost() const;
    /// For each instruction of a line.
    [[nodiscard]] double nanoseconds_each(const Cost& cost) const;
};

/// Fills in all but the files, the engine, the instructions and the timing.
Findings combine(const Census& census, const TimeSampler& sampler, const hosted::SourceMap& map,
                 const Configuration& machine);

std::string to_text(const Findings& findings, std::size_t most_lines);
std::string to_json(const Findings& findings);
/// One page, which loads nothing and runs no script.
std::string to_html(const Findings& findings, const hosted::Program& program);

}  // namespace jit360::profile
