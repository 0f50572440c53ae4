// How OS/3's cards differ: blank cards, continuations, the END of a PROC, and ICTL.
#include <algorithm>
#include <utility>

#include "assembler/limits.hpp"
#include "assembler/source/card_reader.hpp"

namespace jit360::assembler {
namespace {

constexpr unsigned most_os3_continuations = 2;

}  // namespace

/// OS/3 ignores blank cards, even between a line and its continuation.
std::string_view CardReader::after_blank_cards() const {
    if (dialect_ != Dialect::os3 || !is_marked()) return rest_;
    const std::size_t text = rest_.find_first_not_of(" \n");
    return text == std::string_view::npos ? rest_ : rest_.substr(rest_.rfind('\n', text) + 1);
}

void CardReader::obey_os3() {
    Operation& meaning = statement_.meaning;
    if (continuations_ > most_os3_continuations && !may_be_macro(meaning) &&
        meaning.kind != Operation::Kind::proc) {
        note(Severity::warning, card_, "OS/3 does not allow more than two continuation lines");
    }
    if (meaning.kind == Operation::Kind::proc) ++open_procs_;
    if (open_procs_ == 0 ||
        (meaning.kind != Operation::Kind::end && meaning.kind != Operation::Kind::mend))
        return;
    // Each END is paired with the latest PROC, and then is to it what MEND is to MACRO.
    --open_procs_;
    meaning.kind = Operation::Kind::mend;
}

void CardReader::set_os3_format() {
    constexpr std::size_t last_begin_column = 75;
    if (std::exchange(has_format_, true))
        throw Fault(statement_.operation, "this is a second ICTL");
    std::vector<std::size_t> numbers = column_numbers(statement_.operands, true);
    const bool has_too_many = numbers.size() > 3;
    numbers.resize(3);
    const std::size_t begin = std::max<std::size_t>(numbers[0], 1);
    const std::size_t end = numbers[1] != 0 ? numbers[1] : Columns{}.mark;
    const std::size_t resume = numbers[2];
    if (has_too_many || begin > last_begin_column || end < begin + 5 ||
        (resume != 0 && (resume < begin || resume >= end))) {
        throw Fault(statement_.operands,
                    "ICTL takes a begin column from 1 to 75, an end column at least 5 after it, "
                    "and a continue column from the one to just before the other");
    }
    columns_ = {begin - 1, end, std::nullopt};
    if (resume != 0 && end != limit::card_length) columns_.resume = resume - 1;
}

}  // namespace jit360::assembler
