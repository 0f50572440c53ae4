// jit360 disasm: an image or an object deck, as source.
#include <fmt/core.h>

#include <stdexcept>

#include "assembler/output/object_deck.hpp"
#include "tools/cli/option_values.hpp"
#include "tools/commands.hpp"
#include "tools/disasm/disassembly.hpp"
#include "tools/files.hpp"
#include "tools/messages.hpp"
#include "tools/run/source.hpp"

namespace jit360::tools {
namespace {

/// A deck needs 80 bytes for each 56 of text, and has its dictionaries besides.
constexpr std::size_t largest_file = 64U << 20;

struct DisasmCommand {
    std::string path;
    std::string output = "-";
    const Model* model = &system370;
    std::optional<OutputFormat> format;
    std::optional<std::uint64_t> module;
    std::optional<std::uint32_t> from;
    std::optional<std::uint32_t> to;
};

std::uint32_t parse_address(const std::string& text) {
    if (text.empty() || text.size() > 6 ||
        text.find_first_not_of("0123456789ABCDEFabcdef") != std::string::npos) {
        throw std::invalid_argument(
            fmt::format("expected up to 6 hexadecimal digits, not '{}'", text));
    }
    return static_cast<std::uint32_t>(std::stoul(text, nullptr, 16));
}

std::string from_image(const DisasmCommand& command, std::span<const Byte> image) {
    if (command.module) throw std::runtime_error("--module is for object decks");
    if (image.size() > Address::space) {
        throw std::runtime_error(fmt::format("{} is larger than the 16M of storage", command.path));
    }
    if (command.to) image = image.first(std::min<std::size_t>(image.size(), *command.to + 1));
    if (command.from && *command.from >= image.size()) {
        throw std::runtime_error(fmt::format("--from {:X} is past the last address, {:X}",
                                             *command.from, image.size() - 1));
    }
    return disasm::source_of_image(image, Address(command.from.value_or(0)), *command.model);
}

std::string from_deck(const DisasmCommand& command, std::string_view deck) {
    if (command.from || command.to) throw std::runtime_error("--from and --to are for images");
    const std::vector<assembler::Module> modules = assembler::read_object_deck(deck);
    if (command.module > modules.size()) {
        throw std::runtime_error(fmt::format("{} has no module {}; the last is {}", command.path,
                                             *command.module, modules.size()));
    }
    if (!command.module && modules.size() > 1) {
        report(
            fmt::format("warning: {} has {} modules, and a source holds one; --module selects it",
                        command.path, modules.size()));
    }
    const Model& model = *hosted_model(command.model);
    std::string text;
    for (std::size_t index = 0; index < modules.size(); ++index) {
        if (command.module && *command.module != index + 1) continue;
        const std::string source = disasm::source_of_module(modules[index], model);
        if (!disasm::reproduces(source, modules[index], model)) {
            report(
                fmt::format("warning: module {} has a name, an origin or a relocation that no "
                            "source can give; --format image keeps every byte of the file",
                            index + 1));
        }
        text += source;
    }
    return text;
}

ExitStatus execute(const DisasmCommand& command) {
    check_spares(command.output, command.path);
    const std::vector<Byte> bytes = read_file(command.path, largest_file + 1);
    if (bytes.empty()) throw std::runtime_error(fmt::format("{} is empty", command.path));
    if (bytes.size() > largest_file)
        throw std::runtime_error(fmt::format("{} is too large", command.path));
    const std::string_view deck(reinterpret_cast<const char*>(bytes.data()), bytes.size());
    const bool is_deck =
        command.format ? command.format == OutputFormat::object : assembler::is_object_deck(deck);
    try {
        write_file(command.output,
                   bytes_of(is_deck ? from_deck(command, deck) : from_image(command, bytes)));
    } catch (const assembler::DamagedDeck& cause) {
        write_to_standard_error(fmt::format("{}: error: {}\n", command.path, cause.what()));
        return ExitStatus::assembly_errors;
    }
    return ExitStatus::success;
}

}  // namespace

void declare_disasm(Grammar& command) {
    auto& disasm = command.settings<DisasmCommand>();
    command.text("FILE", "FILE", disasm.path, "A storage image or an object deck").required();
    command.text("-o,--output", "FILE", disasm.output,
                 "The source to write (default: standard output)");
    command.value("--format", "object|image", disasm.format, parse_format,
                  "What the file is (default: by the contents)");
    command.value("--module", "N", disasm.module, parse_positive_count,
                  "Only this module of a deck, from 1");
    command.value("--from", "HEX", disasm.from, parse_address,
                  "The first address of an image to show");
    command.value("--to", "HEX", disasm.to, parse_address, "The last address of an image to show");
    add_model(command, disasm.model);
    command.examples({"jit360 disasm prog.obj", "jit360 disasm storage.bin --from 2000 --to 20FF",
                      "jit360 disasm storage.bin -o storage.asm"});
    command.action([&disasm] { return execute(disasm); });
}

}  // namespace jit360::tools
