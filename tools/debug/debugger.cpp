#include "tools/debug/debugger.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "assembler/source/scanner.hpp"
#include "assembler/source/source_text.hpp"
#include "hosted/job/deck.hpp"
#include "hosted/report/call_chain.hpp"
#include "support/strings.hpp"
#include "tools/debug/assignment.hpp"
#include "tools/debug/controller.hpp"
#include "tools/debug/display.hpp"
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
A command may be shortened. An empty line repeats step or next.
ADDRESS  labels, R0 to R15, * and numbers (26, 0x1A, X'1A') with + and -, as in TABLE+4 or 8(R13)
PLACE    a line number, FILE:LINE or an ADDRESS
WHAT     R0 to R15, F0 to F6, CR0 to CR15, PSW, CC or an ADDRESS
FORMAT   hex, text, packed, zoned, integer or float
VALUE    a number, an ADDRESS, or a constant such as P'125', C'TEXT', X'FF' or D'1.5'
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
        static constexpr auto all = std::to_array<Command>({
            {"break", "[PLACE]", 0, 1, &Debugger::add_breakpoint,
             "Stop before an instruction; alone, list all stops"},
            {"watch", "ADDRESS [LENGTH]", 1, 2, &Debugger::watch, "Stop when a field changes"},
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
            {"help", "", 0, 1, &Debugger::help, "Show this"},
            {"quit", "", 0, 0, &Debugger::quit, "Close the files and leave"},
        });
        return all;
    }

    [[nodiscard]] bool is_done() const { return has_quit_ || tools::is_interrupted(); }

    void read_standard_input() {
        LineEditor editor([this](std::string_view before) { return vocabulary(before); });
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
        const std::string name = to_lower(words[0]);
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
        repeatable_ = command->name == "step" || command->name == "next" ? line : "";
        (this->*command->action)(words);
    }

    /// The operand at `index`, from 1 to the size of storage.
    [[nodiscard]] std::uint32_t count_in(const Words& words, std::size_t index,
                                         std::uint32_t usual) const {
        if (index >= words.size()) return usual;
        const std::uint32_t count = view_.evaluate(words[index]);
        if (count == 0 || count > Address::space) {
            throw Refusal(fmt::format("expected a number from 1 to {}, not {}", Address::space,
                                      words[index]));
        }
        return count;
    }

    [[nodiscard]] Address place_in(const Words& words) const {
        return words.empty() ? view_.here() : view_.place(words[0]);
    }

    void tell(const std::string& news) {
        if (tracer_) tracer_->flush();
        print(news);
        if (!controller_.status()) return print(show_position(view_));
        target_.report_end();
        print(fmt::format("The run has ended, with status {}.\n",
                          static_cast<int>(*controller_.status())));
    }

    void add_breakpoint(const Words& words) {
        print(words.empty() ? controller_.list() : controller_.add_breakpoint(place_in(words)));
    }

    void watch(const Words& words) {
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

    void show(const Words& operands) {
        Words words = operands;
        const char type = words.size() > 1 ? type_of_format(to_lower(words.back())) : ' ';
        if (type != ' ') words.pop_back();
        if (words.size() > 2)
            throw Refusal("a format is hex, text, packed, zoned, integer or float");
        // With a length, a register stands for the storage that it points to.
        if (const auto r = view_.register_named(words[0]); r && words.size() == 1) {
            return print(show_register(view_, *r, type));
        }
        Field field = view_.field(words[0]);
        const std::uint32_t length = count_in(words, 1, field.length);
        if (type != ' ' || (length != field.length && field.type != 'C')) field.type = type;
        field.length = length;
        print(show_field(view_, field));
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
            text += fmt::format("{:29}{}\n", fmt::format("{} {}", command.name, command.operands),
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
    std::size_t depth_ = 0;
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
