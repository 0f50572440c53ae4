// The built-in supervisor: it runs one program in the problem state, and serves its interruptions
// on the host.
#pragma once

#include <cstdint>
#include <functional>
#include <iosfwd>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "hosted/link/linker.hpp"
#include "hosted/link/program.hpp"
#include "hosted/macro_library.hpp"
#include "hosted/options.hpp"
#include "machine/machine.hpp"

namespace jit360::hosted {

/// How a program ended.
struct Completion {
    enum class Kind : std::uint8_t { returned, abend, limit_reached, interrupted };

    Kind kind = Kind::returned;
    std::uint32_t return_code = 0;        ///< If it returned
    std::string report{};                 ///< If it did not: lines that say why and where
    std::vector<std::string> warnings{};  ///< One sentence each
};

class Supervisor;

/// A program that is run a stretch at a time, as a debugger runs it. See run() for the arguments,
/// which must outlive this, and for what is thrown. Files are closed once it has ended or thrown.
class Session {
public:
    Session(Machine& machine, const Program& program, const Options& options, std::streambuf& input,
            std::streambuf& output);
    ~Session();
    Session(const Session&) = delete;
    Session& operator=(const Session&) = delete;

    /// Runs on. Empty if the program has only paused: its instruction count has reached `limit`,
    /// the machine has met a breakpoint or a watchpoint, or Options::interrupt is set.
    std::optional<Completion> advance(std::uint64_t limit);
    /// Ends a paused program, as interrupted if Options::interrupt is set and else as at its limit.
    Completion cancel();
    /// Calls `change`, which alters registers or storage, so that an abend report allows for it.
    /// Not in the past.
    void intervene(const std::function<void()>& change);
    /// Under Options::can_recover, lets a program go on after an abend: from the instruction that
    /// failed, or after one that was completed or asked for a service. Returns whether it can run.
    bool recover();

    /// Puts registers and storage as they were after so many instructions, from earliest() on, and
    /// removes the machine's breakpoints and watchpoints. advance() then repeats the run, without
    /// its input and output, and pauses on reaching the present. Both throw std::runtime_error, and
    /// leave the machine in the present, if the run does not repeat.
    void rewind(std::uint64_t count);
    [[nodiscard]] std::uint64_t earliest() const;
    [[nodiscard]] bool is_in_past() const;

private:
    std::unique_ptr<Supervisor> supervisor_;
};

/// Loads the program into a new machine, and runs it to its end or for `limit` instructions. The
/// streams are the card reader and the printer, and carry UTF-8. Throws std::invalid_argument if
/// the program cannot be loaded, and std::runtime_error if a file fails or does not hold records.
Completion run(Machine& machine, const Program& program, const Options& options,
               std::streambuf& input, std::streambuf& output,
               std::uint64_t limit = Machine::no_limit);

}  // namespace jit360::hosted
