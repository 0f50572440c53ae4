#include "jit/backend/x64/assembler.hpp"

#include <bit>
#include <cstddef>

#include "jit/backend/exit_table.hpp"

namespace jit360::jit::x64 {

void Assembler::align_to(unsigned boundary) {
    nop((0 - here()) % boundary);
}

CodeOffset Assembler::displacement_to(CodeOffset target) {
    const CodeOffset site = here();
    dd(target - (site + 4));
    return site;
}

CodeOffset Assembler::jump(CodeOffset target) {
    db(0xE9);
    return displacement_to(target);
}

void Assembler::jump_back(CodeOffset target) {
    const CodeOffset distance = here() + 2 - target;
    if (distance > 128) {
        jump(target);
        return;
    }
    db(0xEB);
    db(static_cast<int>(256 - distance));
}

CodeOffset Assembler::jump_if(JumpCondition condition, CodeOffset target) {
    db(0x0F);
    db(0x80 | condition.code);
    return displacement_to(target);
}

void Assembler::patch(CodeOffset site, CodeOffset target) {
    rewrite(index_in_buffer(site), target - (site + 4), 4);
}

Xbyak::Address Assembler::constant_at(CodeOffset position) const {
    // xbyak wants the address as it would be if the buffer were the cache.
    // Offsets wrap: after main paths too long for their half of the cache, the origin is negative.
    const auto from_origin = static_cast<std::int32_t>(position - origin());
    const auto in_buffer = std::bit_cast<std::uintptr_t>(getCode()) + from_origin;
    return ptr[rip + std::bit_cast<const void*>(in_buffer)];
}

// xbyak has a function for each condition, and none that takes the condition as an argument.
void Assembler::set_if(HostCondition condition, HostRegister to) {
    const int number = static_cast<int>(to);
    if (number >= 4) db(0x40 | number >> 3);
    db(0x0F);
    db(0x90 | static_cast<int>(condition));
    db(0xC0 | (number & 7));
}

void Assembler::move_if(HostCondition condition, HostRegister to, HostRegister from) {
    const int target = static_cast<int>(to);
    const int source = static_cast<int>(from);
    db(0x48 | (target >> 3) << 2 | source >> 3);
    db(0x0F);
    db(0x40 | static_cast<int>(condition));
    db(0xC0 | (target & 7) << 3 | (source & 7));
}

void Assembler::load(HostRegister to, const Xbyak::RegExp& from, unsigned width) {
    if (width < 4) {
        movzx(sized(to, 4), at(from, width));
    } else {
        mov(sized(to, width), at(from, width));
    }
}

Xbyak::RegExp Assembler::address_of(Place place) {
    if (place.kind == Place::Kind::state) return quad(reg::state) + place.number;
    return Xbyak::util::rsp + offsetof(backend::HostFrame, slots) + 8 * place.number;
}

void Assembler::move(HostRegister to, Place from) {
    if (from.is_constant()) {
        mov(quad(to), from.number);
    } else if (from.is_register()) {
        mov(quad(to), quad(from.reg()));
    } else {
        load(to, address_of(from), from.width);
    }
}

void Assembler::spill(unsigned slot, HostRegister from) {
    mov(at(address_of({Place::Kind::stack, 8, slot}), 8), quad(from));
}

}  // namespace jit360::jit::x64
