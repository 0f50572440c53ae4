#include "tools/boot/automatic_operator.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <stdexcept>
#include <utility>

#include "devices/config/words.hpp"
#include "support/strings.hpp"
#include "tools/boot/hercules_commands.hpp"

namespace jit360::tools {
namespace {

constexpr std::size_t most_rules = 256;
using RuleMatches = std::array<regmatch_t, 10>;

/// In a command, $1 to $9 are the pattern's groups, $` and $' the text before and after the match,
/// and $$ a dollar sign.
std::string fill_in_groups(std::string_view command, const std::string& message,
                           const RuleMatches& matches, std::size_t groups) {
    const auto part = [&](regoff_t begin, regoff_t end) {
        return begin < 0 ? "" : message.substr(begin, end - begin);
    };
    std::string filled;
    for (std::size_t at = 0; at < command.size(); ++at) {
        const char next = command[at] == '$' && at + 1 < command.size() ? command[at + 1] : ' ';
        if (next >= '1' && next <= '9' && std::cmp_less_equal(next - '0', groups)) {
            filled += part(matches.at(next - '0').rm_so, matches.at(next - '0').rm_eo);
        } else if (next == '`') {
            filled += part(0, matches[0].rm_so);
        } else if (next == '\'') {
            filled += message.substr(matches[0].rm_eo);
        } else {
            filled += command[at];
            if (next != '$') continue;
        }
        ++at;
    }
    return filled;
}

}  // namespace

std::string AutomaticOperator::configure(const Order& order) {
    const auto [action, rest] = split_command(order.text);
    const auto unfinished = std::ranges::find_if(
        rules_, [](const Rule& rule) { return rule.pattern && rule.command.text.empty(); });
    if (action == "TGT" && !rest.empty()) {
        if (unfinished != rules_.end())
            throw std::invalid_argument("the last hao tgt has no hao cmd yet");
        // The library's matcher can take for ever over a pattern that is made to do so.
        if (order.authority == Authority::guests &&
            rest.find_first_of("{\\") != std::string::npos) {
            throw std::invalid_argument("a guest's pattern may have no { or \\");
        }
        add_target(rest);
    } else if (action == "CMD" && !rest.empty()) {
        if (unfinished == rules_.end())
            throw std::invalid_argument("hao cmd needs a hao tgt before it");
        unfinished->command = {rest, order.origin, order.authority};
    } else if (action == "DEL") {
        const std::size_t number = parse_number(rest).value_or(most_rules);
        if (number >= rules_.size() || !rules_[number].pattern) {
            throw std::invalid_argument("there is no rule " + devices::quote(rest));
        }
        rules_[number] = {};
    } else if (action == "CLEAR") {
        rules_.clear();
    } else if (action == "LIST") {
        return list();
    } else {
        throw std::invalid_argument(
            "usage: hao tgt PATTERN | cmd COMMAND | list | del NUMBER | clear");
    }
    return {};
}

void AutomaticOperator::add_target(const std::string& target) {
    auto compiled = std::make_unique<regex_t>();
    if (const int error = ::regcomp(compiled.get(), target.c_str(), REG_EXTENDED)) {
        std::array<char, 100> reason{};
        ::regerror(error, compiled.get(), reason.data(), reason.size());
        throw std::invalid_argument(fmt::format("{} is not a regular expression: {}",
                                                devices::quote(target), reason.data()));
    }
    const std::shared_ptr<regex_t> pattern(compiled.release(), [](regex_t* regex) {
        ::regfree(regex);
        std::default_delete<regex_t>()(regex);
    });
    const auto free = std::ranges::find(rules_, nullptr, &Rule::pattern);
    if (free == rules_.end() && rules_.size() == most_rules)
        throw std::invalid_argument("there are too many rules");
    (free == rules_.end() ? rules_.emplace_back() : *free) = {target, pattern, {}};
}

std::string AutomaticOperator::list() const {
    std::string lines;
    for (std::size_t number = 0; number < rules_.size(); ++number) {
        const Rule& rule = rules_[number];
        if (rule.pattern)
            lines += fmt::format("{:02} '{}' -> '{}'\n", number, rule.target, rule.command.text);
    }
    return lines;
}

std::vector<Order> AutomaticOperator::answer(const std::string& message) const {
    std::vector<Order> orders;
    for (const Rule& rule : rules_) {
        RuleMatches matches{};
        if (rule.command.text.empty() || ::regexec(rule.pattern.get(), message.c_str(),
                                                   matches.size(), matches.data(), 0) != 0) {
            continue;
        }
        Order& order = orders.emplace_back(rule.command);
        order.text = fill_in_groups(rule.command.text, message, matches, rule.pattern->re_nsub);
        // The guest wrote the message, so it has had a hand in this command.
        if (order.text != rule.command.text) order.authority = Authority::guests;
    }
    return orders;
}

}  // namespace jit360::tools
