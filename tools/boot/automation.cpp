#include "tools/boot/automation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <stdexcept>
#include <utility>

#include "devices/config/parameters.hpp"
#include "devices/config/words.hpp"
#include "machine/system/standstill.hpp"
#include "support/strings.hpp"
#include "support/text_reader.hpp"
#include "tools/boot/hercules_commands.hpp"
#include "tools/files.hpp"
#include "tools/messages.hpp"

namespace jit360::tools {
namespace {

// Scripts and rules can set one another off without end.
constexpr unsigned deepest_script = 16;
constexpr unsigned most_script_calls = 1000;
constexpr std::size_t most_scripts = 64;
constexpr std::size_t most_replies = 100;

Time parse_pause(const std::string& text) {
    const std::vector<std::string> words = devices::split_words(text);
    const std::string word = words.empty() ? "" : words[0];
    double seconds = 0;
    const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), seconds);
    const bool is_in_range = seconds >= 0 && seconds <= 999;
    if (error != std::errc{} || end != word.data() + word.size() || !is_in_range) {
        throw std::invalid_argument("usage: pause SECONDS, from 0 to 999");
    }
    return std::chrono::duration_cast<Time>(std::chrono::duration<double>(seconds));
}

/// They concern Hercules' own panel, log and threads.
bool is_about_hercules(const std::string& name) {
    constexpr std::array names{"CACHE", "CLOCKS", "CPU", "CWD",    "HST",    "LOG",    "LSMOD",
                               "QUIET", "SFC",    "SFK", "SYNCIO", "UPTIME", "VERSION"};
    return devices::is_parameter(name) || std::ranges::find(names, name) != names.end();
}

/// Whether the line asks for the later instructions.
bool enables_later_instructions(const std::string& name, const std::string& rest) {
    const auto [action, facility] = split_command(rest);
    return (name == "FACILITY" || name == "ARCHLVL") && action == "ENABLE" &&
           split_command(facility).first.ends_with("370_EXTENSION");
}

}  // namespace

void look_ahead(const std::string& script, devices::Installation& installation) {
    for (const std::string& line : text_lines(devices::host_surroundings().read(script))) {
        const auto [name, rest] = split_command(line);
        installation.has_later_instructions |= enables_later_instructions(name, rest);
    }
}

Automation::Automation(System& system, const devices::Installation& installation,
                       const std::string& configuration, Transcript& transcript)
    : system_(system),
      transcript_(transcript),
      files_(configuration, installation),
      symbols_(installation.symbols),
      echoes_guest_commands_(installation.echoes_guest_commands),
      has_later_instructions_(installation.has_later_instructions) {
    transcript.listener = [this](const std::string& line) { hear(line); };
    if (installation.takes_guest_commands) {
        system.take_guest_commands(
            [this](const std::string& command) { return answer_guest(command); });
    }
}

void Automation::start_script(const std::string& path) {
    Script script;
    call(path, {}, script);
    add(std::move(script));
}

unsigned Automation::obey(const std::string& line, const std::string& origin) {
    Script script;
    try {
        show(execute({{line, origin}, 0, true}, script));
    } catch (const std::invalid_argument& error) {
        throw devices::DeviceError(error.what());
    } catch (const std::runtime_error& error) {
        throw devices::DeviceError(error.what());
    }
    add(std::move(script));
    return last_number_;
}

bool Automation::is_running(unsigned number) const {
    return std::ranges::find(scripts_, number, &Script::number) != scripts_.end();
}

void Automation::add(Script script) {
    script.number = ++last_number_;
    if (scripts_.size() == most_scripts) {
        report("too many scripts are under way, and one is dropped");
        return;
    }
    scripts_.push_back(std::move(script));
    system_.set_reminder(Time{});
}

void Automation::work(bool is_answering) {
    watch_machine(is_answering);
    // Those that these start have their turn after the machine's.
    const unsigned last = last_number_;
    for (Script& script : scripts_) {
        if (script.number <= last) advance(script);
    }
    type_replies();
    if (scripts_.empty()) return;
    const Time now = system_.machine().now();
    std::erase_if(scripts_, [&](const Script& script) {
        return script.lines.empty() && script.resumes_at <= now;
    });
    const auto next = std::ranges::min_element(scripts_, {}, &Script::resumes_at);
    system_.set_reminder(next == scripts_.end() ? std::nullopt : std::optional(next->resumes_at));
}

/// As in Hercules, a command that fails does not end its script.
void Automation::advance(Script& script) {
    while (!script.lines.empty() && script.resumes_at <= system_.machine().now()) {
        const Line line = std::move(script.lines.front());
        script.lines.pop_front();
        std::string response;
        try {
            response = execute(line, script);
        } catch (const std::invalid_argument& error) {
            say(line.order.origin + ": " + error.what());
        } catch (const std::runtime_error& error) {
            say(line.order.origin + ": " + error.what());
        }
        show(response);
        // What follows may count on the load's having read its deck.
        if (system_.state() == System::State::loading) return;
    }
}

std::string Automation::execute(Line line, Script& script) {
    Order& order = line.order;
    if (split_command(order.text).first == "#") return {};
    if (line.has_symbols) {
        const devices::Environment hidden = [](const std::string&) { return std::nullopt; };
        const bool is_guest = order.authority == Authority::guests;
        order.text = devices::substitute_symbols(
            order.text, symbols_, is_guest ? hidden : devices::host_surroundings().variable);
    }
    const auto [name, rest] = split_command(order.text);
    if (name == "*") {
        say(order.text);
        hear(order.text);
    } else if (name == "/") {
        if (replies_.size() == most_replies)
            throw std::invalid_argument("the console is not being read");
        replies_.push_back(rest.empty() ? rest : order.text.substr(order.text.find('/') + 1));
    } else if (name == "PAUSE") {
        script.resumes_at = system_.machine().now() + parse_pause(rest);
    } else if (name == "SCRIPT") {
        std::vector<std::string> files = devices::split_words(rest);
        std::erase(files, "&");
        if (files.empty()) throw std::invalid_argument("usage: script FILE...");
        std::ranges::reverse(files);
        for (const auto& file : files) call(files_.find(file, order.authority), line, script);
    } else if (name == "CSCRIPT" || name == "QUIT" || name == "EXIT") {
        for (Script& each : scripts_) each = {each.number, {}};
        wants_quit_ |= name != "CSCRIPT";
    } else if (!name.empty() && name != "#") {
        return execute_setting(name, rest, order);
    }
    return {};
}

