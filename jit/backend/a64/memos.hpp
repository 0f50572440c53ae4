// Constants and host pointers that happen to be in registers.
//
// AArch64 has short immediates and no address with both an index and a displacement, so code keeps
// needing values that the IR does not name. They have registers of their own, apart from the
// allocator's: any of them can be made again, so none is ever spilled, and no exit needs one.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "jit/backend/a64/assembler.hpp"
#include "jit/ir/ir.hpp"

namespace jit360::jit::a64 {

struct Memo {
    enum class Kind : std::uint8_t { none, constant, pointer };

    Kind kind = Kind::none;
    ir::Value base = ir::Value::none;  ///< A pointer is memory + base + number
    std::int64_t number = 0;
    HostRegister reg = HostRegister::none;
    std::uint32_t last_use = 0;
};

/// The memos that one instruction uses are the latest, so they do not displace each other.
class Memos {
public:
    template <typename Predicate>
    const Memo* find(Predicate suits) {
        const auto found = std::ranges::find_if(memos_, suits);
        if (found == memos_.end()) return nullptr;
        found->last_use = ++clock_;
        return &*found;
    }

    /// Returns the register, which the caller must load.
    HostRegister add(Memo memo) {
        const auto oldest = std::ranges::min_element(memos_, {}, &Memo::last_use);
        memo.reg = reg::memos[oldest - memos_.begin()];
        memo.last_use = ++clock_;
        *oldest = memo;
        return memo.reg;
    }

private:
    std::array<Memo, reg::memos.size()> memos_{};
    std::uint32_t clock_ = 0;
};

}  // namespace jit360::jit::a64
