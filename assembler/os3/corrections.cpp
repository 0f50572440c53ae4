#include "assembler/os3/corrections.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "assembler/limits.hpp"
#include "assembler/source/scanner.hpp"
#include "assembler/source/source_text.hpp"

namespace jit360::assembler {
namespace {

constexpr std::size_t longest_number = 8;

bool precedes(std::string_view left, std::string_view right) {
    const auto code = [](char c) { return *to_ebcdic(static_cast<Byte>(c)); };
    return std::ranges::lexicographical_compare(left, right, {}, code, code);
}

class Corrector {
public:
    Corrector(const SourceFile& module, const SourceFile& deck)
        : module_(module), deck_(deck), result_{deck.name, {}, {}} {
        result_.is_unicode = module.is_unicode && deck.is_unicode;
    }

    SourceFile run() {
        for (card_ = 0; card_ < cards_.size(); ++card_) obey(cards_[card_]);
        while (next_ < records_.size()) copy_record();
        return std::move(result_);
    }

private:
    void obey(std::string_view card) {
        if (trimmed(card).empty()) return;
        const auto [operation, operand] = control_fields(card);
        const std::string_view number = number_of(card);
        const bool is_first = !std::exchange(has_begun_, true);
        if (operation == "SEQ") {
            if (!is_first) reject("SEQ must be the first correction card");
            set_field(operand);
        } else if (operation == "SKI") {
            if (operand.empty()) reject("SKI needs the number of the last record to skip");
            if (!number.empty()) copy_up_to(find(number));
            next_ = find(operand) + 1;
        } else if (operation == "REC") {
            if (!number.empty()) copy_up_to(find(number) + 1);
            next_ = 0;
            passed_ = {};
        } else {
            if (!number.empty()) make_room_for(number);
            append(deck_, cards_, card_);
        }
    }

    /// The operation and the operand, leaving out the sequence field.
    [[nodiscard]] std::pair<std::string, std::string> control_fields(std::string_view card) const {
        std::string text(card);
        text.resize(limit::card_length, ' ');
        text.replace(column_, width_, width_, ' ');
        if (text.starts_with('*') || text.starts_with(".*")) return {};
        std::string_view rest = text;
        take_field(rest);
        const std::string operation = to_upper(take_field(rest));
        return {operation, std::string(take_field(rest))};
    }

    void set_field(std::string_view operand) {
        std::vector<std::string_view> items = split_list(operand);
        const bool has_too_many = items.size() > 4;
        items.resize(4);
        std::size_t column = column_ + 1;
        const std::string_view digits = items[2];
        const bool is_number =
            digits.empty() ||
            std::from_chars(digits.begin(), digits.end(), column).ptr == digits.end();
        const std::size_t width = items[3].empty() ? longest_number : items[3].size();
        if (has_too_many || !items[0].empty() || !items[1].empty() || !is_number || column < 1 ||
            column > limit::card_length || width > longest_number) {
            reject("SEQ takes ,,column,content: a column from 1 to 80, and 1 to 8 characters");
        }
        column_ = column - 1;
        width_ = std::min(width, limit::card_length - column_);
    }

    [[nodiscard]] std::string_view number_of(std::string_view line) const {
        return trimmed(line.substr(std::min(column_, line.size()), width_));
    }

    /// The index of the next record that has this number.
    std::size_t find(std::string_view number) {
        for (std::size_t index = next_; index < records_.size(); ++index) {
            count_record();
            if (number_of(records_[index]) == number) return index;
        }
        reject(fmt::format("no record of {} from here on has the sequence number {}", module_.name,
                           cite(number)));
    }

    /// Copies the records that come before the number, and drops the one that has it.
    void make_room_for(std::string_view number) {
        if (!passed_.empty() && !precedes(passed_, number)) {
            reject(fmt::format("this card is out of sequence, after {}", cite(passed_)));
        }
        while (next_ < records_.size() && precedes(number_of(records_[next_]), number)) {
            copy_record();
        }
        if (next_ < records_.size() && number_of(records_[next_]) == number) ++next_;
        passed_ = number;
    }

    void copy_up_to(std::size_t end) {
        while (next_ < end) copy_record();
    }

    void copy_record() {
        count_record();
        if (const auto number = number_of(records_[next_]); !number.empty()) passed_ = number;
        append(module_, records_, next_++);
    }

    /// REC can go through the module again and again.
    void count_record() {
        if (++steps_ <= limit::macro_steps && result_.text.size() <= limit::file_bytes) return;
        reject("the corrections go through too many records");
    }

    void append(const SourceFile& file, const std::vector<std::string_view>& lines,
                std::size_t index) {
        const auto original = static_cast<std::uint32_t>(file.first_line + index);
        if (result_.splices.empty() ||
            result_.origin_of(line_) != LineOrigin{file.name, original}) {
            result_.splices.push_back({line_, file.name, original});
        }
        const std::size_t start = lines[index].data() - file.text.data();
        const auto end = file.substitutes.lower_bound(start + lines[index].size());
        for (auto each = file.substitutes.lower_bound(start); each != end; ++each) {
            result_.substitutes.emplace(result_.text.size() + each->first - start, each->second);
        }
        result_.text.append(lines[index]) += '\n';
        ++line_;
    }

    [[noreturn]] void reject(const std::string& cause) const { throw BadCorrection(card_, cause); }

    const SourceFile& module_;
    const SourceFile& deck_;
    const std::vector<std::string_view> records_ = lines_of(module_);
    const std::vector<std::string_view> cards_ = lines_of(deck_);
    SourceFile result_;

    std::size_t column_ = limit::card_length - longest_number;  ///< Counted from 0
    std::size_t width_ = longest_number;
    std::size_t card_ = 0;
    std::size_t next_ = 0;     ///< The record to be read
    std::string_view passed_;  ///< The last number written since the module's start
    std::uint32_t line_ = 1;
    std::size_t steps_ = 0;
    bool has_begun_ = false;
};

}  // namespace

SourceFile correct(const SourceFile& module, const SourceFile& deck) {
    return Corrector(module, deck).run();
}

}  // namespace jit360::assembler
