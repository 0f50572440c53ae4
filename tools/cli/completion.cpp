// A value that is named FILE or DIR is completed as one, and a name such as "raw|asa" lists them.
#include <fmt/core.h>

#include <algorithm>

#include "support/strings.hpp"
#include "tools/cli/manual.hpp"

namespace jit360::tools {
namespace {

using OptionDescription = Description::Option;

void gather(const Description& command, std::vector<const Description*>& all) {
    all.push_back(&command);
    for (const Description& inner : command.commands) gather(inner, all);
}

std::vector<const Description*> every_command(const Description& jit360) {
    std::vector<const Description*> all;
    gather(jit360, all);
    return all;
}

/// With blanks between them.
std::string choices_of(const OptionDescription& option) {
    std::string text = option.value.find('|') == std::string::npos ? "" : option.value;
    std::ranges::replace(text, '|', ' ');
    return text;
}

bool takes_file(const OptionDescription& option) {
    return option.value == "FILE" || option.names[0] == "FILE";
}

/// Quoted for any of the shells.
std::string for_shell(std::string_view text) {
    std::string result = "'";
    for (const char c : text)
        result += c == '\'' || c == '\\' ? fmt::format("'\\{}'", c) : std::string(1, c);
    return result + '\'';
}

/// A function for bash and zsh. From the command and the word before, it sets `choices` and `kind`.
std::string chooser(const Description& jit360) {
    std::string paths;
    std::string values;
    std::string operands;
    for (const Description* command : every_command(jit360)) {
        paths += (paths.empty() ? "" : "|") + for_shell(command->path);
        std::vector<std::string> flags;
        std::vector<std::string> words;
        words.reserve(command->commands.size());
        std::string_view kind;
        for (const Description& inner : command->commands) words.push_back(inner.name());
        for (const OptionDescription& option : command->options) {
            if (option.is_positional()) {
                if (takes_file(option)) kind = "file";
                if (!choices_of(option).empty()) words.push_back(choices_of(option));
                continue;
            }
            std::vector<std::string> keys;
            for (const std::string& name : option.names) {
                flags.push_back(name);
                keys.push_back(for_shell(command->path + ' ' + name));
            }
            if (option.value.empty()) continue;
            values += fmt::format("    {}) choices={} kind={}; return ;;\n", joined(keys, "|"),
                                  for_shell(choices_of(option)),
                                  takes_file(option)      ? "file"
                                  : option.value == "DIR" ? "directory"
                                                          : "");
        }
        operands += fmt::format("    {}:-*) choices={} ;;\n    {}:*) choices={} kind={} ;;\n",
                                for_shell(command->path), for_shell(joined(flags, " ")),
                                for_shell(command->path), for_shell(joined(words, " ")), kind);
    }
    return fmt::format(
        R"(# _jit360_choose CURRENT WORD...: sets $choices and $kind for what follows the words.
_jit360_choose() {{
    local current=$1 command=jit360 previous= word
    shift
    for word; do
        case "$command $word" in {}) command="$command $word" ;; esac
        [[ $word == "=" ]] || previous=$word
    done
    case "$command $previous" in
{}    esac
    case "$command:$current" in
{}    esac
}}
)",
        paths, values, operands);
}

std::string fish_condition(const Description& command) {
    std::vector<std::string> tests;
    std::string_view rest = command.path;
    while (rest.find(' ') != std::string_view::npos) {
        rest.remove_prefix(rest.find(' ') + 1);
        tests.push_back(
            fmt::format("__fish_seen_subcommand_from {}", rest.substr(0, rest.find(' '))));
    }
    return tests.empty() ? "__fish_use_subcommand" : joined(tests, "; and ");
}

std::string fish_option(const OptionDescription& option) {
    std::string text;
    if (!option.is_positional()) {
        for (const std::string& name : option.names) {
            text += name.starts_with("--") ? " -l " + name.substr(2) : " -s " + name.substr(1);
        }
        if (!option.value.empty()) text += " -r";
    }
    if (takes_file(option) || option.value == "DIR") text += " -F";
    if (!choices_of(option).empty()) text += " -f -a " + for_shell(choices_of(option));
    return text + " -d " + for_shell(option.help);
}

}  // namespace

std::string bash_completion(const Description& jit360) {
    return chooser(jit360) + R"(
_jit360() {
    local current=${COMP_WORDS[COMP_CWORD]} choices= kind=
    [[ $current != "=" ]] || current=
    _jit360_choose "$current" "${COMP_WORDS[@]:1:COMP_CWORD-1}"
    mapfile -t COMPREPLY < <(
        compgen -W "$choices" -- "$current"
        [[ -z $kind ]] || compgen -A "$kind" -- "$current"
    )
    [[ -z $kind ]] || compopt -o filenames
}
complete -F _jit360 jit360
)";
}

std::string zsh_completion(const Description& jit360) {
    return "#compdef jit360\n" + chooser(jit360) + R"(
_jit360() {
    local choices= kind=
    _jit360_choose "${words[CURRENT]}" "${(@)words[2,CURRENT-1]}"
    compadd -- ${=choices}
    case $kind in
    file) _files ;;
    directory) _files -/ ;;
    esac
}
if [[ $funcstack[1] == _jit360 ]]; then _jit360 "$@"; else compdef _jit360 jit360; fi
)";
}

std::string fish_completion(const Description& jit360) {
    std::string text = "complete -c jit360 -f\n";
    for (const Description* command : every_command(jit360)) {
        const std::string start = "complete -c jit360 -n " + for_shell(fish_condition(*command));
        for (const Description& inner : command->commands) {
            text += fmt::format("{} -a {} -d {}\n", start, inner.name(), for_shell(inner.help));
        }
        for (const OptionDescription& option : command->options)
            text += start + fish_option(option) + '\n';
    }
    return text;
}

}  // namespace jit360::tools
