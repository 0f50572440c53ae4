#include "tools/profile/findings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

#include "arch/isa/disassembler.hpp"

namespace jit360::profile {
namespace {

using SiteCosts = std::map<Address, Cost>;

double count_at(const Census& census, Address address) {
    const auto site = census.sites().find(address.value());
    return site == census.sites().end() ? 0 : site->second.count;
}

/// Whether the PSW is past the instruction while the JIT's host works on it.
bool leaves_the_engine(const Instruction& instruction, const Model& model) {
    const InstructionInfo* row = instruction.decode(model);
    return row == nullptr || row->facility == Facility::assist || row->op == Op::SVC ||
           row->op == Op::BALR;
}

/// Translated code marks an instruction by its address plus one, and the JIT's other work leaves
/// the PSW where that work began. The interpreter and the supervisor work with the PSW at the next
/// instruction, where a branch may also have left it, so those samples are divided by how often
/// control can have fallen through.
SiteCosts cost_by_site(const Census& census, const TimeSampler& sampler,
                       const hosted::Program& program, const Configuration& machine) {
    const auto share_at = [&](Address address) {
        return sampler.samples_at(address) / std::max(static_cast<double>(sampler.total()), 1.0);
    };
    SiteCosts costs;
    for (const auto& [value, site] : census.sites()) {
        const Address address(value);
        if (!address.is_aligned(2) || program.section_at(address) == nullptr) continue;
        const double native = share_at(address + 1);
        costs[address] = {native + share_at(address), native, site.count};
    }
    std::set<Address> divided;
    for (auto& [address, cost] : costs) {
        const Instruction& in = census.sites().at(address.value()).instruction;
        if (machine.engine != EngineKind::interp && !leaves_the_engine(in, *machine.model))
            continue;
        const Address next = address + in.length();
        if (!divided.insert(next).second) continue;
        const double moved = share_at(next) * cost.instructions /
                             std::max(cost.instructions, count_at(census, next));
        cost.share += moved;
        if (const auto after = costs.find(next); after != costs.end()) {
            after->second.share = std::max(after->second.share - moved, after->second.native_share);
        }
    }
    return costs;
}

Line line_at(Address address, const Instruction& instruction, const hosted::SourceMap& map,
             const Model& model) {
    if (const auto statement = map.statement_at(address)) {
        const auto& [file, number, text] = statement->line;
        return {file, number, text, map.place(address), address};
    }
    const hosted::Program& program = map.program();
    return {program.inputs[program.section_at(address)->input].name, 0,
            isa::disassemble(instruction, model), map.place(address), address};
}

std::vector<Line> lines_by_cost(const SiteCosts& costs, const Census& census,
                                const hosted::SourceMap& map, const Model& model) {
    std::vector<Line> lines;
    std::map<std::string, std::size_t> index_of;
    for (const auto& [address, cost] : costs) {
        const Census::Site& site = census.sites().at(address.value());
        const auto [known, is_new] = index_of.try_emplace(map.place(address), lines.size());
        if (is_new) lines.push_back(line_at(address, site.instruction, map, model));
        Line& line = lines[known->second];
        line.cost += cost;
        for (const auto& [op, fields] : site.fields) {
            if (!fields.empty()) line.decimals.push_back({op, fields});
        }
    }
    std::ranges::sort(lines, {}, [](const Line& line) {
        return std::tuple(-line.cost.share, -line.cost.instructions, line.address);
    });
    return lines;
}

/// BAL also leaps over parameter lists and save areas. A call is one to which control came back,
/// perhaps past a few parameters.
bool is_real_call(const Census& census, Address site, Address target) {
    constexpr std::uint32_t furthest_return = 16;
    const Address next = site + census.sites().at(site.value()).instruction.length();
    for (std::uint32_t offset = 0; offset <= furthest_return && next + offset != target;
         offset += 2) {
        if (count_at(census, next + offset) > 0) return true;
    }
    return false;
}

std::vector<Routine> find_routines(const SiteCosts& costs, const Census& census,
                                   const hosted::SourceMap& map) {
    const hosted::Program& program = map.program();
    Census::Links calls = census.links();
    std::erase_if(calls, [&](const auto& link) {
        const auto [site, target] = link.first;
        return !costs.contains(site) || !costs.contains(target) ||
               !is_real_call(census, site, target);
    });
    std::set<Address> entries{program.entry};
    for (const auto& section : program.sections) entries.insert(section.address);
    for (const auto& call : calls) entries.insert(call.first.second);

    std::vector<Routine> routines;
    for (const Address entry : entries) {
        const std::string name = map.name_of(entry);
        routines.push_back({name.empty() ? map.place(entry) : name, entry});
    }
    const auto index_of = [&](Address address) -> std::size_t {
        return std::ranges::upper_bound(routines, address, {}, &Routine::entry) - routines.begin() -
               1;
    };
    for (const auto& [address, cost] : costs) routines[index_of(address)].own += cost;
    for (const auto& [link, count] : calls) {
        const std::size_t callee = index_of(link.second);
        std::vector<Routine::Call>& callees = routines[index_of(link.first)].callees;
        const auto known = std::ranges::find(callees, callee, &Routine::Call::callee);
        (known != callees.end() ? *known : callees.emplace_back(Routine::Call{callee, 0})).count +=
            count;
        routines[callee].calls += count;
    }
    return routines;
}

/// Shares each routine's time among its callers by their numbers of calls, as gprof does.
class CallGraph {
public:
    explicit CallGraph(std::vector<Routine>& routines)
        : routines_(routines), states_(routines.size()), calls_from_above_(routines.size()) {}

