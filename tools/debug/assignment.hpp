// The debugger's changes to registers and storage. A value is a constant as DC takes it, a number
// or an expression. One that does not suit throws Refusal, and nothing is changed.
#pragma once

#include <string_view>
#include <vector>

#include "tools/debug/view.hpp"

namespace jit360::debug {

/// Such as P'5' or CL8'A', and not TABLE+X'10' or X'10'+4.
bool is_constant(std::string_view value);
char type_of(std::string_view constant);
std::vector<Byte> assemble_constant(const View& view, std::string_view constant);

void set_register(const View& view, NamedRegister r, std::string_view value);
/// A constant with no length of its own gets that of a labelled field. Returns what was set.
Field set_field(const View& view, Field field, std::string_view value);

}  // namespace jit360::debug
