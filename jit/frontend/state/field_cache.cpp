#include "jit/frontend/state/field_cache.hpp"

namespace jit360::jit::frontend {

std::optional<WideDecimal> FieldCache::Entry::number_in(Field part) const {
    if (std::holds_alternative<U64>(contents) || !field.covers(part) ||
        field.last(1) != part.last(1)) {
        return std::nullopt;
    }
    const auto* wide = std::get_if<WideDecimal>(&contents);
    const Decimal low = wide != nullptr ? wide->low : std::get<Decimal>(contents);
    const Decimal high = wide != nullptr && part.length > 8
                             ? wide->high.last_digits(2 * (part.length - 8))
                             : Decimal::from_digits(low.sign(), U64(low.sign().builder(), 0));
    return WideDecimal{high, low.last_digits(digits_in(part.length))};
}

U64 FieldCache::Entry::low_bytes(Byte plus) const {
    if (const auto* wide = std::get_if<WideDecimal>(&contents)) return wide->low.packed(plus);
    const auto* number = std::get_if<Decimal>(&contents);
    return number != nullptr ? number->packed(plus) : std::get<U64>(contents);
}

U64 FieldCache::Entry::high_bytes(ir::Builder& ir) const {
    const auto* wide = std::get_if<WideDecimal>(&contents);
    return wide != nullptr ? wide->high.digits() : U64(ir, 0);
}

void FieldCache::begin_block() {
    entries_.clear();
    floors_.clear();
    copy_.reset();
}

std::optional<WideDecimal> FieldCache::find_number(Field field) const {
    for (const Entry& entry : entries_) {
        if (const auto number = entry.number_in(field)) return number;
    }
    return std::nullopt;
}

bool FieldCache::holds_result(Field field) const {
    return std::ranges::any_of(entries_, [&](const Entry& entry) {
        return entry.is_assigned && entry.field == field &&
               !std::holds_alternative<U64>(entry.contents);
    });
}

U64 FieldCache::read(Field field) {
    for (const Entry& entry : entries_) {
        if (!entry.is_assigned || !entry.field.covers(field)) continue;
        const unsigned bytes_after = entry.field.last(1).at.offset - field.last(1).at.offset;
        if (bytes_after >= 8)
            return entry.high_bytes(ir_) >> 8 * (bytes_after - 8) & ir::all_ones(field.length);
        U64 bytes = entry.low_bytes(plus_) >> 8 * bytes_after;
        if (bytes_after + field.length > 8)
            bytes = bytes | entry.high_bytes(ir_) << 8 * (8 - bytes_after);
        return bytes & ir::all_ones(field.length);
    }
    before_read(field);
    return load_bytes(ir_, field);
}

void FieldCache::remember(Field field, Decimal value) {
    add({field, value});
}

void FieldCache::assign(Field field, const Contents& contents) {
    discard(field);
    add({field, contents, true, true, ir_.origin()});
}

// Every field takes a host register, and every pending one room in every exit.
void FieldCache::add(const Entry& entry) {
    constexpr std::size_t capacity = 12;
    if (entries_.size() == capacity) {
        store(entries_.front());
        entries_.erase(entries_.begin());
    }
    entries_.push_back(entry);
}

void FieldCache::before_read(Field field) {
    for (Entry& entry : entries_) {
        if (!may_overlap(entry.field, field)) continue;
        store(entry);
        entry.is_pending = false;
    }
}

void FieldCache::before_write(Field field) {
    before_read(field);
    std::erase_if(entries_, [&](const Entry& entry) { return may_overlap(entry.field, field); });
    if (copy_ && may_overlap(copy_->field, field)) copy_.reset();
}

void FieldCache::flush() {
    write_back();
    entries_.clear();
    copy_.reset();
}

void FieldCache::discard(Field field) {
    std::erase_if(entries_, [&](const Entry& entry) { return field.covers(entry.field); });
    before_write(field);
}

void FieldCache::write_back() const {
    for (const Entry& entry : entries_) store(entry);
}

void FieldCache::store(const Entry& entry) const {
    if (!entry.is_pending) return;
    const ir::Origin current = ir_.origin();
    ir_.set_origin(entry.origin);
    const Field field = entry.field;
    if (field.length > 8) store_bytes(ir_, field.first(field.length - 8), entry.high_bytes(ir_));
    store_bytes(ir_, field.last(std::min(field.length, 8U)), entry.low_bytes(plus_));
    ir_.set_origin(current);
}

bool FieldCache::is_at_least(ir::Value base, std::uint32_t least) const {
    return std::ranges::any_of(
        floors_, [&](Pointer floor) { return floor.base == base && floor.offset >= least; });
}

bool FieldCache::may_overlap(Field a, Field b) const {
    return !lies_below(a, b) && !lies_below(b, a);
}

bool FieldCache::lies_below(Field low, Field high) const {
    const std::uint32_t end = low.at.offset + low.length;
    if (low.at.base == high.at.base) return end <= high.at.offset;
    return low.at.is_constant() && std::ranges::any_of(floors_, [&](Pointer floor) {
               return floor.base == high.at.base && end <= floor.offset + high.at.offset;
           });
}

std::optional<Pointer> FieldCache::source_of(Field field) const {
    if (!copy_ || !copy_->field.covers(field)) return std::nullopt;
    return copy_->source + (field.at.offset - copy_->field.at.offset);
}

}  // namespace jit360::jit::frontend
