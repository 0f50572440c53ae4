// EXCP for a data set on disk, with the commands that XDAP and the compilers' work files use.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "hosted/services/access/bsam.hpp"

namespace jit360::hosted {
namespace {

class DiskChannelProgram {
public:
    DiskChannelProgram(Task& task, const Bsam::File& file, DiskAddress start)
        : task_(task),
          file_(file),
          data_(*file.cursor->parts()[start.part].data),
          at_{start.ttr.track, 0} {}

    /// Leaves the status in the IOB, and returns whether it is normal.
    bool run(Address iob) {
        constexpr unsigned longest_program = 1U << 20U;
        next_ = task_.address_at(iob + iob::start);
        for (unsigned count = 0; status_ == 0 && (count == 0 || has(chain_command)); ++count) {
            if (count == longest_program) abend(0x522, "a channel program does not end");
            fetch_ccw();
            execute(static_cast<Byte>(ccw_ >> 56U));
        }
        task_.cpu.store(iob + iob::sense, sense_);
        task_.cpu.store(iob + iob::csw, next_.value());
        task_.cpu.store(iob + iob::status, static_cast<std::uint16_t>(iob::ended | status_));
        task_.cpu.store(iob + iob::residual, static_cast<std::uint16_t>(residual_));
        return status_ == 0;
    }

private:
    enum Flag : std::uint8_t {
        chain_data = 0x80,
        chain_command = 0x40,
        suppress_length = 0x20,
        skip = 0x10
    };
    enum Command : std::uint8_t {
        no_operation = 0x03,
        write_data = 0x05,
        read_data = 0x06,
        seek = 0x07,
        seek_cylinder = 0x0B,
        write_key_and_data = 0x0D,
        read_key_and_data = 0x0E,
        read_count = 0x12,
        seek_head = 0x1B,
        write_block = 0x1D,
        read_block = 0x1E,
        read_sector = 0x22,
        set_sector = 0x23,
        search_key = 0x29,
        search_identifier = 0x31,
        multiple_tracks = 0x80,
    };
    static constexpr std::uint16_t no_record_found = 0x0008;
    static constexpr std::uint16_t file_protected = 0x0004;

    [[nodiscard]] bool has(Flag flag) const { return (ccw_ >> 24U & flag) != 0; }
    [[nodiscard]] Address area() const { return Address(static_cast<std::uint32_t>(ccw_ >> 32U)); }

    void fetch_ccw() {
        constexpr unsigned transfer_in_channel = 8;
        ccw_ = task_.cpu.fetch<std::uint64_t>(next_);
        if ((ccw_ >> 56U & 15U) == transfer_in_channel)
            ccw_ = task_.cpu.fetch<std::uint64_t>(next_ = area());
        next_ = next_ + 8;
        residual_ = ccw_ & 0xFFFFU;
        used_ = 0;
    }

    /// Moves bytes through the data chain, as far as that goes.
    void move(std::span<Byte> bytes, bool reads) {
        while (!bytes.empty() && residual_ != 0) {
            const auto piece = bytes.first(std::min(bytes.size(), residual_));
            if (!reads) task_.cpu.fetch(area() + used_, piece);
            if (reads && !has(skip)) task_.cpu.store(area() + used_, piece);
            bytes = bytes.subspan(piece.size());
            used_ += static_cast<std::uint32_t>(piece.size());
            residual_ -= piece.size();
            if (residual_ == 0 && has(chain_data)) fetch_ccw();
        }
        if (!reads) std::ranges::fill(bytes, 0);
        is_cut_ = is_cut_ || !bytes.empty();
    }

    void fail(std::uint16_t sense) {
        status_ = iob::unit_check;
        sense_ = sense;
    }

    /// Turns to the next block, past the index point if need be.
    Block* advance(bool to_next_track) {
        if (data_.find({at_.track, static_cast<Byte>(at_.record + 1)}) == nullptr) {
            if (to_next_track) ++at_.track;
            at_.record = 0;
        }
        ++at_.record;
        Block* const block = data_.find(at_);
        if (block == nullptr && at_ > data_.end() && to_next_track) status_ = iob::unit_exception;
        if (block == nullptr && status_ == 0) fail(no_record_found);
        return block;
    }

    [[nodiscard]] std::array<Byte, 8> count_of(const Block& block) const {
        std::array<Byte, 8> count{
            0,          0,
            0,          static_cast<Byte>(at_.track % disk::tracks_per_cylinder),
            at_.record, static_cast<Byte>(block.key.size())};
        store_big_endian(count.data(),
                         static_cast<std::uint16_t>(at_.track / disk::tracks_per_cylinder));
        store_big_endian(&count[6], static_cast<std::uint16_t>(block.data.size()));
        return count;
    }