    std::vector<CallNode> tree(Address entry) {
        std::vector<std::size_t> roots;
        const auto add_roots = [&](auto is_wanted) {
            for (std::size_t r = 0; r < routines_.size(); ++r) {
                if (states_[r] != State::unseen || !is_wanted(routines_[r])) continue;
                roots.push_back(r);
                visit(r, 0);
            }
        };
        add_roots([&](const Routine& r) { return r.entry == entry; });
        add_roots([](const Routine& r) { return r.own.instructions > 0 && r.calls == 0; });
        add_roots([](const Routine& r) { return r.own.instructions > 0; });

        for (const std::size_t r : callees_first_) {
            Routine& routine = routines_[r];
            routine.total_share = routine.own.share;
            for (const Routine::Call& call : routine.callees) routine.total_share += part(r, call);
        }
        std::vector<CallNode> nodes;
        nodes.reserve(roots.size());
        for (const std::size_t r : roots) {
            nodes.push_back(grow({r, routines_[r].calls, routines_[r].total_share}, 1));
        }
        return nodes;
    }

private:
    enum class State : std::uint8_t { unseen, in_chain, done };

    /// A graph can have far more chains than routines, and the host's stack is not endless.
    static constexpr std::size_t most_nodes = 2000;
    static constexpr unsigned deepest_chain = 200;

    void visit(std::size_t r, unsigned depth) {
        states_[r] = State::in_chain;
        for (const auto& [callee, count] : routines_[r].callees) {
            if (states_[callee] == State::in_chain || depth == deepest_chain) {
                cut_calls_.emplace(r, callee);
                continue;
            }
            calls_from_above_[callee] += count;
            if (states_[callee] == State::unseen) visit(callee, depth + 1);
        }
        states_[r] = State::done;
        callees_first_.push_back(r);
    }

    [[nodiscard]] double fraction(std::size_t caller, const Routine::Call& call) const {
        return cut_calls_.contains({caller, call.callee})
                   ? 0
                   : call.count / calls_from_above_[call.callee];
    }

    [[nodiscard]] double part(std::size_t caller, const Routine::Call& call) const {
        return routines_[call.callee].total_share * fraction(caller, call);
    }

