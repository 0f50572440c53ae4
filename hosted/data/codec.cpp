#include "hosted/data/codec.hpp"

#include <fmt/core.h>

#include <optional>
#include <stdexcept>
#include "support/strings.hpp"
#include "support/unicode.hpp"

namespace jit360::hosted {
namespace {

constexpr Byte beyond_ascii = 0x80;

constexpr bool is_control(unsigned code) {
    return code < ebcdic_blank || code == 0xFF;
}

}  // namespace

Codec::Codec(CodePage page) : page_(page) {
    for (unsigned code = 0; code < characters_.size(); ++code) {
        const Byte character = ebcdic_to_column(static_cast<Byte>(code), page);
        characters_[code] = character;
        codes_[character] = static_cast<Byte>(code);
        plain_[code] = is_control(code) || character >= beyond_ascii ? beyond_ascii : character;
    }
}

void Codec::encode(std::string_view text, std::vector<Byte>& record) const {
    record.resize(text.size());
    Byte* next = record.data();
    unsigned all_bits = 0;
    for (const char character : text) {
        all_bits |= static_cast<Byte>(character);
        *next++ = encode(character);
    }
    if (all_bits < beyond_ascii) return;

    record.clear();
    const std::string composed = compose_accents(text);
    for (text = composed; !text.empty();) {
        const std::size_t column = record.size() + 1;
        const std::optional<char32_t> character = take_utf8(text);
        if (!character) throw std::invalid_argument(fmt::format("column {} is not UTF-8", column));
        const std::optional<Byte> code = to_ebcdic(*character, page_);
        if (!code) {
            throw std::invalid_argument(fmt::format(
                "U+{:04X} in column {} has no EBCDIC code{}", std::uint32_t{*character}, column,
                *character == U'€' ? ", except with --code-page 1140"
                                   : "; type a plain character instead"));
        }
        record.push_back(*code);
    }
}

std::vector<Byte> Codec::encode(std::string_view text) const {
    std::vector<Byte> record;
    encode(text, record);
    return record;
}

bool Codec::print(std::span<const Byte> record, std::string& text) const {
    while (!record.empty() && record.back() == ebcdic_blank) {
        record = record.first(record.size() - 1);
    }
    text.resize(record.size());
    char* next = text.data();
    unsigned all_bits = 0;
    for (const Byte code : record) {
        const Byte character = plain_[code];
        all_bits |= character;
        *next++ = static_cast<char>(character);
    }
    if (all_bits < beyond_ascii) return true;

    text.clear();
    bool is_faithful = true;
    for (const Byte code : record) {
        if (is_control(code) && code != 0) is_faithful = false;
        append_utf8(text, is_control(code) ? U' ' : from_ebcdic(code, page_));
    }
    erase_trailing_blanks(text);
    return is_faithful;
}

std::string Codec::print(std::span<const Byte> record) const {
    std::string text;
    print(record, text);
    return text;
}

}  // namespace jit360::hosted
