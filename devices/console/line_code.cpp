#include "devices/console/line_code.hpp"

#include <bit>
#include <string_view>

namespace jit360::devices {
namespace {

// The 64 codes in lower shift, and then in upper. A backquote stands for what does not print, and
// CR for the new-line character.
// clang-format off
constexpr std::string_view ebcd_characters =
    " 1234567890#````"  "@/stuvwxyz`,`\n``"  "-jklmnopqr`$`\r\b`"  "&abcdefghi`.`\t``"
    " =<;:%'>*()\"````" "`?STUVWXYZ`|`\n``"  "_JKLMNOPQR`!`\r\b`"  "+ABCDEFGHI`^`\t``";
constexpr std::string_view correspondence_characters =
    " 123576840z9````"  "txnuedkclh`b`\n``"  "!m.v'riaos`w`\r\b`"  "jg=fp;q,/y`-`\t``"
    " `@#%&<*$)Z(````"  "TXNUEDKCLH`B`\n``"  ">M.V\"RIAOS`W`\r\b`" "JG+FP:Q,?Y`_`\t``";
// clang-format on
static_assert(ebcd_characters.size() == 128 && correspondence_characters.size() == 128);

constexpr char unprinted = '`';
constexpr Byte idle_character = 0x5E;

std::string_view characters_of(LineCode code) {
    return code == LineCode::ebcd ? ebcd_characters : correspondence_characters;
}

Byte reverse_bits(unsigned byte) {
    unsigned reversed = 0;
    for (unsigned bit = 0; bit < 8; ++bit) reversed |= (byte >> bit & 1U) << (7 - bit);
    return static_cast<Byte>(reversed);
}

unsigned parity_of(unsigned bits) {
    return static_cast<unsigned>(std::popcount(bits)) % 2;
}

}  // namespace

Byte encode_key(LineCode code, char key) {
    if (code == LineCode::none) return static_cast<Byte>(key);
    if (code == LineCode::teletype) {
        const unsigned ascii = static_cast<Byte>(key) & 0x7FU;
        return reverse_bits(ascii | parity_of(ascii) << 7U);
    }
    const std::size_t place = characters_of(code).find(key);
    if (key == unprinted || place == std::string_view::npos) return idle_character;
    return static_cast<Byte>(place << 1U | (parity_of(place & 0x3FU) ^ 1U));
}

std::string decode_line_byte(LineCode code, Byte byte) {
    if (code == LineCode::none) return {static_cast<char>(byte)};
    if (code == LineCode::teletype) return {static_cast<char>(reverse_bits(byte) & 0x7FU)};
    const char character = characters_of(code)[byte >> 1U];
    if (character == unprinted) return {};
    return character == '\r' ? "\r\n" : std::string{character};
}

}  // namespace jit360::devices
