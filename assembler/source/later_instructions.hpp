// The instructions that came after System/370 as it is emulated, so that messages can place them.
#pragma once

#include <string_view>

namespace jit360::assembler {

/// The architecture that introduced the mnemonic, such as "ESA/390", or nothing if none did.
std::string_view architecture_of(std::string_view mnemonic);

}  // namespace jit360::assembler