    /// `weight` is how much of the routine's work was done for this chain.
    CallNode grow(CallNode node, double weight) {
        std::vector<Routine::Call> calls = routines_[node.routine].callees;
        std::ranges::sort(calls, {}, [&](const Routine::Call& call) {
            return std::pair(-part(node.routine, call), call.callee);
        });
        for (const Routine::Call& call : calls) {
            if (++nodes_ > most_nodes) break;
            const CallNode child{call.callee, weight * call.count,
                                 weight * part(node.routine, call),
                                 cut_calls_.contains({node.routine, call.callee})};
            node.children.push_back(
                child.is_recursive ? child : grow(child, weight * fraction(node.routine, call)));
        }
        return node;
    }

    std::vector<Routine>& routines_;
    std::vector<State> states_;
    std::vector<double> calls_from_above_;
    std::set<std::pair<std::size_t, std::size_t>> cut_calls_;  ///< Without them there is no cycle
    std::vector<std::size_t> callees_first_;
    std::size_t nodes_ = 0;
};

tools::InstructionMix mix_of(const Census& census, const Model& model) {
    std::vector<Profiler::Site> sites;
    for (const auto& [address, site] : census.sites()) {
        sites.push_back({Address(address), site.instruction,
                         static_cast<std::uint64_t>(std::llround(site.count))});
    }
    tools::InstructionMix mix = tools::instruction_mix(sites, model);
    mix.is_exact = census.is_exact();
    return mix;
}

}  // namespace

Cost& Cost::operator+=(const Cost& other) {
    share += other.share;
    native_share += other.native_share;
    instructions += other.instructions;
    return *this;
}

std::vector<std::string> Findings::notes() const {
    // Twice the standard error of a share of one half, which is the worst.
    const double margin = 100 / std::sqrt(std::max(static_cast<double>(samples), 1.0));
    std::vector<std::string> sentences{
        fmt::format("Time is this host's, on engine {}, and not a mainframe's.", engine),
        fmt::format("Shares come from {} samples in {} run{}; chance moves each by up to {:.1f} "
                    "points.",
                    samples, timing.runs, timing.runs == 1 ? "" : "s", margin),
        fmt::format("A sampled run took {:.2f} times as long as a plain one.",
                    timing.sampled_seconds / std::max(timing.seconds, 1e-9))};
    constexpr double shortest_seconds = 0.01;
    if (timing.seconds < shortest_seconds) {
        sentences.emplace_back("The program is short, so much of its time is start-up.");
    }
    if (!is_exact) {
        sentences.emplace_back(
            "Counts are estimates, and a field may have held more than was seen; --exact sees "
            "all.");
    }
    return sentences;
}

std::vector<const Routine*> Findings::routines_by_cost() const {
    std::vector<const Routine*> order;
    for (const Routine& routine : routines) {
        if (routine.own.instructions > 0) order.push_back(&routine);
    }
    std::ranges::sort(order, {},
                      [](const Routine* r) { return std::pair(-r->own.share, r->entry); });
    return order;
}

double Findings::nanoseconds_each(const Cost& cost) const {
    return 1e9 * timing.seconds * cost.share / std::max(cost.instructions, 1.0);
}

Findings combine(const Census& census, const TimeSampler& sampler, const hosted::SourceMap& map,
                 const Configuration& machine) {
    const Model& model = *machine.model;
    const SiteCosts costs = cost_by_site(census, sampler, map.program(), machine);
    Findings findings;
    findings.is_exact = census.is_exact();
    findings.samples = sampler.total();
    findings.lines = lines_by_cost(costs, census, map, model);
    findings.routines = find_routines(costs, census, map);
    findings.call_tree = CallGraph(findings.routines).tree(map.program().entry);
    findings.mix = mix_of(census, model);
    double on_lines = 0;
    for (const Line& line : findings.lines) on_lines += line.cost.share;
    findings.share_elsewhere = std::max(1 - on_lines, 0.0);
    return findings;
}

}  // namespace jit360::profile
