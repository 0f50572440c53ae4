// Lines, symbols, INCLUDE and device statements of a configuration.
#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "devices/config/installation.hpp"
#include "devices/config/parameters.hpp"
#include "devices/config/words.hpp"
#include "devices/io_address.hpp"
#include "support/text_reader.hpp"

namespace jit360::devices {
namespace {

// Symbols and INCLUDE can multiply a small file without end.
constexpr std::size_t most_lines = 50'000;
constexpr std::size_t most_files = 500;
constexpr std::size_t most_devices = 4096;
constexpr unsigned deepest_include = 16;

constexpr auto none = std::string_view::npos;

std::string folder_of(const std::string& path) {
    const std::size_t slash = path.rfind('/');
    return slash == none ? "" : path.substr(0, std::max<std::size_t>(slash, 1));
}

std::optional<unsigned> device_number(std::string_view text) {
    const auto address = parse_io_address(text);
    return address ? std::optional(static_cast<unsigned>(*address)) : std::nullopt;
}

/// `rest` is "-LAST" or ".COUNT".
std::optional<std::uint64_t> end_of_range(std::uint64_t first, std::string_view rest) {
    if (rest.front() == '-') return device_number(rest.substr(1));
    const auto count = parse_number(rest.substr(1));
    if (!count) return std::nullopt;
    return first + std::min<std::uint64_t>(*count, 0x1000) - 1;
}

/// From such as 180, 180-187, 180.8 or 0:180,190.2; none if the word is not of that form.
std::vector<IoAddress> parse_addresses(std::string_view word) {
    if (word.starts_with("0:")) word.remove_prefix(2);
    std::vector<IoAddress> addresses;
    for (std::size_t start = 0; start <= word.size();) {
        const std::string_view item = word.substr(start, word.find(',', start) - start);
        start += item.size() + 1;
        const std::size_t mark = item.find_first_of("-.");
        const auto first = device_number(item.substr(0, mark));
        if (!first) return {};
        const std::optional<std::uint64_t> last = mark == none
                                                      ? std::optional<std::uint64_t>(*first)
                                                      : end_of_range(*first, item.substr(mark));
        if (!last) return {};
        if (*last < *first || *last >> 8U != *first >> 8U) {
            throw std::invalid_argument(quote(item) + " is not a rising range on one channel");
        }
        for (unsigned number = *first; number <= *last; ++number) {
            addresses.push_back(static_cast<IoAddress>(number));
        }
    }
    return addresses;
}

class Reader {
public:
    explicit Reader(const Surroundings& surroundings) : host_(surroundings) {}

    Installation read(const std::string& path) && {
        try {
            read_lines(path, host_.read(path), 0);
        } catch (const std::runtime_error& error) {
            throw InstallationError(error.what());
        }
        choose_folder(folder_of(path));
        return std::move(result_);
    }

private:
    struct Place {
        const std::string& file;
        std::string origin;
        unsigned depth;
    };

    void read_lines(const std::string& path, const std::string& text, unsigned depth) {
        // Zeros are text only in UTF-16 and UTF-32, or as padding after an end-of-file mark.
        if (TextEncoding::of(text).unit_size == 1 && text.find('\0') < text.find('\x1A')) {
            throw InstallationError(path + " is not a text file");
        }
        std::size_t number = 0;
        for (const std::string_view line : text_lines(text)) {
            if (line.find('\0') != none) throw InstallationError(path + " is not a text file");
            const Place place{path, fmt::format("{}:{}", path, ++number), depth};
            try {
                if (++lines_ > most_lines) throw std::invalid_argument("too many lines");
                read_statement(line, place);
            } catch (const std::invalid_argument& error) {
                throw InstallationError(place.origin + ": " + error.what());
            }
        }
    }

