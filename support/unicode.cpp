#include "support/unicode.hpp"

#include <utf8.h>

#include <algorithm>
#include <array>
#include <iterator>

namespace jit360 {
namespace {

/// Windows-1252 is Latin-1, except from X'80' to X'9F'.
constexpr char32_t first_windows_code = 0x80;
constexpr std::u32string_view windows_characters =
    U"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
static_assert(windows_characters.size() == 32);

struct Accent {
    char32_t mark;
    std::u32string_view letters;
    std::u32string_view accented;
};

constexpr std::array<Accent, 7> latin1_accents{{
    {0x300, U"AEIOUaeiou", U"ÀÈÌÒÙàèìòù"},
    {0x301, U"AEIOUYaeiouy", U"ÁÉÍÓÚÝáéíóúý"},
    {0x302, U"AEIOUaeiou", U"ÂÊÎÔÛâêîôû"},
    {0x303, U"ANOano", U"ÃÑÕãñõ"},
    {0x308, U"AEIOUaeiouy", U"ÄËÏÖÜäëïöüÿ"},
    {0x30A, U"Aa", U"Åå"},
    {0x327, U"Cc", U"Çç"},
}};

std::optional<char32_t> with_accent(char32_t letter, char32_t mark) {
    const auto* accent = std::ranges::find(latin1_accents, mark, &Accent::mark);
    if (accent == latin1_accents.end()) return std::nullopt;
    const std::size_t at = accent->letters.find(letter);
    if (at == std::u32string_view::npos) return std::nullopt;
    return accent->accented[at];
}

/// Like take_utf8(), but adds the bytes to `copy` as they are.
std::optional<char32_t> copy_utf8(std::string_view& text, std::string& copy) {
    const std::string_view before = text;
    const std::optional<char32_t> character = take_utf8(text);
    copy += before.substr(0, before.size() - text.size());
    return character;
}

}  // namespace

bool is_utf8(std::string_view text) {
    return utf8::is_valid(text.begin(), text.end());
}

void append_utf8(std::string& text, char32_t character) {
    const bool is_surrogate = character >= 0xD800 && character < 0xE000;
    if (is_surrogate || character > 0x10FFFF) character = replacement_character;
    utf8::unchecked::append(character, std::back_inserter(text));
}

std::optional<char32_t> take_utf8(std::string_view& text) {
    constexpr std::size_t longest_sequence = 4;
    const std::string_view start = text.substr(0, longest_sequence);
    const auto* next = start.begin();
    const bool is_ascii = static_cast<unsigned char>(*next) < 0x80;
    if (!is_ascii && utf8::find_invalid(next, start.end()) == next) {
        text.remove_prefix(1);
        return std::nullopt;
    }
    const char32_t character = utf8::unchecked::next(next);
    text.remove_prefix(next - start.begin());
    return character;
}

std::string from_windows_1252(std::string_view bytes) {
    std::string text;
    for (const char byte : bytes) {
        const char32_t code = static_cast<unsigned char>(byte);
        const char32_t index = code - first_windows_code;
        append_utf8(text, index < windows_characters.size() ? windows_characters[index] : code);
    }
    return text;
}

std::optional<std::string> to_windows_1252(std::string_view text) {
    std::string bytes;
    while (!text.empty()) {
        const char32_t character = take_character(text);
        const std::size_t index = windows_characters.find(character);
        const bool is_windows = index != std::u32string_view::npos;
        if (!is_windows && character > 0xFF) return std::nullopt;
        bytes += static_cast<char>(is_windows ? first_windows_code + index : character);
    }
    return bytes;
}

std::string compose_accents(std::string_view text) {
    std::string composed;
    for (char32_t previous = 0; !text.empty();) {
        const std::size_t start = composed.size();
        const char32_t character = copy_utf8(text, composed).value_or(replacement_character);
        if (const std::optional<char32_t> accented = with_accent(previous, character)) {
            composed.resize(start - 1);
            append_utf8(composed, *accented);
        }
        previous = character;
    }
    return composed;
}

std::string decompose_accents(std::string_view text) {
    std::string decomposed;
    while (!text.empty()) {
        const std::size_t start = decomposed.size();
        const char32_t character = copy_utf8(text, decomposed).value_or(replacement_character);
        for (const Accent& accent : latin1_accents) {
            const std::size_t at = accent.accented.find(character);
            if (at == std::u32string_view::npos) continue;
            decomposed.resize(start);
            append_utf8(decomposed, accent.letters[at]);
            append_utf8(decomposed, accent.mark);
        }
    }
    return decomposed;
}

}  // namespace jit360
