// The floating-point registers within one block. Results stay in parts until a path leaves it.
#pragma once

#include <array>
#include <optional>

#include "jit/frontend/instructions/float/float_value.hpp"

namespace jit360::jit::frontend {

class FloatRegisters {
public:
    explicit FloatRegisters(ir::Builder& builder) : ir_(builder) {}

    void begin_block() { contents_ = {}; }

    Float read(Register r, Precision precision);
    void write(Register r, Precision precision, const Float& value);

    /// Puts what has changed into the state, for a path that leaves the block.
    void write_back() const;
    /// Puts `r` into the state for a kernel, which may change it there.
    void surrender(Register r);

private:
    /// A short result replaces only the high half, so it lies over whatever was there.
    struct Contents {
        std::optional<Float> whole;
        std::optional<Float> high;
        bool is_whole_new = false;
        bool is_high_new = false;
    };

    Contents& contents(Register r) { return contents_[r.number() / 2]; }
    void write_back(Register r) const;

    ir::Builder& ir_;
    std::array<Contents, 4> contents_;
};

}  // namespace jit360::jit::frontend
