// A linked program: modules with a place in storage for each of their sections.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "assembler/module.hpp"

namespace jit360::hosted {

/// A module, and the file that it came from.
struct Input {
    std::string name;
    assembler::Module module;
};

struct LoadModule;

struct Program {
    /// A control section or a common area.
    struct Section {
        std::string name;
        Address address;
        std::uint32_t length = 0;
        std::size_t input = 0;  ///< The first that has it
        Address assembled_at;
        bool is_common = false;
        assembler::AddressingMode amode = assembler::AddressingMode::bits24;
    };

    struct PseudoRegister {
        std::string name;
        std::uint32_t offset = 0;
        std::uint32_t length = 0;
        std::uint32_t alignment = 1;
    };

    struct Definition {
        Address address;
        std::size_t section = 0;  ///< An index into `sections`
    };

    /// What loading adds to an address constant.
    struct Adjustment {
        Address address;
        unsigned length = 4;
        std::uint32_t addend = 0;
    };

    std::vector<Input> inputs;
    std::vector<Section> sections;  ///< In order of address
    std::map<std::string, Definition, std::less<>> names;
    std::vector<PseudoRegister> pseudo_registers;
    std::uint32_t pseudo_register_length = 0;
    std::vector<std::string> unresolved_weak;
    std::vector<assembler::Text> text;  ///< At the addresses where it is loaded
    std::vector<Adjustment> adjustments;
    Address origin;
    std::uint32_t end = 0;
    Address entry;
    /// If that is what the program is, rather than the work of our linker.
    std::shared_ptr<const LoadModule> load_module{};

    /// Storage from `origin` to `end`, with `fill` where nothing was assembled.
    [[nodiscard]] std::vector<Byte> image(Byte fill) const;
    [[nodiscard]] const Section* section_at(Address address) const;
    [[nodiscard]] std::optional<assembler::SourceLine> source_line(Address address) const;
    /// A module with only the files and lines of all the inputs, at their addresses in storage.
    [[nodiscard]] assembler::Module sources() const;
    /// Sections, entries and pseudo-registers, as a table.
    [[nodiscard]] std::string load_map() const;
};

}  // namespace jit360::hosted
