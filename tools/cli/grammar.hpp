// What a command uses to declare its options. CLI11, which is slow to compile, stays behind it.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "tools/exit_status.hpp"

namespace CLI {
class App;
class Option;
}  // namespace CLI

namespace jit360::tools {

class Option {
public:
    explicit Option(CLI::Option* option) : option_(option) {}

    Option& required(bool is_required = true);
    /// Each use counts; otherwise the last one does.
    Option& repeats();
    Option& excludes(Option other);
    Option& needs(Option other);
    Option& describe(const std::string& help);
    /// Once the command line has been read.
    [[nodiscard]] bool given() const;

private:
    CLI::Option* option_;
};

/// The options of one command. A name without a dash, such as "FILE", is positional. Shells
/// complete a value that is named FILE or DIR, or whose name lists its choices, as "raw|asa" does.
class Grammar {
public:
    /// Throws std::invalid_argument to refuse the text.
    using Store = std::function<void(const std::string&)>;
    using Action = std::function<ExitStatus()>;
    using Declare = void (*)(Grammar&);

    /// What all the grammars of one command line share.
    struct Reading {
        std::vector<std::shared_ptr<void>> settings;
        std::function<void()> check;
        Action action;
        bool declares_all = false;  ///< And not only the commands that are named
    };

    Grammar(CLI::App& app, Reading& reading) : app_(app), reading_(reading) {}

    /// `declare` runs only if the command is named: to declare them all slows every start.
    void command(const std::string& name, const std::string& help, Declare declare);

    /// A new object for options to fill, which lasts until the action has run.
    template <typename Settings>
    Settings& settings() {
        const auto made = std::make_shared<Settings>();
        reading_.settings.push_back(made);
        return *made;
    }
    /// Runs before the action, and throws std::invalid_argument to refuse the command line.
    void check(std::function<void()> check) { reading_.check = std::move(check); }
    /// What the command does. Whatever it throws has a message for the user.
    void action(Action action) { reading_.action = std::move(action); }

    Option value(const std::string& name, const std::string& value_name, const Store& store,
                 const std::string& help);
    template <typename Value, typename Parser>
    Option value(const std::string& name, const std::string& value_name, Value& target,
                 Parser parse, const std::string& help) {
        return value(
            name, value_name, [&target, parse](const std::string& text) { target = parse(text); },
            help);
    }
    Option text(const std::string& name, const std::string& value_name, std::string& target,
                const std::string& help);
    Option text(const std::string& name, const std::string& value_name,
                std::optional<std::string>& target, const std::string& help);
    /// Takes all the words that follow.
    Option words(const std::string& name, const std::string& value_name,
                 std::vector<std::string>& target, const std::string& help);
    /// Takes one word each time that it is used.
    Option list(const std::string& name, const std::string& value_name,
                std::vector<std::string>& target, const std::string& help);
    Option flag(const std::string& name, bool& target, const std::string& help);

    /// Ends the help with these lines.
    void examples(const std::vector<std::string>& lines);
    [[nodiscard]] Option find(const std::string& name) const;
    void remove(const std::string& name);

private:
    CLI::App& app_;
    Reading& reading_;
};

/// A command, with all that its help says.
struct Description {
    struct Option {
        std::vector<std::string> names;  ///< With their dashes
        std::string value;               ///< Empty for a flag
        std::string help;
        bool is_required = false;
        bool repeats = false;

        [[nodiscard]] bool is_positional() const { return !names[0].starts_with('-'); }
    };

    std::string path;  ///< Such as "jit360 debug boot"
    std::string help;
    std::string footer;
    std::vector<Option> options{};
    std::vector<Description> commands{};

    [[nodiscard]] std::string name() const { return path.substr(path.rfind(' ') + 1); }
};

Description describe(Grammar::Declare declare);

/// What --version prints.
std::string version();

/// Reads the command line by the grammar that `declare` gives, and carries it out.
ExitStatus run_command_line(int argc, const char* const* argv, Grammar::Declare declare);

}  // namespace jit360::tools
