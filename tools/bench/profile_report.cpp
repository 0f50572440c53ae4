#include "tools/bench/profile_report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "arch/isa/disassembler.hpp"
#include "machine/profiler.hpp"
#include "tools/messages.hpp"

namespace jit360::tools {
namespace {

using Site = Profiler::Site;

constexpr std::size_t places_shown = 20;

/// One site, or all those of a source line under the first of them.
std::vector<Site> merge_lines(const std::vector<Site>& sites, const assembler::Module& module) {
    // As in Module::source_line, which is too slow to ask about every site, the later line wins.
    std::vector<const assembler::LineRange*> line_of(sites.size());
    for (const assembler::LineRange& line : module.lines) {
        auto site = std::ranges::lower_bound(sites, line.address, {}, &Site::address);
        for (; site != sites.end() && site->address - line.address < line.length; ++site) {
            line_of[site - sites.begin()] = &line;
        }
    }

    std::vector<Site> places;
    std::map<std::pair<std::uint32_t, std::uint32_t>, std::size_t> place_of;
    for (std::size_t i = 0; i < sites.size(); ++i) {
        if (const assembler::LineRange* line = line_of[i]) {
            const auto [known, is_new] =
                place_of.try_emplace({line->file, line->line}, places.size());
            if (!is_new) {
                places[known->second].count += sites[i].count;
                continue;
            }
        }
        places.push_back(sites[i]);
    }
    return places;
}

std::string describe(const Site& site, const assembler::Module& module, const Model& model) {
    if (const std::optional<assembler::SourceLine> line = module.source_line(site.address)) {
        return fmt::format("{}:{:<5} {}", line->file, line->number, line->text);
    }
    return site.instruction ? isa::disassemble(*site.instruction, model)
                            : "(no instruction can be fetched)";
}

}  // namespace

void report_profile(const Machine& machine, const assembler::Module& module) {
    const Profiler* profiler = machine.profiler();
    if (profiler == nullptr) return;

    std::vector<Site> places = merge_lines(profiler->sites(), module);
    double total = 0;
    for (const Site& place : places) total += static_cast<double>(place.count);
    std::ranges::sort(places, [](const Site& a, const Site& b) {
        return a.count != b.count ? a.count > b.count : a.address < b.address;
    });
    places.resize(std::min(places.size(), places_shown));

    std::string text = fmt::format(
        "profile of {} instructions, {}\n{:>7} {:>13}  address\n",
        machine.statistics().instructions,
        profiler->is_exact() ? "counted exactly" : "estimated by sampling", "share", "count");
    for (const Site& place : places) {
        text += fmt::format("{:6.1f}% {:13}  {:06X}   {}\n",
                            100 * static_cast<double>(place.count) / total, place.count,
                            place.address.value(), describe(place, module, machine.cpu().model()));
    }
    write_to_standard_error(text);
}

}  // namespace jit360::tools
