#include "jit/backend/a64/assembler.hpp"

#include <asmjit/arm/a64utils.h>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstring>
#include <stdexcept>
#include <string>

#include "jit/backend/exit_table.hpp"

namespace jit360::jit::a64 {
namespace {

using Id = host::Inst;

// The instructions that hold a distance, with zeros for it. asmjit wants labels for these.
namespace relative {
constexpr std::uint32_t b = 0x1400'0000, bl = 0x9400'0000, b_cond = 0x5400'0000;
constexpr std::uint32_t cbz = 0xB400'0000, cbnz = 0xB500'0000;
constexpr std::uint32_t ldr_x = 0x5800'0000, ldr_q = 0x9C00'0000, adrp = 0x9000'0000;
}  // namespace relative

constexpr std::uint32_t long_field = 0x03FF'FFFF;   ///< Of B and BL
constexpr std::uint32_t short_field = 0x00FF'FFE0;  ///< Of the others

std::uint32_t patched(std::uint32_t instruction, CodeOffset site, CodeOffset target) {
    const std::uint32_t words = (target - site) >> 2U;
    const std::uint32_t kind = instruction & ~long_field;
    if (kind == relative::b || kind == relative::bl) return kind | (words & long_field);
    return (instruction & ~short_field) | (words << 5U & short_field);
}

/// Whether one MOVZ, MOVN or ORR makes the constant.
bool is_one_move(std::uint64_t constant) {
    const auto halfwords = std::bit_cast<std::array<std::uint16_t, 4>>(constant);
    return std::ranges::count(halfwords, 0) >= 3 || std::ranges::count(halfwords, 0xFFFF) >= 3 ||
           is_logical_immediate(constant, 8);
}

host::Reg sized(Vector vector, unsigned size) {
    const auto id = static_cast<unsigned>(vector);
    switch (size) {
        case 1: return host::VecB(id);
        case 2: return host::VecH(id);
        case 4: return host::VecS(id);
        case 8: return host::VecD(id);
        default: return host::VecV(id);
    }
}

host::Mem operand(HostAddress at, unsigned size) {
    const host::Gp base = host::x(static_cast<unsigned>(at.base));
    if (at.index == HostRegister::none) return host::ptr(base, at.displacement);
    return host::ptr(base, x(at.index), host::lsl(at.is_scaled ? std::countr_zero(size) : 0));
}

HostAddress address_of(Place place) {
    const auto number = static_cast<unsigned>(place.number);
    if (place.kind == Place::Kind::state) return HostAddress{reg::state} + number;
    return stack_top + offsetof(backend::HostFrame, slots) + 8 * number;
}

}  // namespace

bool is_logical_immediate(std::uint64_t constant, unsigned width) {
    return host::Utils::isLogicalImm(constant, 8 * width);
}

std::uint32_t encode_jump(CodeOffset site, CodeOffset target) {
    return patched(relative::b, site, target);
}

CodeOffset conditional_target(CodeOffset site, std::uint32_t instruction) {
    return site + 4 * (static_cast<std::int32_t>(instruction << 8U) >> 13);
}

void Assembler::Thrower::handleError(asmjit::Error /*error*/, const char* message,
                                     asmjit::BaseEmitter* /*origin*/) {
    throw std::logic_error(std::string("cannot assemble host code: ") + message);
}

Assembler::Assembler() {
    holder_.init(asmjit::Environment(asmjit::Arch::kAArch64));
    holder_.setErrorHandler(&thrower_);
    if (holder_.attach(this) != asmjit::kErrorOk) throw std::bad_alloc();
}

Assembler::~Assembler() noexcept {
    holder_.detach(this);
}

void Assembler::truncate(std::size_t size) {
    setOffset(size);
    end_of_last_access_ = 0;
    if (size == 0) literals_.clear();
}

CodeOffset Assembler::label() {
    end_of_last_access_ = 0;
    return here();
}

void Assembler::align_loop() {
    while (here() % 16 != 0) nop();
}

std::uint32_t Assembler::word_at(CodeOffset position) const {
    std::uint32_t word = 0;
    std::memcpy(&word, bufferData() + index_in_buffer(position), sizeof word);
    return word;
}

CodeOffset Assembler::add_relative(std::uint32_t instruction, CodeOffset target) {
    const CodeOffset site = here();
    add_word(patched(instruction, site, target));
    return site;
}

CodeOffset Assembler::jump(CodeOffset target) {
    return add_relative(relative::b, target);
}

CodeOffset Assembler::jump_if(JumpCondition condition, CodeOffset target) {
    const unsigned code = condition.code - static_cast<unsigned>(HostCondition::kEQ);
    if (condition.reg == HostRegister::none) return add_relative(relative::b_cond | code, target);
    const std::uint32_t kind = code == 0 ? relative::cbz : relative::cbnz;
    return add_relative(kind | static_cast<unsigned>(condition.reg), target);
}

void Assembler::call(CodeOffset target) {
    add_relative(relative::bl, target);
}

void Assembler::patch(CodeOffset site, CodeOffset target) {
    // Where main paths overrun the place of the side paths, their sites pass for side paths' and
    // may seem to lie beyond the buffer. Such code is never installed.
    if (index_in_buffer(site) + site_size > offset()) return;
    const std::uint32_t word = patched(word_at(site), site, target);
    std::memcpy(bufferData() + index_in_buffer(site), &word, sizeof word);
}

// ADRP counts in units of 4 KiB, whatever the size of a page.
void Assembler::load_cache_address(HostRegister to) {
    const std::uint32_t units = 0 - (here() >> 12U);
    add_word(relative::adrp | (units & 3U) << 29U | (units << 3U & short_field) |
             static_cast<unsigned>(to));
}

void Assembler::load(HostRegister to, HostAddress from, unsigned size) {
    const asmjit::InstId single = size == 1 ? Id::kIdLdrb : size == 2 ? Id::kIdLdrh : Id::kIdLdr;
    access({single, Id::kIdLdp, a64::sized(to, size), from, static_cast<int>(size)});
}

void Assembler::store(HostAddress to, HostRegister from, unsigned size) {
    const asmjit::InstId single = size == 1 ? Id::kIdStrb : size == 2 ? Id::kIdStrh : Id::kIdStr;
    access({single, Id::kIdStp, a64::sized(from, size), to, static_cast<int>(size)});
}

void Assembler::load(Vector to, HostAddress from, unsigned size) {
    access({Id::kIdLdr_v, Id::kIdLdp_v, sized(to, size), from, static_cast<int>(size)});
}

void Assembler::store(HostAddress to, Vector from, unsigned size) {
    access({Id::kIdStr_v, Id::kIdStp_v, sized(from, size), to, static_cast<int>(size)});
}

void Assembler::access(const Access& next) {
    const bool can_pair = next.size >= 4 && next.at.index == HostRegister::none;
    if (can_pair && end_of_last_access_ != 0 && end_of_last_access_ == offset() &&
        pair_with_last(next)) {
        return;
    }
    emit(next.single, next.reg, operand(next.at, next.size));
    last_access_ = next;
    end_of_last_access_ = can_pair ? offset() : 0;
}

bool Assembler::pair_with_last(const Access& next) {
    const Access& last = last_access_;
    if (last.pair != next.pair || last.size != next.size || last.at.base != next.at.base) {
        return false;
    }
    const bool is_load = next.pair == Id::kIdLdp || next.pair == Id::kIdLdp_v;
    const bool changed_base = next.pair == Id::kIdLdp &&  //
                              last.reg.id() == static_cast<unsigned>(next.at.base);
    if (changed_base || (is_load && last.reg == next.reg)) return false;

    const bool ascends = last.at.displacement < next.at.displacement;
    const Access& low = ascends ? last : next;
    const Access& high = ascends ? next : last;
    const int elements = low.at.displacement / next.size;
    if (high.at.displacement != low.at.displacement + next.size ||
        low.at.displacement % next.size != 0 || elements < -64 || elements > 63) {
        return false;
    }
    truncate(offset() - 4);
    emit(next.pair, low.reg, high.reg, operand(low.at, next.size));
    return true;
}

// An early Cortex-A53 can get the sum wrong straight after a load or store (erratum 835769).
void Assembler::separate_from_access() {
    constexpr std::uint32_t class_bits = 0x0A00'0000, loads_and_stores = 0x0800'0000;
    std::uint32_t last = 0;
    if (offset() != 0) std::memcpy(&last, bufferPtr() - sizeof last, sizeof last);
    if ((last & class_bits) == loads_and_stores) nop();
}

void Assembler::load_constant(HostRegister to, std::uint64_t constant) {
    if (constant >> 32U == 0) {
        mov(w(to), constant);
    } else if (is_one_move(constant)) {
        mov(x(to), constant);
    } else {
        literals_.push_back({here(), 8, std::bit_cast<Bytes16>(std::array{constant, constant})});
        add_word(relative::ldr_x | static_cast<unsigned>(to));
    }
}

void Assembler::load_constant(Vector to, const Bytes16& constant) {
    literals_.push_back({here(), 16, constant});
    add_word(relative::ldr_q | static_cast<unsigned>(to));
}

void Assembler::emit_literals() {
    if (!literals_.empty() && here() % 8 != 0) add_word(0);
    for (Literal& literal : literals_) {
        const auto first = std::ranges::find_if(literals_, [&](const Literal& other) {
            return other.size == literal.size && other.value == literal.value;
        });
        if (&*first == &literal) {
            literal.position = here();
            embed(literal.value.data(), literal.size);
        }
        patch(literal.site, first->position);
    }
}

void Assembler::add_constant(HostRegister to, HostRegister from, std::int64_t addend,
                             unsigned width) {
    const host::Gp result = a64::sized(to, width);
    host::Gp source = a64::sized(from, width);
    const auto bits = static_cast<std::uint64_t>(addend);
    const std::uint64_t size = addend < 0 ? 0 - bits : bits;
    if (size >> 24U != 0) {
        load_constant(reg::scratch, bits);
        add(result, source, a64::sized(reg::scratch, width));
        return;
    }
    if (size == 0) mov(result, source);
    for (const std::uint64_t part : {size & 0xFFF000, size & 0xFFF}) {
        if (part == 0) continue;
        emit(addend < 0 ? Id::kIdSub : Id::kIdAdd, result, source, asmjit::Imm(part));
        source = result;
    }
}

void Assembler::move(HostRegister to, Place from) {
    if (from.is_constant()) {
        load_constant(to, from.number);
    } else if (from.is_register()) {
        mov(x(to), x(from.reg()));
    } else {
        load(to, address_of(from), from.width);
    }
}

void Assembler::exchange(HostRegister a, HostRegister b) {
    mov(x(reg::spare), x(a));
    mov(x(a), x(b));
    mov(x(b), x(reg::spare));
}

void Assembler::spill(unsigned slot, HostRegister from) {
    store(address_of({Place::Kind::stack, 8, slot}), from, 8);
}

}  // namespace jit360::jit::a64
