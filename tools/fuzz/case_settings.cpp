#include "tools/fuzz/case_settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <stdexcept>

#include "support/strings.hpp"
#include "tools/fuzz/generate/recipe.hpp"

namespace jit360::fuzz {
namespace {

constexpr std::string_view signature = "* jit360 fuzz case, format ";
constexpr std::string_view version = "1";
constexpr std::string_view setting_mark = "*:";
constexpr std::string_view hosted_suffix = "+hosted";
constexpr std::size_t card_width = 71;
/// In the order of Event::Kind.
constexpr std::array<std::string_view, 5> event_names{"signal", "channel", "key", "store", "copy"};

/// Removes the text up to the next separator, and returns it.
std::string_view take(std::string_view& text, std::string_view separators) {
    const std::string_view first = text.substr(0, text.find_first_of(separators));
    text.remove_prefix(std::min(text.size(), first.size() + 1));
    return first;
}

std::vector<std::string_view> words_of(std::string_view text) {
    std::vector<std::string_view> words;
    while (!text.empty()) {
        if (const auto word = take(text, " \t\r"); !word.empty()) words.push_back(word);
    }
    return words;
}

std::string write_machine(const Case& example) {
    const Setup& setup = example.setup;
    std::string text = fmt::format(
        "*: model {}{}\n*: storage {}\n*: host-level {}\n*: hot-threshold {}\n*: patience {}\n"
        "*: caution {}\n*: region-size {}\n*: compact {:d}\n*: code-cache {}\n*: interruptions "
        "{}\n",
        setup.model->name, setup.model == find_model(setup.model->name) ? "" : hosted_suffix,
        setup.storage_size, name(setup.host_level), setup.hot_threshold, setup.patience,
        setup.caution, setup.region_size, setup.compact, setup.cache_size,
        example.intercepts_interruptions ? "intercept" : "swap");
    if (!setup.parameters.empty()) text += fmt::format("*: jit-param {}\n", setup.parameters);
    for (const std::uint64_t limit : example.limits) text += fmt::format("*: limit {}\n", limit);
    const CpuState& state = example.state;
    text += fmt::format("*: psw {:016X}\n", state.psw.to_bits());
    for (unsigned r = 0; r < state.gpr.size(); ++r) {
        if (state.gpr[r] != 0) text += fmt::format("*: r{} {:08X}\n", r, state.gpr[r]);
    }
    for (unsigned r = 0; r < state.fpr.size(); ++r) {
        if (state.fpr[r] != 0) text += fmt::format("*: f{} {:016X}\n", 2 * r, state.fpr[r]);
    }
    return text;
}

std::string write_event(const Event& event) {
    std::string text =
        fmt::format("*: at {} {}", event.at, event_names[static_cast<std::size_t>(event.kind)]);
    if (event.kind >= Event::Kind::key) text += fmt::format(" {:06X}", event.address.value());
    return text + (event.kind == Event::Kind::store
                       ? fmt::format(" {:02X}\n", fmt::join(event.bytes, ""))
                       : fmt::format(" {:X}\n", event.value));
}

/// Only what differs from a case without a supervisor.
std::string write_system(const Case& example) {
    const ControlState& control = example.state.control;
    const ControlState initial;
    std::string text;
    const auto write = [&](std::string_view key, std::uint64_t value, std::uint64_t usual = 0) {
        if (value != usual) text += fmt::format("*: {} {:X}\n", key, value);
    };
    for (unsigned r = 0; r < control.cr.size(); ++r)
        write(fmt::format("cr{}", r), control.cr[r], initial.cr[r]);
    write("prefix", control.prefix.value());
    write("elapsed", control.timers.skipped);
    write("cpu-timer-zero", control.timers.cpu_timer_zero);
    write("keys", example.usual_key.bits, Case{}.usual_key.bits);
    for (const Event& event : example.events) text += write_event(event);
    return text;
}

std::uint64_t to_number(std::string_view text, std::uint64_t least, std::uint64_t most,
                        int base = 10) {
    const auto number = parse_number(text, base);
    if (number && *number >= least && *number <= most) return *number;
    throw std::invalid_argument(base == 16
                                    ? fmt::format("expected a hexadecimal number up to {:X}", most)
                                    : fmt::format("expected a number from {} to {}", least, most));
}

bool read_register(CpuState& state, std::string_view key, std::string_view value) {
    for (unsigned r = 0; r < state.gpr.size(); ++r) {
        if (key == fmt::format("r{}", r)) {
            state.gpr[r] = static_cast<std::uint32_t>(to_number(value, 0, UINT32_MAX, 16));
            return true;
        }
        if (key == fmt::format("cr{}", r)) {
            state.control.cr[r] = static_cast<std::uint32_t>(to_number(value, 0, UINT32_MAX, 16));
            return true;
        }
        if (r < state.fpr.size() && key == fmt::format("f{}", 2 * r)) {
            state.fpr[r] = to_number(value, 0, UINT64_MAX, 16);
            return true;
        }
    }
    return false;
}

bool read_setup(Setup& setup, std::string_view key, std::string_view value) {
    const auto number = [&](std::uint32_t least, std::uint32_t most) {
        return static_cast<std::uint32_t>(to_number(value, least, most));
    };
    if (key == "model") {
        const bool is_hosted = value.ends_with(hosted_suffix);
        if (is_hosted) value.remove_suffix(hosted_suffix.size());
        setup.model = find_model(value);
        if (setup.model == nullptr) throw std::invalid_argument("there is no such model");
        if (is_hosted) setup.model = hosted_variant(setup.model);
    } else if (key == "storage") {
        setup.storage_size = number(Storage::block_size, Address::space);
        if (setup.storage_size % Storage::block_size != 0) {
            throw std::invalid_argument("expected a multiple of 2048");
        }
    } else if (key == "host-level") {
        const std::optional<HostLevel> level = find_host_level(value);
        if (!level) throw std::invalid_argument("there is no such host level");
        // A case from a better CPU is still worth running.
        const bool is_supported = std::ranges::count(supported_host_levels(), *level) != 0;
        setup.host_level = is_supported ? *level : best_host_level();
    } else if (key == "hot-threshold") {
        setup.hot_threshold = number(0, 255);
    } else if (key == "patience") {
        setup.patience = number(1, 255);
    } else if (key == "caution") {
        setup.caution = number(0, 2);
    } else if (key == "region-size") {
        setup.region_size = number(1, Setup{}.region_size);
    } else if (key == "compact") {
        setup.compact = number(0, 1) != 0;
    } else if (key == "jit-param") {
        jit::Options checked;
        jit::set_parameters(checked, value);
        setup.parameters += fmt::format("{}{}", setup.parameters.empty() ? "" : ",", value);
    } else if (key == "code-cache") {
        setup.cache_size = number(Setup::smallest_cache, 1U << 30U);
    } else {
        return false;
    }
    return true;
}

bool read_system(Case& example, std::string_view key, std::string_view value) {
    ControlState& control = example.state.control;
    constexpr std::uint64_t longest_time = std::uint64_t{1} << 48U;
    if (key == "prefix") {
        control.prefix =
            Address(static_cast<std::uint32_t>(to_number(value, 0, Address::mask, 16)));
    } else if (key == "elapsed") {
        control.timers.skipped = to_number(value, 0, longest_time, 16);
    } else if (key == "cpu-timer-zero") {
        control.timers.cpu_timer_zero = to_number(value, 0, longest_time, 16);
    } else if (key == "keys") {
        example.usual_key = {static_cast<Byte>(to_number(value, 0, 0xFE, 16))};
    } else {
        return false;
    }
    return true;
}

/// `words` follow "at".
Event read_event(std::span<const std::string_view> words, std::uint64_t earliest) {
    const auto* name =
        words.size() < 2 ? event_names.end() : std::ranges::find(event_names, words[1]);
    if (name == event_names.end()) {
        throw std::invalid_argument("expected a count, and signal, channel, key, store or copy");
    }
    const auto kind = static_cast<Event::Kind>(name - event_names.begin());
    const bool has_address = kind >= Event::Kind::key;
    if (words.size() != (has_address ? 4U : 3U)) {
        throw std::invalid_argument(has_address ? "expected an address and a value"
                                                : "expected one value");
    }
    const auto hex = [](std::string_view text, std::uint32_t most) {
        return static_cast<std::uint32_t>(to_number(text, 0, most, 16));
    };
    Event event{to_number(words[0], earliest, UINT32_MAX), kind,
                Address(has_address ? hex(words[2], Address::mask) : 0)};
    const std::string_view value = words.back();
    if (kind != Event::Kind::store) {
        constexpr std::array<std::uint32_t, event_names.size()> most{0xFF, 31, 0xFE, 0,
                                                                     Address::mask};
        event.value = hex(value, most[static_cast<std::size_t>(kind)]);
        return event;
    }
    if (value.size() % 2 != 0) throw std::invalid_argument("expected two digits for each byte");
    for (std::size_t at = 0; at < value.size(); at += 2) {
        event.bytes.push_back(static_cast<Byte>(hex(value.substr(at, 2), 0xFF)));
    }
    return event;
}

/// What the PSW's bits mean depends on other settings, so they wait in `psw`.
void read_setting(Case& example, std::uint64_t& psw, std::span<const std::string_view> words) {
    if (!words.empty() && words[0] == "at") {
        const std::uint64_t earliest = example.events.empty() ? 0 : example.events.back().at;
        return example.events.push_back(read_event(words.subspan(1), earliest));
    }
    if (words.size() != 2) throw std::invalid_argument("a setting is a name and one value");
    const std::string_view key = words[0], value = words[1];
    if (key == "interruptions") {
        example.intercepts_interruptions = value == "intercept";
        if (value != "intercept" && value != "swap") {
            throw std::invalid_argument("expected intercept or swap");
        }
    } else if (key == "limit") {
        const std::uint64_t previous = example.limits.empty() ? 0 : example.limits.back();
        example.limits.push_back(to_number(value, previous + 1, UINT32_MAX));
    } else if (key == "psw") {
        psw = to_number(value, 0, UINT64_MAX, 16);
        if (Psw::from_bits(psw).wait) throw std::invalid_argument("the PSW must not wait");
    } else if (!read_setup(example.setup, key, value) && !read_system(example, key, value) &&
               !read_register(example.state, key, value)) {
        throw std::invalid_argument("there is no such setting");
    }
}

}  // namespace

std::string write_settings(const Case& example, std::string_view remarks) {
    std::string text = fmt::format("{}{}\n", signature, version);
    while (!remarks.empty()) {
        text += ("* " + std::string(take(remarks, "\n"))).substr(0, card_width) + '\n';
    }
    return text + write_machine(example) + write_system(example);
}

void read_settings(Case& example, std::string_view source, const std::string& name) {
    const std::string_view first_line = take(source, "\n");
    if (!first_line.starts_with(signature)) {
        throw std::runtime_error(fmt::format("{} is not a fuzz case: its first line is not '{}{}'",
                                             name, signature, version));
    }
    if (words_of(first_line.substr(signature.size())) != std::vector{version}) {
        throw std::runtime_error(
            fmt::format("{}:1: this jit360 reads only format {} of fuzz cases", name, version));
    }
    std::uint64_t psw = 0;
    for (unsigned number = 2; !source.empty(); ++number) {
        const std::string_view line = take(source, "\n");
        if (!line.starts_with(setting_mark)) continue;
        try {
            read_setting(example, psw, words_of(line.substr(setting_mark.size())));
        } catch (const std::invalid_argument& error) {
            throw std::runtime_error(fmt::format("{}:{}: {}", name, number, error.what()));
        }
    }
    if (example.limits.empty()) throw std::runtime_error(name + " has no '*: limit' line");
    const ControlState& control = example.state.control;
    example.state.psw = Psw::from_bits(psw, psw_layout(*example.setup.model, control));
    if (control.prefix != Address(0) &&
        (!control.prefix.is_aligned(4096) ||
         control.prefix.value() + 4096 > example.setup.storage_size)) {
        throw std::runtime_error(name + ": the prefix is not a 4K block of storage");
    }
}

}  // namespace jit360::fuzz
