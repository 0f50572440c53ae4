#include "machine/api/emulator.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "support/rounding.hpp"
#include "support/strings.hpp"
#include "support/unicode.hpp"

namespace jit360 {
namespace {

// Past the locations that the CPU uses, and within the smallest storage.
constexpr Address return_address{0x200};
constexpr Address save_area{0x208};
/// EXIT in OS/360. It is known by its place, so a hook may use the number.
constexpr std::array<Byte, 2> exit_instruction{0x0A, 3};

std::string joined(const std::vector<assembler::Diagnostic>& diagnostics) {
    std::string text;
    for (const assembler::Diagnostic& diagnostic : diagnostics) text += to_string(diagnostic);
    return text;
}

}  // namespace

AssemblyError::AssemblyError(std::vector<assembler::Diagnostic> diagnostics)
    : std::runtime_error(joined(diagnostics)), diagnostics_(std::move(diagnostics)) {}

Address Emulator::load_source(std::string_view source, Address origin, assembler::Options options) {
    options.model = &machine_.cpu().model();
    assembler::Assembly assembly = assembler::assemble(source, options);
    if (!assembly.succeeded()) throw AssemblyError(std::move(assembly.diagnostics));
    return load(assembly.module, origin);
}

Address Emulator::load(const assembler::Module& module, Address origin) {
    if (const std::vector<std::string> names = module.unresolved_externals(); !names.empty()) {
        throw std::invalid_argument(fmt::format("the external symbol {} is not defined", names[0]));
    }
    const std::vector<Byte> image = module.image({.with_reserved = true, .offset = origin.value()});
    // What lies before START may belong to another module.
    const auto first = std::ranges::find(module.sections, assembler::SectionKind::control,
                                         &assembler::Section::kind);
    const std::uint32_t start = first == module.sections.end() ? 0 : first->origin.value();
    if (origin.value() + image.size() > machine_.storage().size()) {
        throw std::invalid_argument(fmt::format("{} bytes at address {:06X} do not fit in storage",
                                                image.size(), origin.value()));
    }
    machine_.load(std::span(image).subspan(start), origin + start);

    const Extent extent{origin + start, static_cast<std::uint32_t>(image.size() - start)};
    std::erase_if(modules_, [&](const Loaded& other) { return other.extent.overlaps(extent); });
    auto& labels = modules_.emplace_back(Loaded{extent, {}}).labels;
    for (const assembler::Symbol& symbol : module.symbols) {
        if (symbol.section &&
            module.sections[*symbol.section].kind == assembler::SectionKind::control) {
            labels[symbol.name] = origin + static_cast<std::uint32_t>(symbol.value);
        }
    }
    return origin + module.entry_point().value();
}

Address Emulator::next_origin() const {
    std::uint32_t end = default_origin.value();
    for (const auto& [extent, labels] : modules_)
        end = std::max(end, extent.start.value() + extent.length);
    return Address(std::min(round_up(end, 8U), Address::space - 8));
}

Address Emulator::address_of(std::string_view label) const {
    const std::string name = to_upper(label);
    const auto latest = std::find_if(modules_.rbegin(), modules_.rend(), [&](const auto& module) {
        return module.labels.contains(name);
    });
    if (latest != modules_.rend()) return latest->labels.at(name);
    throw std::out_of_range(fmt::format("there is no label {}", label));
}

void Emulator::call(Address routine) {
    write(return_address, exit_instruction);
    gpr(13) = save_area.value();
    gpr(14) = return_address.value();
    gpr(15) = routine.value();
    state().psw = Psw{};
    state().psw.instruction_address = routine;
    state().psw.problem_state = true;
    machine_.cpu().stop.reset();
}

Emulator::Outcome Emulator::run(std::uint64_t budget) {
    machine_.cpu().intercepts_interruptions = true;
    const std::uint64_t first = state().instruction_count;
    const std::uint64_t limit = first + std::min(budget, Machine::no_limit - first);
    Outcome outcome;
    for (bool goes_on = true; goes_on;) {
        const std::optional<Stop> stop = machine_.run(limit).stop;
        outcome = {stop ? Outcome::Kind::stopped : Outcome::Kind::budget_spent,
                   state().instruction_count - first, state().psw.instruction_address};
        goes_on =
            stop && stop->reason == Stop::Reason::intercepted && serve(stop->interruption, outcome);
    }
    return outcome;
}

bool Emulator::serve(const Interruption& interruption, Outcome& outcome) {
    outcome.address = outcome.address - interruption.instruction_length;
    if (interruption.kind != InterruptionClass::supervisor_call) {
        outcome.kind = Outcome::Kind::program_check;
        outcome.exception = static_cast<ProgramInterruption>(interruption.code);
        return false;
    }
    if (outcome.address == return_address) {
        // Another run() must not go on into the save area.
        state().psw.instruction_address = return_address;
        outcome.kind = Outcome::Kind::returned;
        return false;
    }
    outcome.kind = Outcome::Kind::supervisor_call;
    outcome.svc = static_cast<Byte>(interruption.code);
    // Held here too, as a hook may replace itself.
    const std::shared_ptr<Hook> hook = hooks_[outcome.svc];
    return hook && *hook && (*hook)(*this) == Action::resume;
}

void Emulator::require(Address start, std::size_t length) const {
    if (start.value() + length > machine_.storage().size()) {
        throw std::out_of_range(fmt::format("{} bytes at address {:06X} pass the end of storage",
                                            length, start.value()));
    }
}

std::vector<Byte> Emulator::read(Address start, std::uint32_t length) const {
    require(start, length);
    std::vector<Byte> bytes(length);
    machine_.storage().read(start, bytes);
    return bytes;
}

void Emulator::write(Address start, std::span<const Byte> bytes) {
    require(start, bytes.size());
    machine_.storage().write(start, bytes);
}

std::uint32_t Emulator::read_word(Address at) const {
    return load_big_endian<std::uint32_t>(read(at, 4).data());
}

void Emulator::write_word(Address at, std::uint32_t value) {
    std::array<Byte, 4> bytes{};
    store_big_endian(bytes.data(), value);
    write(at, bytes);
}

std::string Emulator::read_text(Address start, std::uint32_t length, CodePage page) const {
    std::string text;
    for (const Byte code : read(start, length)) append_utf8(text, from_ebcdic(code, page));
    return text;
}

}  // namespace jit360
