#include "tools/fuzz/case_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <stdexcept>

#include "arch/isa/disassembler.hpp"
#include "assembler/assembler.hpp"
#include "assembler/source/source_text.hpp"
#include "tools/fuzz/case_settings.hpp"

namespace jit360::fuzz {
namespace {

constexpr std::size_t bytes_a_line = 16;

struct Cell {
    Byte byte = 0;
    bool begins_instruction = false;
};

using Contents = std::map<std::uint32_t, Cell>;

/// Storage as the case begins, without the zeros that data leaves.
Contents flatten(const Case& example) {
    Contents contents;
    for (const Piece& piece : example.pieces) {
        if (piece.address.value() >= example.setup.storage_size) continue;
        for (std::uint32_t i = 0; i < piece.size(); ++i) {
            const std::uint32_t address = (piece.address + i).value();
            if (address >= example.setup.storage_size) break;
            contents[address] = {piece.bytes[i], piece.is_instruction && i == 0};
            if (!piece.is_instruction && piece.bytes[i] == 0) contents.erase(address);
        }
    }
    return contents;
}

/// The statement for the bytes at `address`, and how many it covers.
std::pair<std::string, std::uint32_t> write_statement(const Contents& contents,
                                                      std::uint32_t address, const Setup& setup) {
    const auto cell = [&](std::uint32_t offset) {
        const auto found = contents.find(address + offset);
        return found == contents.end() ? Cell{} : found->second;
    };
    Instruction in;
    for (unsigned i = 0; i < in.bytes.size(); ++i) in.bytes[i] = cell(i).byte;
    if (cell(0).begins_instruction && address % 2 == 0 &&
        address + in.length() <= setup.storage_size) {
        return {isa::disassemble(in, *setup.model), in.length()};
    }
    Bytes bytes{cell(0).byte};
    for (std::uint32_t i = 1; i < bytes_a_line && !cell(i).begins_instruction; ++i) {
        bytes.push_back(cell(i).byte);
    }
    while (bytes.size() > 1 && bytes.back() == 0) bytes.pop_back();
    return {fmt::format("DC    X'{:02X}'", fmt::join(bytes, "")), bytes.size()};
}

std::string write_storage(const Case& example) {
    const Contents contents = flatten(example);
    std::string text = "CASE     START 0\n";
    std::uint32_t next = 0;
    for (auto at = contents.begin(); at != contents.end(); at = contents.lower_bound(next)) {
        const std::uint32_t address = at->first;
        if (address != next) text += fmt::format("         ORG   CASE+X'{:X}'\n", address);
        const auto [statement, size] = write_statement(contents, address, example.setup);
        text += fmt::format("         {:<44} {:06X}\n", statement, address);
        next = address + size;
    }
    return text + "         END\n";
}

void read_storage(Case& example, std::string_view source, const std::string& name) {
    assembler::Options options;
    options.model = example.setup.model;
    const assembler::Assembly assembly = assembler::assemble(source, options, name);
    if (!assembly.succeeded()) {
        std::string message = name + " does not assemble\n";
        for (const auto& diagnostic : assembly.diagnostics) message += to_string(diagnostic);
        message.pop_back();
        throw std::runtime_error(message);
    }
    for (const assembler::Text& text : assembly.module.text) {
        if (text.address.value() + text.bytes.size() > example.setup.storage_size) {
            throw std::runtime_error(name + " does not fit in its storage");
        }
        example.pieces.push_back({text.address, text.bytes});
    }
}

}  // namespace

std::string to_source(const Case& example, std::string_view remarks) {
    return write_settings(example, remarks) + write_storage(example);
}

Case from_source(std::string_view source, const std::string& name) {
    Case example;
    try {
        read_settings(example, assembler::decode_source(name, source).text, name);
    } catch (const assembler::Unreadable& error) {
        throw std::runtime_error(name + " is not a fuzz case: " + error.what());
    }
    read_storage(example, source, name);
    return example;
}

}  // namespace jit360::fuzz
