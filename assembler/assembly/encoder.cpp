#include "assembler/assembly/encoder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "arch/big_endian.hpp"
#include "assembler/source/source_text.hpp"
#include "assembler/syntax.hpp"

namespace jit360::assembler {
namespace {

using Form = Field::Form;

std::uint16_t halfword(BaseDisplacement address) {
    return static_cast<std::uint16_t>(address.base.number() << 12U | address.displacement);
}

/// An address operand as written.
struct AddressOperand {
    std::string_view text;  ///< What comes before the parentheses
    Value value;
    std::optional<unsigned> index_or_length;
    std::optional<Register> base;

    [[nodiscard]] BaseDisplacement resolve(const BaseRegisters& bases) const {
        if (!base) return bases.resolve(value, text);
        return {*base, static_cast<std::uint16_t>(displacement_field.check(value, text))};
    }
    [[nodiscard]] LongDisplacement resolve_long(const BaseRegisters& bases) const {
        if (!base) return bases.resolve_long(value, text);
        return {*base, static_cast<std::int32_t>(long_displacement_field.check(value, text))};
    }
};

/// MSS can name the place that it skips to, in place of a count of halfwords from `next`.
unsigned read_number(Scanner& scanner, const Field& field, Scope& scope,
                     std::optional<Location> next) {
    const char* start = scanner.at();
    Value value = read_expression(scanner, scope);
    if (next && value.relocatability.section() == next->section) {
        const std::int32_t bytes = value.number - static_cast<std::int32_t>(next->offset);
        if (bytes % 2 != 0) throw Fault(start, "a skip goes an even number of bytes");
        value = Value::absolute(bytes / 2);
    }
    const Quantity number{next ? "the number of halfwords to skip" : "this number", 0,
                          static_cast<int>(field.largest())};
    return number.check(value, start);
}

AddressOperand read_address(std::string_view text, const Field& field, Scope& scope,
                            std::optional<Location> next = std::nullopt) {
    Scanner scanner(text);
    AddressOperand operand;
    operand.value = read_expression(scanner, scope);
    operand.text = scanner.since(text.begin());
    if (scanner.accept('(')) {
        const bool has_two = field.width != 0;
        if (field.form == Form::with_number && scanner.peek() != ',') {
            operand.index_or_length = read_number(scanner, field, scope, next);
        } else if (has_two && scanner.peek() != ',') {
            const Quantity length{"this length", 0, static_cast<int>(field.maximum()) + 1};
            operand.index_or_length =
                (field.form == Form::indexed ? register_number : length).read(scanner, scope);
        }
        if (has_two ? scanner.accept(',') : scanner.peek() != ',') {
            operand.base = Register(register_number.read(scanner, scope));
        }
        if (!has_two && scanner.peek() == ',') {
            throw Fault(scanner.at(), "this operand takes no index or length: write D(B)");
        }
        scanner.expect(')');
    }
    scanner.expect_end();
    return operand;
}

bool is_mask(Operand role) {
    return role == Operand::mask || role == Operand::condition || role == Operand::comparison ||
           role == Operand::option;
}

std::string_view pattern(const Field& field) {
    switch (field.form) {
        case Form::address: return "D(B)";
        case Form::indexed: return "D(X,B)";
        case Form::with_length: return "D(L,B)";
        case Form::assist_length: return "length";
        case Form::word:
        case Form::halfword: return "value";
        case Form::with_number: return "D(N,B)";
        case Form::skip:
        case Form::relative: return "label";
        case Form::number: break;
    }
    if (is_mask(field.role)) return "mask";
    return field.role == Operand::immediate || field.role == Operand::signed_immediate ? "value"
                                                                                       : "register";
}

/// The length that ASSIST supplies when none is written.
std::uint16_t default_length(Op op) {
    if (op == Op::XREAD) return 80;
    return op == Op::XPRNT ? 133 : 4;
}

constexpr auto relative_branches = std::to_array<std::pair<Op, Op>>({
    {Op::BC, Op::BRC},
    {Op::BAL, Op::BRAS},
    {Op::BAS, Op::BRAS},
    {Op::BCT, Op::BRCT},
    {Op::BXH, Op::BRXH},
    {Op::BXLE, Op::BRXLE},
});

/// The statement's instruction, or the relative branch that is to take its place.
const InstructionInfo& row_for(StatementScope& scope, const BaseRegisters& bases, BranchForm form) {
    const InstructionInfo& row = *scope.placement().operation.instruction;
    if (form == BranchForm::as_written) return row;
    const auto* pair = std::ranges::find(relative_branches, row.op, &std::pair<Op, Op>::first);
    const std::vector<std::string_view> operands = split_list(scope.statement().operands);
    if (pair == relative_branches.end() || operands.empty()) return row;
    try {
        Scanner scanner(operands.back());
        const Value target = read_expression(scanner, scope);
        if (!scanner.done() ||
            target.relocatability.section() != scope.placement().location->section)
            return row;
        if (form == BranchForm::relative || !bases.reaches(target)) return info(pair->second);
    } catch (const Fault&) {
        // The encoder will meet it again, and report it.
        return row;
    }
    return row;
}

class Encoder {
public:
    Encoder(StatementScope& scope, const BaseRegisters& bases, const Model& model,
            const InstructionInfo& row)
        : scope_(scope), bases_(bases), model_(model), row_(row) {}

