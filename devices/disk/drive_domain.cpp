// Extended count-key-data: Define Extent, Locate Record, and the commands in a domain.
#include <algorithm>
#include <array>
#include <initializer_list>

#include "arch/big_endian.hpp"
#include "devices/disk/drive.hpp"

namespace jit360::devices::ckd {
namespace {

/// The first two bits of Locate Record's operation byte: what has just passed the head.
enum Orientation : Byte {
    to_count = 0x00,
    to_home_address = 0x40,
    to_data = 0x80,
    to_index = 0xC0
};

constexpr Byte transfer_length_is_given = 0x80;
constexpr Byte read_count_suffix = 0x01;

bool is_one_of(Byte code, std::initializer_list<Byte> codes) {
    return std::ranges::find(codes, code) != codes.end();
}

/// Not every operation can have every orientation.
bool is_operation_byte(Byte code) {
    return is_one_of(code, {0x00, 0x40, 0x80, 0x01, 0x81, 0x03, 0x43, 0xC3, 0x06, 0x46, 0x86, 0x0B,
                            0x0C, 0x4C, 0x16, 0x56, 0x96, 0xD6});
}

}  // namespace

void Drive::require_in_extent(TrackAddress address) const {
    if (!chain_.extent) return;
    const unsigned number = volume_->geometry().number_of(address);
    if (number < chain_.extent->first_track || number > chain_.extent->last_track) {
        throw Failure{{Fault::seek_masked}};
    }
}

Outcome Drive::define_extent(Transfer& data) {
    constexpr Byte extended_mode = 0xC0;
    constexpr Byte conversion_mode = 0x20;
    require(!chain_.has_file_mask, Fault::invalid_sequence);
    std::array<Byte, 16> argument{};
    if (data.receive(argument) < argument.size()) return fail({{Fault::short_argument}});

    const Geometry& geometry = volume_->geometry();
    const TrackAddress first = TrackAddress::load(&argument[8]);
    const TrackAddress last = TrackAddress::load(&argument[12]);
    const unsigned longest_block = static_cast<unsigned>(type_->room(0, false)) + Count::size;
    const unsigned block_size = load_big_endian<std::uint16_t>(&argument[2]);
    if ((argument[1] & extended_mode) != extended_mode || block_size > longest_block ||
        (argument[4] | argument[5] | argument[6]) != 0 || !geometry.contains(first) ||
        !geometry.contains(last) || geometry.number_of(last) < geometry.number_of(first)) {
        return fail({{Fault::invalid_argument}});
    }
    take_file_mask(argument[0]);
    chain_.extent = {geometry.number_of(first), geometry.number_of(last),
                     block_size == 0 ? longest_block : block_size,
                     (argument[1] & conversion_mode) != 0};
    return Outcome::done();
}

Outcome Drive::locate_record(Transfer& data) {
    using Operation = Domain::Operation;
    require(chain_.extent.has_value(), Fault::invalid_sequence);
    std::array<Byte, 16> argument{};
    if (data.receive(argument) < argument.size()) return fail({{Fault::short_argument}});

    const Byte auxiliary = argument[1];
    const TrackAddress address = TrackAddress::load(&argument[4]);
    const unsigned length = load_big_endian<std::uint16_t>(&argument[14]);
    const unsigned block_size = chain_.extent.value_or(DefinedExtent{}).block_size;
    const Domain domain{static_cast<Operation>(argument[0] & ~to_index), argument[3],
                        length == 0 ? block_size : length, (auxiliary & read_count_suffix) != 0};
    const bool may_have_suffix =
        domain.operation == Operation::write_data || domain.operation == Operation::read;
    if (!is_operation_byte(argument[0]) || argument[2] != 0 ||
        (auxiliary & ~(transfer_length_is_given | read_count_suffix)) != 0 ||
        (domain.ends_with_read_count && (!may_have_suffix || domain.commands_left < 2)) ||
        (domain.commands_left == 0) != (domain.operation == Operation::orient) ||
        (length != 0) != ((auxiliary & transfer_length_is_given) != 0) ||
        (block_size != 0 && length > block_size) || !volume_->geometry().contains(address)) {
        return fail({{Fault::invalid_argument}});
    }
    require_in_extent(address);
    move_to(address);
    orient(argument[0] & to_index, std::span(argument).subspan(8, Count::identifier_size));
    if (domain.commands_left != 0) chain_.domain = domain;
    return Outcome::done();
}

/// The search that Locate Record makes by itself, from index.
void Drive::orient(Byte orientation, std::span<const Byte> identifier) {
    chain_.oriented = true;
    if (orientation == to_index) return;
    passed_ = Area::home_address;
    if (orientation == to_home_address) {
        if (TrackAddress::load(identifier.data()) == position_) return;
        throw Failure{{Fault::no_record_found}};
    }
    do {
        pass_count(true);
    } while (!std::ranges::equal(
        std::span<const Byte>(track().count(record_).bytes()).first(identifier.size()),
        identifier));
    chain_.index_points = 0;
    if (orientation == to_data) pass_data();
}

bool Drive::domain_admits(Byte code) const {
    using enum Domain::Operation;
    const Domain domain = chain_.domain.value_or(Domain{});
    const bool is_first = domain.last_code == 0;
    if (domain.ends_with_read_count && domain.commands_left == 1) return code == 0x92;
    switch (domain.operation) {
        case write_data: {
            const bool is_only =
                is_first && domain.commands_left == (domain.ends_with_read_count ? 2 : 1);
            if (code == 0x05 || code == 0x0D) return is_only && passed_ == Area::count;
            return (code == 0x85 || code == 0x8D) && (is_first || code == domain.last_code);
        }
        case format_write:
            if (passed_ == Area::index) return code == 0x19;
            if (passed_ == Area::home_address) return code == 0x15;
            return code == 0x1D || (code == 0x9D && (domain.last_code & 0x7F) == 0x1D);
        case write_track: return code == (is_first ? 0x05 : 0x1D);
        case read_tracks: return code == 0xDE;
        case read_data:
            if (is_one_of(code & 0x7F, {0x16, 0x1A})) return passed_ < Area::count;
            [[fallthrough]];
        case read: return is_one_of(code & 0x7F, {0x06, 0x0E, 0x12, 0x16, 0x1A, 0x1E});
        case orient: break;
    }
    return false;
}

/// The domain stands in for the search that a write would otherwise have to follow.
Outcome Drive::execute_in_domain(Command command, Transfer& data) {
    require(domain_admits(command.code), Fault::invalid_sequence);
    previous_ = passed_ == Area::home_address ? Step::found_home_address : Step::found_identifier;
    const auto carry_out = [&] {
        switch (command.code) {
            case 0x05:
            case 0x85: return update_in_domain(Area::data, data);
            case 0x0D:
            case 0x8D: return update_in_domain(Area::key, data);
            case 0x9D: return format_next_track(data);
            case 0xDE: return read_track(data);
            default: return dispatch(command.code, data);
        }
    };
    const Outcome outcome = carry_out();
    if (chain_.domain) chain_.domain->last_code = command.code;
    if (chain_.domain && --chain_.domain->commands_left == 0) {
        chain_.domain.reset();
        chain_.step = Step::other;
    }
    return outcome;
}

Outcome Drive::update_in_domain(Area first, Transfer& data) {
    require_write(chain_.writes != Writes::none, true);
    if (passed_ != Area::count) pass_count(false);
    const Count count = track().count(record_);
    const Domain domain = chain_.domain.value_or(Domain{});
    const std::size_t length = first == Area::key ? count.key_and_data_length() : count.data_length;
    const bool is_checked = domain.operation == Domain::Operation::write_data &&
                            !chain_.extent.value_or(DefinedExtent{}).is_conversion;
    if (is_checked && length != domain.transfer_length) return fail({{Fault::track_overrun}});
    return update_from(first, data);
}

Outcome Drive::format_next_track(Transfer& data) {
    require_formatting();
    next_head();
    if (track().records() == 0) return fail({{Fault::no_record_found}});
    return format(1, false, data);
}

/// The rest of the track, or all of the next, and then a count of X'FF's.
Outcome Drive::read_track(Transfer& data) {
    if (chain_.domain.value_or(Domain{}).last_code != 0) next_head();
    const Track& current = track();
    for (std::size_t next = passed_ < Area::count ? 0 : record_ + 1; next < current.records();
         ++next) {
        data.send(current.count(next).bytes());
        data.send(current.key_and_data(next));
    }
    data.send(current.contents().last(Count::size));
    passed_ = Area::index;
    lose_orientation();
    return Outcome::done();
}

}  // namespace jit360::devices::ckd
