#include "tools/debug/trace.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include "arch/cpu/inspection.hpp"
#include "hosted/data/printer.hpp"
#include "hosted/report/values.hpp"
#include "support/strings.hpp"
#include "tools/commands.hpp"
#include "tools/interrupt.hpp"

namespace jit360::tools {
namespace {

/// All that any instruction but MVCL can store.
constexpr std::uint32_t most_bytes_shown = 256;

Descriptor open_trace(const std::optional<std::string>& path) {
    Descriptor file =
        !path || *path == "-"
            ? Descriptor::duplicate(path ? STDOUT_FILENO : STDERR_FILENO)
            : Descriptor(::open(path->c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
    if (!file.is_open()) throw_cannot("write", path ? std::string_view(*path) : "standard error");
    return file;
}

std::string register_changes(const CpuState& old, const CpuState& now) {
    std::string text;
    for (std::size_t r = 0; r < now.gpr.size(); ++r) {
        if (now.gpr[r] != old.gpr[r]) text += fmt::format(" R{}={:08X}", r, now.gpr[r]);
    }
    for (std::size_t r = 0; r < now.fpr.size(); ++r) {
        if (now.fpr[r] != old.fpr[r]) text += fmt::format(" F{}={:016X}", 2 * r, now.fpr[r]);
    }
    const auto& cr = now.control.cr;
    for (std::size_t r = 0; r < cr.size(); ++r) {
        if (cr[r] != old.control.cr[r]) text += fmt::format(" CR{}={:08X}", r, cr[r]);
    }
    return text;
}

std::string psw_changes(Psw old, const Psw& now, Address next) {
    const bool has_new_code =
        std::exchange(old.condition_code, now.condition_code) != now.condition_code;
    old.instruction_address = now.instruction_address;
    if (old != now) return fmt::format(" PSW={:016X}", now.to_bits());
    std::string text;
    if (has_new_code) text = fmt::format(" CC={}", static_cast<unsigned>(now.condition_code));
    if (now.instruction_address == next) return text;
    return text + fmt::format(" -> {:06X}", now.instruction_address.value());
}

}  // namespace

Tracer::Tracer(Machine& machine, const std::optional<std::string>& path,
               const hosted::Program* program)
    : machine_(machine),
      cpu_(machine.cpu()),
      file_(open_trace(path), path.value_or("standard error")),
      last_(cpu_.state),
      log_(machine.storage(), stores_) {
    if (program != nullptr) map_.emplace(*program);
    machine.set_monitor(this);
}

Tracer::~Tracer() {
    machine_.set_monitor(nullptr);
    try {
        file_.pubsync();
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch)
        // There is text left only if another failure is already on its way to the user.
    }
}

void Tracer::flush() {
    note_outside_changes();
    file_.pubsync();
}

void Tracer::run(Engine& engine, std::uint64_t limit) {
    note_outside_changes();
    const std::uint64_t& count = cpu_.state.instruction_count;
    while (!cpu_.stop && count < limit) {
        if (is_interrupted()) {
            // The limit may be seconds away at this pace.
            machine_.cpu().stop = Stop{Stop::Reason::breakpoint, {}, {}};
            return;
        }
        const Address address = cpu_.state.psw.instruction_address;
        const std::optional<Instruction> instruction = instruction_at(cpu_, address);
        engine.run(count + 1);
        if (count == last_.instruction_count) return;
        std::string place;
        if (map_ && map_->program().section_at(address) != nullptr) place = map_->place(address);
        write(fmt::format("{:06X}  {:42}{:{}}{}", address.value(),
                          instruction ? hosted::as_instruction(*instruction, cpu_.model())
                                      : "no instruction can be fetched",
                          place, map_ ? 16 : 0,
                          changes(address + (instruction ? instruction->length() : 0))));
    }
    // A booted machine may now say that it has stopped, or wait for a long time.
    if (cpu_.stop && cpu_.stop->reason == Stop::Reason::wait) file_.pubsync();
}

std::string Tracer::changes(Address next) {
    std::string text = register_changes(last_, cpu_.state);
    coalesce(stores_);
    for (const auto [start, length] : stores_) {
        const auto shown =
            cpu_.storage().bytes().subspan(start.value(), std::min(length, most_bytes_shown));
        text += fmt::format(" [{:06X}]={}", start.value(), hosted::as_hex(shown));
        if (length > shown.size()) text += fmt::format("...({} bytes)", length);
    }
    text += psw_changes(last_.psw, cpu_.state.psw, next);
    stores_.clear();
    last_ = cpu_.state;
    return text;
}

/// Those of the supervisor, a channel or an interruption. Loading the program is not one.
void Tracer::note_outside_changes() {
    const std::string text = changes(last_.psw.instruction_address);
    if (!text.empty() && last_.instruction_count != 0) write("        then" + text);
}

void Tracer::write(std::string line) {
    erase_trailing_blanks(line);
    hosted::write(file_, line += '\n');
}

std::unique_ptr<Tracer> start_trace(Machine& machine, const MachineOptions& options,
                                    const hosted::Program* program) {
    if (!options.traces && !options.trace_file) return nullptr;
    return std::make_unique<Tracer>(machine, options.trace_file, program);
}

}  // namespace jit360::tools
