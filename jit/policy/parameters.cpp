#include "jit/policy/parameters.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <stdexcept>

namespace jit360::jit {
namespace {

struct Parameter {
    std::string_view name;
    std::uint64_t least;
    std::uint64_t most;
    std::string_view meaning;
    std::uint64_t (*get)(const Options&);
    void (*set)(Options&, std::uint64_t);
};

template <auto Member>
std::uint64_t get_member(const Options& options) {
    return options.*Member;
}

template <auto Member>
void set_member(Options& options, std::uint64_t value) {
    options.*Member = static_cast<std::remove_reference_t<decltype(options.*Member)>>(value);
}

constexpr Parameter parameter_table[] = {
#define PARAMETER(type, member, name, usual, least, most, meaning) \
    {name, least, most, meaning, get_member<&Options::member>, set_member<&Options::member>},
#include "jit/policy/parameters.def"
#undef PARAMETER
};

void assign(Options& options, std::string_view assignment) {
    const std::string_view name = assignment.substr(0, assignment.find('='));
    const auto* row = std::ranges::find(parameter_table, name, &Parameter::name);
    if (row == std::end(parameter_table)) {
        throw std::invalid_argument(
            fmt::format("the JIT has no parameter '{}'. It has:\n{}", name, describe_parameters()));
    }
    const std::string_view text = assignment.substr(std::min(name.size() + 1, assignment.size()));
    std::uint64_t value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size() || value < row->least ||
        value > row->most) {
        throw std::invalid_argument(fmt::format("{0} needs a number from {1} to {2}, as in {0}={3}",
                                                name, row->least, row->most, row->get({})));
    }
    row->set(options, value);
}

}  // namespace

void set_parameters(Options& options, std::string_view assignments) {
    Options changed = options;
    for (std::size_t start = 0, end = 0; start <= assignments.size(); start = end + 1) {
        end = std::min(assignments.find(',', start), assignments.size());
        assign(changed, assignments.substr(start, end - start));
    }
    options = changed;
}

std::string changed_parameters(const Options& options) {
    std::string text;
    for (const Parameter& row : parameter_table) {
        if (row.get(options) == row.get({})) continue;
        text += fmt::format("{}{}={}", text.empty() ? "" : ",", row.name, row.get(options));
    }
    return text;
}

std::string describe_parameters() {
    std::string text;
    for (const Parameter& row : parameter_table) {
        text +=
            fmt::format("  {:30} {}\n", fmt::format("{}={}", row.name, row.get({})), row.meaning);
    }
    return text;
}

}  // namespace jit360::jit
