// OS/3's expressions in conditional assembly, where a variable may hold either kind of value.
#include "assembler/macro/evaluator.hpp"
#include "assembler/os3/operators.hpp"

namespace jit360::assembler {

/// A variable by itself keeps its kind, unless its characters are a self-defining term.
SetValue Evaluator::number_or_characters() {
    if (const Scanner start = scanner_; at_variable()) {
        const Reference value = element_reference();
        const bool is_alone = scanner_.done() || scanner_.peek() == ',';
        const bool is_number = value.is_number || (!is_sublist(value.text) &&
                                                   attributes_.type(value.text, dialect_) == 'N');
        if (is_alone && !is_number) return {0, std::string(value.text)};
        scanner_ = start;
    }
    Term term = disjunction();
    return {os3::cut_to_24_bits(term.number), std::move(term.text), !term.is_text};
}

Evaluator::Term Evaluator::os3_expression(int lowest) {
    const char* start = scanner_.at();
    Term term = factor();
    for (skip_blanks(); const auto* operation = os3::accept_operator(scanner_, lowest);) {
        const char* at = scanner_.at();
        const Term right = os3_expression(operation->hierarchy + 1);
        if (operation->is_relational() && term.is_text && right.is_text) {
            term = {operation->apply(compare(term.text, right.text), 0)};
        } else {
            term = {operation->apply(number_of(term, start), number_of(right, at))};
        }
    }
    return term;
}

}  // namespace jit360::assembler
