// From a file as it was saved to columns of Latin-1, and back to UTF-8 for display.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "arch/ebcdic.hpp"
#include "assembler/module.hpp"

namespace jit360::assembler {

/// Stands in SourceFile::text for a character that has no EBCDIC code.
constexpr char substitute = '\x1A';

/// Says why a file cannot serve as source, without naming it.
struct Unreadable : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// The bytes of a file. Throws Unreadable, as decode_source and read_source do.
std::string read_file(const std::string& path);

/// Accepts what TextReader does, and EBCDIC in `page`. Expands tabs.
SourceFile decode_source(const std::string& name, std::string_view bytes,
                         CodePage page = CodePage::cp037);

SourceFile read_source(const std::string& path, CodePage page = CodePage::cp037);

/// Views of the file's text, without the newlines.
std::vector<std::string_view> lines_of(const SourceFile& file);

/// `count` lines from index `first` of lines_of(file). They keep the file's name and line numbers.
SourceFile excerpt(const SourceFile& file, std::size_t first, std::size_t count);

/// Text in UTF-8 as columns of source.
std::string to_columns(std::string_view text);

/// The line that begins at `offset`, in UTF-8, safe to print, and cut short if it is very long.
std::string display_line(const SourceFile& file, std::size_t offset);

/// Source text in UTF-8, safe to print.
std::string display(std::string_view text);

/// Source text for a message: displayed in quotation marks, and cut short if it is long.
std::string cite(std::string_view text);

/// Such as "'€' (U+20AC)".
std::string describe_character(char32_t character);

}  // namespace jit360::assembler
