// What shared code needs of a host's assembler.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "jit/backend/code_space.hpp"
#include "jit/backend/register_allocator.hpp"

namespace jit360::jit::backend {

/// What a conditional jump tests: the flags, or on some hosts whether a register is zero.
struct JumpCondition {
    std::uint8_t code = 0;  ///< In the host's encoding, where opposites differ in the last bit
    HostRegister reg = HostRegister::none;

    JumpCondition operator!() const { return {static_cast<std::uint8_t>(code ^ 1U), reg}; }
    bool operator==(const JumpCondition&) const = default;
};

/// Assembles into a buffer of its own, for a known position in the code cache.
///
/// A jump is known by its *site*: the position of its last four bytes, which hold the displacement.
/// The labels of an assembler library would cost more than the rest of the emitter.
class Assembler : public Mover {
public:
    static constexpr CodeOffset site_size = 4;

    void begin(CodeOffset origin) {
        origin_ = origin;
        continuation_ = 0;
        truncate(0);
    }
    /// What follows in the buffer is for this higher position in the cache.
    void continue_at(CodeOffset position) {
        earlier_origin_ = origin_;
        continuation_ = position;
        origin_ = position - static_cast<CodeOffset>(bytes().size());
    }
    void rewind(CodeOffset position) { truncate(position - origin_); }
    [[nodiscard]] CodeOffset here() const {
        return origin_ + static_cast<CodeOffset>(bytes().size());
    }
    /// The same, for a position that is going to be jumped to.
    virtual CodeOffset label() { return here(); }
    [[nodiscard]] virtual std::span<const std::uint8_t> bytes() const = 0;

    // These two return the site.
    virtual CodeOffset jump(CodeOffset target) = 0;
    virtual CodeOffset jump_if(JumpCondition condition, CodeOffset target) = 0;
    /// To code that has been assembled already, and so in the fewest bytes.
    virtual void jump_back(CodeOffset target) { jump(target); }
    virtual void patch(CodeOffset site, CodeOffset target) = 0;
    virtual void align_loop() = 0;

protected:
    virtual void truncate(std::size_t size) = 0;
    /// Where the start of the buffer would lie in the cache.
    [[nodiscard]] CodeOffset origin() const { return origin_; }
    [[nodiscard]] std::size_t index_in_buffer(CodeOffset position) const {
        return position - (position < continuation_ ? earlier_origin_ : origin_);
    }

private:
    CodeOffset origin_ = 0;
    CodeOffset earlier_origin_ = 0;  ///< For what comes before `continuation_`
    CodeOffset continuation_ = 0;
};

}  // namespace jit360::jit::backend
