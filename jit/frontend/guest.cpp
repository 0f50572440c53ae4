#include "jit/frontend/guest.hpp"

#include <algorithm>

#include "arch/memory/blocks.hpp"

namespace jit360::jit::frontend {
namespace {

void add_extent(std::vector<Extent>& extents, Extent bytes) {
    if (!extents.empty() && extents.back().end() == bytes.start.value()) {
        extents.back().length += bytes.length;
    } else {
        extents.push_back(bytes);
    }
}

}  // namespace

void Guest::guard(Condition condition, Caution remedy) {
    guard(condition, SideExit::Cause::operands, remedy);
}

void Guest::guard(Condition condition, SideExit::Cause cause, Caution remedy) {
    if (!ir.is_established(condition)) ir.guard(condition, instruction_exit(cause, remedy));
}

void Guest::guard_zeros(Field field) {
    if (ir.are_known_zeros(field.at, field.length)) return;
    ir.guard_zeros(field.at, field.length,
                   instruction_exit(SideExit::Cause::operands, Caution::interpret));
}

void Guest::guard_budget(int charge, SideExit exit) {
    ir.begin_exit();
    ir.guard_budget(charge, end_exit(exit));
}

std::uint16_t Guest::instruction_exit(SideExit::Cause cause, Caution remedy) {
    ir.begin_exit();
    write_back_data();
    const auto count = static_cast<std::uint16_t>(uncharged);
    if (!trial) return end_exit({address, count, cause, remedy});
    return end_exit({trial->branch, static_cast<std::uint16_t>(count - 1),
                     SideExit::Cause::operands, Caution::careful});
}

std::uint16_t Guest::end_exit(SideExit exit) {
    (trial ? trial->code : cc).write_back();
    translation_.exits.push_back(exit);
    return ir.end_exit();
}

void Guest::begin_block(const KnownAddresses& known) {
    gpr.begin_block(known);
    fpr.begin_block();
    cc.begin_block();
    fields.begin_block();
    windows.begin_block();
    alignments.begin_block();
}

void Guest::write_back_data() const {
    gpr.write_back();
    fpr.write_back();
    fields.write_back();
}

std::optional<Address> Guest::place(Access access, Address logical, unsigned length) {
    const AddressSpace* space = request.space;
    if (space == nullptr) {
        return logical.value() + length <= storage().size() ? std::optional(logical) : std::nullopt;
    }
    if (!space->is_open(access, logical, length)) return std::nullopt;
    for (const Address end : {logical, logical + (length - 1)}) {
        const WindowUse use{block_of(end), access};
        if (std::ranges::count(translation_.windows, use) == 0) translation_.windows.push_back(use);
    }
    return space->absolute(logical);
}

void Guest::rely_on(Extent bytes) {
    add_extent(translation_.relied_on, bytes);
}

void Guest::store_unwatched(Extent bytes) {
    add_extent(translation_.stored_into, bytes);
}

bool Guest::fold(Field field) {
    if (!request.is_lavish || !request.may_fold || !field.at.is_constant()) return false;
    const Address start(field.at.offset);
    for (unsigned n = 0; n < field.length; ++n) {
        if (request.profile.is_variable(start + n)) return false;
    }
    rely_on({start, field.length});
    return true;
}

std::uint64_t Guest::peek(Field field) const {
    std::uint64_t value = 0;
    for (const Byte byte : storage().bytes().subspan(field.at.offset, field.length)) {
        value = value << 8U | byte;
    }
    return value;
}

}  // namespace jit360::jit::frontend
