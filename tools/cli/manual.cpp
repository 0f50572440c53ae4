// jit360 manual and jit360 completion.
#include "tools/cli/manual.hpp"

#include <fmt/core.h>

#include <stdexcept>

#include "tools/commands.hpp"
#include "tools/files.hpp"

namespace jit360::tools {
namespace {

constexpr std::string_view closing_sections = R"(.SH EXIT STATUS
.TP
0 to 120
The program's return code, capped at 120. For other commands, 0 is success.
.TP
121
Errors in assembling or linking.
.TP
122
The program ended abnormally, or a step of a script failed.
.TP
123
A limit was reached.
.TP
124
The engines disagree.
.TP
125
Bad usage, or a file cannot be read or written.
.PP
After Ctrl-C, SIGTERM or SIGHUP a run closes its files, and then ends by that signal.
.SH ENVIRONMENT
.TP
.B NO_COLOR
Unless it is empty, messages have no colour even on a terminal.
.SH SEE ALSO
The full manual and examples are in share/doc/jit360 of the installation.
)";

/// As text that roff prints as it is.
std::string escaped(std::string_view text) {
    std::string result = text.starts_with('.') ? "\\&" : "";
    for (const char c : text) {
        switch (c) {
            case '\\': result += "\\e"; break;
            case '-': result += "\\-"; break;
            case '\'': result += "\\(aq"; break;
            case '"': result += "\\(dq"; break;
            case '\n': result += "\n\\&"; break;
            default: result += c;
        }
    }
    return result;
}

std::string synopsis(const Description& command) {
    std::string text = fmt::format("\\fB{}\\fR", escaped(command.path));
    for (const Description::Option& option : command.options) {
        if (!option.is_positional() && !option.is_required) continue;
        std::string use = option.is_positional()
                              ? fmt::format("\\fI{}\\fR", escaped(option.names[0]))
                              : fmt::format("\\fB{}\\fR \\fI{}\\fR", escaped(option.names[0]),
                                            escaped(option.value));
        if (option.is_positional() && option.repeats) use += "...";
        text += option.is_required ? ' ' + use : fmt::format(" [{}]", use);
    }
    return text + " [\\fIOPTION\\fR]...\n";
}

std::string options_of(const Description& command) {
    std::string text;
    for (const Description::Option& option : command.options) {
        std::string names;
        for (const std::string& name : option.names) names += (names.empty() ? "" : ", ") + name;
        text += fmt::format(".TP\n\\fB{}\\fR", escaped(names));
        if (!option.is_positional() && !option.value.empty())
            text += fmt::format(" \\fI{}\\fR", escaped(option.value));
        text += fmt::format("\n{}\n", escaped(option.help));
    }
    if (!command.footer.empty())
        text += fmt::format(".PP\n.nf\n{}\n.fi\n", escaped(command.footer));
    return text;
}

std::string commands_of(const Description& parent) {
    std::string text;
    for (const Description& command : parent.commands) {
        text += fmt::format(".SS {}\n{}.PP\n{}.\n{}{}", escaped(command.path), synopsis(command),
                            escaped(command.help), options_of(command), commands_of(command));
    }
    return text;
}

struct Request {
    std::string (*write)(const Description&) = manual_page;
    std::string output = "-";
};

Request& declare_request(Grammar& command) {
    auto& request = command.settings<Request>();
    command.text("-o,--output", "FILE", request.output,
                 "The file to write (default: standard output)");
    command.action([&request] {
        write_file(request.output, bytes_of(request.write(describe(declare_commands))));
        return ExitStatus::success;
    });
    return request;
}

auto parse_shell(const std::string& name) {
    if (name == "bash") return bash_completion;
    if (name == "zsh") return zsh_completion;
    if (name == "fish") return fish_completion;
    throw std::invalid_argument(fmt::format("expected bash, zsh or fish, not '{}'", name));
}

}  // namespace

std::string manual_page(const Description& jit360) {
    return fmt::format(
        ".TH JIT360 1 \"\" \"{}\" \"User Commands\"\n.nh\n.ad l\n"
        ".SH NAME\njit360 \\- {}\n"
        ".SH SYNOPSIS\n\\fBjit360\\fR \\fICOMMAND\\fR [\\fIARGUMENT\\fR]...\n"
        ".SH OPTIONS\n{}.SH COMMANDS\n{}{}",
        version(), escaped(jit360.help.substr(jit360.help.find(' ') + 1)), options_of(jit360),
        commands_of(jit360), closing_sections);
}

void declare_manual(Grammar& command) {
    declare_request(command);
    command.examples({"jit360 manual | man -l -"});
}

void declare_completion(Grammar& command) {
    Request& request = declare_request(command);
    command.value("SHELL", "bash|zsh|fish", request.write, parse_shell, "Whose script to write")
        .required();
    command.examples({"source <(jit360 completion bash)", "jit360 completion fish | source"});
}

}  // namespace jit360::tools
