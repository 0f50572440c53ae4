#include "tools/debug/debugger.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "assembler/source/scanner.hpp"
#include "assembler/source/source_text.hpp"
#include "hosted/job/deck.hpp"
#include "hosted/report/call_chain.hpp"
#include "support/strings.hpp"
#include "tools/debug/assignment.hpp"
#include "tools/debug/controller.hpp"
#include "tools/debug/display.hpp"
#include "tools/debug/examine.hpp"
#include "tools/debug/line_editor.hpp"
#include "tools/debug/trace.hpp"
#include "tools/files.hpp"
#include "tools/interrupt.hpp"
#include "tools/messages.hpp"

namespace jit360::debug {
namespace {

using tools::ExitStatus;
using Words = std::vector<std::string>;

constexpr std::size_t deepest_source = 16;
constexpr std::uint32_t usual_instruction_count = 10;

constexpr std::string_view notation = R"(
A command may be shortened. An empty line repeats step, next or reverse-step.
ADDRESS  labels, R0 to R15, * and numbers (26, 0x1A, X'1A') with + and -, as in TABLE+4 or 8(R13)
PLACE    a line number, FILE:LINE or an ADDRESS
WHAT     R0 to R15, F0 to F6, CR0 to CR15, PSW, CC or an ADDRESS
FORMAT   hex, text, packed, zoned, integer or float
VALUE    a number, an ADDRESS, or a constant such as P'125', C'TEXT', X'FF' or D'1.5'
TEST     comparisons joined by && and ||, as in R3 > 5 && SUM == P'0' || NAME != C'END'
)";

/// Blanks separate them, except between apostrophes.
Words split(std::string_view line) {
    Words words;
    bool is_quoted = false;
    bool is_in_word = false;
    for (const char c : line) {
        if (c == '\'') is_quoted = !is_quoted;
        const bool separates = !is_quoted && (c == ' ' || c == '\t' || c == '\r');
        if (!separates && !is_in_word) words.emplace_back();
        if (!separates) words.back() += c;
        is_in_word = !separates;
    }
    return words;
}

/// What else gdb calls a command.
std::string own_name(const std::string& name) {
    static const std::map<std::string, std::string> others{
        {"bt", "where"},           {"backtrace", "where"},  {"si", "step"},
        {"stepi", "step"},         {"run", "restart"},      {"start", "restart"},
        {"rs", "reverse-step"},    {"rsi", "reverse-step"}, {"reverse-stepi", "reverse-step"},
        {"rc", "reverse-continue"}};
    const auto found = others.find(name);
    return found == others.end() ? name : found->second;
}

void print(std::string_view text) {
    tools::write_file("-", bytes_of(text));
}

class Debugger {
public:
    Debugger(Target& target, const hosted::Program& program, const tools::MachineOptions& machine,
             CodePage page)
        : target_(target),
          map_(program),
          view_{target.machine().cpu(), map_, page},
          controller_(target, view_, machine.max_instructions),
          tracer_(tools::start_trace(target.machine(), machine, &program)) {}

    ExitStatus converse(const Words& command_files) {
        print(show_position(view_));
        try {
            for (const std::string& path : command_files) source({path});
            if (!is_done()) read_standard_input();
        } catch (const Refusal& refusal) {
            tools::report(refusal.what());
            return ExitStatus::abnormal_end;
        }
        if (tracer_) tracer_->flush();
        return controller_.status().value_or(ExitStatus::success);
    }

private:
    struct Command {
        std::string_view name;
        std::string_view operands;
        std::size_t fewest;
        std::size_t most;
        void (Debugger::*action)(const Words&);
        std::string_view help;
    };

