#include "devices/config/words.hpp"

#include <algorithm>
#include <charconv>
#include <memory>
#include <stdexcept>

namespace jit360::devices {

std::vector<std::string> split_words(std::string_view line) {
    constexpr std::string_view blanks = " \t\r\f";
    std::vector<std::string> words;
    for (;;) {
        line.remove_prefix(std::min(line.find_first_not_of(blanks), line.size()));
        if (line.empty() || line.front() == '#') return words;
        if (line.front() == '"' || line.front() == '\'') {
            const std::size_t close = line.find(line.front(), 1);
            if (close == std::string_view::npos) throw std::invalid_argument("unclosed quote");
            words.emplace_back(line.substr(1, close - 1));
            line.remove_prefix(close + 1);
        } else {
            line.remove_prefix(
                words.emplace_back(line.substr(0, line.find_first_of(blanks))).size());
        }
    }
}

std::string to_upper(std::string_view word) {
    std::string upper(word);
    for (char& letter : upper) {
        if (letter >= 'a' && letter <= 'z') letter = static_cast<char>(letter - 'a' + 'A');
    }
    return upper;
}

std::optional<std::uint64_t> parse_number(std::string_view word, int base) {
    std::uint64_t value = 0;
    const char* begin = std::to_address(word.begin());
    const char* end = begin + word.size();
    const auto [stop, error] = std::from_chars(begin, end, value, base);
    if (error != std::errc{} || stop != end) return std::nullopt;
    return value;
}

std::string quote(std::string_view word) {
    constexpr std::size_t longest = 60;
    std::string shown(word.substr(0, longest));
    std::ranges::replace_if(
        shown, [](unsigned char byte) { return byte < ' ' || byte > '~'; }, '?');
    return '\'' + shown + (word.size() > longest ? "...'" : "'");
}

}  // namespace jit360::devices
