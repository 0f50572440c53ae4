// The commands, and the options that several of them share.
#include <stdexcept>

#include "tools/cli/option_values.hpp"
#include "tools/commands.hpp"
#include "tools/media/commands.hpp"

namespace jit360::tools {

void add_model(Grammar& command, const Model*& model) {
    command.value("--model", "s370|s360|s360-1964|s360-67|sys80", model, parse_model,
                  "CPU model (default s370), less any features, as in s360,no-decimal");
}

void add_source_options(Grammar& command, SourceOptions& source) {
    command.list("-I", "DIR", source.include_folders, "Look for macros and COPY members here too");
    command.value("--dialect", "ibm|os3", source.dialect, parse_dialect,
                  "Assembler dialect (default ibm, or os3 under sys80)");
    command.value("--code-page", "037|500|1047|1140", source.code_page, parse_code_page,
                  "EBCDIC code page (default 037)");
    command.text("--sysparm", "TEXT", source.sysparm, "The value of &SYSPARM");
}

void add_machine_options(Grammar& command, MachineOptions& options) {
    Configuration& machine = options.configuration;
    add_model(command, machine.model);
    command.value("--engine", "jit|interp|baseline|jit-eager|verify", machine.engine, parse_engine,
                  "What runs the code (default jit); verify runs jit and interp in lockstep");
    command.value("--storage", "SIZE", machine.storage_size, parse_storage_size,
                  "Main storage, such as 256K (default 16M)");
    command.value("--clock", "real|virtual", machine.clock, parse_clock,
                  "A virtual clock makes runs repeat exactly (default real)");
    command.value("--max-instructions", "N", options.max_instructions, parse_count,
                  "Stop a runaway program");
    command.flag("--stats", options.statistics, "Report counts and times on standard error");
    command.flag("--profile", machine.profile, "List the hottest code on standard error");
    command.flag("--trace", options.traces,
                 "Write each instruction and its effects on standard error");
    command.text("--trace-file", "FILE", options.trace_file, "Write that trace here instead");
    command.value("--host-level", "portable|x86-64-v3|neon", machine.jit.host_level,
                  parse_host_level,
                  "Host instructions to use (default: the best that this CPU has)");
    command.value("--code-cache", "SIZE", machine.jit.cache_size, parse_cache_size,
                  "Room for translated code (default 256M)");
    const auto tune = [&machine](const std::string& text) {
        jit::set_parameters(machine.jit, text);
    };
    command.value("--jit-param", "NAME=N,...", tune,
                  "Tune the JIT; an unknown name lists them all");
    command.flag("--perf-map", machine.jit.perf_map, "Name translations for Linux perf");
}

void add_run_options(Grammar& command, RunCommand& run) {
    command.words("PROGRAM", "FILE", run.programs,
                  "Assembler, COBOL (.cbl), FORTRAN (.f) or PL/I (.pli); object decks; job decks");
    command.list("--library", "FILE", run.libraries,
                 "A tape, XMIT file, disk or folder that has compilers, programs or routines");
    command.text("--program", "NAME", run.member, "Run this load module from the libraries")
        .excludes(command.find("PROGRAM"));
    command.text("--datasets", "DIR", run.datasets, "Where a job's permanent data sets live");
    command.text("--compiler", "NAME", run.compiler,
                 "Such as IEYFORT (default: the best in the libraries)");
    command.text("--compiler-parm", "TEXT", run.compiler_parm, "Options for the compiler");
    add_source_options(command, run.source);
    const auto bind = [&run](const std::string& text) {
        return with_binding(run.supervisor.bindings, text);
    };
    command
        .value("--dd", "NAME=PATH", run.supervisor.bindings, bind,
               "Bind a file; then any of ,binary ,blocks ,append ,recfm=FB ,lrecl=N ,blksize=N")
        .repeats();
    command.text("--parm", "TEXT", run.supervisor.parm, "The parameter that register 1 leads to");
    command.value("--carriage-control", "raw|asa", run.supervisor.carriage_control,
                  parse_carriage_control,
                  "raw prints column 1, asa obeys it (default: as declared)");
    command.value("--fill", "assist|zero", run.supervisor.fill, parse_fill,
                  "What undefined storage and registers hold");
    command.value("--system", "os|dos|pc370|os3", run.supervisor.system, parse_system,
                  "Whose SVC numbers apply (default: by the macros used)");
    command.value("--amode", "24|31", run.supervisor.addressing_31, parse_amode,
                  "The addressing mode (default: as AMODE declares, or 24)");
    command.value("--entry", "NAME", run.link.entry, parse_symbol, "Start at this external symbol");
    command.value("--load-address", "HEX", run.link.origin, parse_load_address,
                  "Where the first section goes (default: 1000, or 0 under ASSIST)");
    command.text("--map", "FILE", run.map, "Write a load map; - is standard output");
    add_machine_options(command, run.machine);
}

namespace {

void add_options(Grammar& command, RunCommand& run) {
    add_run_options(command, run);
    command.text("--listing", "FILE", run.listing, "Write the listings; - is standard output");
    command
        .flag("--check", run.checks_decimals,
              "Warn of decimal digits that are silently lost; the program is interpreted")
        .excludes(command.find("--profile"))
        .excludes(command.find("--trace"))
        .excludes(command.find("--trace-file"));
    command.examples({"jit360 run prog.asm < cards.txt",
                      "jit360 run payroll.cbl --library compilers.aws",
                      "jit360 run main.asm sub.obj -I macros --parm TEST",
                      "jit360 run billing.asm --dd METERS=meters.txt --dd BILLS=bills.txt",
                      "jit360 run prog.asm --max-instructions 100 --trace"});
}

void add_options(Grammar& command, AsmCommand& assemble) {
    command.text("SOURCE", "FILE", assemble.path, "Assembler source").required();
    add_source_options(command, assemble.source);
    command.text("-o,--output", "FILE", assemble.output,
                 "The file to write; - is standard output. Without it, only check the source");
    command.value("--format", "object|image", assemble.format, parse_format,
                  "A deck (the default), or storage from address 0");
    command.text("--listing", "FILE", assemble.listing, "Write a listing too");
    add_model(command, assemble.model);
    command.examples({"jit360 asm prog.asm", "jit360 asm prog.asm -o prog.obj --listing prog.lst",
                      "jit360 asm standalone.asm --format image -o storage.bin"});
}

void add_options(Grammar& command, BenchCommand& bench) {
    add_run_options(command, bench.program);
    for (const char* name :
         {"--engine", "--stats", "--profile", "--map", "--trace", "--trace-file"}) {
        command.remove(name);
    }
    bench.program.machine.configuration.clock = ClockMode::virtual_time;
    command.find("--clock").describe("virtual (default), or real to compare no results");
    Option program = command.find("PROGRAM").required(false);
    Option image = command.text("--image", "FILE", bench.image, "Time a storage image instead");
    image.excludes(program);
    command.value("--engines,--engine", "LIST", bench.engines, parse_engines,
                  "Such as jit,interp (default jit)");
    command.value("--runs", "N", bench.runs, parse_positive_count, "On each engine (default 5)");
    command.flag("--json", bench.json, "Print the report as JSON");
    command.examples({"jit360 bench prog.asm --engines jit,interp",
                      "jit360 bench --image storage.bin --runs 10 --json"});
    command.check([program, image, &bench] {
        if (!program.given() && !image.given() && bench.program.member.empty()) {
            throw std::invalid_argument("PROGRAM or --image is required");
        }
    });
}

void add_options(Grammar& command, FuzzCommand& fuzz) {
    Option seed = command.value("--seed", "N", fuzz.seed, parse_count,
                                "Makes a campaign repeat exactly (default: from the clock)");
    Option cases = command.value("--cases", "N", fuzz.cases, parse_count,
                                 "Check this many cases, counted over all shards");
    Option seconds = command.value("--seconds", "N", fuzz.seconds, parse_count,
                                   "Stop after this long (default 10, without --cases)");
    command.value("--jobs", "N", fuzz.jobs, parse_jobs, "Processes; 0 is one a core (default 1)");
    command.value("--shard", "I/N", fuzz.shard, parse_shard, "Run only part I of N");
    command.value("--kind", "single|sequence|loop|sprawl|raw|system", fuzz.recipe.kind, parse_kind,
                  "Only cases of this kind");
    command.value("--host-level", "portable|x86-64-v3|neon", fuzz.recipe.host_level,
                  parse_host_level,
                  "Only these host instructions (default: all that this CPU has)");
    add_model(command, fuzz.recipe.model);
    command.value("--max-differences", "N", fuzz.max_differences, parse_positive_count,
                  "Stop after this many (default 5)");
    command.text("--save", "DIR", fuzz.save_folder, "Where failing cases go (default .)");
    command.flag("--coverage", fuzz.coverage, "List each instruction's outcomes");
    command.value("--show", "N", fuzz.show, parse_count, "Only print this case").needs(seed);
    Option replay = command.words("--replay", "FILE", fuzz.replay, "Only run these saved cases");
    replay.excludes(seed).excludes(cases).excludes(seconds);
    command.flag("--in-process", fuzz.in_process, "Replay without forking, for a debugger")
        .needs(replay);
    command
        .text("--only", "NAMES", fuzz.only,
              "Test these instructions: classes such as decimal, or mnemonics")
        .excludes(replay);
    Option tape =
        command.text("--export", "FILE", fuzz.tape,
                     "Only write the cases (default 1000), as a tape that checks any machine");
    for (const char* name :
         {"--seconds", "--jobs", "--shard", "--coverage", "--show", "--replay"}) {
        tape.excludes(command.find(name));
    }
    command
        .value("--passes", "N", fuzz.passes, parse_positive_count,
               "How often the tape runs each case (default 100)")
        .needs(tape);
    command.flag("--portable", fuzz.recipe.is_portable,
                 "Number the cases as --export does, for --show");
    command.examples({"jit360 fuzz --seconds 60 --jobs 0",
                      "jit360 fuzz --seed 1 --cases 10000 --coverage", "jit360 fuzz --only MP,DP",
                      "jit360 fuzz --seed 1 --only decimal --export cases.aws"});
}

template <typename Settings>
void declare(Grammar& command) {
    auto& settings = command.settings<Settings>();
    add_options(command, settings);
    command.action([&settings] { return execute(settings); });
}

}  // namespace

void declare_commands(Grammar& jit360) {
    jit360.command("run", "Assemble and link a program, and run it", declare<RunCommand>);
    jit360.command("asm", "Check a source, or assemble it into a file", declare<AsmCommand>);
    jit360.command("boot", "Start an operating system, or a storage image", declare_boot);
    jit360.command("disk", "Make a disk image, or list one", declare_disk);
    jit360.command("tape", "Make a tape image, or list one", declare_tape);
    jit360.command("extract", "List or unpack the data sets of a tape, an XMIT file or a disk",
                   declare_extract);
    jit360.command("debug", "Run a program or a booted system step by step", declare_debug);
    jit360.command("disasm", "Turn an image or an object deck into source", declare_disasm);
    jit360.command("bench", "Time a program over repeated runs", declare<BenchCommand>);
    jit360.command("compare", "Time versions of a program against each other", declare_compare);
    jit360.command("profile", "Show which lines of a program take the time", declare_profile);
    jit360.command("explain", "Show what the JIT makes of a line", declare_explain);
    jit360.command("fuzz", "Test the JIT against the interpreter", declare<FuzzCommand>);
    jit360.command("manual", "Write the manual page", declare_manual);
    jit360.command("completion", "Write a script that lets a shell complete these commands",
                   declare_completion);
    jit360.examples({"jit360 run prog.asm", "jit360 debug prog.asm", "jit360 run --help"});
}

}  // namespace jit360::tools
