#include "hosted/services/espie.hpp"

#include <fmt/core.h>

namespace jit360::hosted {
namespace {

/// The extended program interruption element, as IHAEPIE maps it.
namespace epie {
constexpr std::uint32_t name = 0xC5D7C9C5;  ///< C'EPIE'
constexpr std::uint32_t parameter = 4;
constexpr std::uint32_t registers = 8;
constexpr std::uint32_t psw = 72;
constexpr std::uint32_t length_and_code = 80;
constexpr std::uint32_t access_registers = 88;
constexpr std::uint32_t flags = 153;
constexpr Byte resume_with_wide_registers = 0x40;
constexpr std::uint32_t wide_registers = 160;
constexpr std::uint32_t size = 288;
}  // namespace epie

constexpr std::size_t most_espie_environments = 100'000;

bool names_code(std::uint16_t codes, unsigned code) {
    return code < 16 && (codes & 0x8000U >> code) != 0;
}

/// The four interruptions that the program mask can hold back are let in if they are named.
ProgramMask mask_for(std::uint16_t codes) {
    unsigned bits = 0;
    for (const unsigned code : {8, 10, 13, 14})
        bits = bits << 1U | (names_code(codes, code) ? 1 : 0);
    return {static_cast<Byte>(bits)};
}

}  // namespace

void Espie::serve() {
    switch (task_.gpr(0)) {
        case 4: return set();
        case 8: return reset();
        case 12: return test();
        default: abend(0x46D, fmt::format("ESPIE has no function {}", task_.gpr(0)));
    }
}

void Espie::set() {
    if (environments_.size() == most_espie_environments) {
        abend(0x46D, fmt::format("ESPIE SET has been issued {} times more than RESET",
                                 most_espie_environments));
    }
    const Address list = task_.address_in(1);
    Psw& psw = task_.cpu.state.psw;
    const Environment added{task_.address_at(list), task_.word(list + 4),
                            task_.cpu.fetch<std::uint16_t>(list + 8), psw.addressing_31,
                            psw.program_mask};
    if (!element_) element_ = task_.allocate(epie::size);
    task_.gpr(1) = static_cast<std::uint32_t>(environments_.size());
    task_.gpr(15) = 0;
    psw.program_mask = mask_for(added.codes);
    environments_.push_back(added);
}

void Espie::reset() {
    const std::uint32_t token = task_.gpr(1);
    if (token > environments_.size())
        abend(0x46D,
              fmt::format("ESPIE RESET has the token {:08X}, which is not in effect", token));
    if (token < environments_.size())
        task_.cpu.state.psw.program_mask = environments_[token].earlier_mask;
    environments_.resize(token);
    task_.gpr(15) = 0;
}

void Espie::test() {
    task_.gpr(15) = environments_.empty() ? 8 : 0;
    if (environments_.empty()) return;
    const Environment& current = environments_.back();
    const Address list = task_.address_in(1);
    task_.cpu.store(list, current.routine.value());
    task_.cpu.store(list + 4, current.parameter);
    task_.cpu.store(list + 8, std::uint64_t{current.codes} << 48U);
}

bool Espie::take(Interruption interruption) {
    if (environments_.empty() || in_exit_ || !element_) return false;
    const Environment& current = environments_.back();
    if (!names_code(current.codes, interruption.code)) return false;

    Cpu& cpu = task_.cpu;
    const Address element = *element_;
    cpu.store(element, epie::name);
    cpu.store(element + epie::parameter, current.parameter);
    for (unsigned r = 0; r < 16; ++r) {
        cpu.store(element + epie::registers + 4 * r, task_.gpr(r));
        cpu.store(element + epie::access_registers + 4 * r, cpu.ar(Register(r)));
        cpu.store(element + epie::wide_registers + 8 * r, std::uint64_t{task_.gpr(r)});
    }
    cpu.store(element + epie::psw, cpu.state.psw.to_esa_bits());
    cpu.store(element + epie::length_and_code,
              std::uint32_t{interruption.instruction_length} << 16U | interruption.code);
    cpu.store(element + epie::flags, Byte{0});
    in_exit_ = true;
    cpu.state.psw.addressing_31 = current.addressing_31;
    task_.call(current.routine, [this](const CpuState&) { resume(); });
    task_.gpr(1) = element.value();
    return true;
}

/// The routine may have changed the element.
void Espie::resume() {
    in_exit_ = false;
    Cpu& cpu = task_.cpu;
    const Address element = element_.value();
    const bool is_wide =
        (cpu.fetch<Byte>(element + epie::flags) & epie::resume_with_wide_registers) != 0;
    for (unsigned r = 0; r < 16; ++r) {
        task_.gpr(r) = task_.word(is_wide ? element + epie::wide_registers + 8 * r + 4
                                          : element + epie::registers + 4 * r);
    }
    const auto bits = cpu.fetch<std::uint64_t>(element + epie::psw);
    const Psw old = Psw::from_bits(bits);
    Psw& psw = cpu.state.psw;
    psw.instruction_address = old.instruction_address;
    psw.condition_code = old.condition_code;
    psw.program_mask = old.program_mask;
    psw.addressing_31 = (bits & Psw::mode_bit) != 0 && cpu.model().has(Facility::esa390);
}

}  // namespace jit360::hosted
