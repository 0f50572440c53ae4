// The AArch64 register conventions, and asmjit with the few additions that the back end needs.
#pragma once

// clang-format off: Debian's asmjit has no a64.h to put these in order
#include <asmjit/arm/a64assembler.h>
#include <asmjit/core.h>
// clang-format on

#include <array>
#include <cstdint>
#include <vector>

#include "jit/backend/assembler.hpp"

namespace jit360::jit::a64 {

namespace host = asmjit::a64;

using backend::CodeOffset;
using backend::HostRegister;
using backend::JumpCondition;
using backend::Place;
using HostCondition = asmjit::arm::CondCode;

// X18 belongs to the platform and X29 to the chain of frames. Neither has a role here, and nor have
// V8 to V15, which a callee must preserve.
namespace reg {

template <int... numbers>
inline constexpr std::array list{HostRegister{numbers}...};

/// On the way out of a region: the key of the next, or the result for the runtime.
constexpr HostRegister key{0};
/// These two are free for use within one IR instruction.
constexpr HostRegister scratch{16}, spare{17};
constexpr HostRegister budget{26}, memory{27}, state{28};
constexpr HostRegister zero{31};

inline constexpr auto allocatable = list<0, 1, 2, 3, 4, 5, 6, 7, 8, 19, 20, 21, 22, 23>;
inline constexpr auto preserved = list<19, 20, 21, 22, 23>;
inline constexpr auto carried = list<19, 20, 21, 22, 23, 8, 7, 6, 5, 4>;
inline constexpr auto arguments = list<0, 1, 2, 3>;
inline constexpr auto memos = list<9, 10, 11, 12, 13, 14, 15, 30>;
inline constexpr auto landmarks = list<24, 25>;

}  // namespace reg

inline host::Gp sized(HostRegister reg, unsigned width) {
    const unsigned id = reg == reg::zero ? unsigned{host::Gp::kIdZr} : static_cast<unsigned>(reg);
    return width == 8 ? host::Gp(host::x(id)) : host::Gp(host::w(id));
}

inline host::Gp x(HostRegister reg) {
    return sized(reg, 8);
}

inline host::Gp w(HostRegister reg) {
    return sized(reg, 4);
}

constexpr JumpCondition when(HostCondition condition) {
    return {static_cast<std::uint8_t>(condition)};
}

constexpr JumpCondition when_zero(HostRegister reg) {
    return {static_cast<std::uint8_t>(HostCondition::kEQ), reg};
}

/// Whether ADD, SUB and CMP can take the constant as an immediate.
constexpr bool is_arithmetic_immediate(std::uint64_t constant) {
    return constant < 0x1000 || (constant & ~std::uint64_t{0xFFF000}) == 0;
}

/// The same for AND, ORR, EOR and TST.
bool is_logical_immediate(std::uint64_t constant, unsigned width);

/// Whether a load or store of this size can take the displacement.
constexpr bool is_displacement(std::int64_t displacement, int size) {
    if (displacement >= -256 && displacement < 256) return true;
    return displacement > 0 && displacement % size == 0 && displacement / size < 0x1000;
}

/// A base register, and either a displacement or an index. Here register 31 is the stack pointer.
struct HostAddress {
    HostRegister base = HostRegister::none;
    std::int32_t displacement = 0;
    HostRegister index = HostRegister::none;
    bool is_scaled = false;  ///< The index counts elements of the size accessed

    HostAddress operator+(unsigned bytes) const {
        return {base, displacement + static_cast<std::int32_t>(bytes), index, is_scaled};
    }
};

constexpr HostAddress stack_top{HostRegister{31}};

/// A vector register, by its number.
enum class Vector : std::uint8_t {};

inline host::Vec bytes_of(Vector vector) {
    return host::v(static_cast<unsigned>(vector)).b16();
}

/// An unconditional jump, and where a conditional one goes, for code that is in place.
std::uint32_t encode_jump(CodeOffset site, CodeOffset target);
CodeOffset conditional_target(CodeOffset site, std::uint32_t instruction);

class Assembler final : public host::Assembler, public backend::Assembler {
public:
    using Bytes16 = std::array<std::uint8_t, 16>;

    Assembler();
    ~Assembler() noexcept override;
    Assembler(const Assembler&) = delete;
    Assembler& operator=(const Assembler&) = delete;

    [[nodiscard]] std::span<const std::uint8_t> bytes() const override {
        return {bufferData(), offset()};
    }
    CodeOffset label() override;
    void align_loop() override;
    void add_word(std::uint32_t word) { embed(&word, sizeof word); }
    [[nodiscard]] std::uint32_t word_at(CodeOffset position) const;

    // A jump out of reach gives wrong code, but only in a region too large to be installed.
    CodeOffset jump(CodeOffset target) override;
    CodeOffset jump_if(JumpCondition condition, CodeOffset target) override;
    void call(CodeOffset target);
    void patch(CodeOffset site, CodeOffset target) override;
    /// The host address of offset 0.
    void load_cache_address(HostRegister to);

    // Loads extend with zeros. Two neighbouring accesses in a row become one LDP or STP.
    void load(HostRegister to, HostAddress from, unsigned size);
    void load(Vector to, HostAddress from, unsigned size);
    void store(HostAddress to, HostRegister from, unsigned size);
    void store(HostAddress to, Vector from, unsigned size);

    /// Comes before a 64-bit MADD or MSUB.
    void separate_from_access();

    void load_constant(HostRegister to, std::uint64_t constant);
    void load_constant(Vector to, const Bytes16& constant);
    /// Adds the constants that were too long for an instruction or two.
    void emit_literals();
    /// Uses the scratch register for an addend of more than 24 bits.
    void add_constant(HostRegister to, HostRegister from, std::int64_t addend, unsigned width = 8);

    void move(HostRegister to, Place from) override;
    void exchange(HostRegister a, HostRegister b) override;
    void spill(unsigned slot, HostRegister from) override;

private:
    class Thrower final : public asmjit::ErrorHandler {
        void handleError(asmjit::Error, const char* message, asmjit::BaseEmitter*) override;
    };
    struct Access {
        asmjit::InstId single;
        asmjit::InstId pair;
        host::Reg reg;
        HostAddress at;
        std::int32_t size;
    };
    struct Literal {
        CodeOffset site;
        unsigned size;
        Bytes16 value;
        CodeOffset position = 0;
    };

    void truncate(std::size_t size) override;
    CodeOffset add_relative(std::uint32_t instruction, CodeOffset target);
    void access(const Access& next);
    bool pair_with_last(const Access& next);

    Thrower thrower_;
    asmjit::CodeHolder holder_;
    std::vector<Literal> literals_;
    Access last_access_{};
    std::size_t end_of_last_access_ = 0;  ///< In the buffer, or 0 if it can have no partner
};

}  // namespace jit360::jit::a64
