// jit360 boot: a configured system, or a storage image on the bare machine.
#include <fmt/core.h>
#include <sys/mman.h>

#include <charconv>
#include <cmath>
#include <stdexcept>

#include "machine/system/standstill.hpp"
#include "tools/bench/profile_report.hpp"
#include "tools/boot/session.hpp"
#include "tools/boot/step.hpp"
#include "tools/cli/option_values.hpp"
#include "tools/debug/trace.hpp"
#include "tools/files.hpp"
#include "tools/interrupt.hpp"
#include "tools/messages.hpp"

namespace jit360::tools {
namespace {

Time parse_patience(std::string_view text) {
    constexpr std::uint64_t year = 365 * 24 * 3600;
    const std::uint64_t seconds = parse_positive_count(text);
    if (seconds > year) throw std::invalid_argument("at most a year");
    return std::chrono::seconds(seconds);
}

std::uint64_t parse_mips(std::string_view text) {
    double mips = 0;
    const char* begin = std::to_address(text.begin());
    const auto [end, error] =
        std::from_chars(begin, begin + text.size(), mips, std::chars_format::fixed);
    const bool is_in_range = mips >= 0.001 && mips <= 100'000;
    if (error != std::errc{} || end != begin + text.size() || !is_in_range) {
        throw std::invalid_argument("a number from 0.001 to 100000, such as 0.5");
    }
    return static_cast<std::uint64_t>(std::llround(mips * 1e6));
}

void save_storage(Storage& storage, const std::string& path) {
#ifdef MADV_POPULATE_READ
    // Reading what the guest never touched would take a host page fault for every 4K. These hints
    // map it all at once to the kernel's page of zeros; if they are refused, it only takes longer.
    ::madvise(storage.unwatched_data(), storage.size(), MADV_HUGEPAGE);
    ::madvise(storage.unwatched_data(), storage.size(), MADV_POPULATE_READ);
#endif
    write_file(path, storage.bytes());
}

ExitStatus run_to_end(const BootCommand& command, BootSession& session) {
    catch_interrupts();
    const std::uint64_t limit = command.machine.max_instructions;
    std::optional<ExitStatus> status;
    try {
        if (command.machine.trace_file) check_spares_inputs(command, *command.machine.trace_file);
        const std::unique_ptr<Tracer> tracer = start_trace(session.machine(), command.machine);
        status = session.advance(limit);
        if (tracer) tracer->flush();
    } catch (...) {
        session.close();
        throw;
    }
    const Cpu& cpu = session.machine().cpu();
    if (!status && is_interrupted()) status = conclude(cpu, ExitStatus::interrupted, "interrupted");
    if (!status) {
        status = conclude(cpu, ExitStatus::limit_reached,
                          fmt::format("stopped at the limit of {} instructions", limit));
    }
    return finish(command, session, *status);
}

}  // namespace

ExitStatus conclude(const Cpu& cpu, ExitStatus status, std::string_view what) {
    report(fmt::format("{}; PSW {}", what, format_psw(cpu)));
    return status;
}

std::unique_ptr<BootSession> start_session(const BootCommand& command) {
    if (command.save_storage) check_writable(*command.save_storage);
    if (!command.configuration) return start_image_session(command, nullptr);
    if (command.save_storage) check_spares(*command.save_storage, *command.configuration);
    return start_system_session(command);
}

void check_spares_inputs(const BootCommand& command, const std::string& path) {
    check_spares(path, command.configuration.value_or(command.image));
    if (command.script) check_spares(path, *command.script);
    if (command.start_up_script) check_spares(path, *command.start_up_script);
}

ExitStatus finish(const BootCommand& command, BootSession& session, ExitStatus status) {
    const bool is_closed = session.close();
    Machine& machine = session.machine();
    machine.confirm();
    report_missing_jit(machine.statistics());
    if (command.machine.statistics) report_statistics(machine.statistics());
    if (command.machine.configuration.profile) report_profile(machine);
    if (command.save_storage) save_storage(machine.storage(), *command.save_storage);
    return is_closed ? status : ExitStatus::bad_usage;
}

void add_boot_options(Grammar& command, BootCommand& boot) {
    const Option configuration =
        command.text("CONFIG", "FILE", boot.configuration, "A Hercules configuration file");
    command.value("--ipl", "DEVICE", boot.ipl, parse_device, "Load from this device at once")
        .needs(configuration);
    command.text("--script", "FILE", boot.script, "Follow these steps in place of an operator")
        .needs(configuration);
    command.text("--rc", "FILE", boot.start_up_script, "Run a Hercules start-up script")
        .needs(configuration);
    command.value("--mips", "N", boot.instructions_per_second, parse_mips,
                  "Run at most N million instructions a second");
    command
        .value("--patience", "SECONDS", boot.patience, parse_patience,
               "Idle for good means waiting this long without I/O (default 30; virtual: 3600)")
        .needs(configuration);
    Option image = command.text("--image", "FILE", boot.image,
                                "Load at address 0, start from the PSW there, and run to a wait");
    image.excludes(configuration);
    command.text("--save-storage", "FILE", boot.save_storage, "Write all of storage at the end");
    add_machine_options(command, boot.machine);

    command.check([&boot, image, storage = command.find("--storage")] {
        if (!boot.configuration && !image.given()) {
            throw std::invalid_argument("CONFIG or --image is required");
        }
        constexpr std::uint64_t virtual_speed =
            1'000'000 * TodClock::units_per_microsecond / TodClock::units_per_instruction;
        if (boot.machine.configuration.clock != ClockMode::real &&
            boot.instructions_per_second > virtual_speed) {
            throw std::invalid_argument("--mips can be at most 16 with a virtual clock");
        }
        boot.overrides_storage = storage.given();
    });
}

void declare_boot(Grammar& command) {
    auto& boot = command.settings<BootCommand>();
    add_boot_options(command, boot);
    command.examples({"jit360 boot examples/powers.cnf --ipl 00C",
                      "jit360 boot system.cnf --script jobs.script --clock virtual",
                      "jit360 boot conf/system.cnf --rc scripts/ipl.rc",
                      "jit360 boot --image program.bin --save-storage after.bin"});
    command.action([&boot] { return execute(boot); });
}

ExitStatus execute(const BootCommand& command) {
    return run_to_end(command, *start_session(command));
}

ExitStatus execute(const BootCommand& command, Machine& machine) {
    return run_to_end(command, *start_image_session(command, &machine));
}

}  // namespace jit360::tools
