#include "tools/fuzz/shrink.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace jit360::fuzz {
namespace {

constexpr Byte bcr = 0x07;
constexpr unsigned most_rounds = 6;

bool is_zeros(std::span<const Byte> bytes) {
    return std::ranges::all_of(bytes, [](Byte byte) { return byte == 0; });
}

/// Takes out an instruction and closes the gap, adjusting addresses that lead to what has moved.
/// It takes registers to keep their initial values: a wrong guess only wastes a try.
void delete_instruction(Case& example, std::size_t index) {
    const Address gap = example.pieces[index].address;
    const std::uint32_t size = example.pieces[index].size();
    example.pieces.erase(example.pieces.begin() + static_cast<std::ptrdiff_t>(index));
    Address end = gap + size;
    for (Piece& piece : example.pieces) {
        if (!piece.is_instruction || piece.address != end) continue;
        end = end + piece.size();
        piece.address = piece.address - size;
    }
    const auto value = [&](Register r) { return r.is_zero() ? 0 : example.state.gpr[r.number()]; };
    for (Piece& piece : example.pieces) {
        if (!piece.is_instruction) continue;
        Instruction in;
        std::ranges::copy(piece.bytes, in.bytes.begin());
        const InstructionInfo* row = in.decode(*example.setup.model);
        const bool is_indexed = row != nullptr && row->format == Format::rx;
        for (unsigned at = 2; at < piece.size(); at += 2) {
            const auto [base, displacement] = in.address_field(at);
            const Address address(value(base) + displacement + (is_indexed ? value(Rx(in).x2) : 0));
            if (address - gap < size || address - gap > end - gap || displacement < size) continue;
            const auto field = load_big_endian<std::uint16_t>(&piece.bytes[at]);
            store_big_endian(&piece.bytes[at], static_cast<std::uint16_t>(field - size));
        }
    }
}

class Shrinker {
public:
    Shrinker(Case example, const std::function<bool(const Case&)>& fails)
        : best_(std::move(example)), fails_(fails) {}

    Case run() {
        simplify_setup();
        for (unsigned round = 0; round < most_rounds; ++round) {
            progressed_ = false;
            lower_limits();
            remove_events();
            remove_instructions();
            remove_data();
            simplify_registers();
            simplify_setup();
            if (!progressed_) break;
        }
        return best_;
    }

private:
    /// Keeps the change if the case still fails.
    bool attempt(const std::function<void(Case&)>& change) {
        Case candidate = best_;
        change(candidate);
        if (!fails_(candidate)) return false;
        best_ = std::move(candidate);
        return progressed_ = true;
    }

    template <typename Getter, typename Value>
    bool attempt_value(Getter part, Value value) {
        return part(best_) == value || attempt([&](Case& c) { part(c) = value; });
    }

    void simplify_setup();
    void lower_limits();
    void remove_events();
    void remove_instructions();
    void remove_data();
    void clear_bytes(std::size_t piece, std::uint32_t first, std::uint32_t count);
    void simplify_registers();

