// Translation between EBCDIC and the bytes of host text files.
#pragma once

#include <optional>

#include <bitset>
#include <span>
#include <string>
#include "arch/ebcdic.hpp"
#include "devices/families.hpp"

namespace jit360::devices {

class TextCode {
public:
    /// The host's side of a code page is Latin-1. Without one, this is Hercules' default table.
    explicit TextCode(std::optional<CodePage> page = {}) : page_(page) {}
    explicit TextCode(const Site& site) {
        if (site.code_page_named) page_ = site.code_page;
    }

    [[nodiscard]] bool is_latin1() const { return page_.has_value(); }
    [[nodiscard]] Byte to_ebcdic(Byte character) const;
    /// For a character that came as Unicode. Nothing if the code page lacks it.
    [[nodiscard]] std::optional<Byte> from_unicode(char32_t character) const;
    [[nodiscard]] char to_host(Byte code) const;

    // Each of these gives the hint about CODEPAGE, once, for a character on which the default
    // table differs from code page 037. Otherwise the result is empty.
    std::string hint_for_input(char32_t character);
    std::string hint_for_output(std::span<const Byte> codes);

private:
    std::optional<CodePage> page_;
    std::bitset<256> hinted_;  ///< By EBCDIC code
};

}  // namespace jit360::devices
