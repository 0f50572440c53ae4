// OPEN and CLOSE.
#include <fmt/core.h>

#include <algorithm>

#include "hosted/report/source_map.hpp"
#include "hosted/services/qsam.hpp"
#include "support/strings.hpp"

namespace jit360::hosted {
namespace {

constexpr std::uint32_t not_all_opened = 8;
constexpr std::size_t most_open_files = 256;
constexpr std::uint16_t card_lrecl = 80;
constexpr std::uint32_t pool_header = 8;
constexpr std::uint32_t longest_list = 4096;

// The low half of an option byte.
constexpr Byte option_input = 0x0;
constexpr Byte option_extend = 0xE;
constexpr Byte option_output = 0xF;

RecordFormat format_in(const Cpu& cpu, Address dcb) {
    return {cpu.fetch<Byte>(dcb + dcb::recfm), cpu.fetch<std::uint16_t>(dcb + dcb::lrecl),
            cpu.fetch<std::uint16_t>(dcb + dcb::blksize)};
}

void store_format(Cpu& cpu, Address dcb, const RecordFormat& format) {
    cpu.store(dcb + dcb::recfm, format.recfm);
    cpu.store(dcb + dcb::blksize, format.blksize);
    cpu.store(dcb + dcb::lrecl, format.lrecl);
}

/// Gives values to what the program and the user both left out.
RecordFormat completed(RecordFormat format, const std::string& name) {
    using R = RecordFormat;
    if (format.kind() == 0) format.recfm |= R::fixed;
    if (format.kind() == R::fixed) {
        const bool is_blocked = (format.recfm & R::blocked) != 0;
        format = format.merged({0, is_blocked ? std::uint16_t{} : format.blksize, 0});
        format = format.merged({0, card_lrecl, 0});
        format = format.merged({0, 0, format.lrecl});
        if (is_blocked && format.blksize % format.lrecl != 0) {
            abend(0x013, fmt::format("{} has BLKSIZE={}, which is not a multiple of LRECL={}", name,
                                     format.blksize, format.lrecl));
        }
    } else if (format.kind() == R::variable) {
        format = format.merged({0, 0, R::longest});
        const int room = std::max<int>(format.blksize - R::descriptor, 1);
        format = format.merged({0, static_cast<std::uint16_t>(room), 0});
        if (format.lrecl <= R::descriptor) {
            abend(0x013, fmt::format("{} has LRECL={}, which leaves no room for data", name,
                                     format.lrecl));
        }
    } else {
        format = format.merged({0, 0, format.lrecl}).merged({0, 0, R::longest});
        format = format.merged({0, format.blksize, 0});
    }
    if (format.lrecl > R::longest || format.blksize > R::longest) {
        abend(0x013, fmt::format("{} has an LRECL or BLKSIZE above {}", name, R::longest));
    }
    return format;
}

Direction direction_of(Byte option, std::uint16_t macr, const std::string& name) {
    const auto can = [&](unsigned shift) {
        return (macr >> shift & (dcb::queued | dcb::basic)) != 0;
    };
    const unsigned kind = option & 15U;
    if (kind != option_input && kind != option_output && kind != option_extend) {
        abend(0x013, fmt::format("{} can be opened only for INPUT, OUTPUT or EXTEND", name));
    }
    // Under DOS and PC/370, OPEN gives no direction.
    if (kind == option_input && can(8)) return Direction::input;
    if (!can(0)) abend(0x013, fmt::format("the MACRF of {} does not allow this OPEN", name));
    return kind == option_extend ? Direction::extend : Direction::output;
}

/// The routine that the exit list names for changing the DCB during OPEN.
std::optional<Address> dcb_exit(const Task& task, Address dcb) {
    constexpr unsigned dcb_exit_code = 5;
    const Address list = task.address_at(dcb + dcb::recfm);
    for (std::uint32_t at = 0; list.value() > 1 && at < longest_list; at += 4) {
        const std::uint32_t entry = task.word(list + at);
        if ((entry >> 24U & 0x7FU) == dcb_exit_code) return Address(entry);
        if ((entry & end_of_list) != 0) break;
    }
    return std::nullopt;
}

}  // namespace

struct Qsam::Opening {
    Address dcb;
    std::string name;
    Direction direction;
    std::optional<Binding> binding;  ///< Empty for a PC/370 file in the working folder
    bool is_pc370;
    RecordFormat declared;
};

void Qsam::open() {
    open_from(task_.address_in(1), 0);
}

void Qsam::open_from(Address entry, std::uint32_t return_code) {
    for (bool is_last = false; !is_last; entry = entry + 4) {
        const std::uint32_t word = task_.word(entry);
        const Address dcb(word);
        is_last = (word & end_of_list) != 0;
        if (files_.contains(dcb)) continue;
        const std::optional<Opening> opening = begin_open(dcb, static_cast<Byte>(word >> 24U));
        if (!opening) {
            return_code = not_all_opened;
        } else if (const std::optional<Address> routine = dcb_exit(task_, dcb)) {
            task_.call(*routine, [=, this](const CpuState& before) {
                task_.restore(before);
                finish_open(*opening);
                task_.gpr(15) = return_code;
                if (!is_last) open_from(entry + 4, return_code);
            });
            task_.gpr(1) = dcb.value();
            return;
        } else {
            finish_open(*opening);
        }
    }
    task_.gpr(15) = return_code;
}

std::optional<Qsam::Opening> Qsam::begin_open(Address dcb, Byte option) {
    Cpu& cpu = task_.cpu;
    cpu.check(Access::store, dcb, dcb::lrecl + 2);
    const Address field = dcb + dcb::ddname;
    const bool is_pc370 = cpu.fetch<Byte>(field) == dcb::names_a_file;
    const std::string name = is_pc370
                                 ? task_.text(task_.address_at(field), cpu.fetch<Byte>(field + 7))
                                 : task_.text(field, 8);
    const Direction direction =
        direction_of(option, cpu.fetch<std::uint16_t>(dcb + dcb::macr), name);
    if (files_.size() == most_open_files) {
        abend(0x013, fmt::format("{} files are already open", most_open_files));
    }

    Opening opening{dcb, name, direction, std::nullopt, is_pc370, format_in(cpu, dcb)};
    if (!is_pc370) {
        opening.binding = find_binding(dcb, to_upper(name), direction);
        if (!opening.binding) return std::nullopt;
        store_format(cpu, dcb, opening.declared.merged(opening.binding->format));
    } else if (const Binding* bound = task_.catalog.find(to_upper(name))) {
        opening.binding = *bound;
    }
    return opening;
}

std::optional<Binding> Qsam::find_binding(Address dcb, const std::string& name,
                                          Direction direction) {
    const Catalog& catalog = task_.catalog;
    std::optional<Binding> binding = catalog.resolve(name, direction);
    if (!binding && task_.word(dcb) == dcb::dtf_mark) {
        binding = catalog.resolve(task_.text(dcb + dcb::dtf_unit, 8), direction);
    }
    if (binding) return binding;
    if (name.empty()) {
        const bool is_printed =
            direction != Direction::input && task_.options.prints_unbound_output;
        const std::string label = SourceMap(task_.program).name_of(dcb);
        task_.warn(fmt::format("the DCB {} has no DDNAME, so it {}; give it DDNAME=NAME",
                               label.empty() ? fmt::format("at {:06X}", dcb.value()) : label,
                               is_printed ? "is printed" : "was not opened"));
        return is_printed ? std::optional(Binding{.name = label, .kind = Binding::Kind::standard})
                          : std::nullopt;
    }

    const Binding* const absent = catalog.find(name);
    if (absent == nullptr && direction != Direction::input && task_.options.prints_unbound_output) {
        task_.warn(fmt::format("{0} is printed; to keep it apart use --dd {0}=PATH", name));
        return Binding{.name = name, .kind = Binding::Kind::standard};
    }
    const bool has_name = absent != nullptr && !absent->source.empty();
    task_.warn(fmt::format("{0} was not opened: {1}; bind it with --dd {0}=PATH", name,
                           has_name ? "the job gives it as " + absent->source : "it has no file"));
    return std::nullopt;
}

DataSet Qsam::open_data(const Opening& opening, const RecordFormat& format) {
    Catalog& catalog = task_.catalog;
    if (!opening.is_pc370) return catalog.open(*opening.binding, opening.direction, format);

    DataSet data(opening.binding ? catalog.open(*opening.binding, opening.direction)
                                 : catalog.open_plain(opening.name, opening.direction),
                 opening.declared.recfm == RecordFormat::track_overflow ? Framing::pc_lines
                                                                        : Framing::records,
                 format, CarriageControl::raw);
    if ((task_.cpu.fetch<Byte>(opening.dcb + dcb::pc370_flags) & dcb::translate) != 0) {
        data.translate_with(catalog.codec());
    }
    return data;
}

void Qsam::finish_open(const Opening& opening) {
    Cpu& cpu = task_.cpu;
    const Address dcb = opening.dcb;
    const RecordFormat format = completed(format_in(cpu, dcb), opening.name);
    const auto macr = cpu.fetch<std::uint16_t>(dcb + dcb::macr);

    File file{open_data(opening, format), opening.name, format};
    file.is_output = opening.direction != Direction::input;
    file.is_locating = ((file.is_output ? macr : macr >> 8U) & dcb::locate_mode) != 0;
    file.pads = !opening.is_pc370;
    file.declared = opening.declared;
    cpu.fetch(dcb + dcb::ddname, file.foundation);
    if (task_.word(dcb) == dcb::dtf_mark) {
        const Address area = task_.address_at(dcb + dcb::dtf_area);
        if (area != Address()) file.io_area = area;
        file.io_register = Register(cpu.fetch<Byte>(dcb + dcb::dtf_ioreg));
        file.length_register = Register(cpu.fetch<Byte>(dcb + dcb::dtf_recsize_register));
        if (file.is_output && !file.io_register.is_zero()) cpu.gpr(file.io_register) = area.value();
    } else {
        file.buffer = buffer_for(
            dcb, static_cast<std::uint32_t>(file.data.capacity()) + RecordFormat::descriptor);
    }

    store_format(cpu, dcb, format);
    cpu.store(dcb + dcb::open_macrf, macr);
    const std::uint32_t flags = cpu.fetch<Byte>(dcb + dcb::oflgs) | dcb::is_open;
    cpu.store(dcb + dcb::oflgs, flags << 24U | task_.linkage.access_method.value());
    files_.insert_or_assign(dcb, std::move(file));
}

/// The one buffer lies in a pool that FREEPOOL can free, and that outlasts CLOSE until it does.
Address Qsam::buffer_for(Address dcb, std::uint32_t length) {
    constexpr std::uint32_t one_buffer = 1U << 16U;
    Cpu& cpu = task_.cpu;
    length = (length + 7) / 8 * 8;
    Address pool = task_.address_at(dcb + dcb::bufcb);
    if (pool == Address() || !pool.is_aligned(8) || task_.word(pool + 4) != (one_buffer | length)) {
        pool = task_.allocate(pool_header + length);
        cpu.store(pool, (pool + pool_header).value());
        cpu.store(pool + 4, one_buffer | length);
        cpu.store(dcb + dcb::bufcb, 1U << 24U | pool.value());
    }
    return pool + pool_header;
}

void Qsam::close() {
    const Address list = task_.address_in(1);
    for (std::uint32_t at = 0; at < longest_list; at += 4) {
        const std::uint32_t word = task_.word(list + at);
        close(Address(word));
        if ((word & end_of_list) != 0) break;
    }
    task_.gpr(15) = 0;
}

void Qsam::close(Address dcb) {
    const auto found = files_.find(dcb);
    if (found == files_.end()) return;
    File& file = found->second;
    if (file.has_located_record) write(dcb, file, file.buffer);
    finish(file);
    task_.cpu.store(dcb + dcb::ddname, file.foundation);
    store_format(task_.cpu, dcb, file.declared);
    files_.erase(found);
}

}  // namespace jit360::hosted
