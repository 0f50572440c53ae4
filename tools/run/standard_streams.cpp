#include "tools/run/standard_streams.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include "hosted/options.hpp"
#include "support/printable.hpp"
#include "tools/files.hpp"
#include "tools/interrupt.hpp"

namespace jit360::tools {

StandardStreams::StandardStreams(Input input) : input_(input) {
    setp(lines_.data(), lines_.data() + lines_.size());
}

void StandardStreams::show_progress(std::uint64_t instructions) {
    if (!progress_.is_due()) return;
    // A printer leaves its last line open, as the next may print over it.
    if (is_in_mid_line_ && ::isatty(STDOUT_FILENO) != 0) return;
    progress_.show(fmt::format("jit360: {} million instructions so far; Ctrl-C stops the program ",
                               instructions / 1'000'000));
}

std::streambuf::int_type StandardStreams::underflow() {
    // Whoever is to answer must see the prompt.
    sync();
    progress_.erase();
    if (!wait_for_input(STDIN_FILENO)) throw hosted::Interrupted();
    const std::span room(reinterpret_cast<Byte*>(cards_.data()),
                         input_ == Input::own ? cards_.size() : 1);
    const std::size_t count = read_some(STDIN_FILENO, room, "standard input");
    setg(cards_.data(), cards_.data(), cards_.data() + count);
    return count == 0 ? traits_type::eof() : traits_type::to_int_type(cards_[0]);
}

std::streambuf::int_type StandardStreams::overflow(int_type character) {
    const std::string cut_character = cut_character_at_end({pbase(), pptr()});
    pbump(-static_cast<int>(cut_character.size()));
    sync();
    sputn(cut_character.data(), std::ssize(cut_character));
    return character == traits_type::eof() ? 0 : sputc(traits_type::to_char_type(character));
}

int StandardStreams::sync() {
    const std::string_view pending(pbase(), pptr());
    if (pending.empty()) return 0;
    setp(lines_.data(), lines_.data() + lines_.size());
    progress_.erase();
    is_in_mid_line_ = !pending.ends_with('\n');
    write_all(STDOUT_FILENO, bytes_of(pending), "standard output");
    return 0;
}

}  // namespace jit360::tools
