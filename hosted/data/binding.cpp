#include "hosted/data/binding.hpp"

#include <fmt/core.h>

#include <charconv>
#include <stdexcept>

#include "support/strings.hpp"

namespace jit360::hosted {
namespace {

Byte parse_recfm(std::string_view letters) {
    using R = RecordFormat;
    constexpr std::string_view names = "FVUTBSAM";
    constexpr Byte bits[]{R::fixed,   R::variable, R::undefined, R::track_overflow,
                          R::blocked, R::spanned,  R::asa,       R::machine};
    if (letters.find_last_of("FVU") != 0 || letters.find_first_not_of(names) != letters.npos) {
        throw std::invalid_argument(
            fmt::format("RECFM is F, V or U, then any of B, S, A and M, not '{}'", letters));
    }
    Byte recfm = 0;
    for (const char letter : letters) recfm |= bits[names.find(letter)];
    return recfm;
}

std::uint16_t parse_length(std::string_view keyword, std::string_view digits) {
    std::uint16_t length = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), length);
    if (error != std::errc{} || end != digits.data() + digits.size() ||
        length > RecordFormat::longest) {
        throw std::invalid_argument(fmt::format("{} is a number up to {}, not '{}'", keyword,
                                                RecordFormat::longest, digits));
    }
    return length;
}

bool set_option(Binding& binding, const std::string& option) {
    if (option == "BINARY" || option == "BLOCKS") binding.binary = true;
    if (option == "BLOCKS") binding.blocks = true;
    if (option == "APPEND") binding.append = true;
    return option == "BINARY" || option == "BLOCKS" || option == "APPEND" || option == "TEXT" ||
           binding.format.set(option);
}

}  // namespace

CarriageControl RecordFormat::control() const {
    if ((recfm & asa) != 0) return CarriageControl::asa;
    return (recfm & machine) != 0 ? CarriageControl::machine : CarriageControl::raw;
}

RecordFormat RecordFormat::merged(const RecordFormat& other) const {
    return {recfm != 0 ? recfm : other.recfm, lrecl != 0 ? lrecl : other.lrecl,
            blksize != 0 ? blksize : other.blksize};
}

bool RecordFormat::set(std::string_view parameter) {
    const std::size_t equals = parameter.find('=');
    if (equals == std::string_view::npos) return false;
    const std::string_view keyword = parameter.substr(0, equals);
    const std::string_view value = parameter.substr(equals + 1);
    if (keyword == "RECFM") {
        recfm = parse_recfm(value);
    } else if (keyword == "LRECL") {
        lrecl = parse_length(keyword, value);
    } else if (keyword == "BLKSIZE") {
        blksize = parse_length(keyword, value);
    } else {
        return false;
    }
    return true;
}

Binding parse_binding(std::string_view text) {
    const std::size_t equals = text.find('=');
    Binding binding{.name = to_upper(text.substr(0, equals))};
    std::string_view path = equals == text.npos ? "" : text.substr(equals + 1);
    // Options are taken from the right, so that a path can have commas.
    for (std::size_t comma = 0; (comma = path.rfind(',')) != path.npos;) {
        if (!set_option(binding, to_upper(path.substr(comma + 1)))) break;
        path = path.substr(0, comma);
    }
    if (binding.name.empty() || path.empty()) {
        throw std::invalid_argument(fmt::format("expected NAME=PATH[,OPTION]..., not '{}'", text));
    }
    if (path == "-") binding.kind = Binding::Kind::standard;
    binding.source = path;
    binding.use = std::make_shared<BindingUse>();
    return binding;
}

}  // namespace jit360::hosted