    EncodedInstruction encode() {
        const std::string_view text = scope_.statement().operands;
        if (row_.op == Op::XDUMPR || (row_.op == Op::XDUMP && (text.empty() || text == ","))) {
            return {register_dump, {}};
        }
        result_.instruction = Instruction::of(row_);
        const Syntax syntax(row_);
        std::array<Field, 4> written{};
        std::span<Field> fields(written.begin(),
                                std::ranges::copy(syntax.fields(), written.begin()).out);
        if (const auto mask = scope_.placement().operation.mask) {
            put(fields[syntax.implied_mask()], *mask);
            std::shift_left(fields.begin() + static_cast<std::ptrdiff_t>(syntax.implied_mask()),
                            fields.end(), 1);
            fields = fields.first(fields.size() - 1);
            if (row_.op == Op::BCR && !has_register_mnemonic(*mask, model_)) {
                const std::string_view name = scope_.statement().operation;
                scope_.warn(name, fmt::format("{} is not an extended mnemonic of model {}; it is "
                                              "assembled as BCR {}",
                                              to_upper(name), model_.name, *mask));
            }
        }
        // Without operands, whatever follows the operation is a remark.
        if (!fields.empty()) encode_operands(split_list(text), fields);
        return result_;
    }

private:
    void encode_operands(const std::vector<std::string_view>& operands,
                         std::span<const Field> fields) {
        const bool omits_length = row_.format == Format::sx && operands.size() == 1;
        if (omits_length) put_address(fields[1], {Register(0), default_length(row_.op)});
        const bool omits_option =
            fields.back().role == Operand::option && operands.size() + 1 == fields.size();
        if (operands.size() != fields.size() && !omits_length && !omits_option)
            reject_count(operands, fields);
        for (std::size_t i = 0; i < operands.size(); ++i) {
            scope_.attempt([&] { encode_operand(operands[i], fields[i]); });
        }
    }

    [[noreturn]] void reject_count(const std::vector<std::string_view>& operands,
                                   std::span<const Field> fields) {
        const Statement& statement = scope_.statement();
        const char* at = statement.operation.data();
        if (operands.size() > fields.size()) {
            at = operands[fields.size()].data();
        } else if (!operands.empty()) {
            // An unclosed parenthesis or string hides the commas after it.
            encode_operand(operands.back(), fields[operands.size() - 1]);
            at = statement.operands.data() + statement.operands.size();
        }
        std::vector<std::string_view> patterns;
        for (const Field& field : fields) patterns.push_back(pattern(field));
        throw Fault(
            at, fmt::format("{} takes {} operand{} ({}), but has {}", to_upper(statement.operation),
                            fields.size(), fields.size() == 1 ? "" : "s", fmt::join(patterns, ","),
                            operands.size()));
    }

