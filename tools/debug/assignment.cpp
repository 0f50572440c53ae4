#include "tools/debug/assignment.hpp"

#include <fmt/core.h>

#include "assembler/assembler.hpp"
#include "support/strings.hpp"
#include "tools/debug/target.hpp"

namespace jit360::debug {
namespace {

bool is_one_of(char type, std::string_view types) {
    return types.find(type) != std::string_view::npos;
}

/// The constant in `length` bytes, unless it has a length or a duplication factor of its own.
std::vector<Byte> fitted(const View& view, std::string_view constant, std::uint32_t length) {
    std::vector<Byte> natural = assemble_constant(view, constant);
    if (constant.find('\'') != 1) return natural;
    // The assembler would cut these short without a word.
    if (natural.size() > length && is_one_of(type_of(constant), "CXBPZ")) {
        throw Refusal(fmt::format("{} needs {} bytes, and there is room for {}", constant,
                                  natural.size(), length));
    }
    return assemble_constant(view, fmt::format("{}L{}{}", constant[0], length, constant.substr(1)));
}

std::vector<Byte> binary(std::uint32_t value, std::uint32_t length) {
    if (length > 4)
        throw Refusal("the field is longer than a word; give a constant, such as X'00' or C'A'");
    const std::int64_t limit = std::int64_t{1} << (8 * length);
    const auto as_signed = static_cast<std::int32_t>(value);
    if (as_signed >= limit || as_signed < -limit / 2) {
        throw Refusal(fmt::format("{} does not fit the field", as_signed));
    }
    std::vector<Byte> bytes(length);
    for (; length-- > 0; value >>= 8U) bytes[length] = static_cast<Byte>(value);
    return bytes;
}

std::vector<Byte> bytes_for(const View& view, const Field& field, std::string_view value) {
    if (is_constant(value)) {
        return field.is_labelled ? fitted(view, value, field.length)
                                 : assemble_constant(view, value);
    }
    if (is_one_of(field.type, "PZEDL")) {
        return fitted(view, fmt::format("{}'{}'", field.type, value), field.length);
    }
    if (field.type == 'C') throw Refusal(fmt::format("for characters, write C'{}'", value));
    return binary(view.evaluate(value), field.length);
}

template <typename Word>
Word word_for(const View& view, char type, std::string_view value) {
    const std::vector<Byte> bytes = bytes_for(view, {{}, sizeof(Word), type, true}, value);
    if (bytes.size() != sizeof(Word))
        throw Refusal(fmt::format("the register takes {} bytes", sizeof(Word)));
    return load_big_endian<Word>(bytes.data());
}

}  // namespace

bool is_constant(std::string_view value) {
    const std::size_t quote = value.find('\'');
    return quote != value.npos && value.find_first_of("+-(") > quote && value.ends_with('\'');
}

char type_of(std::string_view constant) {
    return to_upper(constant[constant.find_first_not_of("0123456789")]);
}

std::vector<Byte> assemble_constant(const View& view, std::string_view constant) {
    constexpr std::size_t longest = 66;
    if (constant.size() > longest)
        throw Refusal("that constant is too long; set the field in parts");
    assembler::Options options;
    options.code_page = view.code_page;
    const assembler::Assembly assembly =
        assembler::assemble(fmt::format(" DC {}\n END\n", constant), options);
    if (!assembly.diagnostics.empty()) throw Refusal(assembly.diagnostics.front().message);
    std::vector<Byte> bytes = assembly.module.image();
    if (bytes.empty()) throw Refusal(fmt::format("{} has no bytes", constant));
    return bytes;
}

void set_register(const View& view, NamedRegister r, std::string_view value) {
    CpuState& state = view.cpu.state;
    switch (r.kind) {
        case NamedRegister::Kind::general:
            state.gpr[r.number] = word_for<std::uint32_t>(view, 'F', value);
            break;
        case NamedRegister::Kind::floating:
            state.fpr[r.number / 2] = word_for<std::uint64_t>(view, 'D', value);
            break;
        case NamedRegister::Kind::condition_code: {
            const std::uint32_t code = view.evaluate(value);
            if (code > 3) throw Refusal("a condition code is 0 to 3");
            state.psw.condition_code = static_cast<ConditionCode>(code);
            break;
        }
        case NamedRegister::Kind::control:
        case NamedRegister::Kind::psw:
            if (view.cpu.intercepts_interruptions) {
                throw Refusal("that belongs to the supervisor; use 'jump' and 'set CC'");
            }
            if (r.kind == NamedRegister::Kind::control) {
                state.control.cr[r.number] = word_for<std::uint32_t>(view, 'F', value);
                break;
            }
            const auto bits = word_for<std::uint64_t>(view, 'X', value);
            view.cpu.stop.reset();
            view.cpu.load_psw(bits);
    }
}

Field set_field(const View& view, Field field, std::string_view value) {
    const std::vector<Byte> bytes = bytes_for(view, field, value);
    field.length = static_cast<std::uint32_t>(bytes.size());
    if (is_constant(value) && type_of(value) != 'X') field.type = type_of(value);
    const Byte* next = bytes.data();
    for (const Extent extent : view.absolute(field.start, field.length)) {
        view.cpu.storage().write(extent.start, {next, extent.length});
        next += extent.length;
    }
    return field;
}

}  // namespace jit360::debug