    void execute(Byte code) {
        const auto command = static_cast<Command>(code & ~multiple_tracks);
        const bool goes_on = (code & multiple_tracks) != 0;
        const bool was_at_count = std::exchange(is_at_count_, false);
        is_cut_ = false;
        switch (command) {
            case no_operation:
            case set_sector:
            case read_sector: residual_ = 0; return;
            case seek:
            case seek_cylinder:
            case seek_head:
                at_ = {DiskAddress::load(task_.cpu, area() - 1).ttr.track, 0};
                residual_ = 0;
                return;
            // The search stands for the whole loop that it forms with the transfer behind it.
            case search_identifier: return find_identifier(goes_on);
            case search_key: return find_key(goes_on);
            case write_block: format_block(); break;
            case read_count:
            case read_block: transfer(command, advance(goes_on)); break;
            case read_data:
            case read_key_and_data:
            case write_data:
            case write_key_and_data:
                transfer(command,
                         was_at_count && at_.record != 0 ? data_.find(at_) : advance(goes_on));
                break;
            default:
                abend(0x800,
                      fmt::format("EXCP for {} has the command X'{:02X}', which is not provided",
                                  file_.name, code));
        }
        if (status_ == 0 && (is_cut_ || residual_ != 0) && !has(suppress_length))
            status_ = iob::incorrect_length;
    }

    void find_identifier(bool goes_on) {
        const Ttr wanted = DiskAddress::load(task_.cpu, area() - 3).ttr;
        const bool is_reached = goes_on ? wanted.track >= at_.track : wanted.track == at_.track;
        if (!is_reached || (wanted.record != 0 && data_.find(wanted) == nullptr))
            return fail(no_record_found);
        at_ = wanted;
        found();
    }

    void find_key(bool goes_on) {
        const std::span<const Byte> key =
            task_.field(area(), static_cast<std::uint32_t>(residual_));
        for (Ttr at = goes_on ? at_ : Ttr{at_.track, 0}; const Block* block = data_.next(at);) {
            if (!goes_on && at.track != at_.track) break;
            if (!std::ranges::equal(block->key, key)) continue;
            at_ = at;
            return found();
        }
        fail(no_record_found);
    }

    void found() {
        is_at_count_ = true;
        residual_ = 0;
        next_ = next_ + 8;
    }

    void transfer(Command command, Block* block) {
        if (block == nullptr) return;
        const bool reads = (command & 1U) == 0;
        if (!reads && !file_.can_write) return fail(file_protected);
        if (command == read_count || command == read_block) {
            std::array<Byte, 8> count = count_of(*block);
            move(count, true);
        }
        is_at_count_ = command == read_count;
        if (command == read_count) return;
        if (command != read_data && command != write_data) move(block->key, reads);
        move(block->data, reads);
        if (block->data.empty()) status_ = iob::unit_exception;
        if (!reads) data_.is_changed = true;
    }

    void format_block() {
        if (!file_.can_write) return fail(file_protected);
        std::array<Byte, 8> count{};
        move(count, false);
        Block block{std::vector<Byte>(load_big_endian<std::uint16_t>(&count[6])),
                    std::vector<Byte>(count[5])};
        move(block.key, false);
        move(block.data, false);
        at_ = data_.write(at_, std::move(block));
    }

    Task& task_;
    const Bsam::File& file_;
    StoredDataSet& data_;
    Ttr at_;                    ///< The block that has last come under the head
    bool is_at_count_ = false;  ///< Only its count has
    Address next_;
    std::uint64_t ccw_ = 0;
    std::uint32_t used_ = 0;
    std::size_t residual_ = 0;
    bool is_cut_ = false;
    std::uint16_t status_ = 0;
    std::uint16_t sense_ = 0;
};

}  // namespace

void Bsam::execute_channel_program() {
    const Address block = task_.address_in(1);
    const Address dcb = task_.address_at(block + iob::dcb);
    const auto found = files_.find(dcb);
    if (found == files_.end())
        abend(0x400, fmt::format("EXCP names {:06X}, where no DCB is open for it", dcb.value()));
    const File& file = found->second;
    if (!file.cursor || file.stream != nullptr) {
        abend(0x400, fmt::format("EXCP is provided only for data sets on disk, and {} is not one",
                                 file.name));
    }
    DiskAddress start = DiskAddress::load(task_.cpu, block + iob::seek);
    start.part = std::min(start.part, file.cursor->parts().size() - 1);
    const std::uint32_t code =
        DiskChannelProgram(task_, file, start).run(block) ? decb::succeeded : decb::failed;
    task_.cpu.store(block + iob::ecb, static_cast<Byte>(code >> 24U));
    task_.cpu.store(task_.address_at(block + iob::ecb), code);
}

}  // namespace jit360::hosted