    void encode_operand(std::string_view text, const Field& field) {
        if (field.form == Form::number) return put(field, number(text, field));
        if (field.form == Form::halfword) return put_halfword(field, immediate(text));
        if (field.form == Form::word) return put_word(word_immediate(text));
        if (field.form == Form::relative) return put_relative(text, field);
        if (field.form == Form::skip) return put_halfword(field, skip(text) & 0xFFF);
        if (field.form == Form::assist_length && is_register_form(text)) {
            const Quantity length_register{"a length register", 0, 15};
            return put_address(field, {Register(length_register.evaluate(text, scope_)), 0});
        }
        const AddressOperand operand = read_address(text, field, scope_, skips_from(field));
        const BaseDisplacement place =
            field.is_long ? put_high_part(operand.resolve_long(bases_)) : operand.resolve(bases_);
        put_address(field, place);
        if (field.form == Form::indexed || field.form == Form::with_number)
            put(field, operand.index_or_length.value_or(0));
        if (scope_.program().flags_absolute_addresses) forbid_absolute(place, operand, field);
        if (field.form == Form::with_length) put(field, length_code(operand, field));
        if (text.starts_with('=') && is_stored_into(field)) {
            scope_.warn(text, "this instruction changes a literal, which others may share");
        }
        if (operand.base) return;
        check_not_register(place, operand, field);
        const Address address(scope_.program().assembled(operand.value));
        const bool is_first = field.address_at == 2 || row_.format == Format::sm;
        result_.addresses[is_first && is_address(row_.first) ? 0 : 1] = address;
        if (field.form != Form::indexed || !operand.index_or_length) {
            check_alignment(address, field, operand.text);
        }
    }

    [[nodiscard]] Location next_instruction() const {
        return *scope_.placement().location + scope_.placement().size;
    }

    [[nodiscard]] std::optional<Location> skips_from(const Field& field) const {
        if (row_.op != Op::MSS || field.address_at != 4) return std::nullopt;
        return next_instruction();
    }

    static void forbid_absolute(BaseDisplacement place, const AddressOperand& operand,
                                const Field& field) {
        const bool has_index =
            field.form == Form::indexed && operand.index_or_length.value_or(0) != 0;
        const bool is_number = !is_storage(field.role) && field.role != Operand::target;
        if (!place.base.is_zero() || has_index || is_number) return;
        throw Fault(operand.text,
                    fmt::format("addressability: this is the absolute address {}, and RO=YES "
                                "forbids those below 4096",
                                place.displacement));
    }

    static bool is_register_form(std::string_view text) {
        Scanner scanner(text);
        return scanner.peek() == '(' && !scanner.parenthesized().empty() && scanner.done();
    }

    unsigned number(std::string_view text, const Field& field) {
        if (field.role == Operand::signed_immediate) {
            return static_cast<Byte>(signed_value(text, -0x80, 0xFF));
        }
        Quantity quantity = register_number;
        if (is_mask(field.role)) quantity.what = "a mask";
        if (field.role == Operand::immediate) {
            quantity = {"an immediate value", 0, static_cast<int>(field.maximum())};
        }
        const unsigned value = quantity.evaluate(text, scope_);
        if (row_.op == Op::MC && value > 15) {
            scope_.warn(text, "a monitor class is 0 to 15, so this is a specification exception");
        }
        const std::string_view requirement = unmet_requirement(field, value);
        if (requirement.empty()) return value;
        throw Fault(text, fmt::format("{} needs {} here, but this is {}", row_.mnemonic,
                                      requirement, value));
    }

