// What a DD name stands for: the part of a DD statement that matters without an operating system.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "arch/types.hpp"

namespace jit360::hosted {

enum class CarriageControl : std::uint8_t {
    raw,      ///< Column 1 is printed like the rest
    asa,      ///< Column 1 moves the paper first: blank, 0, -, 1 or +
    machine,  ///< Column 1 is a printer's command code
};

/// The RECFM byte of a DCB, and the two lengths. Zero is "not given".
struct RecordFormat {
    static constexpr Byte fixed = 0x80;
    static constexpr Byte variable = 0x40;
    static constexpr Byte undefined = 0xC0;
    static constexpr Byte track_overflow = 0x20;
    static constexpr Byte blocked = 0x10;
    static constexpr Byte spanned = 0x08;
    static constexpr Byte asa = 0x04;
    static constexpr Byte machine = 0x02;
    static constexpr std::uint16_t longest = 32760;
    /// The length of the word that begins a variable record or block.
    static constexpr std::uint16_t descriptor = 4;

    Byte recfm = 0;
    std::uint16_t lrecl = 0;
    std::uint16_t blksize = 0;

    [[nodiscard]] Byte kind() const { return recfm & undefined; }
    [[nodiscard]] CarriageControl control() const;
    /// This, with what it lacks taken from `other`.
    [[nodiscard]] RecordFormat merged(const RecordFormat& other) const;
    /// Takes "RECFM=FB", "LRECL=80" or "BLKSIZE=800" in upper case, and returns false for any
    /// other keyword. Throws std::invalid_argument for a bad value.
    bool set(std::string_view parameter);
};

class Recording;

/// What has become of a binding, which all copies of it share.
struct BindingUse {
    bool was_opened = false;
    std::shared_ptr<Recording> recording{};  ///< Of a pipe, for a program that is run repeatedly
};

class StoredDataSet;

/// A data set in memory, or one member of it.
struct StoredPart {
    std::shared_ptr<StoredDataSet> data;
    std::string member{};
};

struct Binding {
    enum class Kind : std::uint8_t {
        file,      ///< `source` is a host path
        standard,  ///< The card reader or the printer
        cards,     ///< `source` is the data itself
        dummy,
        absent,  ///< `source` names a data set that only the job's own system has
        stored,  ///< It is in `parts`, which are read one after another
    };

    std::string name;  ///< In upper case
    Kind kind = Kind::file;
    std::string source{};
    RecordFormat format{};
    bool binary = false;  ///< EBCDIC records as they are, rather than lines of text
    bool blocks = false;  ///< Binary variable records lie in blocks, each with its descriptor
    bool append = false;
    bool card_images = false;  ///< In place of each line of text there are 80 bytes of EBCDIC
    std::shared_ptr<BindingUse> use{};  ///< For one that the user gave
    std::vector<StoredPart> parts{};
    bool is_in_stream = false;  ///< It is stored, but came as cards in a job
};

/// Reads NAME=PATH[,OPTION]... Throws std::invalid_argument.
Binding parse_binding(std::string_view text);

}  // namespace jit360::hosted
