// Hercules' automatic operator, HAO: rules that answer messages with commands.
#pragma once

#include <regex.h>

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "tools/boot/file_scope.hpp"

namespace jit360::tools {

/// A line in Hercules' commands.
struct Order {
    std::string text;
    std::string origin;  ///< FILE:LINE, for messages; empty for the keyboard
    Authority authority = Authority::operators;
};

class AutomaticOperator {
public:
    /// For the command `hao`; the order's text is what follows that word. Returns the lines to
    /// show. Throws std::invalid_argument.
    std::string configure(const Order& order);
    /// The commands of all the rules that match, each with the authority of whoever gave it.
    [[nodiscard]] std::vector<Order> answer(const std::string& message) const;

private:
    struct Rule {
        std::string target;
        std::shared_ptr<regex_t> pattern;
        Order command;  ///< Its text is empty until `hao cmd`
    };

    void add_target(const std::string& target);
    [[nodiscard]] std::string list() const;

    std::vector<Rule> rules_;  ///< One that was deleted keeps its number, and has no pattern
};

}  // namespace jit360::tools
