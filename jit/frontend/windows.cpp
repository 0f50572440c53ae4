#include "jit/frontend/windows.hpp"

#include <bit>
#include <cstddef>

#include "jit/frontend/guest.hpp"

namespace jit360::jit::frontend {
namespace {

/// The further apart two operands are, the likelier is a page boundary between them.
constexpr std::uint32_t widest_view = 256;

constexpr unsigned index_shift = std::countr_zero(AddressSpace::block_size / sizeof(Window));
constexpr std::uint32_t index_mask = (AddressSpace::blocks - 1) * sizeof(Window);

U32 load_field(Guest& g, Access access, U32 index, std::size_t field) {
    const auto* first = reinterpret_cast<const Byte*>(&g.request.space->window(access, Address(0)));
    const auto offset = static_cast<std::uint32_t>(first + field - g.storage().bytes().data());
    const auto constant = index.constant();
    const Pointer at =
        constant ? Pointer{ir::Value::none, offset + static_cast<std::uint32_t>(*constant)}
                 : Pointer{index.value(), offset};
    return {g.ir, g.ir.load(4, at, ir::ByteOrder::little)};
}

}  // namespace

void guard_unchanged(Guest& g, WindowUse use) {
    const U32 index = g.word(use.block.value() >> index_shift);
    const U32 shift = load_field(g, use.access, index, offsetof(Window, shift));
    g.guard(shift.equals(g.request.space->window(use.access, use.block).shift),
            SideExit::Cause::closed);
}

Windows::View& Windows::view_of(const Guest& g, U32 base, std::uint32_t offset) {
    const std::uint32_t widest = g.request.bounds == Bounds::exact ? 0 : widest_view;
    for (View& view : views_) {
        if (view.base == base.value() && offset - view.offset <= widest) return view;
    }
    const U32 logical = (base + offset) & Address::mask;
    return views_.emplace_back(
        View{base.value(), offset, logical, logical >> index_shift & index_mask});
}

Pointer Windows::look_up(Guest& g, Access access, U32 base, std::uint32_t offset, Length length) {
    View& view = view_of(g, base, offset);
    const std::uint32_t start = offset - view.offset;

    // What can be stored into can be fetched.
    const auto kind = static_cast<unsigned>(access);
    const auto store = static_cast<unsigned>(Access::store);
    if (start + length.most > std::max(view.reach[kind], view.reach[store])) {
        const U32 last = view.logical + (length.exact ? *length.exact + (start - 1)
                                                      : g.word(start + length.most - 1));
        g.guard(last < load_field(g, access, view.index, offsetof(Window, limit)),
                start == 0 ? SideExit::Cause::window : SideExit::Cause::bounds);
        if (!length.exact) view.reach[kind] = start + length.most;
    }
    if (!view.absolute) {
        view.absolute = view.logical + load_field(g, access, view.index, offsetof(Window, shift));
    }
    return {view.absolute->value(), start};
}

}  // namespace jit360::jit::frontend