/// The commands that leave the course of scripts alone.
std::string Automation::execute_setting(const std::string& name, const std::string& rest,
                                        const Order& order) {
    if (name == "HAO") return rules_.configure({rest, order.origin, order.authority});
    if (name == "SH" || name == "EXEC")
        throw std::invalid_argument(name + " is skipped: jit360 runs no host commands");
    if (name == "DEFSYM") {
        // The operator's scripts may name their files by symbols.
        if (order.authority == Authority::guests)
            throw std::invalid_argument("a guest may define no symbol");
        const std::vector<std::string> words = devices::split_words(rest);
        if (words.empty()) throw std::invalid_argument("usage: defsym NAME [VALUE]");
        symbols_[words[0]] = words.size() > 1 ? words[1] : "";
        return {};
    }
    if (enables_later_instructions(name, rest)) {
        if (has_later_instructions_) return {};
        throw std::invalid_argument(
            "a facility can be enabled only by the configuration or the --rc file itself");
    }
    if (!is_hercules_command(name) && is_about_hercules(name)) {
        throw std::invalid_argument(devices::quote(order.text) + " does not apply, and is skipped");
    }
    const std::string response = work_hercules_command(system_, files_, order);
    has_loaded_ |= name.starts_with("IPL");
    // The rules are to hear only of a CPU that stops itself.
    if (!is_safe_within_instruction(order.text)) last_state_ = system_.state();
    return response;
}

void Automation::call(const std::string& file, const Line& caller, Script& script) {
    if (caller.depth == deepest_script || ++script.calls > most_script_calls) {
        script.lines.clear();
        throw std::invalid_argument("too many scripts: does one call itself?");
    }
    const std::string text = devices::host_surroundings().read(file);
    if (text.find('\0') != std::string::npos)
        throw std::invalid_argument(file + " is not a text file");
    std::vector<Line> lines;
    for (const std::string& line : text_lines(text)) {
        lines.push_back(
            {{line, fmt::format("{}:{}", file, lines.size() + 1), caller.order.authority},
             caller.depth + 1,
             true});
    }
    script.lines.insert(script.lines.begin(), lines.begin(), lines.end());
}

/// Called within the guest's DIAGNOSE.
std::string Automation::answer_guest(const std::string& command) {
    const Line line{{command, "DIAGNOSE 8", Authority::guests}};
    if (echoes_guest_commands_) report("the guest commands: " + command);
    Script script;
    std::string response;
    try {
        if (is_safe_within_instruction(command)) {
            response = execute(line, script);
        } else {
            script.lines.push_back(line);
        }
    } catch (const std::exception& error) {
        report(line.order.origin + ": " + error.what());
        response = std::string(error.what()) + '\n';
    }
    if (!script.lines.empty()) add(std::move(script));
    return response;
}

void Automation::hear(const std::string& message) {
    for (Order& order : rules_.answer(message)) add({0, {{std::move(order)}}});
}

// Rules are written for Hercules' messages, so they hear of these events in the words of both its
// versions.

void Automation::hear_of_client(IoAddress device, const std::string& host) {
    hear(
        fmt::format("HHCTE009I Client {0} connected to device 0:{1:04X}; HHC02914I 0:{1:04X} COMM: "
                    "client {0} negotiations complete",
                    host, static_cast<unsigned>(device)));
}

void Automation::watch_machine(bool is_answering) {
    using State = System::State;
    const State state = system_.state();
    const State before = std::exchange(last_state_, state);
    if (state == State::load_failed && std::exchange(has_loaded_, false))
        say(system_.describe_state());
    if (state == State::disabled_wait && before != state) {
        hear(
            "HHCCP011I CPU0000: Disabled wait state; HHC00809I Processor CP00: disabled wait "
            "state " +
            format_psw(system_.machine().cpu()));
    }
    if (state == State::stopped && before != state) hear("HHC00814I Processor CP00: SIGP Stop");

    const bool is_reading = system_.is_console_reading();
    if (!std::exchange(was_reading_, is_reading && !is_answering) && is_reading &&
        replies_.empty() && !is_answering) {
        hear(fmt::format("HHC00010A Enter input for console 0:{:04X}",
                         static_cast<unsigned>(system_.console_address())));
    }
}

void Automation::type_replies() {
    if (replies_.empty() || system_.state() == System::State::loading) return;
    try {
        if (system_.is_console_reading()) {
            was_reading_ = false;
            system_.enter(replies_.front());
            transcript_.note_reply(replies_.front(), false);
        } else {
            if (!std::exchange(has_requested_, true)) system_.press_request();
            return;
        }
    } catch (const devices::DeviceError& error) {
        say(devices::quote('/' + replies_.front()) + ": " + error.what());
    }
    replies_.pop_front();
    has_requested_ = false;
}

void Automation::say(const std::string& message) {
    transcript_.end_line();
    report(message);
}

void Automation::show(const std::string& lines) {
    if (lines.empty()) return;
    transcript_.end_line();
    write_file("-", bytes_of(lines));
}

}  // namespace jit360::tools
