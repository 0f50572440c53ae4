#include "hosted/job/deck.hpp"

#include <fmt/core.h>

#include <algorithm>

#include <span>
#include "assembler/source/source_text.hpp"
#include "hosted/job/job_deck.hpp"
#include "support/strings.hpp"
#include "support/unicode.hpp"

namespace jit360::hosted {
namespace {

constexpr std::size_t statement_columns = 71;
/// Where text in apostrophes goes on, counted from 0.
constexpr std::size_t continue_column = 15;

/// The line without its slashes, continuation mark and sequence number.
std::string_view body_of(std::string_view line) {
    return line.substr(2, statement_columns - 2);
}

void skip_blanks(std::string_view& text) {
    text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
}

std::string take_word(std::string_view& text) {
    const std::string_view word = text.substr(0, text.find(' '));
    text.remove_prefix(word.size());
    skip_blanks(text);
    return to_upper(word);
}

/// Adds the text up to the remark.
void add_operands(std::string& field, std::string_view text, bool& is_quoted) {
    for (const char c : text) {
        if (c == ' ' && !is_quoted) break;
        if (c == '\'') is_quoted = !is_quoted;
        field += is_quoted ? c : to_upper(c);
    }
}

}  // namespace

bool JclStatement::has(std::string_view positional) const {
    return std::ranges::count(operands, positional) != 0;
}

std::optional<std::string_view> JclStatement::value(std::string_view keyword) const {
    for (const std::string_view operand : operands) {
        if (operand.starts_with(keyword) && operand.substr(keyword.size()).starts_with('=')) {
            return operand.substr(keyword.size() + 1);
        }
    }
    return std::nullopt;
}

std::vector<std::string> split_operands(std::string_view text) {
    std::vector<std::string> operands(1);
    int depth = 0;
    bool is_quoted = false;
    for (const char c : text) {
        if (c == '\'') is_quoted = !is_quoted;
        if (!is_quoted && c == '(') ++depth;
        if (!is_quoted && c == ')') --depth;
        if (c == ',' && depth == 0 && !is_quoted) {
            operands.emplace_back();
        } else {
            operands.back() += c;
        }
    }
    return operands;
}

std::string unwrap(std::string_view value) {
    if (value.size() < 2 || (value.front() != '(' && value.front() != '\'')) {
        return std::string(value);
    }
    const std::string_view inside = value.substr(1, value.size() - 2);
    if (value.front() == '(') return std::string(inside);
    std::string text;
    for (std::size_t at = 0; at < inside.size(); ++at) {
        text += inside[at];
        if (inside.substr(at, 2) == "''" || inside.substr(at, 2) == "&&") ++at;
    }
    return text;
}

std::string to_utf8(std::string_view columns) {
    std::string text;
    for (const char c : columns) append_utf8(text, static_cast<Byte>(c));
    return text;
}

Deck::Deck(const assembler::SourceFile& file) : file_(file), lines_(assembler::lines_of(file)) {}

JclStatement Deck::take_statement() {
    std::string_view text = body_of(take());
    JclStatement statement;
    statement.name = take_word(text);
    statement.operation = take_word(text);
    std::string field;
    bool is_quoted = false;
    add_operands(field, text, is_quoted);
    while ((is_quoted || field.ends_with(',')) && !at_end()) {
        if (peek().starts_with("//*")) {
            take();
            continue;
        }
        if (!peek().starts_with("// ")) break;
        text = body_of(take());
        if (is_quoted) {
            text.remove_prefix(std::min(continue_column - 2, text.size()));
        } else {
            skip_blanks(text);
        }
        add_operands(field, text, is_quoted);
    }
    if (is_quoted && statement.operation != "JOB") reject("an apostrophe is not closed");
    statement.operands = split_operands(field);
    return statement;
}

void Deck::skip_continued_remarks() {
    const auto is_marked = [](std::string_view line) {
        return line.size() > statement_columns && line[statement_columns] != ' ';
    };
    // Many decks have a stray mark there, so a statement without a name is still taken for one.
    const auto is_remark = [](std::string_view line) {
        return line.starts_with("// ") && line.find(" DD ") == std::string_view::npos &&
               line.find(" EXEC ") == std::string_view::npos &&
               body_of(line).find_first_not_of(' ') != std::string_view::npos;
    };
    while (!at_end() && is_marked(lines_[next_ - 1]) && is_remark(peek())) take();
}

Cards Deck::take_until(std::string_view prefix, std::string_view other_prefix) {
    const std::size_t first = next_;
    while (!at_end() && !peek().starts_with(prefix) && !peek().starts_with(other_prefix)) ++next_;
    return {first, next_ - first};
}

assembler::SourceFile Deck::source(Cards cards) const {
    return assembler::excerpt(file_, cards.first, cards.count);
}

std::string Deck::text(Cards cards) const {
    std::string text;
    for (std::size_t line = cards.first; line < cards.first + cards.count; ++line) {
        for (const char& c : lines_[line]) {
            const auto original = file_.substitutes.find(&c - file_.text.data());
            append_utf8(text, original != file_.substitutes.end() ? original->second
                                                                  : static_cast<Byte>(c));
        }
        text += '\n';
    }
    return text;
}

Binding Deck::data(std::string name, Cards cards) const {
    Binding binding{std::move(name), Binding::Kind::cards};
    binding.card_images = file_.card_images.has_value();
    if (!file_.card_images) {
        binding.source = text(cards);
        return binding;
    }
    for (const std::string_view line : std::span(lines_).subspan(cards.first, cards.count)) {
        for (const char& c : line) {
            const bool stands_in = c == assembler::substitute;
            const char32_t column = stands_in ? file_.substitutes.at(&c - file_.text.data()) : c;
            binding.source +=
                static_cast<char>(column_to_ebcdic(static_cast<Byte>(column), *file_.card_images));
        }
    }
    return binding;
}

void Deck::reject(std::string_view cause) const {
    const std::size_t line = file_.first_line - 1 + next_;
    throw JobError(fmt::format("{}:{}: error: {}\n", file_.name, line, assembler::display(cause)));
}

}  // namespace jit360::hosted
