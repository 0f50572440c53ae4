#include "hosted/services/assist.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "hosted/report/dump.hpp"

namespace jit360::hosted {
namespace {

enum Opcode : Byte {
    xdeco = 0x52,
    xdeci = 0x53,
    xhexi = 0x61,
    xhexo = 0x62,
    input_output = 0xE0,
    dump_all_registers = 0xE1,
};

/// The half-byte that follows X'E0'.
enum Function : Byte {
    xread = 0,
    xprnt = 2,
    xpnch = 4,
    xdump = 6,
    xlimd = 8,
    xget = 10,
    xput = 12
};

constexpr std::uint32_t card_columns = 80;
constexpr std::uint32_t print_positions = 133;
constexpr std::uint32_t default_dump_length = 4;
constexpr std::uint32_t longest_field = 32767;
constexpr unsigned most_input_digits = 9;
constexpr std::size_t output_width = 12;
constexpr unsigned hexadecimal_width = 8;

constexpr Byte ebcdic_plus = 0x4E;
constexpr Byte ebcdic_minus = 0x60;
constexpr Byte ebcdic_a = 0xC1;
constexpr Byte ebcdic_zero = 0xF0;

constexpr bool is_digit(Byte code) {
    return code >= ebcdic_zero && code <= ebcdic_zero + 9;
}

constexpr std::optional<unsigned> hexadecimal_value(Byte code) {
    if (is_digit(code)) return code - ebcdic_zero;
    if (code >= ebcdic_a && code < ebcdic_a + 6) return code - ebcdic_a + 10;
    return std::nullopt;
}

constexpr ConditionCode sign_of(std::int32_t value) {
    if (value == 0) return ConditionCode::zero;
    return value < 0 ? ConditionCode::negative : ConditionCode::positive;
}

Address skip_blanks(const Cpu& cpu, Address scan) {
    while (cpu.fetch<Byte>(scan) == ebcdic_blank) scan = scan + 1;
    return scan;
}

}  // namespace

bool Assist::simulate(const Stop& stop) {
    const Instruction& in = stop.instruction;
    switch (in.bytes[0]) {
        case xdeco: decimal_output(Rx(in)); break;
        case xdeci: decimal_input(Rx(in)); break;
        case xhexi: hexadecimal_input(Rx(in)); break;
        case xhexo: hexadecimal_output(Rx(in)); break;
        case dump_all_registers: dump(stop, "REGISTERS", dump_registers(cpu_.state)); break;
        case input_output: return transfer(stop);
        default: return false;
    }
    return true;
}

bool Assist::simulate_next() {
    if (!is_opcode_taken(info(Op::XREAD), cpu_.model())) return false;
    Address& next = cpu_.state.psw.instruction_address;
    const Address start = next;
    Stop stop{};
    const unsigned length = instruction_length(cpu_.fetch<Byte>(start));
    cpu_.fetch(start, std::span(stop.instruction.bytes).first(length));
    stop.interruption.instruction_length = static_cast<Byte>(length);
    next = start + length;
    if (simulate(stop)) return true;
    next = start;
    return false;
}

bool Assist::transfer(const Stop& stop) {
    const Instruction& in = stop.instruction;
    const auto put = [&](DataSet& unit, Field line) {
        unit.put(task_.field(line.start, line.length));
    };
    ConditionCode& code = cpu_.state.psw.condition_code;
    switch (in.left_field()) {
        case xread: read_card(field(in, card_columns)); break;
        case xprnt: put(unit(printer_, "FT06F001"), field(in, print_positions)); break;
        case xpnch: put(unit(punch_, "FT07F001"), field(in, card_columns)); break;
        case xget: code = transfer_record(in, Direction::input); break;
        case xput: code = transfer_record(in, Direction::output); break;
        case xlimd: break;  // It narrows the dump after an abend, which here shows no storage
        case xdump: {
            const Field area = field(in, default_dump_length);
            cpu_.check(Access::fetch, area.start, area.length);
            dump(stop, "STORAGE", dump_storage(cpu_.storage(), area.start, area.length));
            break;
        }
        default: return false;
    }
    return true;
}

void Assist::close_all() {
    if (printer_) printer_->flush();
    if (punch_) punch_->flush();
    for (auto& [key, file] : files_) file.flush();
}

Assist::Field Assist::field(const Instruction& in, std::uint32_t default_length) const {
    const BaseDisplacement operand = in.address_field(4);
    const bool omitted = operand.base.is_zero() && operand.displacement == 0;
    const std::uint32_t length = omitted ? default_length : cpu_.address(operand).value();
    // Most likely a negative length, or a register that was never set.
    if (length > longest_field) throw ProgramException{ProgramInterruption::specification};
    return {cpu_.address(Rx(in)), length};
}

DataSet& Assist::unit(std::optional<DataSet>& unit, std::string_view name) {
    if (unit) return *unit;
    Catalog& catalog = task_.catalog;
    const Binding binding = *catalog.resolve(name, Direction::output);
    const RecordFormat format{static_cast<Byte>(binding.format.recfm | RecordFormat::undefined), 0,
                              longest_field};
    if (&unit == &punch_ && !binding.binary && binding.kind != Binding::Kind::dummy) {
        // Cards have no carriage control, whatever the printer has.
        return unit.emplace(catalog.open(binding, Direction::output), Framing::lines, format,
                            CarriageControl::raw);
    }
    return unit.emplace(catalog.open(binding, Direction::output, format));
}

/// A card has 80 columns, or as many as the longest line so far.
void Assist::read_card(Field area) {
    if (!cards_) {
        Catalog& catalog = task_.catalog;
        const bool is_sysin = catalog.find("FT05F001") == nullptr;
        const Binding binding = *catalog.resolve(is_sysin ? "SYSIN" : "FT05F001", Direction::input);
        cards_ = catalog.open(binding, Direction::input);
        if (binding.binary) {
            cards_->reader->take_card_images(binding.format.lrecl != 0 ? binding.format.lrecl
                                                                       : card_columns);
        }
    }
    Reader& reader = *cards_->reader;
    const std::optional<std::span<const Byte>> card =
        reader.line(area.length <= card_columns ? card_columns : 0);
    cpu_.state.psw.condition_code = card ? ConditionCode::zero : ConditionCode::nonzero;
    if (!card) return;
    if (!has_cut_card_ && card->size() > std::max(area.length, card_columns)) {
        has_cut_card_ = true;
        task_.warn(
            fmt::format("{} line {} is longer than a card, and the program read only part of it",
                        reader.name(), reader.line_number()));
    }
    card_columns_ = std::max({card_columns_, card->size(), std::size_t{card_columns}});
    record_.assign(card->begin(), card->end());
    record_.resize(std::min<std::size_t>(area.length, card_columns_), ebcdic_blank);
    cpu_.store(area.start, record_);
}

/// XGET and XPUT. Register 1 leads to the DD name, and a length of 0 closes the file.
ConditionCode Assist::transfer_record(const Instruction& in, Direction direction) {
    const Field area = field(in, 0);
    const std::pair key(task_.text(task_.address_in(1), 8), direction);
    auto file = files_.find(key);
    if (area.length == 0) {
        if (file != files_.end()) files_.extract(file).mapped().flush();
        return ConditionCode::zero;
    }
    if (file == files_.end()) {
        const std::optional<Binding> binding = task_.catalog.resolve(key.first, direction);
        if (!binding) {
            task_.warn(fmt::format("{0} was not opened; bind it with --dd {0}=PATH", key.first));
            return ConditionCode::overflow;
        }
        const auto length = static_cast<std::uint16_t>(area.length);
        const RecordFormat format = binding->format.merged({RecordFormat::fixed, length, length});
        if (format.kind() == RecordFormat::variable && format.lrecl <= RecordFormat::descriptor) {
            return ConditionCode::overflow;
        }
        file = files_.emplace(key, task_.catalog.open(*binding, direction, format)).first;
    }
    if (direction == Direction::output) {
        file->second.put(task_.field(area.start, area.length));
        return ConditionCode::zero;
    }
    const std::optional<std::span<const Byte>> record = file->second.get();
    if (!record) return ConditionCode::nonzero;
    record_.assign(record->begin(), record->end());
    record_.resize(area.length, ebcdic_blank);
    cpu_.store(area.start, record_);
    return ConditionCode::zero;
}

void Assist::decimal_input(Rx in) {
    Address scan = skip_blanks(cpu_, cpu_.address(in));
    const auto next = [&] { return cpu_.fetch<Byte>(scan); };
    const bool negative = next() == ebcdic_minus;
    if (negative || next() == ebcdic_plus) scan = scan + 1;

    std::uint32_t magnitude = 0;
    unsigned digits = 0;
    for (; is_digit(next()); scan = scan + 1, ++digits) {
        magnitude = 10 * magnitude + (next() - ebcdic_zero);
    }
    if (digits == 0 || digits > most_input_digits) {
        cpu_.state.psw.condition_code = ConditionCode::overflow;
    } else {
        cpu_.gpr(in.r1) = negative ? -magnitude : magnitude;
        cpu_.state.psw.condition_code = sign_of(static_cast<std::int32_t>(cpu_.gpr(in.r1)));
    }
    task_.gpr(1) = scan.value();
}

void Assist::decimal_output(Rx in) {
    const std::uint32_t value = cpu_.gpr(in.r1);
    const bool negative = static_cast<std::int32_t>(value) < 0;
    std::array<Byte, output_width> text{};
    text.fill(ebcdic_blank);
    auto position = text.rbegin();
    std::uint32_t rest = negative ? -value : value;
    do {
        *position++ = static_cast<Byte>(ebcdic_zero + rest % 10);
        rest /= 10;
    } while (rest != 0);
    if (negative) *position = ebcdic_minus;
    cpu_.store(cpu_.address(in), text);
}

void Assist::hexadecimal_input(Rx in) {
    Address scan = skip_blanks(cpu_, cpu_.address(in));
    std::uint32_t value = 0;
    unsigned digits = 0;
    while (const std::optional<unsigned> digit = hexadecimal_value(cpu_.fetch<Byte>(scan))) {
        if (++digits <= hexadecimal_width) value = value << 4U | *digit;
        scan = scan + 1;
    }
    if (digits != 0) cpu_.gpr(in.r1) = value;
    cpu_.state.psw.condition_code =
        digits == 0 ? ConditionCode::overflow : sign_of(static_cast<std::int32_t>(value));
    task_.gpr(1) = scan.value();
}

void Assist::hexadecimal_output(Rx in) {
    cpu_.store(cpu_.address(in),
               task_.catalog.codec().encode(fmt::format("{:08X}", cpu_.gpr(in.r1))));
}

void Assist::dump(const Stop& stop, std::string_view subject,
                  const std::vector<std::string>& lines) {
    const std::uint64_t psw = cpu_.state.psw.to_bits(0, stop.interruption.instruction_length);
    DataSet& printer = unit(printer_, "FT06F001");
    const auto print = [&](std::string_view line) {
        printer.put_line(line, task_.catalog.codec());
    };
    print("");
    print(fmt::format("BEGIN XSNAP - CALL {:5} AT {:08X} USER {}", ++dumps_, psw & 0xFFFFFFFF,
                      subject));
    print("");
    for (const std::string& line : lines) print(line);
    print("");
}

}  // namespace jit360::hosted
