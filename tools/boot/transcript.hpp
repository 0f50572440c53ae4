// The console's paper: standard output, and the lines that `expect` has yet to look at.
#pragma once

#include <deque>
#include <exception>
#include <functional>
#include <string>
#include <string_view>

#include "tools/boot/pattern.hpp"

namespace jit360::tools {

class Transcript {
public:
    /// Hears each line once it is whole.
    std::function<void(const std::string&)> listener;

    /// What the guest has written. A failure to write it is thrown by the next flush().
    void print(std::string_view text);
    /// What the operator has typed, which ends the line and which no pattern sees.
    void note_reply(std::string_view line, bool is_on_screen);
    /// Ends an unfinished line, before something else is shown.
    void end_line();
    /// Writes out what has been printed. Throws std::system_error.
    void flush();

    /// Discards lines up to the first that matches, or all if none does. An unfinished line, such
    /// as a prompt, counts only if the guest is `at_rest`.
    bool find(const Pattern& pattern, bool at_rest);

private:
    void file_line();

    std::string unwritten_;
    std::exception_ptr failure_;
    bool is_line_open_ = false;
    std::deque<std::string> lines_;
    std::string line_;
};

}  // namespace jit360::tools
