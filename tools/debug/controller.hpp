// Runs the target in the ways that a debugger does, and keeps its breakpoints and watchpoints.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tools/debug/condition.hpp"
#include "tools/debug/target.hpp"
#include "tools/debug/view.hpp"

namespace jit360::debug {

/// A routine may return past parameters, or into a table of branches.
constexpr std::uint32_t furthest_return = 12;

/// BAL with the other registers leaps over a parameter list or a save area, and nothing returns.
constexpr bool is_link_register(unsigned r) {
    return r > 1 && r != 13 && r != 15;
}

struct Breakpoint {
    Address address;
    std::optional<Condition> condition{};
    bool is_temporary = false;
};

class Controller {
public:
    /// The run goes no further than `limit` instructions.
    Controller(Target& target, const View& view, std::uint64_t limit)
        : target_(target), view_(view), limit_(limit) {}

    // Breakpoints and watchpoints are numbered together. These return lines that describe them.
    std::string add_breakpoint(const Breakpoint& breakpoint);
    std::string set_condition(std::uint32_t number, std::optional<Condition> condition);
    std::string add_watchpoint(const Field& field);
    /// While there is one on a register, the program runs an instruction at a time.
    std::string add_watchpoint(NamedRegister r);
    [[nodiscard]] std::string list() const;
    /// Empty for all of them.
    void remove(std::optional<std::uint32_t> number);
    /// After the user has changed storage, which is no news.
    void refresh_watchpoints();

    // These return lines that say why they stopped early, if they did and the run has not ended.
    std::string step(std::uint32_t instructions);
    /// A call, or all that a macro generated, counts as one statement.
    std::string step_over(std::uint32_t statements);
    std::string resume(std::optional<Address> until);
    /// Until the routine that is running has returned.
    std::string finish();
    std::string step_back(std::uint32_t instructions);
    /// To the last breakpoint that was met, or to before the last change of a watched field.
    std::string resume_backwards();
    /// Keeps the breakpoints and watchpoints.
    void restart();

    /// How the run ended, once it has, even while an earlier moment is shown.
    [[nodiscard]] std::optional<tools::ExitStatus> status() const { return status_; }
    [[nodiscard]] bool is_at_end() const { return status_ && !target_.is_in_past(); }

private:
    struct Watchpoint {
        Field field;
        std::vector<Extent> extents;
        std::vector<Byte> contents;
    };

    struct Finding {
        std::uint64_t count;
        std::string news;
    };

    struct RegisterWatch {
        NamedRegister which;
        std::uint64_t value = 0;
        std::string shown;  ///< As the `show` command gave it at that value
    };

    void begin();
    [[nodiscard]] RegisterWatch look_at(NamedRegister r) const;
    void install(std::vector<Address> goals);
    /// To the count `limit` or to one of `goals`. Returns false if something else came first.
    bool run(std::uint64_t limit, const std::vector<Address>& goals = {});
    bool step_over_instruction();
    [[nodiscard]] std::vector<Address> return_addresses() const;
    /// Lets the target run once, and notices what has changed.
    void advance(std::uint64_t limit);
    void notice_changes();
    void notice_breakpoints();
    std::optional<Finding> last_stop_between(std::uint64_t start, std::uint64_t end);
    void rewind(std::uint64_t to);
    [[nodiscard]] std::uint64_t count() const { return view_.cpu.state.instruction_count; }

    Target& target_;
    const View& view_;
    std::uint64_t limit_;
    std::map<std::uint32_t, Breakpoint> breakpoints_;
    std::map<std::uint32_t, Watchpoint> watchpoints_;
    std::map<std::uint32_t, RegisterWatch> register_watches_;
    std::uint32_t last_number_ = 0;
    std::string news_;
    std::optional<tools::ExitStatus> status_;
};

}  // namespace jit360::debug
