// What the debugger controls: a program under the built-in supervisor, or a booted system.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>

#include "machine/machine.hpp"
#include "tools/exit_status.hpp"

namespace jit360::debug {

/// A command cannot be carried out, and has done nothing.
struct Refusal : std::runtime_error {
    using std::runtime_error::runtime_error;
};

struct NoStorage : Refusal {
    using Refusal::Refusal;
};

class Target {
public:
    virtual ~Target() = default;

    virtual Machine& machine() = 0;
    /// Runs on. Empty if it has only paused: at `limit`, a breakpoint, a watchpoint or Ctrl-C.
    virtual std::optional<tools::ExitStatus> advance(std::uint64_t limit) = 0;
    /// After advance() has given a status: says how the run ended.
    virtual void report_end() {}
    /// Calls `change`, which alters registers or storage.
    virtual void intervene(const std::function<void()>& change) { change(); }
    /// Throws std::runtime_error if writing to `path` would destroy one of the run's own files.
    virtual void check_output(const std::string& path) const = 0;
    /// Closes the files, whether or not the run has ended. Gives `status`, unless that fails.
    virtual tools::ExitStatus close(tools::ExitStatus status) = 0;

    /// After the run has ended: whether it can go on, as a program can after an abend.
    virtual bool recover() { return false; }
    /// Begins the run anew, on a machine at the same place in memory.
    virtual void restart() { refuse("start again"); }
    /// The least instruction count that rewind() takes.
    [[nodiscard]] virtual std::uint64_t earliest() const { refuse("run backwards"); }
    /// As hosted::Session has them.
    virtual void rewind(std::uint64_t /*count*/) { refuse("run backwards"); }
    [[nodiscard]] virtual bool is_in_past() const { return false; }

private:
    [[noreturn]] static void refuse(const std::string& action) {
        throw Refusal("a booted system cannot " + action + ": its devices would not follow");
    }
};

}  // namespace jit360::debug
