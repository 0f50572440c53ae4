// Writes each instruction with what it changed.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "hosted/report/source_map.hpp"
#include "machine/api/write_log.hpp"
#include "machine/machine.hpp"
#include "support/file_buffer.hpp"

namespace jit360::tools {

struct MachineOptions;

/// Traces for as long as it lives. Failures to write throw.
class Tracer final : private Monitor {
public:
    /// Without a path it writes to standard error. `program`, if any, must outlive it.
    Tracer(Machine& machine, const std::optional<std::string>& path,
           const hosted::Program* program = nullptr);
    ~Tracer() override;
    Tracer(const Tracer&) = delete;
    Tracer& operator=(const Tracer&) = delete;

    /// Writes all that is outstanding. Call it before saying how a run ended.
    void flush();

private:
    void run(Engine& engine, std::uint64_t limit) override;
    /// Since the last call, given that the next instruction in sequence is at `next`.
    std::string changes(Address next);
    void note_outside_changes();
    void write(std::string line);

    Machine& machine_;
    const Cpu& cpu_;
    std::optional<hosted::SourceMap> map_;
    FileBuffer file_;
    CpuState last_;
    std::vector<Extent> stores_;
    WriteLog log_;
};

/// Null unless the options ask for a trace.
std::unique_ptr<Tracer> start_trace(Machine& machine, const MachineOptions& options,
                                    const hosted::Program* program = nullptr);

}  // namespace jit360::tools
