#include "tools/fuzz/generate/writer.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "tools/fuzz/generate/later_writer.hpp"

namespace jit360::fuzz {
namespace {

void put_address(Bytes& instruction, unsigned at, Reference reference) {
    if (at >= instruction.size()) return;
    instruction[at] =
        static_cast<Byte>(nibbles(reference.base.number(), reference.displacement >> 8U));
    instruction[at + 1] = static_cast<Byte>(reference.displacement);
}

Bytes encode(const InstructionInfo& row, unsigned second_byte, Reference first = {},
             Reference second = {}) {
    const auto opcode = static_cast<Byte>(row.opcode >> 8U);
    Bytes instruction(instruction_length(opcode));
    instruction[0] = opcode;
    instruction[1] = static_cast<Byte>(row.opcode | second_byte);
    put_address(instruction, 2, first);
    put_address(instruction, 4, second);
    return instruction;
}

/// Bytes 2 and 3 as they are, for the formats that have no address there.
Reference halfword(std::uint32_t bits) {
    return {Register(bits >> 12U), bits & 0xFFFU};
}

unsigned length_byte(const InstructionInfo& row, const Field& first, const Field& second) {
    return row.format == Format::ss ? first.length - 1
                                    : nibbles(first.length - 1, second.length - 1);
}

unsigned storage_length(Operand type, unsigned second_byte) {
    switch (type) {
        case Operand::words: return 4 * ((second_byte - (second_byte >> 4U)) % 16 + 1);
        case Operand::masked_bytes: return std::max(1, std::popcount(second_byte & 15U));
        default: return alignment(type);
    }
}

bool has(const InstructionInfo& row, std::initializer_list<Operand> types) {
    return std::ranges::any_of(
        types, [&](Operand type) { return row.first == type || row.second == type; });
}

/// MVCL and CLCL, whose registers hold addresses and lengths.
bool has_long_operands(const InstructionInfo& row) {
    return row.format == Format::rr && row.exceptions.contains(ProgramInterruption::addressing);
}

/// System 80's ENQ, DEQ, STEP and MSS, which stop the machine.
bool is_undefined(const InstructionInfo& row) {
    return row.facility == Facility::system80 && row.exceptions.empty();
}

}  // namespace

Repertoire::Repertoire(const Model& model, std::span<const Op> only) {
    using enum Operand;
    for (const InstructionInfo& row : instruction_table()) {
        if (!model.has(row.facility)) continue;
        all.push_back(&row);
        if (std::ranges::count(only, row.op) != 0) chosen.push_back(&row);
        if (row.is_privileged() || is_undefined(row)) continue;
        unprivileged.push_back(&row);
        if (has(row, {packed, packed_doubleword})) {
            decimal.push_back(&row);
        } else if (has(row, {fpr, fpr_pair})) {
            floating_point.push_back(&row);
        } else if (has(row, {Operand::characters, byte, masked_bytes}) || has_long_operands(row)) {
            this->characters.push_back(&row);
        } else if (row.first != immediate) {
            fixed_point.push_back(&row);
        }
    }
}

void Writer::write(Bytes instruction) {
    last_written_ = built_.pieces.size();
    instructions_.push_back(last_written_);
    built_.pieces.push_back({here, std::move(instruction), true});
    here = here + built_.pieces.back().size();
}

void Writer::write(Op op, unsigned second_byte, Reference first, Reference second) {
    write(encode(info(op), second_byte, first, second));
}

void Writer::write(Op op, const Field& first, const Field& second) {
    const Reference to = workspace_.refer_to(first);
    write(op, length_byte(info(op), first, second), to, workspace_.refer_to(second));
}

void Writer::write(Op op, Register r1, Address target) {
    write(op, nibbles(r1.number(), 0), halfword((target - here) / 2));
}

void Writer::write_any(const InstructionInfo& row) {
    if (can_write(Op::SAM31) && random_.percent(2)) write(Op::SAM31, 0);
    if (LaterWriter::writes(row))
        return LaterWriter(*this, random_, values_, workspace_).write(row);
    Bytes instruction = compose(row);
    const Register r1(instruction[1] >> 4U), r2(instruction[1]);
    if (has_long_operands(row)) load_long_operands(r1, r2);
    if (row.second == Operand::gpr_target && r2 == workspace_.roles().link) {
        write(Op::LA, r2, Reference{});
        aim(Aim::later_statement);
    }
    write(std::move(instruction));
    if (has(row, {Operand::target, Operand::relative_target}) &&
        !(values_.is_wild() && random_.percent(5))) {
        aim(random_.percent(97) ? Aim::later_statement : Aim::any_instruction);
    } else if (row.format == Format::sm) {
        if (!values_.is_wild())
            aim(random_.percent(97) ? Aim::later_statement : Aim::any_instruction);
    } else if (row.format != Format::rr &&
               row.exceptions.contains(ProgramInterruption::addressing) && values_.is_wild() &&
               random_.percent(15)) {
        aim(row.second == Operand::instruction ? Aim::any_instruction : Aim::any_byte);
    }
}

void Writer::load_long_operands(Register first, Register second) {
    Field field = workspace_.choose_field(Operand::characters, values_.length(), false);
    for (const Register pair : {first, second}) {
        const std::uint32_t padding = random_.one_of({0U, 0x40U, 0xFFU}) << 24U;
        const std::uint32_t length =
            random_.percent(10) ? random_.one_of({0U, 2500U}) : field.length;
        Bytes words(8);
        store_big_endian(&words[0], field.address.value() | (values_.is_wild() ? padding : 0));
        store_big_endian(&words[4], padding | length);
        write(Op::LM, nibbles(pair, pair + 1), workspace_.refer_to(workspace_.constant(words)));
        const unsigned other_length = random_.percent(50) ? field.length : values_.length();
        field = random_.percent(30)
                    ? workspace_.field_near(field, other_length)
                    : workspace_.choose_field(Operand::characters, other_length, true);
    }
}

unsigned Writer::choose_nibble(Operand type) {
    switch (type) {
        case Operand::none: return values_.is_wild() ? random_.below(16) : 0;
        case Operand::mask: return random_.below(16);
        case Operand::gpr_target:
            if (values_.is_wild() && random_.percent(15)) return random_.below(16);
            return random_.percent(25) ? 0 : workspace_.roles().link.number();
        default: return workspace_.choose_register(type).number();
    }
}

unsigned Writer::choose_immediate() {
    const unsigned bit = 1U << random_.below(8);
    return random_.one_of({bit, 255 - bit, 0U, 255U, 0x0FU, 0xF0U, values_.word() & 255U,
                           unsigned{random_.byte()}, unsigned{random_.byte()}});
}

/// An address that is not used to reach storage.
Reference Writer::choose_number(Operand type) {
    Reference number;
    if (random_.percent(type == Operand::shift ? 25 : 60)) {
        number.base = workspace_.choose_register(Operand::gpr);
    }
    if (type == Operand::shift) {
        number.displacement = random_.one_of(
            {random_.below(64), random_.below(33), random_.below(5), 64 - random_.between(1, 6),
             31 + random_.below(3), values_.is_wild() ? random_.below(4096) : 1});
        return number;
    }
    if (random_.percent(25)) number.index = workspace_.choose_register(Operand::gpr);
    number.displacement = values_.word() & 0xFFFU;
    return number;
}

Field Writer::choose_subject() {
    const auto table = instruction_table();
    const InstructionInfo* row = &random_.pick(table);
    // Most subjects in real programs have lengths, or an immediate.
    for (unsigned tries = random_.below(6); tries > 0 && row->format < Format::si; --tries) {
        row = &random_.pick(table);
    }
    while ((row->is_privileged() || is_undefined(*row) || !can_write(row->op)) &&
           !values_.is_wild()) {
        row = &random_.pick(table);
    }
    Bytes subject = row->second == Operand::instruction ? encode(*row, 0) : compose(*row);
    if (row->second == Operand::target) put_address(subject, 2, workspace_.refer_to(here + 4));
    if (random_.percent(50)) subject[1] &= random_.one_of<Byte>({0, 0, 0x0F, 0xF0});
    Field field = workspace_.constant(std::move(subject), true);
    instructions_.push_back(built_.pieces.size() - 1);
    if (values_.is_wild() && random_.percent(20)) {
        field.address = random_.one_of({field.address + 1, Address(built_.setup.storage_size)});
    }
    return field;
}

Field Writer::choose_new_psw() {
    Psw psw = Psw::from_bits(random_.bits(), psw_layout(*built_.setup.model, built_.state.control));
    psw.instruction_address = here + 4;
    if (!values_.is_wild()) {
        psw.extended_control = built_.state.psw.extended_control;
        if (psw.extended_control) psw.system_mask = built_.state.psw.system_mask;
        psw.unassigned = 0;
        psw.wait = false;
        psw.key = ProtectionKey::master;
    }
    Bytes bytes(8);
    store_big_endian(bytes.data(), psw.to_bits());
    return workspace_.constant(std::move(bytes));
}

Reference Writer::choose_address(const InstructionInfo& row, Operand type, unsigned second_byte) {
    const bool may_index = row.format == Format::rx;
    if (!is_storage(type)) return choose_number(type);
    if (type == Operand::instruction) return workspace_.refer_to(choose_subject(), may_index);
    if (row.op == Op::LPSW && random_.percent(70)) return workspace_.refer_to(choose_new_psw());

    const Register r1(second_byte >> 4U);
    const CpuState& state = built_.state;
    if (random_.percent(50)) {
        values_.resemble(
            std::uint64_t{state.gpr[r1.number()]} << 32U | state.gpr[r1.odd().number()],
            state.fpr[r1.number() / 2 % 4]);
    }
    const Field field = workspace_.choose_field(type, storage_length(type, second_byte), true);
    Reference reference = workspace_.refer_to(field, may_index);
    if (values_.is_wild() && random_.percent(10)) reference.base = Register(random_.below(16));
    return reference;
}

Bytes Writer::compose_storage_to_storage(const InstructionInfo& row) {
    const bool has_two_lengths = row.format == Format::ss2;
    const auto digits_length = [&] {
        return random_.between(1, random_.one_of({4U, 8U, 9U, 16U}));
    };
    unsigned length = has_two_lengths ? digits_length() : values_.length();
    if (row.first == Operand::pattern && random_.percent(85)) length = random_.between(1, 24);
    Field first = workspace_.choose_field(row.first, length, false);
    if (has_two_lengths) first.length = std::min(first.length, 16U);

    if (!is_storage(row.second)) {
        const unsigned rounding =
            random_.one_of({0U, 5U, random_.below(values_.is_wild() ? 16 : 10)});
        const Reference to = workspace_.refer_to(first);
        return encode(row, nibbles(first.length - 1, rounding), to, choose_number(row.second));
    }
    length = has_two_lengths ? digits_length() : first.length;
    if (row.second == Operand::table) length = 256;
    if (row.first == Operand::pattern)
        length = std::min(16U, first.length / 2 + random_.below(2) + 1);

    // MP and DP want a short second operand, and room for it in the first.
    const bool is_strict = has_two_lengths && random_.percent(90) &&
                           row.exceptions.contains(ProgramInterruption::specification);
    if (is_strict) {
        length = random_.between(1, std::clamp(first.length - 1, 1U, 8U));
        if (first.length == 1 || random_.percent(75)) {
            const unsigned headroom = length - (values_.is_wild() ? 1 : 0);
            first = workspace_.new_field(row.first, std::max(first.length, 2U), true, headroom);
        }
    }
    const bool is_numeric = row.exceptions.contains(ProgramInterruption::data);
    Field second = (is_numeric ? values_.is_wild() && random_.percent(30) : random_.percent(25))
                       ? workspace_.field_near(first, length)
                       : workspace_.choose_field(row.second, length, is_strict || !has_two_lengths);
    if (has_two_lengths) second.length = std::min(second.length, 16U);
    const Reference to = workspace_.refer_to(first);
    return encode(row, length_byte(row, first, second), to, workspace_.refer_to(second));
}

/// The RRE, RI and RSI formats.
Bytes Writer::compose_halfword(const InstructionInfo& row) {
    const unsigned left = choose_nibble(row.first);
    if (row.format == Format::rre) {
        return encode(row, 0, halfword(nibbles(left, choose_nibble(row.second))));
    }
    const unsigned right = row.format == Format::rsi ? choose_nibble(row.third) : 0;
    if (random_.percent(50)) values_.resemble(std::uint64_t{built_.state.gpr[left]} << 32U, 0);
    const std::uint32_t word = values_.word();
    return encode(row, nibbles(left, right), halfword(random_.percent(75) ? word : word >> 16U));
}

/// CLIS and TMS, with a short skip that may be odd.
Bytes Writer::compose_skip(const InstructionInfo& row) {
    const unsigned immediate = choose_immediate();
    const unsigned mask = choose_nibble(row.third);
    const std::uint32_t offset = values_.is_wild() ? random_.offset(8) : 2 * random_.below(2);
    return encode(row, immediate, {Register(mask), offset & 0xFFFU},
                  choose_address(row, row.first, 0));
}

Bytes Writer::compose(const InstructionInfo& row) {
    if (LaterWriter::writes(row))
        return LaterWriter(*this, random_, values_, workspace_).compose(row);
    if (row.format == Format::sm) return compose_skip(row);
    if (row.format == Format::sse || row.format == Format::ssi) {
        const Reference first = choose_address(row, Operand::byte, 0);
        return encode(row, 0, first, choose_number(row.second));
    }
    if (row.format == Format::rre || row.format == Format::ri || row.format == Format::rsi) {
        return compose_halfword(row);
    }
    if (row.format == Format::ss || row.format == Format::ss2) {
        return compose_storage_to_storage(row);
    }
    if (row.format == Format::s || row.format == Format::sx) {
        return encode(row, 0, choose_address(row, row.second, 0));
    }
    if (row.format == Format::si || row.first == Operand::immediate) {
        const unsigned immediate = choose_immediate();
        return encode(row, immediate, choose_address(row, row.first, 0));
    }
    const unsigned left = choose_nibble(row.first);
    if (row.format == Format::rr) return encode(row, nibbles(left, choose_nibble(row.second)));
    if (row.format == Format::rx) {
        const Reference operand = choose_address(row, row.second, nibbles(left, 0));
        return encode(row, nibbles(left, operand.index.number()), operand);
    }
    unsigned right = choose_nibble(row.third);
    // A long LM would take the registers that the program depends on.
    if (row.second == Operand::words && random_.percent(70)) {
        right = left < 4 ? random_.between(left, 3) : left | random_.below(2);
    }
    return encode(row, nibbles(left, right), choose_address(row, row.second, nibbles(left, right)));
}

void Writer::set_address(const Aimed& aimed, Address address) {
    Bytes& instruction = built_.pieces[aimed.piece].bytes;
    const InstructionInfo& row =
        *find_instruction(instruction[0], instruction[1], *built_.setup.model);
    if (row.second == Operand::relative_target) {
        const Address from = built_.pieces[aimed.piece].address;
        return put_address(instruction, 2, halfword((address - from) / 2));
    }
    if (row.format == Format::sm) {
        const std::uint32_t offset = address - (built_.pieces[aimed.piece].address + 6);
        return put_address(instruction, 2, {Register(instruction[2] >> 4U), offset & 0xFFFU});
    }
    const bool is_indexed = row.format == Format::rx;
    const Reference reference = workspace_.refer_to(address, is_indexed);
    put_address(instruction, 2, reference);
    if (is_indexed)
        instruction[1] = static_cast<Byte>(nibbles(instruction[1] >> 4U, reference.index.number()));
}

void Writer::resolve_branches() {
    begin_statement();
    std::erase_if(aims_, [&](const Aimed& aimed) {
        if (aimed.aim != Aim::later_statement) return false;
        const Address origin = statements_.front();
        const std::uint32_t branch = built_.pieces[aimed.piece].address - origin;
        const auto next = std::ranges::find_if(
            statements_, [&](Address statement) { return statement - origin > branch; });
        const std::span later(next, statements_.end());
        set_address(aimed, random_.pick(later.first(std::min<std::size_t>(later.size(), 4))));
        return true;
    });
    statements_.clear();
}

void Writer::resolve_other_aims() {
    for (const Aimed& aimed : aims_) {
        const auto next = std::ranges::upper_bound(instructions_, aimed.piece);
        const bool takes_next = next != instructions_.end() && random_.percent(40);
        const Piece& target = built_.pieces[takes_next ? *next : random_.pick(instructions_)];
        std::uint32_t offset = 0;
        if (aimed.aim == Aim::second_byte) offset = 1;
        if (aimed.aim == Aim::displacement) offset = random_.percent(60) ? target.size() - 1 : 3;
        if (aimed.aim == Aim::any_byte) offset = random_.below(target.size() + 3) - 2;
        set_address(aimed, target.address + offset);
    }
    aims_.clear();
}

}  // namespace jit360::fuzz
