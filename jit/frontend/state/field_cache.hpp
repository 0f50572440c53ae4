// What a block knows of fields in storage. A chain such as PACK, MP, SRP, AP passes its numbers in
// registers, and stores only those that outlive it.
#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "jit/frontend/instructions/decimal/decimal_value.hpp"
#include "jit/frontend/state/bytes.hpp"

namespace jit360::jit::frontend {

class FieldCache {
public:
    /// A valid number, or else the last eight bytes of a field that has zeros before them.
    using Contents = std::variant<Decimal, WideDecimal, U64>;

    /// `plus` is the preferred sign code.
    FieldCache(ir::Builder& builder, Byte plus) : ir_(builder), plus_(plus) {}

    void begin_block();

    [[nodiscard]] std::optional<WideDecimal> find_number(Field field) const;
    /// Whether the block has made the field a number, which then has a preferred sign code.
    [[nodiscard]] bool holds_result(Field field) const;
    /// A field of up to eight bytes, from the cache or else from storage.
    U64 read(Field field);
    /// The field has been read, and is valid.
    void remember(Field field, Decimal value);
    /// The field's new value, to be stored later. The right to store there has been checked.
    void assign(Field field, const Contents& contents);

    /// Makes storage current before a direct read.
    void before_read(Field field);
    /// Makes storage current before a direct store, which may be partial or not happen at all.
    void before_write(Field field);
    /// The same, for a helper that may read or store anywhere.
    void flush();
    /// Drops what the field holds, since all of it will be assigned.
    void discard(Field field);
    /// Stores what is pending, for a path that leaves the block.
    void write_back() const;

    /// A guard has shown that `base` is at least `least`.
    void note_least(ir::Value base, std::uint32_t least) { floors_.push_back({base, least}); }
    [[nodiscard]] bool is_at_least(ir::Value base, std::uint32_t least) const;
    /// Whether it is possible, for all that is known when translating.
    [[nodiscard]] bool may_overlap(Field a, Field b) const;

    /// The field is a copy of the bytes at a constant address.
    void remember_copy(Field field, Pointer source) { copy_ = Copy{field, source}; }
    [[nodiscard]] std::optional<Pointer> source_of(Field field) const;

private:
    struct Entry {
        Field field;
        Contents contents;
        bool is_assigned = false;  ///< If not, its sign code may be any that means the same
        bool is_pending = false;
        ir::Origin origin{};  ///< The instruction that a late store is for

        /// The number that `part` holds, if it is valid and ends where this does.
        [[nodiscard]] std::optional<WideDecimal> number_in(Field part) const;
        // The last eight bytes, and those before them.
        [[nodiscard]] U64 low_bytes(Byte plus) const;
        [[nodiscard]] U64 high_bytes(ir::Builder& ir) const;
    };
    struct Copy {
        Field field;
        Pointer source;
    };

    void add(const Entry& entry);
    void store(const Entry& entry) const;
    [[nodiscard]] bool lies_below(Field low, Field high) const;

    ir::Builder& ir_;
    Byte plus_;
    std::vector<Entry> entries_;  ///< No two pending ones overlap
    std::vector<Pointer> floors_;
    std::optional<Copy> copy_;
};

}  // namespace jit360::jit::frontend
