#include "devices/config/words.hpp"

#include <algorithm>
#include <stdexcept>

namespace jit360::devices {

std::vector<std::string> split_words(std::string_view line) {
    constexpr std::string_view blanks = " \t\r\f";
    std::vector<std::string> words;
    for (;;) {
        line.remove_prefix(std::min(line.find_first_not_of(blanks), line.size()));
        if (line.empty() || line.front() == '#') return words;
        // A quote opens a word, or an option's value, as in sf="my disk_*.cckd".
        const std::size_t open = line.find_first_of("\"'");
        if (open == 0 || (open < line.find_first_of(blanks) && line[open - 1] == '=')) {
            const std::size_t close = line.find(line[open], open + 1);
            if (close == std::string_view::npos) throw std::invalid_argument("unclosed quote");
            words.emplace_back(line.substr(0, open))
                .append(line.substr(open + 1, close - open - 1));
            line.remove_prefix(close + 1);
        } else {
            line.remove_prefix(
                words.emplace_back(line.substr(0, line.find_first_of(blanks))).size());
        }
    }
}

std::string quote(std::string_view word) {
    constexpr std::size_t longest = 60;
    std::string shown(word.substr(0, longest));
    std::ranges::replace_if(
        shown, [](unsigned char byte) { return byte < ' ' || byte > '~'; }, '?');
    return '\'' + shown + (word.size() > longest ? "...'" : "'");
}

}  // namespace jit360::devices
