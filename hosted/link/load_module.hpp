// Load modules: programs as the linkage editor leaves them in a library, linked for address 0.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "hosted/library/libraries.hpp"
#include "hosted/link/program.hpp"

namespace jit360::hosted {

struct LoadModule {
    // The first byte of attributes.
    static constexpr Byte reenterable = 0x80;
    static constexpr Byte reusable = 0x40;
    static constexpr Byte overlay = 0x20;
    static constexpr Byte executable = 0x02;

    /// An entry of the composite external symbol dictionary.
    struct Symbol {
        enum class Type : std::uint8_t {
            section = 0,
            external = 2,
            label = 3,
            private_code = 4,
            common = 5,
            pseudo_register = 6,
            null = 7,
            weak_external = 10,
        };

        std::string name{};
        Type type = Type::null;
        std::uint32_t address = 0;
        Byte segment = 1;          ///< For a pseudo-register, its alignment less one
        std::uint32_t length = 0;  ///< For a label, the identifier of its section

        [[nodiscard]] bool takes_storage() const {
            return type == Type::section || type == Type::private_code || type == Type::common;
        }
    };

    struct Text {
        std::uint32_t address = 0;
        std::vector<Byte> bytes;
    };

    /// An address constant. Identifiers count the symbols from 1.
    struct Relocation {
        std::uint16_t target = 0;
        std::uint16_t section = 0;
        std::uint32_t address = 0;
        unsigned length = 4;
        assembler::RelocationKind kind = assembler::RelocationKind::address;
        bool subtract = false;
        bool is_unresolved = false;

        /// Whether it changes with the address at which the module is loaded.
        [[nodiscard]] bool moves() const {
            return !is_unresolved && kind <= assembler::RelocationKind::branch;
        }
    };

    /// What is loaded at one time. Only an overlay program has more than one.
    struct Segment {
        std::vector<Text> text;
        std::vector<Relocation> relocations;
    };

    std::string name;       ///< By which it was found
    std::string main_name;  ///< Another, if that is an alias
    Byte attributes = executable;
    std::uint32_t length = 0;
    std::uint32_t entry = 0;
    std::vector<Symbol> symbols;
    std::vector<Segment> segments;  ///< The root is the first

    /// The text of a segment for a module that lies at `origin`.
    [[nodiscard]] std::vector<Text> relocated(std::size_t segment, Address origin) const;
};

/// Throws DamagedData, with a message that names the member.
LoadModule read_load_module(const std::string& name, const FoundMember& found);

/// Appends it to a library, and returns its entry for the directory. It has one segment.
Member write_load_module(const LoadModule& module, StoredDataSet& library);
/// The entry for another name of the module, with an entry point of its own.
Member alias_entry(const Member& main, const std::string& main_name, std::uint32_t entry);

/// As input to the linker. Throws DamagedData for an overlay program, or one without symbols.
assembler::Module to_object_module(const LoadModule& module);

/// The program has been linked for address 0.
LoadModule to_load_module(const Program& program);

/// As the first program of a run.
Program to_program(std::shared_ptr<const LoadModule> module, Address origin);

}  // namespace jit360::hosted
