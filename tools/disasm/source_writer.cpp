#include "tools/disasm/source_writer.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "arch/isa/disassembler.hpp"
#include "arch/isa/syntax.hpp"
#include "assembler/source/scanner.hpp"
#include "hosted/report/values.hpp"
#include "support/strings.hpp"

namespace jit360::disasm {
namespace {

constexpr std::size_t last_column = 71;
constexpr std::size_t continue_column = 16;
constexpr std::size_t remark_column = 49;

/// Fewer equal bytes, or fewer characters, are as likely to be instructions.
constexpr std::size_t shortest_run = 8;
constexpr std::size_t characters_a_line = 28;
constexpr std::size_t bytes_a_line = 8;
/// Past this much source the rest is packed tightly, so that even 16M of noise stays within what
/// the assembler takes.
constexpr std::size_t most_readable_text = 16U << 20;
constexpr std::size_t dense_bytes_a_line = 26;

/// Those that have one code in every code page, and need no doubling.
bool is_plain_character(Byte code) {
    const char32_t c = from_ebcdic(code);
    return c < 0x80 && (assembler::is_alphanumeric(static_cast<char>(c)) ||
                        std::string_view(" .,:;?-+*/=()<>%").find(static_cast<char>(c)) !=
                            std::string_view::npos);
}

std::size_t equal_bytes(std::span<const Byte> bytes) {
    return std::ranges::find_if(bytes, [&](Byte byte) { return byte != bytes[0]; }) - bytes.begin();
}

bool begins_repetition(std::span<const Byte> bytes) {
    return bytes.size() >= shortest_run && equal_bytes(bytes.first(shortest_run)) == shortest_run;
}

bool begins_text(std::span<const Byte> bytes) {
    return bytes.size() >= shortest_run &&
           std::ranges::all_of(bytes.first(shortest_run), is_plain_character);
}

}  // namespace

std::string remark_for(Address address, std::span<const Byte> bytes) {
    return fmt::format("{:06X}{}{}", address.value(), bytes.empty() ? "" : " ",
                       hosted::as_hex(bytes));
}

void SourceWriter::statement(std::string_view label, std::string_view operation,
                             std::string_view operands, std::string_view remark) {
    // Without the comma, a remark would pass for the operands.
    if (operands.empty() && !remark.empty()) operands = ",";
    std::string card = fmt::format("{:8} {:5} {}", label, operation, operands);
    erase_trailing_blanks(card);
    while (card.size() > last_column) {
        line(card.substr(0, last_column) + 'X');
        card.replace(0, last_column, continue_column - 1, ' ');
    }
    if (!remark.empty() && card.size() < remark_column - 1) {
        card = fmt::format("{:{}}{}", card, remark_column - 1, remark);
    }
    line(card);
}

void SourceWriter::line(std::string_view text) {
    text_ += text;
    text_ += '\n';
}

void SourceWriter::bytes(std::span<const Byte> bytes, Address address, Address lowest,
                         Address highest) {
    lowest_ = lowest;
    highest_ = highest;
    while (!bytes.empty()) {
        std::size_t count = 0;
        if (text_.size() > most_readable_text) {
            count = dense(bytes);
        } else if (begins_repetition(bytes)) {
            count = repetition(bytes, address);
        } else if (begins_text(bytes)) {
            count = characters(bytes, address);
        } else if (const std::string text = instruction(bytes, address); !text.empty()) {
            count = instruction_length(bytes[0]);
            const std::size_t operands = std::min(text.rfind(' '), text.size() - 1) + 1;
            statement("", text.substr(0, text.find(' ')), text.substr(operands),
                      remark_for(address, bytes.first(count)));
        } else {
            count = hexadecimal(bytes, address);
        }
        bytes = bytes.subspan(count);
        address = address + static_cast<std::uint32_t>(count);
    }
}

std::size_t SourceWriter::repetition(std::span<const Byte> bytes, Address address) {
    // A duplication factor has 24 bits.
    const std::size_t count = std::min<std::size_t>(equal_bytes(bytes), Address::space / 2);
    const std::string value =
        bytes[0] == ebcdic_blank ? "C' '" : fmt::format("X'{:02X}'", bytes[0]);
    statement("", "DC", fmt::format("{}{}", count, value), remark_for(address));
    return count;
}

std::size_t SourceWriter::characters(std::span<const Byte> bytes, Address address) {
    const std::size_t count =
        std::ranges::find_if_not(bytes.first(std::min<std::size_t>(bytes.size(), 256)),
                                 is_plain_character) -
        bytes.begin();
    for (std::uint32_t at = 0; at < count; at += characters_a_line) {
        const std::span<const Byte> part =
            bytes.subspan(at, std::min(count - at, characters_a_line));
        statement("", "DC", fmt::format("C'{}'", hosted::as_characters(part, CodePage::cp037)),
                  remark_for(address + at));
    }
    return count;
}

std::size_t SourceWriter::hexadecimal(std::span<const Byte> bytes, Address address) {
    std::uint32_t count = 1;
    for (; count < std::min(bytes.size(), bytes_a_line); ++count) {
        const std::span<const Byte> rest = bytes.subspan(count);
        if (begins_repetition(rest) || begins_text(rest) ||
            !instruction(rest, address + count).empty()) {
            break;
        }
    }
    statement("", "DC", fmt::format("X'{}'", hosted::as_hex(bytes.first(count))),
              remark_for(address));
    return count;
}

std::size_t SourceWriter::dense(std::span<const Byte> bytes) {
    if (!is_dense_) line("* The rest is left in hexadecimal. --from and --to select a part.");
    is_dense_ = true;
    const std::size_t count = std::min(bytes.size(), dense_bytes_a_line);
    statement("", "DC", fmt::format("X'{}'", hosted::as_hex(bytes.first(count))));
    return count;
}

std::string SourceWriter::instruction(std::span<const Byte> bytes, Address address) const {
    const unsigned length = instruction_length(bytes[0]);
    if (!address.is_aligned(2) || length > bytes.size()) return {};
    Instruction in;
    std::copy_n(bytes.begin(), length, in.bytes.begin());
    const InstructionInfo* row = in.decode(model_);
    if (row != nullptr) {
        const isa::Syntax syntax(*row);
        for (const isa::Field& field : syntax.fields()) {
            if (field.form != isa::Field::Form::relative) continue;
            const std::int64_t target = address.value() + field.distance_in(in);
            if (target < lowest_.value() || target > highest_.value()) return {};
        }
    }
    std::string text = isa::disassemble(in, model_);
    return text.starts_with("DC ") ? std::string() : text;
}

}  // namespace jit360::disasm
