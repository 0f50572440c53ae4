#include "hosted/services/os3.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "hosted/services/services.hpp"
#include "support/strings.hpp"

namespace jit360::hosted {
namespace {

/// The last two are our own: the manuals do not show how DMINP and DMOUT call.
enum Os3Svc : std::uint8_t {
    end_of_job = 26,
    dump = 27,
    cancel_svc = 28,
    open_file = 38,
    close_file = 39,
    input_record = 252,
    output_record = 253,
};

/// In the first byte of OPEN's list: a word with the address of a RIB follows.
constexpr Byte has_rib = 0x01;

// The blocks are laid out as the built-in macros make them.
constexpr std::uint32_t cdib_mark = 0xC3C4C9C2;  ///< C'CDIB'
constexpr std::uint32_t cdib_name = 4;
constexpr std::uint32_t rib_mark = 0xD9C9C240;  ///< C'RIB '
constexpr std::uint32_t rib_io_area = 4;
constexpr std::uint32_t rib_end_routine = 8;
constexpr std::uint32_t rib_buffer_size = 12;
constexpr std::uint32_t rib_record_size = 14;
constexpr std::uint32_t rib_format = 16;  ///< As RECFM in a DCB
constexpr std::uint32_t rib_type = 17;    ///< 0 if not given, 1 for input and 2 for output
constexpr std::uint32_t rib_io_register = 18;
constexpr std::uint32_t rib_room_register = 19;
constexpr std::uint32_t rib_length_register = 20;

constexpr std::uint16_t usual_input_length = 80;
constexpr std::uint16_t usual_output_length = 120;
constexpr std::size_t most_os3_files = 256;

[[noreturn]] void cancel_job(std::string_view cause) {
    throw Abend{fmt::format("canceled: {}", cause)};
}

RecordFormat completed(RecordFormat format, Direction direction, const std::string& name) {
    if (format.kind() == 0) format.recfm |= RecordFormat::fixed;
    const std::uint16_t usual =
        direction == Direction::input ? usual_input_length : usual_output_length;
    const bool is_variable = format.kind() == RecordFormat::variable;
    const int overhead = is_variable ? RecordFormat::descriptor : 0;
    if (format.blksize == 0) {
        format.blksize = static_cast<std::uint16_t>(
            (format.lrecl != 0 ? format.lrecl : usual + overhead) + overhead);
    }
    if (format.lrecl == 0) format.lrecl = static_cast<std::uint16_t>(format.blksize - overhead);
    if (format.blksize > RecordFormat::longest || format.lrecl <= overhead ||
        format.lrecl + overhead > format.blksize) {
        cancel_job(fmt::format("the buffer of {} must hold a record, and at most {} bytes", name,
                               RecordFormat::longest));
    }
    return format;
}

}  // namespace

Os3::Os3(Task& task, Qsam& qsam)
    : task_(task),
      qsam_(qsam),
      is_wanted_(task.options.system == System::os3 || task.cpu.model().has(Facility::system80) ||
                 std::ranges::count(task.program.unresolved_weak, "$$OS3") != 0) {}

Os3::Outcome Os3::serve(unsigned svc) {
    if (!is_wanted_) return Outcome::not_served;
    switch (svc) {
        case end_of_job: return Outcome::end_of_step;
        case dump:
            task_.catalog.printer().print_line(fmt::format("DUMP CODE {:08X}", task_.gpr(0)));
            dump_program(task_);
            return Outcome::end_of_step;
        case cancel_svc:
            cancel_job(fmt::format("the program issued CANCEL with code {:X}", task_.gpr(0)));
        case open_file: open(); break;
        case close_file: close(); break;
        case input_record: input(named_file("DMINP")); break;
        case output_record: output(named_file("DMOUT")); break;
        default: return Outcome::not_served;
    }
    return Outcome::served;
}

void Os3::close_all() {
    while (!files_.empty()) {
        const auto entry = files_.extract(files_.begin());
        if (entry.mapped().data) entry.mapped().data->flush();
    }
}

bool Os3::is_cdib(Address block) const {
    return task_.word(block) == cdib_mark;
}

Os3::Resource Os3::read_rib(Address rib) const {
    if (task_.word(rib) != rib_mark) {
        cancel_job(fmt::format("OPEN names {:06X}, where there is no RIB", rib.value()));
    }
    const Cpu& cpu = task_.cpu;
    const auto register_at = [&](std::uint32_t offset) {
        return Register(cpu.fetch<Byte>(rib + offset) & 15U);
    };
    Resource resource{.format = {cpu.fetch<Byte>(rib + rib_format),
                                 cpu.fetch<std::uint16_t>(rib + rib_record_size),
                                 cpu.fetch<std::uint16_t>(rib + rib_buffer_size)},
                      .io_area = task_.address_at(rib + rib_io_area),
                      .end_routine = task_.address_at(rib + rib_end_routine),
                      .io_register = register_at(rib_io_register),
                      .room_register = register_at(rib_room_register),
                      .length_register = register_at(rib_length_register)};
    if (const auto type = cpu.fetch<Byte>(rib + rib_type); type != 0) {
        resource.direction = type == 1 ? Direction::input : Direction::output;
    }
    return resource;
}

/// The list of a file that has a DTF in place of a CDIB is one that QSAM understands.
void Os3::open() {
    const Address list = task_.address_in(1);
    const Address cdib = task_.address_at(list);
    if (!is_cdib(cdib)) return qsam_.open();
    File file{to_upper(task_.text(cdib + cdib_name, 8)), {}};
    if (files_.contains(cdib)) cancel_job(fmt::format("{} is open already", file.name));
    if (files_.size() == most_os3_files) {
        cancel_job(fmt::format("{} files are open already", most_os3_files));
    }
    if ((task_.cpu.fetch<Byte>(list) & has_rib) != 0) {
        file.resource = read_rib(task_.address_at(list + 4));
    }
    if (file.resource.direction) data_of(file, *file.resource.direction);
    if (file.resource.direction != Direction::input) offer_room(file);
    files_.emplace(cdib, std::move(file));
}

void Os3::close() {
    const Address cdib = task_.address_at(task_.address_in(1));
    if (!is_cdib(cdib)) return qsam_.close();
    const auto entry = files_.extract(cdib);
    if (entry && entry.mapped().data) entry.mapped().data->flush();
}

/// A file that is not bound is the card reader or the printer, unless the job says otherwise.
DataSet& Os3::data_of(File& file, Direction direction) {
    Resource& resource = file.resource;
    const bool is_input = direction == Direction::input;
    if (resource.direction.value_or(direction) != direction) {
        cancel_job(fmt::format("{} is open for {}", file.name, is_input ? "output" : "input"));
    }
    if (file.data) return *file.data;
    Catalog& catalog = task_.catalog;
    std::optional<Binding> binding = catalog.resolve(file.name, direction);
    if (!binding && catalog.find(file.name) != nullptr) {
        cancel_job(fmt::format("{0} is on a volume of the job's own; bind it with --dd {0}=PATH",
                               file.name));
    }
    if (!binding) binding = catalog.resolve(is_input ? "SYSIN" : "SYSPRINT", direction);
    resource.direction = direction;
    resource.format = completed(resource.format.merged(binding->format), direction, file.name);
    return file.data.emplace(catalog.open(*binding, direction, resource.format));
}

Os3::File& Os3::named_file(std::string_view macro) {
    const Address cdib = task_.address_in(1);
    const auto found = files_.find(cdib);
    if (found != files_.end()) return found->second;
    if (!is_cdib(cdib)) cancel_job(fmt::format("{} names no CDIB", macro));
    cancel_job(fmt::format("{} for {}, which is not open", macro, task_.text(cdib + cdib_name, 8)));
}

/// The work area in register 0, or else the I/O area, past the length of a variable block.
Address Os3::record_area(const File& file) {
    const Resource& resource = file.resource;
    if (task_.address_in(0) != Address()) return task_.address_in(0);
    if (resource.io_area == Address()) {
        cancel_job(fmt::format("{} has neither a work area nor IOA1 in a RIB", file.name));
    }
    return resource.io_area +
           (resource.format.kind() == RecordFormat::variable ? RecordFormat::descriptor : 0U);
}

/// Each record is written at once, so the next always has the whole buffer.
void Os3::offer_room(const File& file) {
    const Resource& resource = file.resource;
    const std::uint32_t skip =
        resource.format.kind() == RecordFormat::variable ? RecordFormat::descriptor : 0;
    if (!resource.io_register.is_zero()) {
        task_.cpu.gpr(resource.io_register) = (resource.io_area + skip).value();
    }
    if (!resource.room_register.is_zero()) {
        task_.cpu.gpr(resource.room_register) =
            std::max<std::uint32_t>(resource.format.blksize, skip) - skip;
    }
}

void Os3::input(File& file) {
    DataSet& data = data_of(file, Direction::input);
    const Resource& resource = file.resource;
    Cpu& cpu = task_.cpu;
    if (file.has_ended) cancel_job(fmt::format("DMINP goes on past the end of {}", file.name));
    const Address area = record_area(file);
    const std::optional<std::span<const Byte>> record = data.get();
    file.has_ended = !record;
    cpu.state.psw.condition_code = record ? ConditionCode::zero : ConditionCode::nonzero;
    if (!record) {
        if (resource.end_routine != Address())
            cpu.state.psw.instruction_address = resource.end_routine;
        return;
    }
    const Byte kind = resource.format.kind();
    record_.assign(kind == RecordFormat::variable ? RecordFormat::descriptor : 0, 0);
    record_.insert(record_.end(), record->begin(), record->end());
    if (kind == RecordFormat::fixed) record_.resize(resource.format.lrecl, ebcdic_blank);
    const auto length = static_cast<std::uint16_t>(record_.size());
    if (kind == RecordFormat::variable) store_big_endian(record_.data(), length);
    cpu.store(area, record_);
    if (!resource.io_register.is_zero()) cpu.gpr(resource.io_register) = area.value();
    if (!resource.length_register.is_zero()) cpu.gpr(resource.length_register) = length;
}

void Os3::output(File& file) {
    DataSet& data = data_of(file, Direction::output);
    const Resource& resource = file.resource;
    const Address area = record_area(file);
    const bool is_variable = resource.format.kind() == RecordFormat::variable;
    const std::uint32_t skip = is_variable ? RecordFormat::descriptor : 0;
    std::uint32_t length = resource.format.lrecl;
    if (is_variable) length = task_.cpu.fetch<std::uint16_t>(area);
    if (!resource.length_register.is_zero()) length = task_.cpu.gpr(resource.length_register);
    if (length < skip || length - skip > data.capacity()) {
        cancel_job(fmt::format("a record for {} has a length of {}, which is not from {} to {}",
                               file.name, length, skip, data.capacity() + skip));
    }
    data.put(task_.field(area + skip, length - skip));
    offer_room(file);
    task_.cpu.state.psw.condition_code = ConditionCode::zero;
}

}  // namespace jit360::hosted