    /// A shortened name means the first that it fits.
    static std::span<const Command> commands() {
        constexpr std::size_t any = 64;
        static constexpr auto all = std::to_array<Command>({
            {"break", "[PLACE] [if TEST]", 0, any, &Debugger::add_breakpoint,
             "Stop before an instruction; alone, list all stops"},
            {"watch", "WHAT [LENGTH]", 1, 2, &Debugger::watch,
             "Stop when a register or a field changes"},
            {"delete", "[NUMBER]", 0, 1, &Debugger::remove,
             "Remove a breakpoint or watchpoint, or all"},
            {"step", "[COUNT]", 0, 1, &Debugger::step, "Run one instruction"},
            {"next", "[COUNT]", 0, 1, &Debugger::next, "Run one statement, with all that it calls"},
            {"continue", "", 0, 0, &Debugger::resume, "Run until something stops it, or Ctrl-C"},
            {"until", "PLACE", 1, 1, &Debugger::resume, "Run to a place"},
            {"registers", "", 0, 0, &Debugger::registers, "Show the PSW and all the registers"},
            {"show", "WHAT [LENGTH] [FORMAT]", 1, 3, &Debugger::show, "Show a register or storage"},
            {"set", "WHAT VALUE", 2, 3, &Debugger::set, "Change a register or storage"},
            {"jump", "PLACE", 1, 1, &Debugger::jump, "Make that the next instruction"},
            {"list", "[PLACE]", 0, 1, &Debugger::list, "Show the source"},
            {"disassemble", "[PLACE] [COUNT]", 0, 2, &Debugger::disassemble, "Show instructions"},
            {"where", "", 0, 0, &Debugger::where,
             "Show the next instruction, and the calls that led to it"},
            {"trace", "on|off|FILE", 1, 1, &Debugger::trace,
             "Write each instruction with what it changed"},
            {"source", "FILE", 1, 1, &Debugger::source, "Obey the commands in a file"},
            {"tbreak", "PLACE [if TEST]", 1, any, &Debugger::add_temporary_breakpoint,
             "Stop there once"},
            {"condition", "NUMBER [TEST]", 1, any, &Debugger::set_condition,
             "Give a breakpoint a test, or take it away"},
            {"finish", "", 0, 0, &Debugger::finish, "Run until this routine returns"},
            {"restart", "", 0, 0, &Debugger::restart,
             "Close the files and begin again, with the same stops"},
            {"reverse-step", "[COUNT]", 0, 1, &Debugger::step_back,
             "Undo one instruction; also rs"},
            {"reverse-continue", "", 0, 0, &Debugger::resume_backwards,
             "Go back to the last stop or watched store; also rc"},
            {"display", "[WHAT ...]", 0, 3, &Debugger::display, "Show it at every stop"},
            {"undisplay", "[NUMBER]", 0, 1, &Debugger::undisplay, "Remove a display, or all"},
            {"print", "[/F] WHAT", 1, any, &Debugger::print_expression,
             "Show a field, a register or a sum; F is as for x"},
            {"x", "[/NFS] ADDRESS", 1, any, &Debugger::examine_storage,
             "Show N items in format x d u t c s f p z a i, of size b h w g"},
            {"info", "break|registers|display", 1, 1, &Debugger::info, "List them"},
            {"help", "", 0, 1, &Debugger::help, "Show this"},
            {"quit", "", 0, 0, &Debugger::quit, "Close the files and leave"},
        });
        return all;
    }

    [[nodiscard]] bool is_done() const { return has_quit_ || tools::is_interrupted(); }

    void read_standard_input() {
        LineEditor editor([this](std::string_view before) { return vocabulary(before); });
        is_interactive_ = editor.is_interactive();
        while (!is_done()) {
            const std::optional<std::string> line = editor.read();
            if (!line) return;
            if (!editor.is_interactive()) {
                obey(*line);
                continue;
            }
            try {
                obey(split(*line).empty() ? std::string(repeatable_) : *line);
            } catch (const Refusal& refusal) {
                tools::report(refusal.what());
            }
            tools::forget_ctrl_c();
        }
    }

    [[nodiscard]] Words vocabulary(std::string_view before) const {
        Words words;
        if (split(before).empty()) {
            for (const Command& command : commands()) words.emplace_back(command.name);
        } else {
            for (const auto& label : map_.labels()) words.push_back(label.name);
        }
        return words;
    }

    void obey(const std::string& line) {
        Words words = split(line);
        if (words.empty() || words[0].starts_with('#') || words[0].starts_with('*')) return;
        if (const std::size_t slash = words[0].find('/');
            slash != std::string::npos && slash != 0) {
            words.insert(words.begin() + 1, words[0].substr(slash));
            words[0].resize(slash);
        }
        const std::string name = own_name(to_lower(words[0]));
        const auto command = std::ranges::find_if(
            commands(), [&](const Command& candidate) { return candidate.name.starts_with(name); });
        if (command == commands().end()) {
            throw Refusal(fmt::format("there is no command {}; try help",
                                      assembler::cite(assembler::to_columns(words[0]))));
        }
        words.erase(words.begin());
        if (words.size() < command->fewest || words.size() > command->most) {
            throw Refusal(fmt::format("usage: {} {}", command->name, command->operands));
        }
        repeatable_ = command->name.ends_with("step") || command->name == "next" ? line : "";
        (this->*command->action)(words);
    }

    /// The operand at `index`, from 1 to the size of storage.
    [[nodiscard]] std::uint32_t count_in(const Words& words, std::size_t index,
                                         std::uint32_t usual) const {
        return index < words.size() ? view_.count(words[index]) : usual;
    }