    std::int32_t immediate(std::string_view text) {
        if (!has_unsigned_immediate(row_.op)) return signed_value(text, -0x8000, 0xFFFF);
        return Quantity{"an immediate value", 0, 0xFFFF}.evaluate(text, scope_);
    }

    /// Every 32-bit number will do, whether the instruction takes it as signed or not.
    std::int32_t word_immediate(std::string_view text) {
        using Limits = std::numeric_limits<std::int32_t>;
        return Quantity{"an immediate value", Limits::min(), Limits::max()}.evaluate(text, scope_);
    }

    std::int32_t signed_value(std::string_view text, std::int32_t low, std::int32_t high) {
        const std::int32_t value = Quantity{"an immediate value", low, high}.evaluate(text, scope_);
        if (value >= -low)
            scope_.warn(text, "this value sets the sign bit, so it will be negative");
        return value;
    }

    /// In bytes: a number, or the distance of an address from the next instruction.
    std::int32_t skip(std::string_view text) {
        const Location next = next_instruction();
        const Value target = evaluate(text, scope_);
        std::int64_t bytes = target.number;
        if (target.relocatability.section() == next.section) {
            bytes -= next.offset;
        } else if (!target.relocatability.is_absolute()) {
            throw Fault(text, "a skip needs a number, or an address in its own section");
        }
        if (bytes % 2 != 0 || bytes < -0x800 || bytes > 0x7FE) {
            throw Fault(text, fmt::format("a skip goes an even distance from -2048 to 2046 bytes, "
                                          "but this is {}",
                                          bytes));
        }
        result_.addresses[1] = scope_.program().address(next) + static_cast<std::uint32_t>(bytes);
        return static_cast<std::int32_t>(bytes);
    }

    /// The distance to another section is what it is as assembled, until the linker corrects it.
    void put_relative(std::string_view text, const Field& field) {
        const Value target = evaluate(text, scope_);
        const Location here = *scope_.placement().location;
        const Program& program = scope_.program();
        const std::optional<SectionId> section = target.relocatability.section();
        std::int64_t bytes = std::int64_t{target.number} - here.offset;
        if (target.relocatability.is_absolute()) {
            scope_.warn(text, "this is a number and not an address, so it counts halfwords");
            bytes = 2 * std::int64_t{target.number};
        } else if (section != here.section) {
            if (!section || program.sections[*section].kind == SectionKind::dummy) {
                throw Fault(text, "a relative operand needs an address in a control section");
            }
            bytes = std::int64_t{program.assembled(target)} - program.address(here).value();
            result_.relative_to = {*section, field.address_at, field.address_size()};
        }
        if (!field.is_long && (bytes % 2 != 0 || bytes < -0x10000 || bytes > 0xFFFE)) {
            throw Fault(text, fmt::format("a relative branch goes an even distance from -65536 to "
                                          "65534 bytes, but this is {}",
                                          bytes));
        }
        if (bytes % 2 != 0) {
            throw Fault(text, fmt::format("{} is at an odd address, which {} cannot reach; align "
                                          "it with DS 0H",
                                          cite(text), row_.mnemonic));
        }
        result_.addresses[1] = Address(program.assembled(target));
        const auto halfwords = static_cast<std::int32_t>(bytes / 2);
        field.is_long ? put_word(halfwords) : put_halfword(field, halfwords);
    }

    static unsigned length_code(const AddressOperand& operand, const Field& field) {
        const unsigned length = operand.index_or_length.value_or(operand.value.length);
        if (length <= field.maximum() + 1) return length == 0 ? 0 : length - 1;
        throw Fault(operand.text,
                    fmt::format("{} is {} bytes long, but this operand can be at most {}; give a "
                                "length in parentheses",
                                cite(operand.text), length, field.maximum() + 1));
    }

    [[nodiscard]] bool is_stored_into(const Field& field) const {
        return field.address_at == 2 && is_storage(field.role) &&
               row_.exceptions.contains(ProgramInterruption::protection);
    }

