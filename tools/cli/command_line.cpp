// The reading of the command line. CLI11 is slow to compile, so only this file includes it.
#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "tools/cli/grammar.hpp"
#include "tools/files.hpp"
#include "tools/messages.hpp"

namespace jit360::tools {
namespace {

/// The last of the commands that were named, each inside the one before.
const CLI::App* innermost(const CLI::App* app) {
    const std::vector<CLI::App*> chosen = app->get_subcommands();
    return chosen.empty() ? app : innermost(chosen.front());
}

std::string full_name(const CLI::App& command) {
    const CLI::App* parent = command.get_parent();
    return (parent == nullptr ? "" : full_name(*parent) + ' ') + command.get_name();
}

std::string choices(const CLI::App& app) {
    const auto commands = app.get_subcommands([](const CLI::App*) { return true; });
    std::string text;
    for (const CLI::App* command : commands) {
        if (!text.empty()) text += command == commands.back() ? " or " : ", ";
        text += command->get_name();
    }
    return text;
}

ExitStatus answer(const CLI::App& app, const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text, text);
    write_file("-", bytes_of(text.str()));
    return ExitStatus::success;
}

ExitStatus refuse(const CLI::App& app, const std::string& cause) {
    report(cause + "\nTry '" + full_name(*innermost(&app)) + " --help'.");
    return ExitStatus::bad_usage;
}

Description::Option describe(const CLI::Option& option) {
    Description::Option result{{},
                               option.get_expected_max() == 0 ? "" : option.get_type_name(),
                               option.get_description(),
                               option.get_required(),
                               option.get_items_expected_max() > 1};
    for (const std::string& name : option.get_snames()) result.names.push_back('-' + name);
    for (const std::string& name : option.get_lnames()) result.names.push_back("--" + name);
    if (result.names.empty()) result.names.push_back(option.get_name());
    return result;
}

Description describe(const CLI::App& app) {
    Description result{full_name(app), app.get_description(), app.get_footer()};
    for (const CLI::Option* option : app.get_options()) result.options.push_back(describe(*option));
    for (const CLI::App* command : app.get_subcommands([](const CLI::App*) { return true; })) {
        result.commands.push_back(describe(*command));
    }
    return result;
}

void declare_root(CLI::App& app, Grammar::Reading& reading, Grammar::Declare declare) {
    app.name("jit360");
    app.description("jit360, an emulator and assembler for the IBM System/360 family");
    app.set_version_flag("--version", version());
    Grammar grammar(app, reading);
    declare(grammar);
}

}  // namespace

Option& Option::required(bool is_required) {
    option_->required(is_required);
    return *this;
}

Option& Option::repeats() {
    option_->trigger_on_parse();
    return *this;
}

Option& Option::excludes(Option other) {
    option_->excludes(other.option_);
    return *this;
}

Option& Option::needs(Option other) {
    option_->needs(other.option_);
    return *this;
}

Option& Option::describe(const std::string& help) {
    option_->description(help);
    return *this;
}

bool Option::given() const {
    return !option_->empty();
}

void Grammar::command(const std::string& name, const std::string& help, Declare declare) {
    app_.require_subcommand(0, 1);
    CLI::App& command = *app_.add_subcommand(name, help);
    const auto declare_now = [&command, &reading = reading_, declare](std::size_t) {
        reading.check = nullptr;
        Grammar grammar(command, reading);
        declare(grammar);
    };
    if (reading_.declares_all) return declare_now(0);
    command.preparse_callback(declare_now);
}

Option Grammar::value(const std::string& name, const std::string& value_name, const Store& store,
                      const std::string& help) {
    const Store checked = [name, store](const std::string& text) {
        try {
            store(text);
        } catch (const std::invalid_argument& error) {
            throw CLI::ValidationError(name, error.what());
        }
    };
    CLI::Option* option = app_.add_option_function(name, checked, help)->type_name(value_name);
    return Option(option->nonpositional() ? option->take_last() : option);
}

Option Grammar::text(const std::string& name, const std::string& value_name, std::string& target,
                     const std::string& help) {
    return value(
        name, value_name, [&target](const std::string& text) { target = text; }, help);
}

Option Grammar::text(const std::string& name, const std::string& value_name,
                     std::optional<std::string>& target, const std::string& help) {
    return value(
        name, value_name, [&target](const std::string& text) { target = text; }, help);
}

Option Grammar::words(const std::string& name, const std::string& value_name,
                      std::vector<std::string>& target, const std::string& help) {
    return Option(app_.add_option(name, target, help)->type_name(value_name));
}

Option Grammar::list(const std::string& name, const std::string& value_name,
                     std::vector<std::string>& target, const std::string& help) {
    CLI::Option* option = app_.add_option(name, target, help);
    return Option(option->type_name(value_name)->allow_extra_args(false));
}

Option Grammar::flag(const std::string& name, bool& target, const std::string& help) {
    return Option(app_.add_flag(name, target, help));
}

void Grammar::examples(const std::vector<std::string>& lines) {
    std::string text = "Examples:";
    for (const std::string& line : lines) text += "\n  " + line;
    app_.footer(text);
}

Option Grammar::find(const std::string& name) const {
    return Option(app_.get_option(name));
}

void Grammar::remove(const std::string& name) {
    app_.remove_option(app_.get_option(name));
}

std::string version() {
    return "jit360 " JIT360_VERSION;
}

Description describe(Grammar::Declare declare) {
    CLI::App app;
    Grammar::Reading reading;
    reading.declares_all = true;
    declare_root(app, reading, declare);
    return describe(app);
}

ExitStatus run_command_line(int argc, const char* const* argv, Grammar::Declare declare) {
    CLI::App app;
    Grammar::Reading reading;
    declare_root(app, reading, declare);
    try {
        app.parse(argc, argv);
        if (reading.check) reading.check();
    } catch (const CLI::Success& request) {
        return answer(app, request);
    } catch (const CLI::ParseError& error) {
        return refuse(app, error.what());
    } catch (const std::invalid_argument& error) {
        return refuse(app, error.what());
    }
    if (!reading.action) return refuse(app, "a command is required: " + choices(*innermost(&app)));
    return reading.action();
}

}  // namespace jit360::tools
