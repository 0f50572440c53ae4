// The commands of jit360, each a plain struct of options and a function that carries it out.
#pragma once

#include <cstdint>
#include <iosfwd>
#include <optional>
#include <string>
#include <vector>

#include "arch/cpu/input_output.hpp"
#include "assembler/dialect.hpp"
#include "hosted/link/linker.hpp"
#include "hosted/options.hpp"
#include "machine/machine.hpp"
#include "tools/cli/grammar.hpp"
#include "tools/exit_status.hpp"
#include "tools/fuzz/command.hpp"

namespace jit360::tools {

struct MachineOptions {
    Configuration configuration;
    std::uint64_t max_instructions = Machine::no_limit;
    bool statistics = false;
    bool traces = false;  ///< To standard error, unless there is a file
    std::optional<std::string> trace_file{};
};

using assembler::Dialect;

struct SourceOptions {
    std::vector<std::string> include_folders;
    std::optional<Dialect> dialect;  ///< By default that of the model or the job
    CodePage code_page = CodePage::cp037;
    std::string sysparm;
    std::optional<std::int64_t> time;  ///< As in assembler::Options
};

struct RunCommand {
    std::vector<std::string> programs;
    SourceOptions source;
    hosted::LinkOptions link;
    std::optional<std::string> map;
    MachineOptions machine;
    hosted::Options supervisor;
    std::optional<std::string> listing{};
    bool checks_decimals = false;
    std::vector<std::string> libraries{};
    std::string member{};  ///< A load module to run, in place of `programs`
    std::string datasets{};
    std::string compiler{};
    std::string compiler_parm{};
};

enum class OutputFormat : std::uint8_t { object, image };

struct AsmCommand {
    std::string path;
    SourceOptions source;
    const Model* model = &system370;
    std::optional<std::string> output;  ///< Without one, the source is only checked
    OutputFormat format = OutputFormat::object;
    std::optional<std::string> listing;
};

struct BootCommand {
    std::string image;
    std::optional<std::string> save_storage;
    MachineOptions machine;

    std::optional<std::string> configuration{};  ///< In place of the image
    std::optional<IoAddress> ipl{};
    std::optional<std::string> script{};
    /// How long a guest may do no I/O, and wait, before it counts as idle for good.
    std::optional<Time> patience{};
    bool overrides_storage = false;  ///< The machine's size counts, and not the configuration's
    bool shares_input = false;       ///< With a debugger: read it only when the guest needs a line
    std::optional<std::string> start_up_script{};  ///< In Hercules' commands
    std::optional<std::uint64_t> instructions_per_second{};
};

struct BenchCommand {
    RunCommand program;
    std::optional<std::string> image;  ///< In place of the program's source
    std::vector<EngineKind> engines{EngineKind::jit};
    std::uint64_t runs = 5;
    bool json = false;
};

void declare_commands(Grammar& jit360);
void declare_boot(Grammar& command);
void declare_compare(Grammar& command);
void declare_completion(Grammar& command);
void declare_debug(Grammar& command);
void declare_disasm(Grammar& command);
void declare_explain(Grammar& command);
void declare_manual(Grammar& command);
void declare_profile(Grammar& command);

void add_model(Grammar& command, const Model*& model);
void add_run_options(Grammar& command, RunCommand& run);
void add_source_options(Grammar& command, SourceOptions& source);
void add_boot_options(Grammar& command, BootCommand& boot);
void add_machine_options(Grammar& command, MachineOptions& options);

// Whatever these throw has a message for the user, and means ExitStatus::bad_usage.
ExitStatus execute(const RunCommand& command);
ExitStatus execute(const AsmCommand& command);
ExitStatus execute(const BootCommand& command);
ExitStatus execute(const BenchCommand& command);

// For `bench`, which brings a new machine for each run. They must change none of the user's files.
ExitStatus execute(const BootCommand& command, Machine& machine);

}  // namespace jit360::tools
