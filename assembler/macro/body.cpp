#include "assembler/macro/body.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "assembler/source/source_text.hpp"

namespace jit360::assembler {
namespace {

using Kind = Operation::Kind;

constexpr std::size_t defined_twice = -1;

/// Keeps count of macro definitions, and returns whether the statement is within one.
bool is_nested(const Statement& statement, unsigned& depth) {
    const bool was_nested = depth != 0;
    if (statement.meaning.begins_definition()) ++depth;
    if (statement.meaning.kind == Kind::mend && was_nested) --depth;
    return was_nested;
}

/// The parameters that one heading declares.
class ParameterNames {
public:
    explicit ParameterNames(const Statement& heading) : dialect_(heading.dialect) {
        if (heading.is_rejected) throw Fault(heading.flaw->at, heading.flaw->message);
    }

    /// Returns the name without its ampersand.
    std::string_view declare(std::string_view text) {
        if (!text.starts_with('&')) {
            throw Fault(text,
                        fmt::format("a parameter in a prototype begins with '&', but this is {}",
                                    cite(text)));
        }
        require_symbol(text.substr(1), dialect_);
        if (seen_.emplace(text, true).second) return text.substr(1);
        throw Fault(text, fmt::format("the parameter {} is named twice", cite(text)));
    }

    Parameter declare_keyword(std::string_view text) {
        const std::size_t equals = text.find('=');
        if (equals == std::string_view::npos) {
            throw Fault(text, "from its third operand on, PROC takes keywords such as &KEY=");
        }
        return {declare(text.substr(0, equals)), text.substr(equals + 1)};
    }

private:
    Dialect dialect_;
    NameMap<bool> seen_;
};

}  // namespace

void Body::add(const Statement& statement) {
    const Statement& added = statements_.emplace_back(statement);
    if (is_nested(added, depth_)) return;
    if (added.name.starts_with('.')) {
        const auto [label, is_new] = labels_.emplace(added.name, statements_.size() - 1);
        if (!is_new) label->second = defined_twice;
    }
    pair_ranges(added.meaning.kind);
    if (!added.meaning.is_declaration()) return;
    for (std::string_view operand : split_list(added.operands)) {
        if (operand.starts_with('&')) operand.remove_prefix(1);
        declarations_.emplace(operand.substr(0, operand.find('(')), &added);
    }
}

void Body::pair_ranges(Kind kind) {
    if (kind == Kind::begin_range) open_ranges_.push_back(statements_.size() - 1);
    if (kind != Kind::end_range || open_ranges_.empty()) return;
    partners_[open_ranges_.back()] = statements_.size() - 1;
    partners_[statements_.size() - 1] = open_ranges_.back();
    open_ranges_.pop_back();
}

const std::map<std::size_t, std::size_t>& Body::partners() {
    while (read_more()) continue;
    return partners_;
}

bool Body::read_more() {
    const std::optional<Statement> statement = reader_ != nullptr ? reader_->next() : std::nullopt;
    if (statement) add(*statement);
    return statement.has_value();
}

const Statement* Body::at(std::size_t index) {
    while (index >= statements_.size()) {
        if (!read_more()) return nullptr;
    }
    return &statements_[index];
}

std::size_t Body::find_label(std::string_view symbol) {
    while (!labels_.contains(symbol)) {
        if (read_more()) continue;
        throw Fault(symbol, fmt::format("the sequence symbol {} is not defined", cite(symbol)));
    }
    const std::size_t index = labels_.at(symbol);
    if (index != defined_twice) return index;
    throw Fault(symbol, fmt::format("the sequence symbol {} is defined twice", cite(symbol)));
}

const Statement* Body::find_declaration(std::string_view name) const {
    const auto found = declarations_.find(name);
    return found == declarations_.end() ? nullptr : found->second;
}

const Statement* Body::find_definition(std::string_view name) {
    for (; const Statement* statement = at(looked_ahead_); ++looked_ahead_) {
        if (is_nested(*statement, look_ahead_depth_)) continue;
        if (statement->meaning.kind == Kind::end) break;
        if (statement->dialect == Dialect::os3 && !statement->meaning.begins_section() &&
            definitions_.contains(statement->name)) {
            defined_again_.emplace(statement->name, true);
        }
        index_definitions(*statement, definitions_);
    }
    const auto found = definitions_.find(name);
    return found == definitions_.end() ? nullptr : found->second;
}

bool Body::is_defined_again(std::string_view name) const {
    return defined_again_.contains(name);
}

void index_definitions(const Statement& statement, NameMap<const Statement*>& definitions) {
    const Kind kind = statement.meaning.kind;
    if (kind == Kind::extrn || kind == Kind::wxtrn) {
        for (const auto name : split_list(statement.operands))
            definitions.emplace(name, &statement);
    }
    const bool names_no_symbol = kind == Kind::title || kind == Kind::opsyn ||
                                 kind == Kind::opsym || kind == Kind::amode ||
                                 kind == Kind::rmode || kind == Kind::alias ||
                                 kind == Kind::remark || kind == Kind::use_base;
    if (statement.has_name() && !names_no_symbol) definitions.emplace(statement.name, &statement);
}

void Macro::read_prototype(const Statement& prototype) {
    ParameterNames parameters(prototype);
    require_symbol(prototype.operation, prototype.dialect);
    name = prototype.operation;
    if (prototype.has_name()) name_parameter = parameters.declare(prototype.name);
    if (!prototype.has_operands()) return;
    for (const std::string_view operand : split_list(prototype.operands)) {
        if (operand.empty()) {
            positionals.emplace_back();
        } else if (operand.find('=') == std::string_view::npos) {
            positionals.push_back({parameters.declare(operand), {}});
        } else {
            keywords.push_back(parameters.declare_keyword(operand));
        }
    }
}

void Macro::read_proc(const Statement& heading) {
    ParameterNames parameters(heading);
    if (heading.has_name()) name_parameter = parameters.declare(heading.name);
    std::vector<std::string_view> operands = split_list(heading.operands);
    operands.resize(std::max<std::size_t>(operands.size(), 2));
    if (operands[0].find('=') != std::string_view::npos) {
        throw Fault(operands[0], "write two commas before the keywords of a PROC");
    }
    if (!operands[0].empty()) list_parameter = parameters.declare(operands[0]);
    const std::string_view count = operands[1];
    if (!count.empty() &&
        std::from_chars(count.begin(), count.end(), most_positionals).ptr != count.end()) {
        throw Fault(count, "the second operand of PROC is the number of positional parameters");
    }
    for (std::size_t index = 2; index < operands.size(); ++index) {
        if (!operands[index].empty())
            keywords.push_back(parameters.declare_keyword(operands[index]));
    }
}

void Macro::read_name(const Statement& statement) {
    if (!statement.has_name()) throw Fault(statement.operation, "NAME needs a name in column 1");
    require_symbol(statement.name, statement.dialect);
    if (has_variable(statement.operands, statement.dialect)) {
        throw Fault(statement.operands, "the operand of NAME cannot have a variable symbol");
    }
    if (names.empty()) name = statement.name;
    names.push_back({statement.name, statement.has_operands() ? statement.operands : ""});
}

std::string_view keyword_of(std::string_view operand, Dialect dialect) {
    const std::string_view word = leading_word(operand, dialect);
    const bool is_keyword =
        !word.empty() && !is_digit(word[0]) && operand.substr(word.size()).starts_with('=');
    return is_keyword ? word : std::string_view();
}

}  // namespace jit360::assembler
