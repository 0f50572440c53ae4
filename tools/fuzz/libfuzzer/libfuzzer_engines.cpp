// libFuzzer's target for the comparison of the engines. The input steers the generator's choices.
#include <cstdio>
#include <cstdlib>

#include "tools/fuzz/case_file.hpp"
#include "tools/fuzz/diagnosis.hpp"
#include "tools/fuzz/generate/generator.hpp"
#include "tools/fuzz/runner.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace jit360::fuzz;
    static const Generator generator({});
    static Coverage coverage;
    static Runner runner(coverage);

    Random random({data, size});
    const Case example = generator.generate(random);
    if (runner.passes(example, Depth::quick) && !runner.has_stray_stores()) return 0;
    std::fputs(diagnose_in_process(example).value_or(runner.states()).c_str(), stderr);
    std::fputs(to_source(example).c_str(), stderr);
    std::abort();
}
