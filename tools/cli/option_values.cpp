#include "tools/cli/option_values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <stdexcept>
#include <thread>

#include "assembler/source/scanner.hpp"
#include "support/strings.hpp"

namespace jit360::tools {
namespace {

constexpr std::uint64_t kibibyte = 1U << 10;
constexpr std::uint64_t gibibyte = 1U << 30;

[[noreturn]] void expected(std::string_view what, std::string_view text) {
    throw std::invalid_argument(fmt::format("expected {}, not '{}'", what, text));
}

[[noreturn]] void unsupported(std::string_view text, std::string_view choices) {
    throw std::invalid_argument(fmt::format("'{}' is not supported; use {}", text, choices));
}

/// "a, b or c"
template <typename Choice>
std::string names_of(std::span<const Choice> choices) {
    std::string list;
    for (const Choice& choice : choices) {
        if (!list.empty()) list += &choice == &choices.back() ? " or " : ", ";
        list += name(choice);
    }
    return list;
}

template <typename Choice>
Choice one_of(std::span<const Choice> choices, std::string_view text) {
    for (const Choice choice : choices) {
        if (name(choice) == text) return choice;
    }
    unsupported(text, names_of(choices));
}

/// Whether `text` is the first of the only two words that it may be.
bool is_first(std::string_view text, std::string_view first, std::string_view second) {
    if (text != first && text != second) expected(fmt::format("{} or {}", first, second), text);
    return text == first;
}

std::optional<std::uint64_t> to_size(std::string_view text, std::uint64_t least,
                                     std::uint64_t most) {
    constexpr std::string_view units = "KkMmGg";
    unsigned shift = 0;
    if (const std::size_t unit = text.empty() ? units.npos : units.find(text.back());
        unit != units.npos) {
        shift = 10 * static_cast<unsigned>(unit / 2 + 1);
        text.remove_suffix(1);
    }
    const std::optional<std::uint64_t> number = jit360::parse_number(text);
    if (!number || *number > most >> shift || *number << shift < least) return std::nullopt;
    return *number << shift;
}

}  // namespace

std::uint64_t parse_count(std::string_view text) {
    const std::optional<std::uint64_t> count = jit360::parse_number(text);
    if (!count) expected("a whole number", text);
    return *count;
}

std::uint64_t parse_positive_count(std::string_view text) {
    const std::uint64_t count = jit360::parse_number(text).value_or(0);
    if (count == 0) expected("a whole number above 0", text);
    return count;
}

std::uint32_t parse_storage_size(std::string_view text) {
    const std::optional<std::uint64_t> size = to_size(text, Storage::block_size, Address::space);
    if (!size || *size % Storage::block_size != 0) {
        expected("a multiple of 2K from 2K to 16M", text);
    }
    return static_cast<std::uint32_t>(*size);
}

std::size_t parse_cache_size(std::string_view text) {
    const std::optional<std::uint64_t> size = to_size(text, 256 * kibibyte, gibibyte);
    if (!size) expected("a size from 256K to 1G", text);
    return *size;
}

const Model* parse_model(std::string_view text) {
    return &model_named(text);
}

EngineKind parse_engine(std::string_view text) {
    return one_of(available_engines(), text);
}

std::vector<EngineKind> parse_engines(std::string_view text) {
    std::vector<EngineKind> engines;
    for (std::size_t start = 0; start <= text.size();) {
        const std::size_t end = std::min(text.find(',', start), text.size());
        engines.push_back(parse_engine(text.substr(start, end - start)));
        start = end + 1;
    }
    return engines;
}

HostLevel parse_host_level(std::string_view text) {
    return one_of(supported_host_levels(), text);
}

ClockMode parse_clock(std::string_view text) {
    return is_first(text, "real", "virtual") ? ClockMode::real : ClockMode::virtual_time;
}

Dialect parse_dialect(std::string_view text) {
    if (text != "ibm" && text != "os3") unsupported(text, "ibm or os3");
    return text == "ibm" ? Dialect::ibm : Dialect::os3;
}

OutputFormat parse_format(std::string_view text) {
    return is_first(text, "object", "image") ? OutputFormat::object : OutputFormat::image;
}

hosted::CarriageControl parse_carriage_control(std::string_view text) {
    using enum hosted::CarriageControl;
    return is_first(text, "raw", "asa") ? raw : asa;
}

bool parse_amode(std::string_view text) {
    return !is_first(text, "24", "31");
}

hosted::Fill parse_fill(std::string_view text) {
    return is_first(text, "assist", "zero") ? hosted::Fill::assist : hosted::Fill::zero;
}

hosted::System parse_system(std::string_view text) {
    if (text == "pc370") return hosted::System::pc370;
    if (text == "os3") return hosted::System::os3;
    if (text != "os" && text != "dos") unsupported(text, "os, dos, os3 or pc370");
    return text == "os" ? hosted::System::os : hosted::System::dos;
}

CodePage parse_code_page(std::string_view text) {
    const std::optional<CodePage> page = find_code_page(text);
    if (!page) unsupported(text, "037, 500, 1047 or 1140");
    return *page;
}

std::string parse_symbol(std::string_view text) {
    if (!assembler::is_symbol(text)) expected("a symbol", text);
    return to_upper(text);
}

Address parse_load_address(std::string_view text) {
    std::uint32_t value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, 16);
    if (error != std::errc{} || end != text.data() + text.size() || value >= Address::space ||
        value % 8 != 0) {
        expected("up to six hexadecimal digits, on a doubleword", text);
    }
    return Address(value);
}

std::vector<hosted::Binding> with_binding(std::vector<hosted::Binding> bindings,
                                          std::string_view text) {
    hosted::Binding binding = hosted::parse_binding(text);
    if (std::ranges::count(bindings, binding.name, &hosted::Binding::name) != 0) {
        throw std::invalid_argument(fmt::format("{} is bound twice", binding.name));
    }
    bindings.push_back(std::move(binding));
    return bindings;
}

unsigned parse_jobs(std::string_view text) {
    const std::optional<std::uint64_t> jobs = jit360::parse_number(text);
    if (!jobs || *jobs > 1024) expected("a number from 0 to 1024", text);
    return std::max(1U, *jobs == 0 ? std::thread::hardware_concurrency() : unsigned(*jobs));
}

fuzz::Shard parse_shard(std::string_view text) {
    const std::size_t slash = text.find('/');
    const std::optional<std::uint64_t> index = jit360::parse_number(text.substr(0, slash));
    const std::uint64_t count =
        slash == text.npos ? 0 : jit360::parse_number(text.substr(slash + 1)).value_or(0);
    if (!index || count == 0 || count > 1'000'000 || *index > count) {
        expected("I/N, with N from 1 to 1000000 and I no more than N", text);
    }
    return {*index, count};
}

fuzz::Kind parse_kind(std::string_view text) {
    return one_of<fuzz::Kind>(fuzz::kinds, text);
}

}  // namespace jit360::tools
