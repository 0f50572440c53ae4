// Hercules' start-up scripts, its automatic operator, and the commands that a guest gives.
//
// Any number of scripts can be under way, beside the machine and the operator. One runs until it
// pauses, and its pauses are measured on the machine's clock.
#pragma once

#include <deque>
#include <list>
#include <string>
#include <vector>

#include "machine/system/system.hpp"
#include "tools/boot/automatic_operator.hpp"
#include "tools/boot/file_scope.hpp"
#include "tools/boot/transcript.hpp"

namespace jit360::tools {

/// Takes from a start-up script what must be known before the machine is made: its facilities.
void look_ahead(const std::string& script, devices::Installation& installation);

class Automation {
public:
    /// `configuration` is the file that `installation` came from.
    Automation(System& system, const devices::Installation& installation,
               const std::string& configuration, Transcript& transcript);
    Automation(const Automation&) = delete;
    Automation& operator=(const Automation&) = delete;

    /// Throws std::runtime_error if the file cannot be read.
    void start_script(const std::string& path);
    /// Carries out a command of the operator's. Returns a number for is_running(). Throws
    /// devices::DeviceError.
    unsigned obey(const std::string& line, const std::string& origin);
    /// Whether the `pause` or the `script` that got this number is still under way.
    [[nodiscard]] bool is_running(unsigned number) const;

    /// Does what is due. `is_answering` says that the operator has a line ready for the console.
    void work(bool is_answering);
    [[nodiscard]] bool has_work() const { return !scripts_.empty(); }
    /// Whether a script has said `quit` since the last call.
    bool take_quit() { return std::exchange(wants_quit_, false); }
    void hear_of_client(IoAddress device, const std::string& host);

private:
    struct Line {
        Order order;
        unsigned depth = 0;  ///< How many scripts have called one another to get here
        bool has_symbols = false;
    };

    struct Script {
        unsigned number = 0;
        std::deque<Line> lines;  ///< A script that it calls is put in front
        Time resumes_at{};
        unsigned calls = 0;
    };

    void add(Script script);
    void advance(Script& script);
    std::string execute(Line line, Script& script);
    std::string execute_setting(const std::string& name, const std::string& rest,
                                const Order& order);
    void call(const std::string& file, const Line& caller, Script& script);
    std::string answer_guest(const std::string& command);
    void hear(const std::string& message);
    void watch_machine(bool is_answering);
    void type_replies();
    void say(const std::string& message);
    void show(const std::string& lines);

    System& system_;
    Transcript& transcript_;
    FileScope files_;
    devices::Symbols symbols_;
    bool echoes_guest_commands_;
    bool has_later_instructions_;
    AutomaticOperator rules_;

    std::list<Script> scripts_;
    unsigned last_number_ = 0;
    std::deque<std::string> replies_;
    bool has_requested_ = false;  ///< For the first of them
    bool was_reading_ = false;
    bool has_loaded_ = false;  ///< The latest IPL was ours, so its failure is ours to report
    bool wants_quit_ = false;
    System::State last_state_ = System::State::stopped;
};

}  // namespace jit360::tools
