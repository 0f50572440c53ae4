#include "tools/debug/line_editor.hpp"

#include <dlfcn.h>
#include <histedit.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <clocale>
#include <cstdio>
#include <cwchar>
#include <stdexcept>

#include "support/strings.hpp"
#include "tools/files.hpp"
#include "tools/interrupt.hpp"
#include "tools/messages.hpp"

namespace jit360::debug {
namespace {

constexpr const char* prompt = "(jit360) ";
constexpr int history_size = 1000;
constexpr std::size_t longest_line = 4096;

/// Loaded only here, since to link it would slow the start of every command.
void* load_libedit() {
    for (const char* name : {"libedit.so.2", "libedit.so.0"}) {
        if (void* library = ::dlopen(name, RTLD_NOW)) return library;
    }
    return nullptr;
}

template <typename Function>
Function* function_of(void* library, const char* name) {
    return reinterpret_cast<Function*>(::dlsym(library, name));
}

/// libedit's own reader would miss a Ctrl-C that came while it was echoing.
int read_character(EditLine* /*editor*/, wchar_t* character) {
    std::mbstate_t state{};
    while (tools::wait_for_input(STDIN_FILENO) && !tools::is_interrupted()) {
        char byte = 0;
        const ssize_t count = ::read(STDIN_FILENO, &byte, 1);
        if (count < 0 && (errno == EINTR || errno == EAGAIN)) continue;
        if (count <= 0) return static_cast<int>(count);
        const std::size_t used = std::mbrtowc(character, &byte, 1, &state);
        if (used <= 1) return 1;
        const bool is_invalid = used == static_cast<std::size_t>(-1);
        if (is_invalid) state = {};
    }
    errno = EINTR;
    return -1;
}

/// What all the words that begin with `start` go on with.
std::string completion(std::string_view start, const std::vector<std::string>& words) {
    std::optional<std::string> common;
    for (const std::string& word : words) {
        if (!equal_ignoring_case(std::string_view(word).substr(0, start.size()), start)) continue;
        const std::string rest = word.substr(start.size()) + ' ';
        if (!common) common = rest;
        common->erase(std::ranges::mismatch(*common, rest).in1, common->end());
    }
    return common.value_or("");
}

}  // namespace

class LineEditor::Libedit {
public:
    Libedit(void* library, Vocabulary vocabulary)
        : library_(library), vocabulary_(std::move(vocabulary)) {
        std::setlocale(LC_CTYPE, "");
        editor_ =
            function_of<decltype(::el_init)>(library, "el_init")("jit360", stdin, stderr, stderr);
        lines_ = function_of<decltype(::history_init)>(library, "history_init")();
        if (editor_ == nullptr || lines_ == nullptr) throw std::bad_alloc();
        history_(lines_, &event_, H_SETSIZE, history_size);
        history_(lines_, &event_, H_SETUNIQUE, 1);
        const auto set = function_of<decltype(::el_set)>(library, "el_set");
        set(editor_, EL_EDITOR, "emacs");
        set(
            editor_, EL_PROMPT, +[](EditLine*) { return prompt; });
        set(editor_, EL_GETCFN, read_character);
        set(editor_, EL_HIST, history_, lines_);
        set(editor_, EL_CLIENTDATA, this);
        // The narrow form makes copies of these strings that it never frees.
        function_of<decltype(::el_wset)>(library, "el_wset")(editor_, EL_ADDFN, L"complete",
                                                             L"Complete a word", complete);
        set(editor_, EL_BIND, "^I", "complete", nullptr);
        set(editor_, EL_BIND, "^R", "em-inc-search-prev", nullptr);
        function_of<decltype(::el_source)>(library, "el_source")(editor_, nullptr);
    }

    ~Libedit() {
        function_of<decltype(::el_end)>(library_, "el_end")(editor_);
        function_of<decltype(::history_end)>(library_, "history_end")(lines_);
    }

    Libedit(const Libedit&) = delete;
    Libedit& operator=(const Libedit&) = delete;

    std::optional<std::string> read() {
        // libedit would show the prompt first, and a Ctrl-D typed at once would be lost.
        function_of<decltype(::el_set)>(library_, "el_set")(editor_, EL_PREP_TERM, 1);
        int count = 0;
        const char* text = function_of<decltype(::el_gets)>(library_, "el_gets")(editor_, &count);
        if (text == nullptr || count <= 0) return std::nullopt;
        std::string line = text;
        if (line.ends_with('\n')) line.pop_back();
        if (!line.empty()) history_(lines_, &event_, H_ENTER, line.c_str());
        return line;
    }

private:
    static unsigned char complete(EditLine* editor, int /*key*/) {
        void* library = load_libedit();
        void* self = nullptr;
        function_of<decltype(::el_get)>(library, "el_get")(editor, EL_CLIENTDATA, &self);
        const LineInfo* info = function_of<decltype(::el_line)>(library, "el_line")(editor);
        const std::string_view typed(info->buffer, info->cursor);
        const std::size_t start = typed.find_last_of(" +-") + 1;
        const std::string rest = completion(
            typed.substr(start), static_cast<Libedit*>(self)->vocabulary_(typed.substr(0, start)));
        if (rest.empty()) return CC_ERROR;
        function_of<decltype(::el_insertstr)>(library, "el_insertstr")(editor, rest.c_str());
        return CC_REFRESH;
    }

    void* library_;
    Vocabulary vocabulary_;
    decltype(::history)* history_ = function_of<decltype(::history)>(library_, "history");
    EditLine* editor_ = nullptr;
    ::History* lines_ = nullptr;
    HistEvent event_{};
};

LineEditor::LineEditor(Vocabulary vocabulary) : is_interactive_(::isatty(STDIN_FILENO) != 0) {
    if (!is_interactive_ || ::isatty(STDERR_FILENO) == 0) return;
    if (void* library = load_libedit())
        libedit_ = std::make_unique<Libedit>(library, std::move(vocabulary));
}

LineEditor::~LineEditor() = default;

std::optional<std::string> LineEditor::read() {
    while (true) {
        std::optional<std::string> line = libedit_ ? libedit_->read() : read_plainly();
        if (line || !is_interactive_) return line;
        tools::write_to_standard_error("\n");
        if (!tools::is_interrupted()) return std::nullopt;
        tools::forget_ctrl_c();
        if (tools::is_interrupted()) return std::nullopt;
    }
}

std::optional<std::string> LineEditor::read_plainly() const {
    if (is_interactive_) tools::write_to_standard_error(prompt);
    std::string line;
    while (tools::wait_for_input(STDIN_FILENO)) {
        Byte next = 0;
        if (read_some(STDIN_FILENO, {&next, 1}, "standard input") == 0) {
            return line.empty() ? std::nullopt : std::optional(line);
        }
        if (next == '\n') return line;
        if (line.size() == longest_line)
            throw std::runtime_error("standard input does not hold commands: a line is too long");
        line += static_cast<char>(next);
    }
    return std::nullopt;
}

}  // namespace jit360::debug
