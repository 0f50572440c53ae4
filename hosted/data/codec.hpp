// Between the host's UTF-8 and the guest's EBCDIC.
#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "arch/ebcdic.hpp"

namespace jit360::hosted {

class Codec {
public:
    explicit Codec(CodePage page);

    // One character of Latin-1.
    [[nodiscard]] Byte encode(char character) const { return codes_[static_cast<Byte>(character)]; }
    [[nodiscard]] char decode(Byte code) const { return static_cast<char>(characters_[code]); }

    /// Replaces `record`. Throws std::invalid_argument, naming the column, unless `text` is UTF-8
    /// that EBCDIC can hold.
    void encode(std::string_view text, std::vector<Byte>& record) const;
    [[nodiscard]] std::vector<Byte> encode(std::string_view text) const;

    /// Replaces `text` with the record as a printer shows it: a blank for each control code, and
    /// no trailing blanks. Returns false if that hid a code other than X'00'.
    bool print(std::span<const Byte> record, std::string& text) const;
    [[nodiscard]] std::string print(std::span<const Byte> record) const;

private:
    CodePage page_;
    std::array<Byte, 256> codes_{};
    std::array<Byte, 256> characters_{};
    std::array<Byte, 256> plain_{};  ///< The ASCII graphic for each code, or X'80'
};

}  // namespace jit360::hosted