    [[nodiscard]] Address place_in(const Words& words) const {
        return words.empty() ? view_.here() : view_.place(words[0]);
    }

    void tell(const std::string& news) {
        if (tracer_) tracer_->flush();
        print(news);
        if (!controller_.is_at_end()) return print(show_position(view_) + displays());
        target_.report_end();
        print(fmt::format("The run has ended, with status {}.\n",
                          static_cast<int>(*controller_.status())));
        if (is_interactive_ && controller_.status() == ExitStatus::abnormal_end &&
            !map_.program().inputs.empty()) {
            print(
                "To find the cause, watch a field and reverse-continue. To go on, set or jump, and "
                "continue.\n");
        }
    }

    [[nodiscard]] std::string displays() const {
        std::string text;
        for (const auto& [number, operands] : displays_) {
            try {
                text += fmt::format("{}: {}", number, shown(operands));
            } catch (const Refusal& refusal) {
                text += fmt::format("{}: {}\n", number, refusal.what());
            }
        }
        return text;
    }

    /// As `show` has it, or with a format such as /x as `print` does.
    [[nodiscard]] std::string shown(const Words& words) const {
        if (!words[0].starts_with('/')) return show_operands(view_, words);
        const auto [format, expression] = format_and_expression(words);
        return print_value(view_, format, expression);
    }

    static std::pair<std::string, std::string> format_and_expression(const Words& words) {
        const bool has_format = words[0].starts_with('/');
        return {has_format ? words[0].substr(1) : "",
                joined(std::span(words).subspan(has_format ? 1 : 0), "")};
    }

    [[nodiscard]] std::optional<Condition> condition_in(std::span<const std::string> words) const {
        return words.empty() ? std::nullopt : std::optional(Condition(joined(words, " "), view_));
    }

    [[nodiscard]] Breakpoint breakpoint_in(const Words& words, bool is_temporary) const {
        if (words.size() > 1 && (to_lower(words[1]) != "if" || words.size() == 2)) {
            throw Refusal("usage: break PLACE [if TEST]");
        }
        return {place_in(words),
                condition_in(std::span(words).subspan(std::min<std::size_t>(words.size(), 2))),
                is_temporary};
    }

    void add_breakpoint(const Words& words) {
        print(words.empty() ? controller_.list()
                            : controller_.add_breakpoint(breakpoint_in(words, false)));
    }

    void add_temporary_breakpoint(const Words& words) {
        print(controller_.add_breakpoint(breakpoint_in(words, true)));
    }

    void set_condition(const Words& words) {
        const std::uint32_t number = view_.evaluate(words[0]);
        print(controller_.set_condition(number, condition_in(std::span(words).subspan(1))));
    }

    void watch(const Words& words) {
        // With a length, a register stands for the storage that it points to.
        if (const auto r = view_.register_named(words[0]); r && words.size() == 1) {
            return print(controller_.add_watchpoint(*r));
        }
        Field field = view_.field(words[0]);
        field.length = count_in(words, 1, field.length);
        print(controller_.add_watchpoint(field));
    }

    void remove(const Words& words) {
        controller_.remove(words.empty() ? std::nullopt : std::optional(view_.evaluate(words[0])));
    }

    void step(const Words& words) { tell(controller_.step(count_in(words, 0, 1))); }
    void next(const Words& words) { tell(controller_.step_over(count_in(words, 0, 1))); }

    void resume(const Words& words) {
        tell(controller_.resume(words.empty() ? std::nullopt : std::optional(place_in(words))));
    }

    void registers(const Words& /*none*/) { print(show_registers(view_)); }

    void show(const Words& words) { print(show_operands(view_, words)); }

    void print_expression(const Words& words) {
        const auto [format, expression] = format_and_expression(words);
        print(print_value(view_, format, expression));
    }

    void examine_storage(const Words& words) {
        const auto [format, expression] = format_and_expression(words);
        print(examine(view_, format, expression));
    }

    void display(const Words& words) {
        if (words.empty()) return print(displays());
        const std::string value = shown(words);
        displays_[++last_display_] = words;
        print(fmt::format("{}: {}", last_display_, value));
    }

    void undisplay(const Words& words) {
        if (words.empty()) return displays_.clear();
        if (displays_.erase(view_.evaluate(words[0])) == 0) {
            throw Refusal(fmt::format("there is no display {}", words[0]));
        }
    }