    void read_statement(std::string_view line, const Place& place) {
        const std::size_t start = line.find_first_not_of(" \t");
        if (start == none || line[start] == '#' || line[start] == '*') return;
        const std::vector<std::string> words = split_words(substitute(line, std::nullopt));
        if (words.empty()) return;
        const std::string keyword = to_upper(words[0]);
        const auto operands = std::span(words).subspan(1);

        if (keyword == "DEFSYM" || keyword == "DELSYM" || keyword == "INCLUDE" ||
            keyword == "IGNORE") {
            if (operands.empty()) throw std::invalid_argument(keyword + " needs a value");
            direct(keyword, operands, place);
        } else if (is_parameter(keyword)) {
            if (const auto note = set_parameter(result_, keyword, operands)) {
                result_.notes.push_back(fmt::format("{}: {} {}", place.origin, keyword, *note));
            }
        } else if (keyword.size() > 2 && keyword[0] >= '1' && keyword[0] <= '3' &&
                   keyword[1] == ':') {
            result_.notes.push_back(fmt::format(
                "{}: device {} is skipped: there is only channel set 0", place.origin, keyword));
        } else {
            const std::vector<IoAddress> addresses = parse_addresses(keyword);
            if (addresses.empty())
                throw std::invalid_argument("unknown statement " + quote(words[0]));
            for (const IoAddress address : addresses) add_device(line, address, place);
        }
    }

    void direct(const std::string& keyword, std::span<const std::string> operands,
                const Place& place) {
        if (keyword == "DEFSYM") {
            result_.symbols[operands[0]] = operands.size() > 1 ? operands[1] : "";
        } else if (keyword == "DELSYM") {
            result_.symbols.erase(operands[0]);
        } else if (keyword == "INCLUDE") {
            include(operands[0], place);
        } else if (to_upper(operands[0]) == "INCLUDE_ERRORS") {
            ignores_include_errors_ = true;
        } else {
            throw std::invalid_argument("only INCLUDE_ERRORS can be ignored");
        }
    }

    void include(const std::string& name, const Place& place) {
        if (place.depth == deepest_include || ++files_ > most_files) {
            throw std::invalid_argument("too many INCLUDE statements: does a file include itself?");
        }
        const std::string beside = path_in(name, folder_of(place.file));
        const std::string& path = !host_.exists(name) && host_.exists(beside) ? beside : name;
        std::string text;
        try {
            text = host_.read(path);
        } catch (const std::runtime_error& error) {
            if (!ignores_include_errors_) throw std::invalid_argument(error.what());
            result_.notes.push_back(place.origin + ": INCLUDE is skipped: " + error.what());
        }
        read_lines(path, text, place.depth + 1);
    }

    void add_device(std::string_view line, IoAddress address, const Place& place) {
        const std::vector<std::string> words = split_words(substitute(line, address));
        const std::string name = "device " + to_string(address);
        if (words.size() < 2) throw std::invalid_argument(name + " needs a type");
        if (!addresses_.insert(address).second)
            throw std::invalid_argument(name + " is defined twice");
        if (addresses_.size() > most_devices) throw std::invalid_argument("too many devices");
        result_.units.push_back(
            {{address, to_upper(words[1]), {words.begin() + 2, words.end()}, {}}, place.origin});
    }

    [[nodiscard]] std::string substitute(std::string_view line,
                                         std::optional<IoAddress> device) const {
        return substitute_symbols(line, result_.symbols, host_.variable, device);
    }

    /// Paths start in the working directory, as for Hercules, unless more of the files that the
    /// devices name are found beside the configuration.
    void choose_folder(const std::string& beside) {
        const auto found_in = [this](const std::string& folder) {
            return std::ranges::count_if(result_.units, [&](const Installation::Unit& unit) {
                const std::vector<std::string>& arguments = unit.statement.arguments;
                return !arguments.empty() && host_.exists(path_in(arguments[0], folder));
            });
        };
        if (beside.empty() || found_in(beside) <= found_in("")) return;
        for (Installation::Unit& unit : result_.units) unit.statement.folder = beside;
    }

    const Surroundings& host_;
    Installation result_;
    std::set<IoAddress> addresses_;
    std::size_t lines_ = 0;
    std::size_t files_ = 0;
    bool ignores_include_errors_ = false;
};

}  // namespace

Installation read_installation(const std::string& path, const Surroundings& surroundings) {
    return Reader(surroundings).read(path);
}

}  // namespace jit360::devices
