// Whole programs: how fast each engine runs them, and how fast the JIT translates.
#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <functional>
#include <stdexcept>

#include "assembler/assembler.hpp"
#include "bench/flat_program.hpp"
#include "machine/machine.hpp"

namespace jit360::bench {
namespace {

using Seconds = std::chrono::duration<double>;

assembler::Options on_frame() {
    return {.include_folders = {JIT360_BENCH_DIR "/workloads"}};
}

std::vector<Byte> image_of(const assembler::Assembly& assembly) {
    if (!assembly.succeeded()) throw std::runtime_error(to_string(assembly.diagnostics.front()));
    return assembly.module.image();
}

Statistics run(Machine& machine, const std::vector<Byte>& image) {
    machine.load(image);
    machine.load_initial_psw();
    machine.run();
    if (machine.cpu().state.psw.instruction_address != Address(0)) {
        throw std::runtime_error("the program did not end as FRAME expects");
    }
    return machine.statistics();
}

/// The JIT watches the bytes of what it has translated, and may watch constants too.
std::int64_t count_translated(const assembler::Module& module, Storage& storage) {
    constexpr unsigned operation_column = 9;
    return std::ranges::count_if(module.lines, [&](const assembler::LineRange& line) {
        return storage.is_watched(line.address) &&
               module.files[line.file].text.compare(line.offset + operation_column, 3, "DC ") != 0;
    });
}

void add_benchmark(const std::string& name, const std::function<void(benchmark::State&)>& body) {
    benchmark::RegisterBenchmark(name.c_str(), body)
        ->UseManualTime()
        ->Unit(benchmark::kMillisecond);
}

void add_program(const std::string& name, const std::function<assembler::Assembly()>& assemble) {
    for (const EngineKind engine : {EngineKind::interp, EngineKind::jit}) {
        add_benchmark(fmt::format("{}/{}", name, jit360::name(engine)), [=](auto& state) {
            const std::vector<Byte> image = image_of(assemble());
            std::uint64_t instructions = 0;
            for ([[maybe_unused]] auto iteration : state) {
                Machine machine({.engine = engine});
                const Statistics statistics = run(machine, image);
                state.SetIterationTime(Seconds(statistics.run_time).count());
                instructions += statistics.instructions;
            }
            state.SetItemsProcessed(static_cast<std::int64_t>(instructions));
        });
    }
}

void add_folder(std::string_view group, const std::filesystem::path& folder) {
    std::vector<std::filesystem::path> paths;
    std::error_code missing;
    for (const auto& entry : std::filesystem::directory_iterator(folder, missing)) {
        if (entry.path().extension() == ".asm") paths.push_back(entry.path());
    }
    std::ranges::sort(paths);
    for (const std::filesystem::path& path : paths) {
        add_program(fmt::format("{}/{}", group, path.stem().string()),
                    [path] { return assembler::assemble_file(path, on_frame()); });
    }
}

void add_flat_program(const std::string& name, const FlatProgram& program) {
    add_program(name, [program] { return assembler::assemble(source_of(program), on_frame()); });
}

/// Only translation is timed. An instruction counts once, however often it is translated.
void add_translation(std::string_view manner, EngineKind engine, const FlatProgram& program) {
    add_benchmark(fmt::format("translate/{}/{}K", manner, program.size >> 10U), [=](auto& state) {
        const assembler::Assembly assembly = assembler::assemble(source_of(program), on_frame());
        const std::vector<Byte> image = image_of(assembly);
        std::int64_t instructions = 0;
        for ([[maybe_unused]] auto iteration : state) {
            Machine machine({.engine = engine});
            const EngineStatistics statistics = run(machine, image).engine;
            state.SetIterationTime(Seconds(statistics.translation_time).count());
            instructions += count_translated(assembly.module, machine.storage());
            state.counters["regions"] = static_cast<double>(statistics.regions);
            state.counters["host_bytes"] = static_cast<double>(statistics.code_bytes);
        }
        state.SetItemsProcessed(instructions);
    });
}

[[maybe_unused]] const bool registered = [] {
    for (const std::uint32_t size : {280U << 10, 2800U << 10}) {
        add_translation("eager", EngineKind::jit_eager, {.size = size, .passes = 1});
        add_translation("profiled", EngineKind::jit, {.size = size, .passes = 1000});
    }
    add_folder("workload", JIT360_BENCH_DIR "/workloads");
    add_flat_program("workload/flat", {});
    add_folder("hard", JIT360_BENCH_DIR "/hard_cases");
    for (const std::uint32_t passes : {1, 10, 50, 100, 200}) {
        add_flat_program(fmt::format("hard/cold-{}", passes), {.size = 1U << 20, .passes = passes});
    }
    return true;
}();

}  // namespace
}  // namespace jit360::bench
