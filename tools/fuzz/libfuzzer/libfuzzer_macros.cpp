// libFuzzer's target for the macro processor. The input is the body of a library macro, which is
// called with operands of every kind, amid symbols that have attributes.
#include <algorithm>
#include <cstdlib>

#include "assembler/assembler.hpp"

namespace {

constexpr std::string_view caller = R"( GBLA &GA,&GV(9)
MAIN CSECT
 USING *,12
HERE BODY FIELD+1,(1,(X'2',C'A,B'),),K=(TEN,'it''s')
 BODY
FIELD DC PL3'1.5'
TEN EQU 2*5,3,C'F'
 END
)";

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace jit360::assembler;
    std::string macro =
        " MACRO\n&N BODY &A,&B,&K=DEFAULT\n GBLA &GA,&GV(9)\n LCLA &I\n LCLB &F\n LCLC &C\n";
    macro.append(reinterpret_cast<const char*>(data), size).append("\n MEND\n");
    Options options;
    options.listing = true;
    options.time = 0;
    options.macro_library = [&](std::string_view name) {
        return name == "BODY" ? std::optional<std::string_view>(macro) : std::nullopt;
    };
    // The library is searched beside the source too, and nothing can lie beside this one.
    const Assembly assembly = assemble(caller, options, "/dev/null/input");
    const auto is_error = [](const Diagnostic& each) {
        return !to_string(each).empty() && each.severity == Severity::error;
    };
    if (assembly.succeeded() != (std::ranges::count_if(assembly.diagnostics, is_error) == 0))
        std::abort();
    return 0;
}
