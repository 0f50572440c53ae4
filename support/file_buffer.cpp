#include "support/file_buffer.hpp"

#include <string_view>

#include "support/printable.hpp"
#include "support/strings.hpp"

namespace jit360 {

FileBuffer::FileBuffer(Descriptor file, std::string name)
    : file_(std::move(file)), name_(std::move(name)) {
    setp(buffer_.data(), buffer_.data() + buffer_.size());
}

std::streambuf::int_type FileBuffer::underflow() {
    const std::span room(reinterpret_cast<std::uint8_t*>(buffer_.data()), buffer_.size());
    const std::size_t count = read_some(file_.number(), room, name_);
    setg(buffer_.data(), buffer_.data(), buffer_.data() + count);
    return count == 0 ? traits_type::eof() : traits_type::to_int_type(buffer_[0]);
}

std::streambuf::int_type FileBuffer::overflow(int_type character) {
    const std::string cut_character = cut_character_at_end({pbase(), pptr()});
    pbump(-static_cast<int>(cut_character.size()));
    sync();
    sputn(cut_character.data(), std::ssize(cut_character));
    if (character == traits_type::eof()) return 0;
    return sputc(traits_type::to_char_type(character));
}

int FileBuffer::sync() {
    const std::string_view pending(pbase(), pptr());
    setp(buffer_.data(), buffer_.data() + buffer_.size());
    write_all(file_.number(), bytes_of(pending), name_);
    return 0;
}

}  // namespace jit360
