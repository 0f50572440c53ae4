#include "tools/boot/transcript.hpp"

#include <unistd.h>

#include <system_error>
#include <utility>

#include "support/strings.hpp"
#include "tools/files.hpp"

namespace jit360::tools {
namespace {

// A guest may print for ever, and matching takes stack for each character.
constexpr std::size_t most_lines = 100'000;
constexpr std::size_t longest_line = 1000;

}  // namespace

void Transcript::print(std::string_view text) {
    for (const char character : text) {
        is_line_open_ = character != '\n';
        if (is_line_open_) {
            unwritten_ += character;
            line_ += character;
            if (line_.size() == longest_line) file_line();
        } else {
            erase_trailing_blanks(unwritten_);
            unwritten_ += '\n';
            file_line();
        }
    }
    // At once, as a printer may share standard output.
    try {
        flush();
    } catch (const std::system_error&) {
        failure_ = std::current_exception();
    }
}

void Transcript::file_line() {
    erase_trailing_blanks(line_);
    if (listener) listener(line_);
    if (lines_.size() == most_lines) lines_.pop_front();
    lines_.push_back(std::exchange(line_, {}));
}

void Transcript::note_reply(std::string_view line, bool is_on_screen) {
    if (!line_.empty()) file_line();
    if (!is_on_screen) unwritten_.append(line).push_back('\n');
    is_line_open_ = false;
}

void Transcript::end_line() {
    if (std::exchange(is_line_open_, false)) unwritten_ += '\n';
    flush();
}

void Transcript::flush() {
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
    if (unwritten_.empty()) return;
    write_all(STDOUT_FILENO, bytes_of(std::exchange(unwritten_, {})), "standard output");
}

bool Transcript::find(const Pattern& pattern, bool at_rest) {
    while (!lines_.empty()) {
        const bool matches = pattern(lines_.front());
        lines_.pop_front();
        if (matches) return true;
    }
    if (!at_rest || line_.empty() || !pattern(line_)) return false;
    line_.clear();
    return true;
}

}  // namespace jit360::tools
