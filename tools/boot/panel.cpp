#include "tools/boot/panel.hpp"

#include <fmt/core.h>

#include <stdexcept>

#include "arch/cpu/inspection.hpp"
#include "arch/ebcdic.hpp"

namespace jit360::tools {
namespace {

using Kind = Step::Place::Kind;

Address locate(const Cpu& cpu, const Step::Place& place, std::uint32_t offset) {
    const Address address = Address(*place.index) + offset;
    if (place.kind == Kind::logical) {
        if (const auto absolute = absolute_address(cpu, address)) return *absolute;
        throw devices::DeviceError(
            fmt::format("address {:06X} does not translate", address.value()));
    }
    if (!cpu.storage().contains(address, 1)) {
        throw devices::DeviceError(
            fmt::format("address {:06X} is outside storage", address.value()));
    }
    return apply_prefix(address, cpu.state.control.prefix);
}

std::string show_storage(const Cpu& cpu, const Step& step) {
    constexpr std::uint32_t width = 16;
    std::string lines;
    for (std::uint32_t row = 0; row < step.length; row += width) {
        std::string digits;
        std::string characters;
        for (std::uint32_t at = row; at < std::min(row + width, step.length); ++at) {
            const Byte byte = cpu.storage().read(locate(cpu, step.place, at));
            const char32_t character = from_ebcdic(byte);
            digits += fmt::format("{}{:02X}", at % 4 == 0 ? " " : "", byte);
            characters += character >= ' ' && character <= '~' ? static_cast<char>(character) : '.';
        }
        const Address address = Address(*step.place.index) + row;
        lines += fmt::format("{:06X} {:<36}  *{}*\n", address.value(), digits, characters);
    }
    return lines;
}

std::string show_registers(const CpuState& state, const Step::Place& place) {
    const bool is_float = place.kind == Kind::fpr;
    const char* name = is_float ? "FPR" : place.kind == Kind::cr ? "CR" : "R";
    std::string lines;
    for (unsigned number = 0; number < (is_float ? 8 : 16); number += is_float ? 2 : 1) {
        if (place.index && number != *place.index) continue;
        const std::uint64_t value = is_float                 ? state.fpr[number / 2]
                                    : place.kind == Kind::cr ? state.control.cr[number]
                                                             : state.gpr[number];
        const bool ends_line = place.index || is_float || number % 4 == 3;
        lines += fmt::format("{}{:<2} {:0{}X}{}", name, number, value, is_float ? 16 : 8,
                             ends_line ? "\n" : "  ");
    }
    return lines;
}

std::string display(System& system, const Step& step) {
    const Cpu& cpu = system.machine().cpu();
    switch (step.place.kind) {
        case Kind::state: return system.describe_state() + '\n';
        case Kind::real:
        case Kind::logical: return show_storage(cpu, step);
        default: return show_registers(cpu.state, step.place);
    }
}

void alter_storage(Cpu& cpu, const Step& step) {
    std::vector<Address> addresses;
    addresses.reserve(step.bytes.size());
    for (std::uint32_t at = 0; at < step.bytes.size(); ++at) {
        addresses.push_back(locate(cpu, step.place, at));
    }
    for (std::size_t at = 0; at < addresses.size(); ++at) {
        // Without the change bit, a pager would drop the alteration.
        cpu.storage().record(Access::store, addresses[at], 1);
        cpu.storage().write(addresses[at], step.bytes[at]);
    }
}

void alter(System& system, const Step& step) {
    Cpu& cpu = system.machine().cpu();
    const bool was_stopped = cpu.stop && cpu.stop->reason == Stop::Reason::stopped;
    const auto word = [&] { return load_big_endian<std::uint32_t>(step.bytes.data()); };
    const auto doubleword = [&] { return load_big_endian<std::uint64_t>(step.bytes.data()); };
    switch (step.place.kind) {
        case Kind::real:
        case Kind::logical: return alter_storage(cpu, step);
        case Kind::gpr: cpu.state.gpr[*step.place.index] = word(); return;
        case Kind::fpr: cpu.state.fpr[*step.place.index / 2] = doubleword(); return;
        case Kind::cr: cpu.state.control.cr[*step.place.index] = word(); break;
        case Kind::state: cpu.load_psw(doubleword()); break;
    }
    // Starting takes up the new PSW and masks.
    system.stop();
    if (!was_stopped) system.start();
}

}  // namespace

std::string work_panel(System& system, const Step& step) {
    using enum Step::Verb;
    std::string lines;
    switch (step.verb) {
        case ipl: system.ipl(step.device); break;
        case mount:
        case unmount: system.mount(step.device, step.arguments); break;
        case console: system.choose_console(step.device); break;
        case stop: system.stop(); break;
        case start: system.start(); break;
        case restart: system.restart(); break;
        case reset: system.reset(Reset::system); break;
        case clear: system.reset(Reset::clear); break;
        case external: system.signal(ExternalSignal::interrupt_key); break;
        case alter: tools::alter(system, step); break;
        case display: return tools::display(system, step);
        case help: return step_help();
        case devices:
            for (const std::string& line : system.describe_devices()) lines += line + '\n';
            break;
        default: break;
    }
    return lines;
}

}  // namespace jit360::tools
