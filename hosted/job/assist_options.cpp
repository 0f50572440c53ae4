#include "hosted/job/assist_options.hpp"

#include <algorithm>
#include <charconv>

#include "support/strings.hpp"

namespace jit360::hosted {

void AssistOptions::read(std::string_view list) {
    while (!list.empty()) {
        const std::string_view item = list.substr(0, list.find(','));
        list.remove_prefix(std::min(item.size() + 1, list.size()));
        if (item == "ALGN" || item == "NOALGN") checks_alignment = item == "ALGN";
        if (item == "PUNCH" || item == "NOPUNCH") has_punch = item == "PUNCH";

        const std::string_view name = item.substr(0, item.find('='));
        const std::string_view value = item.substr(std::min(name.size() + 1, item.size()));
        if (const std::optional<std::uint64_t> count = parse_number(value)) {
            if (name == "I") instructions = count;
            if (name == "R" || name == "RX") records = std::min(*count, records.value_or(*count));
            if (name == "RD") records_for_dump = *count;
        }
        double time = 0;
        if ((name == "T" || name == "TX") &&
            std::from_chars(value.begin(), value.end(), time).ec == std::errc{} && time > 0) {
            seconds = std::min(time, seconds.value_or(time));
        }
    }
}

}  // namespace jit360::hosted