    Case best_;
    const std::function<bool(const Case&)>& fails_;
    bool progressed_ = false;
};

void Shrinker::simplify_setup() {
    const Setup plain;
    const auto reset = [&](auto member) {
        attempt_value(
            [&](Case & c) -> auto& { return c.setup.*member; }, plain.*member);
    };
    if (best_.setup.storage_size > plain.storage_size &&
        best_.state.control.prefix.value() < plain.storage_size)
        reset(&Setup::storage_size);
    reset(&Setup::parameters);
    reset(&Setup::hot_threshold);
    reset(&Setup::caution);
    reset(&Setup::patience);
    reset(&Setup::compact);
    reset(&Setup::region_size);
    reset(&Setup::cache_size);
    attempt_value(
        [](Case & c) -> auto& { return c.setup.host_level; }, HostLevel::portable);
    attempt_value(
        [](Case & c) -> auto& { return c.intercepts_interruptions; }, true);

    const Psw bare{.instruction_address = best_.state.psw.instruction_address, .program_mask = {}};
    if (!best_.state.psw.is_model67 && attempt_value(
                                           [](Case & c) -> auto& { return c.state.psw; }, bare))
        return;
    const auto clear = [&](auto member) {
        attempt_value(
            [&](Case & c) -> auto& { return c.state.psw.*member; }, bare.*member);
    };
    clear(&Psw::condition_code);
    clear(&Psw::program_mask);
    clear(&Psw::system_mask);
    clear(&Psw::key);
    clear(&Psw::ascii);
    clear(&Psw::problem_state);
}

void Shrinker::lower_limits() {
    if (best_.limits.size() > 1 && !attempt([](Case& c) { c.limits.pop_back(); })) {
        attempt([](Case& c) { c.limits.erase(c.limits.begin()); });
    }
    // Below this, whether anything is translated at all would depend on the JIT's tuning.
    const std::uint64_t floor =
        jit::Jit::interpreted_tail + 100 + best_.limits.front() * (best_.limits.size() > 1 ? 1 : 0);
    for (std::uint64_t cut = std::bit_floor(best_.limits.back()); cut >= 16; cut /= 2) {
        if (best_.limits.back() >= floor + cut) attempt([&](Case& c) { c.limits.back() -= cut; });
    }
}

void Shrinker::remove_events() {
    attempt_value(
        [](Case & c) -> auto& { return c.usual_key; }, Case{}.usual_key);
    if (best_.events.size() > 1) attempt([](Case& c) { c.events.clear(); });
    for (auto i = std::ssize(best_.events); i-- > 0;) {
        attempt([&](Case& c) { c.events.erase(c.events.begin() + i); });
    }
}

void Shrinker::remove_instructions() {
    for (std::size_t i = best_.pieces.size(); i-- > 0;) {
        const Piece piece = best_.pieces[i];
        if (!piece.is_instruction) continue;
        if (attempt([&](Case& c) { delete_instruction(c, i); })) continue;
        const auto erase = [&](Case& c) {
            return c.pieces.erase(c.pieces.begin() + static_cast<std::ptrdiff_t>(i));
        };
        if (attempt(erase) || piece.bytes == Bytes{bcr, 0}) continue;
        attempt([&](Case& c) {
            auto at = erase(c);
            for (std::uint32_t offset = 0; offset < piece.size(); offset += 2) {
                at = c.pieces.insert(at, {piece.address + offset, {bcr, 0}, true}) + 1;
            }
        });
    }
}

void Shrinker::remove_data() {
    for (std::size_t i = best_.pieces.size(); i-- > 0;) {
        if (best_.pieces[i].is_instruction) continue;
        const auto erase = [&](Case& c) {
            c.pieces.erase(c.pieces.begin() + static_cast<std::ptrdiff_t>(i));
        };
        if (attempt(erase)) continue;
        const std::uint32_t size = best_.pieces[i].size();
        // Tables of translation matter entry by entry, and are not worth the time.
        if (best_.state.psw.translates() && size > 256) continue;
        clear_bytes(i, 0, size / 2);
        clear_bytes(i, size / 2, size - size / 2);
    }
}

void Shrinker::clear_bytes(std::size_t piece, std::uint32_t first, std::uint32_t count) {
    const auto bytes = [&](Case& c) {
        return std::span(c.pieces[piece].bytes).subspan(first, count);
    };
    if (is_zeros(bytes(best_)) || attempt([&](Case& c) { std::ranges::fill(bytes(c), 0); })) return;
    if (count == 1) return;
    clear_bytes(piece, first, count / 2);
    clear_bytes(piece, first + count / 2, count - count / 2);
}

void Shrinker::simplify_registers() {
    const ControlState initial;
    attempt_value(
        [](Case & c) -> auto& { return c.state.control.timers; }, initial.timers);
    for (std::size_t r = 0; r < initial.cr.size(); ++r) {
        // The Model 67's register 6 says how to read the PSW.
        if (r == 6) continue;
        attempt_value(
            [&](Case & c) -> auto& { return c.state.control.cr[r]; }, initial.cr[r]);
    }
    for (std::size_t r = 0; r < best_.state.gpr.size(); ++r) {
        const auto gpr = [&](Case & c) -> auto& {
            return c.state.gpr[r];
        };
        if (attempt_value(gpr, 0U)) continue;
        for (const std::uint32_t mask : {0x00FFFFFFU, 0xFF00FFFFU, 0xFFFF00FFU, 0xFFFFFF00U}) {
            attempt_value(gpr, gpr(best_) & mask);
        }
    }
    for (std::size_t r = 0; r < best_.state.fpr.size(); ++r) {
        const auto fpr = [&](Case & c) -> auto& {
            return c.state.fpr[r];
        };
        for (unsigned zeros = 64; zeros > 0; zeros -= 8) {
            const std::uint64_t kept = zeros == 64 ? 0 : fpr(best_) >> zeros << zeros;
            if (attempt_value(fpr, kept)) break;
        }
    }
}

}  // namespace

Case shrink(Case example, const std::function<bool(const Case&)>& fails) {
    return Shrinker(std::move(example), fails).run();
}

}  // namespace jit360::fuzz
