#include "tools/boot/step.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <stdexcept>

#include "devices/config/installation.hpp"
#include "devices/config/words.hpp"
#include "devices/io_address.hpp"
#include "support/strings.hpp"
#include "support/text_reader.hpp"
#include "tools/boot/hercules_commands.hpp"

namespace jit360::tools {
namespace {

using devices::quote;
using Verb = Step::Verb;
using Kind = Step::Place::Kind;
using Words = std::vector<std::string>;

constexpr std::size_t any = 1000;

struct Form {
    Verb verb;
    std::string_view name;
    std::string_view operands;
    std::size_t fewest;
    std::size_t most;
    std::string_view help;
};

constexpr std::array<Form, 21> forms{{
    {Verb::ipl, "ipl", "DEVICE", 1, 1, "Initial program load"},
    {Verb::attention, "attention", "", 0, 0, "Press the request key once the machine is idle"},
    {Verb::expect, "expect", "REGEX", 1, any, "Wait for a console line that matches"},
    {Verb::type, "type", "[TEXT]", 0, any, "Answer the next read, pressing request if need be"},
    {Verb::cancel, "cancel", "", 0, 0, "The same with the cancel key"},
    {Verb::wait, "wait", "", 0, 0, "Wait until the machine is idle"},
    {Verb::mount, "mount", "DEVICE FILE [OPTION]...", 2, any, "Put a deck or a tape on a device"},
    {Verb::unmount, "unmount", "DEVICE", 1, 1, "Take it off"},
    {Verb::console, "console", "DEVICE", 1, 1, "Type on this console from now on"},
    {Verb::devices, "devices", "", 0, 0, "List the devices"},
    {Verb::stop, "stop", "", 0, 0, "Stop the CPU"},
    {Verb::start, "start", "", 0, 0, "Start it again"},
    {Verb::restart, "restart", "", 0, 0, "Press the restart key"},
    {Verb::reset, "reset", "", 0, 0, "System reset"},
    {Verb::clear, "clear", "", 0, 0, "System reset, clearing storage and registers"},
    {Verb::external, "external", "", 0, 0, "Press the interrupt key"},
    {Verb::external, "interrupt", "", 0, 0, "The same"},
    {Verb::display, "display", "[PLACE [LENGTH]]", 0, 2, "Show the PSW, registers or storage"},
    {Verb::alter, "alter", "PLACE HEX...", 2, any, "Change them"},
    {Verb::help, "help", "", 0, 0, "Show this list"},
    {Verb::quit, "quit", "", 0, 0, "Let output finish, close all files and exit"},
}};

Step::Place parse_place(const std::string& word) {
    constexpr std::array<std::pair<std::string_view, Kind>, 4> banks{
        {{"GPR", Kind::gpr}, {"FPR", Kind::fpr}, {"CR", Kind::cr}, {"R", Kind::gpr}}};
    const std::string name = to_upper(word);
    if (name == "PSW") return {};
    for (const auto& [prefix, kind] : banks) {
        if (!name.starts_with(prefix)) continue;
        if (name == prefix) return {kind};
        const auto number = parse_number(name.substr(prefix.size()));
        if (number && *number < 16 && (kind != Kind::fpr || (*number < 8 && *number % 2 == 0))) {
            return {kind, static_cast<std::uint32_t>(*number)};
        }
    }
    const bool is_logical = name.starts_with('V');
    const auto address = parse_number(name.substr(is_logical ? 1 : 0), 16);
    if (!address || *address >= Address::space) {
        throw std::invalid_argument(quote(word) + " is not psw, a register or an address");
    }
    return {is_logical ? Kind::logical : Kind::real, static_cast<std::uint32_t>(*address)};
}

void parse_display(Step& step, const Words& words) {
    if (!words.empty()) step.place = parse_place(words[0]);
    const auto length = words.size() > 1 ? parse_number(words[1], 16) : 0x40;
    if (!length || *length == 0 || *length > Address::space) {
        throw std::invalid_argument(quote(words[1]) + " is not a length in hexadecimal");
    }
    step.length = static_cast<std::uint32_t>(*length);
}

void parse_alter(Step& step, const Words& words) {
    step.place = parse_place(words[0]);
    const Kind kind = step.place.kind;
    if (kind != Kind::state && !step.place.index) throw std::invalid_argument("which register?");

    std::string digits;
    for (std::size_t at = 1; at < words.size(); ++at) digits += words[at];
    if ((kind == Kind::gpr || kind == Kind::cr) && digits.size() < 8) {
        digits.insert(0, 8 - digits.size(), '0');
    }
    const std::size_t width = kind == Kind::gpr || kind == Kind::cr ? 8 : 16;
    if (kind != Kind::real && kind != Kind::logical && digits.size() != width) {
        throw std::invalid_argument(fmt::format("{} takes {} digits", words[0], width));
    }
    for (std::size_t at = 0; at < digits.size(); at += 2) {
        const auto byte = parse_number(digits.substr(at, 2), 16);
        if (!byte || at + 1 == digits.size()) {
            throw std::invalid_argument(quote(digits) + " is not pairs of hexadecimal digits");
        }
        step.bytes.push_back(static_cast<Byte>(*byte));
    }
}

void parse_operands(Step& step, const Form& form) {
    const bool is_free_text = step.verb == Verb::expect || step.verb == Verb::type;
    const Words words =
        is_free_text ? Words(step.text.empty() ? 0 : 1) : devices::split_words(step.text);
    if (words.size() < form.fewest || words.size() > form.most) {
        throw std::invalid_argument(form.operands.empty()
                                        ? fmt::format("{} takes no operands", form.name)
                                        : fmt::format("usage: {} {}", form.name, form.operands));
    }
    if (form.operands.starts_with("DEVICE")) {
        step.device = parse_device(words[0]);
        step.arguments.assign(words.begin() + 1, words.end());
    }
    if (step.verb == Verb::expect) step.pattern = compile_pattern(step.text);
    if (step.verb == Verb::display) parse_display(step, words);
    if (step.verb == Verb::alter) parse_alter(step, words);
}

/// A file that is not in the working directory may be beside the script.
void find_beside(const std::string& script, std::string& file, const devices::Surroundings& host) {
    const std::string beside = script.substr(0, script.rfind('/') + 1) + file;
    if (!file.starts_with('/') && !host.exists(file) && host.exists(beside)) file = beside;
}

}  // namespace

IoAddress parse_device(std::string_view text) {
    const auto address = devices::parse_io_address(text);
    if (!address)
        throw std::invalid_argument(quote(text) + " is not a device address, such as 00C");
    return *address;
}

std::optional<Step> parse_step(std::string_view line) {
    line.remove_prefix(std::min(line.find_first_not_of(" \t"), line.size()));
    if (line.empty() || line.front() == '#') return std::nullopt;
    const std::string_view name = line.substr(0, line.find_first_of(" \t"));
    const auto* form = std::ranges::find_if(
        forms, [&](const Form& each) { return to_upper(each.name) == to_upper(name); });
    if (form == forms.end() && is_hercules_command(name))
        return Step{.verb = Verb::hercules, .text = std::string(line)};
    if (form == forms.end()) throw std::invalid_argument("unknown command " + quote(name));

    Step step{form->verb};
    step.text = line.substr(std::min(name.size() + 1, line.size()));
    if (step.verb == Verb::expect) {
        step.text.erase(step.text.find_last_not_of(" \t") + 1);
        step.text.erase(0, step.text.find_first_not_of(" \t"));
    }
    parse_operands(step, *form);
    return step;
}

std::deque<Step> read_script(const std::string& path) {
    const devices::Surroundings host = devices::host_surroundings();
    const std::string text = host.read(path);
    std::deque<Step> steps;
    std::size_t number = 0;
    for (const std::string_view line : text_lines(text)) {
        const std::string origin = fmt::format("{}:{}", path, ++number);
        try {
            std::optional<Step> step = parse_step(line);
            if (!step) continue;
            step->origin = origin;
            if (step->verb == Verb::mount) find_beside(path, step->arguments[0], host);
            steps.push_back(std::move(*step));
        } catch (const std::invalid_argument& error) {
            throw std::runtime_error(origin + ": " + error.what());
        }
    }
    return steps;
}

std::string step_help() {
    std::string text =
        "A line is typed on the console, unless a dot begins it or the CPU is stopped:\n";
    for (const Form& form : forms) {
        text +=
            fmt::format("  .{:<30}{}\n", fmt::format("{} {}", form.name, form.operands), form.help);
    }
    return text +
           "A PLACE is psw, gpr, fpr or cr, one register (r13, fpr2, cr0), a real address (1F00)\n"
           "or a virtual one (v1F00). Addresses, lengths and values are hexadecimal.\n"
           "Hercules' commands work too: attach, detach, devinit, hao, loadcore, pause, savecore,\n"
           "script, sf+, sf-, store and more.\n";
}

}  // namespace jit360::tools
