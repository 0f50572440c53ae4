// Orientation on the track, and the read and search commands.
#include <algorithm>
#include <compare>

#include "devices/disk/drive.hpp"

namespace jit360::devices::ckd {
namespace {

// The bits of a search's code that say what satisfies it.
constexpr Byte equal_bit = 0x20;
constexpr Byte high_bit = 0x40;
constexpr Byte read_data_command = 0x06;

bool satisfies(Byte code, std::strong_ordering order) {
    return (std::is_eq(order) && (code & equal_bit) != 0) ||
           (std::is_gt(order) && (code & high_bit) != 0);
}

Outcome search_outcome(bool satisfied) {
    return Outcome::done(satisfied ? UnitStatus::status_modifier : UnitStatus::none);
}

/// In the argument of a scan, X'FF' matches anything.
std::strong_ordering compare_masked(std::span<const Byte> area, std::span<const Byte> argument) {
    for (std::size_t at = 0; at < argument.size(); ++at) {
        if (argument[at] != 0xFF && area[at] != argument[at]) return area[at] <=> argument[at];
    }
    return std::strong_ordering::equal;
}

// The Continue Scan commands that do not compare, for a scan that an earlier segment has decided.
constexpr Byte continue_unsatisfied = 0x55;
constexpr Byte continue_satisfied = 0x75;
constexpr Byte continue_bits = 0x05;

}  // namespace

void Drive::next_head(Byte restart_command) {
    if (!chain_.domain && chain_.seeks == Seeks::none) {
        throw Failure{{Fault::seek_masked, restart_command}};
    }
    const Geometry& geometry = volume_->geometry();
    const TrackAddress next = geometry.address_of(geometry.number_of(position_) + 1);
    if (chain_.domain) require_in_extent(next);
    if (next.head == 0 && (!chain_.domain || chain_.extent->is_conversion)) {
        throw Failure{{Fault::end_of_cylinder, restart_command}};
    }
    require_in_extent(next);
    position_ = next;
    passed_ = Area::index;
    chain_.index_points = 0;
}

void Drive::pass_index() {
    if (multitrack_) {
        next_head();
    } else if (++chain_.index_points == 2) {
        throw Failure{{Fault::no_record_found}};
    }
    passed_ = Area::index;
}

void Drive::pass_home_address() {
    if (multitrack_ || passed_ != Area::index) pass_index();
    passed_ = Area::home_address;
    chain_.oriented = true;
}

/// Record zero has no address mark, so most commands pass it by.
void Drive::pass_count(bool takes_record_zero) {
    const std::size_t first = takes_record_zero ? 0 : 1;
    std::size_t next = passed_ < Area::count ? first : record_ + 1;
    for (; next >= track().records(); next = first) {
        pass_index();
        // A domain does not look beyond an empty track.
        if (chain_.domain && track().records() <= first) throw Failure{{Fault::no_record_found}};
    }
    record_ = next;
    passed_ = Area::count;
    misspaced_ = false;
    chain_.oriented = true;
}

/// Stays with the record if that area of it is still to come, and otherwise takes the next.
void Drive::approach(Area area) {
    if (!chain_.oriented || passed_ < Area::count || passed_ >= area) pass_count(false);
    if (misspaced_) throw Failure{{Fault::data_check}};
}

void Drive::pass_data() {
    passed_ = Area::data;
    chain_.index_points = 0;
}

/// Goes on to the first record of the next track, if this record overflows.
bool Drive::next_segment(Byte restart_command) {
    if (!track().overflows(record_)) return false;
    next_head(restart_command);
    if (track().records() < 2) throw Failure{{Fault::no_record_found, restart_command}};
    record_ = 1;
    pass_data();
    return true;
}

Outcome Drive::read_home_address(Transfer& data) {
    chain_.index_points = 0;
    pass_home_address();
    chain_.index_points = 0;
    data.send(track().home_address());
    return Outcome::done();
}

Outcome Drive::read_record_zero(Transfer& data) {
    chain_.index_points = 0;
    if (!chain_.oriented || passed_ != Area::home_address) pass_home_address();
    pass_count(true);
    return send_record(Area::count, data);
}

Outcome Drive::read_count(Transfer& data) {
    pass_count(false);
    data.send(track().count(record_).bytes());
    return Outcome::done();
}

Outcome Drive::read_from(Area first, Transfer& data) {
    approach(first);
    if (first != Area::count && (previous_ == Step::found_identifier ||
                                 (previous_ == Step::found_key && first == Area::data))) {
        chain_.step = Step::passed_found_record;
    }
    return send_record(first, data);
}

Outcome Drive::send_record(Area first, Transfer& data) {
    const Count count = track().count(record_);
    const auto send = [&](std::span<const Byte> bytes) {
        usage_.bytes_read += static_cast<std::uint32_t>(bytes.size());
        if (!bytes.empty()) data.send(bytes);
    };
    pass_data();
    if (first == Area::count) data.send(count.bytes());
    send(first == Area::data ? track().data(record_) : track().key_and_data(record_));
    if (count.data_length == 0) return Outcome::done(UnitStatus::unit_exception);
    while (next_segment(read_data_command)) send(track().data(record_));
    return Outcome::done();
}

/// The rest of the track. It neither stops at an end of file nor follows an overflow.
Outcome Drive::read_multiple(Transfer& data) {
    const Track& current = track();
    for (std::size_t next = passed_ < Area::count ? 1 : record_ + 1; next < current.records();
         ++next) {
        const auto rest = current.key_and_data(next);
        usage_.bytes_read += static_cast<std::uint32_t>(rest.size());
        data.send(current.count(next).bytes());
        if (!rest.empty()) data.send(rest);
        record_ = next;
        pass_data();
    }
    return Outcome::done();
}

Outcome Drive::read_ipl(Transfer& data) {
    require(!chain_.has_file_mask, Fault::invalid_sequence);
    move_to({});
    if (type_->formula.has_cells()) chain_.extent = {0, volume_->geometry().tracks() - 1};
    return read_from(Area::data, data);
}

/// Compares as much of the area as the channel has bytes for. Only a comparison of all of it, and
/// for equality alone, lets a write follow.
Outcome Drive::search(Byte code, std::span<const Byte> area, Step found, Transfer& data) {
    if (area.empty()) return search_outcome(false);
    buffer_.resize(area.size());
    buffer_.resize(data.receive_up_to(buffer_));
    const auto compared = area.first(buffer_.size());
    const bool satisfied =
        satisfies(code, std::lexicographical_compare_three_way(compared.begin(), compared.end(),
                                                               buffer_.begin(), buffer_.end()));
    if (satisfied && (code & high_bit) == 0 && compared.size() == area.size()) chain_.step = found;
    return search_outcome(satisfied);
}

Outcome Drive::search_home_address(Transfer& data) {
    pass_home_address();
    return search(equal_bit, track().home_address().subspan(1), Step::found_home_address, data);
}

Outcome Drive::search_identifier(Byte code, Transfer& data) {
    pass_count(true);
    const auto count = track().count(record_).bytes();
    return search(code, std::span(count).first(Count::identifier_size), Step::found_identifier,
                  data);
}

Outcome Drive::search_key(Byte code, Transfer& data) {
    approach(Area::key);
    passed_ = Area::key;
    const auto key = track().key(record_);
    usage_.bytes_read += static_cast<std::uint32_t>(key.size());
    return search(code, key, Step::found_key, data);
}

/// The file scan feature: Search Key and Data, and Continue Scan, which takes up one that stopped
/// between the segments of a record.
Outcome Drive::scan(Byte code, Transfer& data) {
    require(!is_3830(), Fault::invalid_command);
    const bool continues = (code & 0x0F) == continue_bits;
    approach(continues ? Area::data : Area::key);
    // It reads a data area, but a loop of scans must still end in no record found.
    passed_ = Area::data;
    if (track().data(record_).empty()) return Outcome::done(UnitStatus::unit_exception);

    std::optional<bool> verdict;
    if ((code & 0x10) != 0) verdict = (code & equal_bit) != 0;
    const auto restart_command = [&] {
        if (verdict) return *verdict ? continue_satisfied : continue_unsatisfied;
        return static_cast<Byte>((code & (equal_bit | high_bit)) | continue_bits);
    };
    auto area = continues ? track().data(record_) : track().key_and_data(record_);
    for (;; area = track().data(record_)) {
        buffer_.resize(area.size());
        buffer_.resize(data.receive_up_to(buffer_));
        const auto order = compare_masked(area, buffer_);
        if (!verdict && std::is_neq(order)) verdict = satisfies(code, order);
        if (!next_segment(restart_command())) break;
    }
    return search_outcome(verdict.value_or(satisfies(code, std::strong_ordering::equal)));
}

}  // namespace jit360::devices::ckd
