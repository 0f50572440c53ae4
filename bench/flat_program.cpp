#include "bench/flat_program.hpp"

#include <fmt/core.h>

#include <numeric>
#include <string_view>
#include <utility>
#include <vector>

#include "arch/isa/instruction_table.hpp"
#include "tools/fuzz/generate/random.hpp"

namespace jit360::bench {
namespace {

constexpr std::string_view main_program = R"(         COPY  FRAME
MAIN     BALR  12,0
         USING *,12
         LA    13,SAVEAREA
         LA    10,RECORD
         LM    2,5,SEEDS
PASS     LM    8,9,LIST
STEP     L     15,0(,8)
         BALR  14,15
         LA    8,4(,8)
         BCT   9,STEP
         BCT   11,PASS
         STM   2,5,RESULT
         SVC   1
SEEDS    DC    F'1,2,3,4'
LIST     DC    A(ORDER,ROUTINES)
SAVEAREA DC    18F'0'
RECORD   DC    256X'0123456789ABCDEF'
         DROP  12
)";

/// Registers 2 to 5 carry values from routine to routine, 7 is scratch, and 10 is the record.
class Writer {
public:
    explicit Writer(std::uint64_t seed) : random_(seed, 0) {}

    std::string write(const FlatProgram& program) && {
        text_ = fmt::format("* A generated program with a flat profile.\n{}", main_program);
        for (; code_size_ < program.size; ++routine_) write_routine();
        write_order();
        line("ROUTINES", "EQU", std::to_string(routine_));
        line("COUNT", "EQU", std::to_string(program.passes));
        line("", "END", "");
        return std::move(text_);
    }

private:
    void line(std::string_view label, std::string_view operation, std::string_view operands) {
        text_ += fmt::format("{:8} {:5} {}\n", label, operation, operands);
    }

    template <typename... Operands>
    void emit(Op op, fmt::format_string<Operands...> format, Operands&&... operands) {
        line(std::exchange(label_, {}), info(op).mnemonic,
             fmt::format(format, std::forward<Operands>(operands)...));
        code_size_ += instruction_length(static_cast<Byte>(info(op).opcode >> 8U));
    }

    void write_routine() {
        label_ = fmt::format("R{}", routine_);
        emit(Op::STM, "6,12,44(13)");
        emit(Op::LR, "12,15");
        line("", "USING", fmt::format("R{},12", routine_));
        for (unsigned left = random_.between(6, 24); left > 0; --left) {
            if (random_.percent(25)) {
                write_condition(fmt::format("R{}X{}", routine_, left));
            } else {
                write_action();
            }
        }
        emit(Op::LM, "6,12,44(13)");
        emit(Op::BCR, "15,14");
        line(fmt::format("W{}", routine_), "DC", fmt::format("F'{}'", random_.below(1U << 30)));
        line(fmt::format("P{}", routine_), "DC", "PL3'0',P'1'");
    }

    void write_condition(const std::string& end) {
        const unsigned r = random_.between(2, 5);
        const unsigned field = 4 * random_.below(480);
        const unsigned byte = random_.byte();
        switch (random_.below(4)) {
            case 0: emit(Op::CLI, "W{}+1,{}", routine_, byte); break;
            case 1: emit(Op::TM, "{}(10),{}", field, 1U << byte % 8); break;
            case 2: emit(Op::CLC, "{}(4,10),W{}", field, routine_); break;
            default: emit(Op::C, "{},{}(,10)", r, field);
        }
        emit(Op::BC, "{},{}", random_.one_of({2, 4, 7, 8, 11, 13}), end);
        for (unsigned left = random_.between(1, 2); left > 0; --left) write_action();
        label_ = end;
    }

    void write_action() {
        const unsigned r = random_.between(2, 5);
        const unsigned other = 2 + (r - 2 + random_.between(1, 3)) % 4;
        const unsigned field = 4 * random_.below(480);
        const unsigned source = 4 * random_.below(480);
        const unsigned length = random_.between(2, 24);
        switch (random_.below(12)) {
            case 0: return emit(Op::MVC, "{}({},10),{}(10)", field, length, source);
            case 1: return emit(Op::MVI, "{}(10),{}", field, source % 256);
            case 2: return emit(Op::ST, "{},{}(,10)", r, field);
            case 3: return emit(Op::STH, "{},{}(,10)", r, field);
            case 4: return emit(Op::AL, "{},W{}", r, routine_);
            case 5: return emit(Op::ST, "{},W{}", r, routine_);
            case 6: return emit(Op::IC, "{},{}(,10)", r, field);
            case 7: return emit(Op::LA, "{0},{1}({0},{2})", r, field, other);
            case 8: return emit(Op::AP, "P{0}(3),P{0}+3(1)", routine_);
            case 9:
                emit(Op::LH, "7,{}(,10)", field);
                emit(Op::SLL, "7,{}", length % 8);
                return emit(Op::ALR, "{},7", r);
            default: return emit(random_.one_of({Op::AR, Op::SR, Op::XR}), "{},{}", r, other);
        }
    }

    /// Shuffled here, as std::shuffle differs between libraries.
    void write_order() {
        std::vector<unsigned> order(routine_);
        std::iota(order.begin(), order.end(), 0);
        for (std::size_t left = order.size(); left > 1; --left) {
            std::swap(order[left - 1], order[random_.below(left)]);
        }
        line("ORDER", "DS", "0A");
        for (const unsigned routine : order) line("", "DC", fmt::format("A(R{})", routine));
    }

    fuzz::Random random_;
    std::string text_;
    std::string label_;  ///< For the next instruction
    std::uint32_t code_size_ = 0;
    unsigned routine_ = 0;
};

}  // namespace

std::string source_of(const FlatProgram& program) {
    return Writer(program.seed).write(program);
}

}  // namespace jit360::bench