    void info(const Words& words) {
        const auto names = [topic = to_lower(words[0])](std::string_view name) {
            return name.starts_with(topic);
        };
        if (names("breakpoints") || names("watchpoints")) return print(controller_.list());
        if (names("registers")) return registers({});
        if (!names("display")) throw Refusal("usage: info break|registers|display");
        print(displays());
    }

    void finish(const Words& /*none*/) { tell(controller_.finish()); }

    void step_back(const Words& words) {
        require_no_trace();
        tell_of_past(controller_.step_back(count_in(words, 0, 1)));
    }

    void resume_backwards(const Words& /*none*/) {
        require_no_trace();
        tell_of_past(controller_.resume_backwards());
    }

    void tell_of_past(const std::string& news) { print(news + show_position(view_) + displays()); }

    /// It would be written again for every stretch that is repeated, or lose its machine.
    void require_no_trace() const {
        if (tracer_) throw Refusal("a trace only goes forwards; first say trace off");
    }

    void restart(const Words& /*none*/) {
        require_no_trace();
        controller_.restart();
        tell("");
    }

    void set(const Words& words) {
        if (words.size() == 3 && words[1] != "=") throw Refusal("usage: set WHAT VALUE");
        if (const std::optional<NamedRegister> r = view_.register_named(words[0])) {
            change([&] { set_register(view_, *r, words.back()); });
            return print(show_register(view_, *r, ' '));
        }
        Field field = view_.field(words[0]);
        change([&] { field = set_field(view_, field, words.back()); });
        print(show_field(view_, field));
    }

    void jump(const Words& words) {
        const Address address = place_in(words);
        change([&] { view_.cpu.state.psw.instruction_address = address; });
        print(show_position(view_));
    }

    void change(const std::function<void()>& action) {
        target_.intervene(action);
        controller_.refresh_watchpoints();
    }

    void list(const Words& words) { print(show_source(view_, place_in(words))); }

    void disassemble(const Words& words) {
        print(
            show_instructions(view_, place_in(words), count_in(words, 1, usual_instruction_count)));
    }

    void where(const Words& /*none*/) {
        print(show_position(view_));
        for (const std::string& line : hosted::call_chain(view_.cpu, map_)) print(line + '\n');
    }

    void trace(const Words& words) {
        const std::string choice = to_lower(words[0]);
        const bool names_file = choice != "on" && choice != "off";
        if (tracer_) tracer_->flush();
        try {
            if (names_file) {
                tools::check_writable(words[0]);
                target_.check_output(words[0]);
            }
            tracer_.reset();
            if (choice == "off") return;
            tracer_ = std::make_unique<tools::Tracer>(target_.machine(),
                                                      names_file ? words[0] : "-", &map_.program());
        } catch (const std::runtime_error& error) {
            throw Refusal(error.what());
        }
    }

    void source(const Words& words) {
        if (depth_ == deepest_source) throw Refusal("files of commands are nested too deeply");
        const std::string& path = words[0];
        assembler::SourceFile file;
        try {
            file = assembler::read_source(path, view_.code_page);
        } catch (const assembler::Unreadable& cause) {
            throw Refusal(fmt::format("{}: {}", path, cause.what()));
        }
        const std::size_t depth = depth_;
        unsigned number = 0;
        try {
            ++depth_;
            for (const std::string_view line : assembler::lines_of(file)) {
                ++number;
                if (!is_done()) obey(hosted::to_utf8(line));
            }
            depth_ = depth;
        } catch (const Refusal& refusal) {
            depth_ = depth;
            throw Refusal(fmt::format("{}:{}: {}", path, number, refusal.what()));
        }
    }

    void help(const Words& /*any*/) {
        std::string text;
        for (const Command& command : commands()) {
            text += fmt::format("{:30}{}\n", fmt::format("{} {}", command.name, command.operands),
                                command.help);
        }
        print(text += notation);
    }

    void quit(const Words& /*none*/) { has_quit_ = true; }

    Target& target_;
    hosted::SourceMap map_;
    View view_;
    Controller controller_;
    std::unique_ptr<tools::Tracer> tracer_;
    std::string repeatable_;
    std::map<std::uint32_t, Words> displays_;
    std::uint32_t last_display_ = 0;
    std::size_t depth_ = 0;
    bool is_interactive_ = false;
    bool has_quit_ = false;
};

}  // namespace

ExitStatus converse(Target& target, const hosted::Program& program,
                    const tools::MachineOptions& machine, const Options& options) {
    ExitStatus status = ExitStatus::success;
    try {
        status =
            Debugger(target, program, machine, options.code_page).converse(options.command_files);
    } catch (const std::exception&) {
        target.close(ExitStatus::bad_usage);
        throw;
    }
    return target.close(status);
}

}  // namespace jit360::debug