    /// AP SUM,R3 and L R2,R3 assemble, and use the bytes at address 3. Low storage has fields that
    /// a supervisor does mean, so only a register's name, or a decimal operand there, is suspect.
    void check_not_register(BaseDisplacement place, const AddressOperand& operand,
                            const Field& field) const {
        const bool has_index =
            field.form == Form::indexed && operand.index_or_length.value_or(0) != 0;
        if (!is_storage(field.role) || !operand.value.relocatability.is_absolute() ||
            !place.base.is_zero() || place.displacement > 15 || has_index) {
            return;
        }
        const std::string name = to_upper(operand.text);
        const std::string number = std::to_string(place.displacement);
        const bool is_decimal = field.role == Operand::packed || field.role == Operand::zoned ||
                                field.role == Operand::packed_doubleword;
        // An address of 0 is customary where EX or a store is to supply the real one.
        const bool is_bare = name == number && number != "0" && !operand.index_or_length;
        if (name != "R" + number && !(is_decimal && is_bare)) return;
        scope_.warn(operand.text,
                    fmt::format("{0} needs storage here, so {1} means address {2}, not register "
                                "{2}; the storage that it points to is 0({3}{4})",
                                row_.mnemonic, cite(operand.text), number,
                                field.form == Form::with_length ? "length," : "", name));
    }

    /// Warns only where the machine would refuse the address.
    void check_alignment(Address address, const Field& field, std::string_view text) const {
        const bool is_code = field.role == Operand::instruction || field.role == Operand::target;
        const bool is_required = model_.rules.requires_alignment || is_code ||
                                 row_.is_privileged() || row_.op == Op::CS || row_.op == Op::CDS;
        const unsigned boundary = is_code ? 2 : alignment(field.role);
        const bool never_branches = row_.op == Op::BC && result_.instruction.left_field() == 0;
        if (!is_required || never_branches || address.is_aligned(boundary)) return;
        scope_.warn(text, fmt::format("{} is not on the {}-byte boundary that {} needs", cite(text),
                                      boundary, row_.mnemonic));
    }

    void put(const Field& field, unsigned number) {
        result_.instruction.bytes[field.number_at] |= static_cast<Byte>(number << field.shift);
    }

    void put_halfword(const Field& field, std::int32_t value) {
        result_.instruction.bytes[field.address_at] |= static_cast<Byte>(value >> 8);
        result_.instruction.bytes[field.address_at + 1U] |= static_cast<Byte>(value);
    }

    void put_word(std::int32_t value) { store_big_endian(&result_.instruction.bytes[2], value); }

    /// Returns what is left for an ordinary address field.
    BaseDisplacement put_high_part(LongDisplacement place) {
        result_.instruction.bytes[4] = static_cast<Byte>(place.displacement >> 12);
        return {place.base, static_cast<std::uint16_t>(place.displacement & 0xFFF)};
    }

    void put_address(const Field& field, BaseDisplacement address) {
        put_halfword(field, halfword(address));
    }

    StatementScope& scope_;
    const BaseRegisters& bases_;
    const Model& model_;
    const InstructionInfo& row_;
    EncodedInstruction result_;
};

}  // namespace

EncodedInstruction encode_instruction(StatementScope& scope, const BaseRegisters& bases,
                                      const Model& model, BranchForm form) {
    return Encoder(scope, bases, model, row_for(scope, bases, form)).encode();
}

std::uint16_t encode_address(std::string_view text, Scope& scope, const BaseRegisters& bases) {
    return halfword(read_address(text, {Form::address}, scope).resolve(bases));
}

std::uint32_t encode_long_address(std::string_view text, Scope& scope, const BaseRegisters& bases) {
    const LongDisplacement place = read_address(text, {Form::address}, scope).resolve_long(bases);
    const auto displacement = static_cast<std::uint32_t>(place.displacement);
    return place.base.number() << 20U | (displacement & 0xFFFU) << 8U |
           (displacement >> 12U & 0xFFU);
}

}  // namespace jit360::assembler
