// libFuzzer's target for the assembler: any bytes give a module or diagnostics, and never a crash.
#include <algorithm>
#include <cstdlib>

#include "assembler/assembler.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace jit360::assembler;
    Options options;
    options.listing = true;
    // COPY looks beside the source, and nothing can lie beside this one.
    const Assembly assembly =
        assemble({reinterpret_cast<const char*>(data), size}, options, "/dev/null/input");
    const bool has_error =
        std::ranges::count(assembly.diagnostics, Severity::error, &Diagnostic::severity) != 0;
    const bool is_explained = std::ranges::all_of(assembly.diagnostics, [](const Diagnostic& each) {
        return to_string(each).ends_with('\n');
    });
    if (assembly.succeeded() == has_error || !is_explained) std::abort();
    return 0;
}
