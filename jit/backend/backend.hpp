// What the runtime needs of a host.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "jit/backend/code_space.hpp"
#include "jit/backend/exit_table.hpp"
#include "jit/ir/ir.hpp"
#include "jit/passes/liveness.hpp"
#include "support/host.hpp"

namespace jit360::jit::backend {

/// A jump that can be pointed at the region with this key.
struct Link {
    std::uint32_t key;
    CodeOffset site;
};

/// Where the code for one of the IR's origins begins. It reaches to the next.
struct CodeOrigin {
    CodeOffset start;
    std::uint32_t number;
};

/// Valid until the back end's next call. The main paths of all regions lie together, apart from the
/// rest, so that a large program streams through the host's caches.
struct HostCode {
    std::span<const std::uint8_t> main;  ///< Entered at the first byte
    std::span<const std::uint8_t> side;
    std::size_t data_size = 0;   ///< At the start of `side`: constants
    std::size_t stubs_size = 0;  ///< At the end of `side`: code that only rare cases reach
    std::span<const Link> links;
    std::span<const CodeOrigin> origins{};
};

/// The jump cache is where `dispatch` looks for a region. An entry's index is half the sum of the
/// key and the addend, modulo the size.
struct JumpCacheEntry {
    std::uint32_t tag = 0;
    CodeOffset code = 0;
};
constexpr std::uint32_t jump_cache_size = 1U << 19U;

struct Placement {
    CodeOffset main = 0;
    CodeOffset side = 0;  ///< Above the end of the main paths, if they fit
    /// A guard's tag is this plus its Inst::exit.
    std::uint32_t first_tag = 0;
};

/// One stay in translated code.
struct Activation {
    std::uint8_t* state = nullptr;
    std::uint8_t* memory = nullptr;
    ExitTable* exits = nullptr;
    std::int64_t budget = 0;  ///< Updated on return
};

/// Set in the result of run() if a guard failed; the low 32 bits are then its tag. Otherwise they
/// are the operand of a `leave`, or the key that a `link` or `dispatch` did not go to.
constexpr std::uint64_t guard_failed = std::uint64_t{1} << 32U;

/// The bits of the result from here up, if not zero, are the position of an empty inline cache.
constexpr unsigned empty_cache_shift = 33;

/// One thread may emit while another patches and runs.
class Backend {
public:
    virtual ~Backend() = default;

    /// Throws OutOfStackSlots if the region is too demanding.
    virtual HostCode emit(const ir::Region& region, const passes::Lifetimes& lifetimes,
                          const Placement& placement, ExitTable& exits) = 0;
    /// Points a link at `target`, or at 0 for no region.
    virtual void patch(CodeOffset site, CodeOffset target) = 0;
    /// Gives an empty inline cache its key, which has up to 24 bits. Returns the site of its link.
    virtual CodeOffset fill_inline_cache(CodeOffset position, std::uint32_t key) = 0;
    virtual std::uint64_t run(CodeOffset entry, Activation& activation) const = 0;
    /// How many registers a loop may carry values in.
    [[nodiscard]] virtual unsigned loop_registers() const = 0;
};

/// Two offsets in memory, besides 0, at and after which much is accessed. A host with short
/// displacements keeps their addresses in registers.
using Landmarks = std::array<std::uint32_t, 2>;

/// The back end for this host. It puts its prelude, which enters and leaves regions, in `space`.
std::unique_ptr<Backend> make_backend(HostLevel level, CodeSpace& space, Landmarks landmarks,
                                      const JumpCacheEntry* jump_cache);

/// What a prelude calls when a guard fails. Returns the result of run().
std::uint64_t take_exit(Activation* activation, std::uint32_t snapshot, const HostFrame* frame);

/// Calls a prelude's way in, which takes the activation and the host address of a region.
inline std::uint64_t enter(const CodeSpace& space, CodeOffset way_in, CodeOffset entry,
                           Activation& activation) {
    using Enter = std::uint64_t (*)(Activation*, const std::uint8_t* code);
    const auto address = reinterpret_cast<std::uintptr_t>(space.start() + way_in);
    return std::bit_cast<Enter>(address)(&activation, space.start() + entry);
}

/// Whether code that has run can be replaced through the writable view. Before version 8.1, qemu
/// watches only the address that it executes. `assemble` gives a function that returns a number.
template <typename Assemble>
bool sees_new_code(CodeSpace& space, Assemble assemble) {
    const auto returns = [&](unsigned result) {
        space.patch(0, assemble(result));
        Activation unused;
        return enter(space, 0, 0, unused) == result;
    };
    return returns(1) && returns(2);
}

/// Host code as assembly language if Capstone is installed, or else in hexadecimal.
std::string disassemble_host(std::span<const std::uint8_t> code, CodeOffset offset);

}  // namespace jit360::jit::backend
