#include "tools/compare/outputs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <string_view>

namespace jit360::compare {

std::optional<std::string> CapturedStream::departure(const CapturedStream& other,
                                                     const std::string& name) const {
    if (start_ == other.start_) {
        return hash_of_rest_ == other.hash_of_rest_ ? std::nullopt : std::optional(name);
    }
    const auto first = std::ranges::mismatch(start_, other.start_).in1;
    return fmt::format("line {} of {}", 1 + std::count(start_.begin(), first, '\n'), name);
}

std::streambuf::int_type CapturedStream::overflow(int_type character) {
    if (character == traits_type::eof()) return 0;
    const char text = traits_type::to_char_type(character);
    xsputn(&text, 1);
    return character;
}

std::streamsize CapturedStream::xsputn(const char* text, std::streamsize count) {
    constexpr std::size_t most_kept = 4U << 20U;
    constexpr std::uint64_t fnv_prime = 0x100000001B3;
    const std::string_view all(text, text + count);
    const std::string_view kept = all.substr(0, most_kept - start_.size());
    start_ += kept;
    for (const char c : all.substr(kept.size())) {
        hash_of_rest_ = (hash_of_rest_ ^ static_cast<unsigned char>(c)) * fnv_prime;
    }
    return count;
}

std::shared_ptr<CapturedStream> Outputs::file(const std::string& path) {
    std::shared_ptr<CapturedStream>& stream = files[path];
    if (!stream) stream = std::make_shared<CapturedStream>();
    return stream;
}

std::optional<std::string> Outputs::difference(const Outputs& other) const {
    if (auto place = printed.departure(other.printed, "standard output")) return place;
    for (const auto* side : {this, &other}) {
        for (const auto& [path, stream] : side->files) {
            if (!files.contains(path) || !other.files.contains(path)) {
                return fmt::format("{}, which only one of them writes", path);
            }
            if (auto place = stream->departure(*other.files.at(path), path)) return place;
        }
    }
    if (status == other.status) return std::nullopt;
    return fmt::format("the exit status, {} and {}", static_cast<int>(status),
                       static_cast<int>(other.status));
}

}  // namespace jit360::compare
