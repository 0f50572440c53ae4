// The first pass.
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "assembler/assembly/assist_rules.hpp"
#include "assembler/assembly/equates.hpp"
#include "assembler/assembly/location_counters.hpp"
#include "assembler/assembly/program.hpp"
#include "assembler/limits.hpp"
#include "assembler/os3/rules.hpp"
#include "assembler/source/source_text.hpp"

namespace jit360::assembler {
namespace {

using Kind = Operation::Kind;

/// One round of the first pass. Where a size or an origin depends on a symbol that is defined
/// later, it borrows the value that the round before found.
class Layout final : private Scope {
public:
    Layout(Program& program, const SymbolTable& earlier, const LocationCounters::Starts& starts,
           Reporter& reporter)
        : Scope(program.code_page, program.dialect),
          program_(program),
          earlier_(earlier),
          reporter_(reporter),
          counters_(program.sections, starts) {}

    void run(const Statements& statements) {
        program_.placements.reserve(statements.size());
        for (std::size_t index = 0; is_os3() && index < statements.size(); ++index) {
            labels_.emplace(statements[index].name, true);
        }
        for (const Statement& statement : statements) {
            statement_ = &statement;
            placement_ = &program_.placements.emplace_back();
            if (reporter_.is_full() && !borrowing_) continue;
            named_ = false;
            if (statement.is_rejected) reporter_.attempt(statement, [&] { leave_room(); });
            if (statement.is_rejected || !reporter_.attempt(statement, [&] { place(); })) abandon();
        }
        equates_.report_unresolved();
    }

    /// The first use of a symbol before its definition that mattered to the layout.
    struct Borrowing {
        const Statement* statement;
        std::string_view name;
    };
    [[nodiscard]] const std::optional<Borrowing>& borrowing() const { return borrowing_; }
    [[nodiscard]] const LocationCounters& counters() const { return counters_; }

private:
    Value symbol(std::string_view name) override {
        const SymbolEntry& entry = program_.symbols.refer(name, *statement_);
        if (entry.value.is_known) return entry.value;
        if (equal_ignoring_case(name, statement_->name) && !is_in_duplication_factor(name)) {
            throw Fault(name, fmt::format("the definition of {} is circular", cite(name)));
        }
        if (!borrowing_) borrowing_ = {statement_, name};
        const SymbolEntry* borrowed = earlier_.find(name);
        if (borrowed != nullptr && borrowed->value.is_known) return borrowed->value;
        // Go on, for the value may need this statement's own name. Only the last round reports.
        reporter_.error(*statement_, no_value(name, borrowed));
        return Value::unknown();
    }

    /// There a statement may use its own name, as padding up to some address does.
    [[nodiscard]] bool is_in_duplication_factor(std::string_view name) const {
        Scanner scanner(statement_->operands);
        return scanner.peek() == '(' && name.end() <= scanner.parenthesized().end();
    }

    Value location_counter() override { return Value::at(counters_.here()); }
    [[nodiscard]] bool is_os3() const { return dialect() == Dialect::os3; }

    Constant read(Scanner& scanner, ConstantUse use) {
        Constant constant = read_constant(scanner, *this, use);
        if (statement_->dialect == Dialect::os3)
            os3::check_constant(constant, use, *statement_, reporter_);
        if (program_.follows_assist) assist::adapt(constant, *statement_, reporter_);
        return constant;
    }

    void place() {
        placement_->operation = statement_->meaning;
        switch (placement_->operation.kind) {
            case Kind::instruction: return place_instruction();
            case Kind::dc: return place_constants(ConstantUse::constant);
            case Kind::ds: return place_constants(ConstantUse::storage);
            case Kind::ccw1:
            case Kind::ccw: return place_aligned(8, 8);
            case Kind::cnop: return place_no_operations();
            case Kind::equ: return equate();
            case Kind::org: return set_origin();
            case Kind::ltorg: return place_literals();
            case Kind::start: return start();
            case Kind::csect: return begin_section(SectionKind::control);
            case Kind::rsect:
                begin_section(SectionKind::control);
                program_.sections[counters_.here().section].is_read_only = true;
                return;
            case Kind::loctr: return use_counter();
            case Kind::dsect: return begin_section(SectionKind::dummy);
            case Kind::com: return begin_section(SectionKind::common);
            case Kind::dxd: return define_external_dummy();
            case Kind::cxd: return place_aligned(4, 4);
            case Kind::extrn: return declare_externals(SectionKind::external);
            case Kind::wxtrn: return declare_externals(SectionKind::weak_external);
            case Kind::end: return end();
            case Kind::use_base: placement_->location = counters_.here(); return;
            // Their names are not symbols.
            case Kind::none:
            case Kind::alias:
            case Kind::remark:
            case Kind::amode:
            case Kind::rmode:
            case Kind::opsym:
            case Kind::opsyn:
            case Kind::title: return;
            default: return forbid_name();
        }
    }

    /// For an instruction that the model lacks, so that what follows it stays aligned.
    void leave_room() {
        const InstructionInfo* row = statement_->meaning.instruction;
        if (row == nullptr) return;
        align(2);
        occupy(instruction_length(static_cast<Byte>(row->opcode >> 8)));
    }

    /// Defines the name of a statement that is in error, so that its uses raise no more errors.
    void abandon() {
        placement_->operation = {};
        const std::string_view name = statement_->name;
        if (named_ || name.empty() || leading_word(name, dialect()) != name) return;
        SymbolEntry& entry = program_.symbols[name];
        if (entry.definition == nullptr) entry.definition = statement_;
    }

    void define_name(Location location, std::uint32_t length) {
        named_ = true;
        if (!statement_->has_name()) return;
        reporter_.attempt(*statement_, [&] {
            equates_.define(program_.symbols.declare(statement_->name, *statement_, reporter_),
                            Value::at(location, length));
        });
    }

    void forbid_name() {
        if (!statement_->has_name()) return;
        reporter_.error(*statement_, statement_->name,
                        fmt::format("{} cannot have a name", to_upper(statement_->operation)));
    }

    Location align(unsigned boundary) {
        const std::uint32_t offset = counters_.here().offset;
        counters_.move_to(round_up<std::uint64_t>(offset, boundary), statement_->operation);
        placement_->location = counters_.here();
        placement_->padding = placement_->location->offset - offset;
        return *placement_->location;
    }

    void occupy(std::uint64_t size) {
        counters_.move_to(placement_->location->offset + size, statement_->operands);
        placement_->size = static_cast<std::uint32_t>(size);
    }

    void place_aligned(unsigned boundary, unsigned size) {
        define_name(align(boundary), size);
        occupy(size);
    }

    void place_instruction() {
        const auto first_byte = static_cast<Byte>(placement_->operation.instruction->opcode >> 8);
        place_aligned(2, instruction_length(first_byte));
        if (placement_->operation.takes_no_operands()) return;
        const std::string_view operands = statement_->operands;
        for (std::size_t at = 0; at < operands.size();) {
            // After a term, OS/3's equals sign is an operator.
            const bool is_literal =
                operands[at] == '=' && (!is_os3() || at == 0 || operands[at - 1] == ',');
            at = is_literal ? at + collect_literal(operands.substr(at)) : step_over(operands, at);
        }
    }

    /// Returns the length of the literal's text.
    std::size_t collect_literal(std::string_view text) {
        Scanner scanner(text);
        Constant constant = read(scanner, ConstantUse::literal);
        if (is_os3() && !scanner.done() && scanner.peek() != ',' && scanner.peek() != '(') {
            reporter_.warning(*statement_, scanner.at(),
                              "OS/3 does not allow a literal to be combined with other terms");
        }
        text = constant.text;
        std::size_t index = program_.literals.size();
        if (!constant.refers_to_location_counter()) {
            index = shared_literals_.try_emplace(text, index).first->second;
        }
        if (index == program_.literals.size()) {
            program_.literals.push_back({std::move(constant), program_.placements.size() - 1, {}});
        }
        if (placement_->operation.instruction->format == Format::ril)
            program_.literals[index].must_be_even = true;
        placement_->parts.extend(program_.literal_uses.size());
        program_.literal_uses.push_back({text, index});
        return text.size();
    }

    /// Literals whose sizes are multiples of 8 come first, then of 4, then of 2, then the rest.
    void place_literals() {
        define_name(align(8), 1);
        const std::size_t first = std::exchange(first_unpooled_, program_.literals.size());
        shared_literals_ = {};
        for (const int boundary : {3, 2, 1, 0}) {
            for (std::size_t index = first; index < first_unpooled_; ++index) {
                Literal& literal = program_.literals[index];
                const std::uint64_t size =
                    round_up<std::uint64_t>(literal.constant.size(), literal.must_be_even ? 2 : 1);
                if (std::countr_zero(size | 8U) != boundary) continue;
                const Location location = counters_.here();
                occupy(placement_->size + size);
                literal.location = location;
                declare_targets(literal.constant);
                placement_->parts.extend(program_.pooled.size());
                program_.pooled.push_back(index);
            }
        }
    }

    void place_constants(ConstantUse use) {
        Scanner scanner(statement_->operands);
        std::uint64_t bits = 0;
        do {
            Constant constant = read(scanner, use);
            if (!named_) define_name(align(constant.alignment()), constant.length_attribute);
            const std::uint64_t start = std::uint64_t{placement_->location->offset} * 8;
            if (!constant.has_bit_length) {
                bits = round_up(start + bits, 8 * constant.alignment()) - start;
            }
            const std::uint64_t offset = std::exchange(bits, bits + constant.bits);
            occupy((bits + 7) / 8);
            if (use == ConstantUse::storage) continue;
            declare_targets(constant);
            placement_->parts.extend(program_.constants.size());
            program_.constants.push_back({std::move(constant), offset});
        } while (scanner.accept(','));
        scanner.expect_end();
    }

    /// Enters the names in a V or Q constant as external symbols.
    void declare_targets(const Constant& constant) {
        const char type = constant.type->letter;
        if ((type != 'V' && type != 'Q') || constant.duplication == 0) return;
        // Nothing is assembled in a dummy or common section, so it needs no other module.
        const SectionKind holder = program_.sections[counters_.here().section].kind;
        if (type == 'V' && holder != SectionKind::control) return;
        for (const std::string_view name : constant.values) {
            if (type == 'V') external(program_.externals, name, SectionKind::external);
            if (type == 'Q') external(program_.external_dummies, name, SectionKind::external_dummy);
        }
    }

    SectionId external(NameMap<SectionId>& known, std::string_view name, SectionKind kind) {
        const auto [found, is_new] = known.try_emplace(name);
        if (is_new) found->second = counters_.add(name, kind);
        return found->second;
    }

    void declare_externals(SectionKind kind) {
        forbid_name();
        Scanner scanner(statement_->operands);
        do {
            const std::string_view name = scanner.symbol(dialect());
            // OS/3 discards the reference to a symbol that it has, before or after.
            if (is_os3() && !labels_.emplace(name, true).second) continue;
            SymbolEntry& entry = program_.symbols.declare(name, *statement_, reporter_);
            const SectionId section = external(program_.externals, entry.name, kind);
            program_.sections[section].kind = kind;
            equates_.define(entry, Value::at({section, 0}));
        } while (scanner.accept(','));
        scanner.expect_end();
    }

    void define_external_dummy() {
        if (!statement_->has_name()) throw Fault(statement_->operation, "DXD needs a name");
        const SectionId id =
            external(program_.external_dummies, statement_->name, SectionKind::external_dummy);
        Scanner scanner(statement_->operands);
        std::uint64_t size = 0;
        do {
            const Constant constant = read_constant(scanner, *this, ConstantUse::storage);
            if (!named_) {
                define_name({id, 0}, constant.length_attribute);
                program_.sections[id].alignment = constant.alignment();
            }
            size = round_up(size, constant.alignment()) + constant.size();
            require_addressable(size, constant.text);
        } while (scanner.accept(','));
        scanner.expect_end();
        program_.sections[id].length = static_cast<std::uint32_t>(size);
    }

    void place_no_operations() {
        Scanner scanner(statement_->operands);
        const int byte = Quantity{"CNOP's byte", 0, 6}.read(scanner, *this);
        scanner.expect(',');
        const int boundary = Quantity{"CNOP's boundary", 4, 8}.read(scanner, *this);
        scanner.expect_end();
        if (byte % 2 != 0 || boundary % 4 != 0 || byte >= boundary) {
            throw Fault(statement_->operands, "CNOP takes 0,4 2,4 0,8 2,8 4,8 or 6,8");
        }
        const Location location = align(2);
        define_name(location, 1);
        occupy((byte - location.offset) % boundary);
    }

    /// As in Assembler XF, an equate ahead of all sections begins private code.
    void equate() {
        counters_.here();
        equates_.add(*statement_, [this] { return counters_.here(); });
    }

    void set_origin() {
        const Location here = counters_.here();
        if (!is_os3()) define_name(here, 1);
        const char* at = statement_->operands.data();
        std::int64_t offset = counters_.highest();
        const std::vector<std::string_view> operands = split_list(statement_->operands);
        if (!operands.empty() && !operands[0].empty()) {
            const Value value = evaluate(operands[0], *this);
            if (!value.is_known) return;
            if (value.relocatability.section() != here.section) {
                throw Fault(at, "ORG needs an address in the current section, such as NAME+8");
            }
            offset = value.number;
        }
        if (operands.size() > 1) offset = adjusted_origin(offset, operands);
        if (offset < 0) throw Fault(at, "ORG cannot go before the start of the section");
        if (offset < counters_.lowest())
            throw Fault(at, "ORG cannot go before the start of its location counter");
        counters_.move_to(offset, at);
        placement_->location = counters_.here();
        if (is_os3()) define_name(counters_.here(), 1);
    }

    /// ORG address,boundary,offset
    std::int64_t adjusted_origin(std::int64_t offset, std::span<const std::string_view> operands) {
        if (operands.size() > 3)
            throw Fault(operands[3], "ORG takes an address, a boundary and an offset");
        if (!operands[1].empty()) {
            const Value value = evaluate(operands[1], *this);
            const std::int64_t boundary = Quantity{"a boundary", 2, 4096}.check(value, operands[1]);
            if ((boundary & (boundary - 1)) != 0)
                throw Fault(operands[1], "a boundary is a power of 2");
            offset = (offset + boundary - 1) & -boundary;
        }
        if (operands.size() < 3) return offset;
        return offset + Quantity{"an offset", INT32_MIN, INT32_MAX}.evaluate(operands[2], *this);
    }

    void start() {
        if (std::exchange(started_, true) || counters_.has_control_section()) {
            throw Fault(statement_->operation,
                        "START can begin only the first control section; use CSECT here");
        }
        begin_section(SectionKind::control);
        if (!statement_->has_operands()) return;
        start_ =
            Quantity{"a starting address", 0, Address::mask}.evaluate(statement_->operands, *this);
        if (is_os3() && start_ % 8 != 0) {
            reporter_.warning(*statement_, statement_->operands,
                              "this is not a multiple of 8, so the program starts at the next");
        }
    }

    void use_counter() {
        if (!statement_->has_name()) throw Fault(statement_->operation, "LOCTR needs a name");
        if (counters_.use_counter(statement_->name)) define_name(counters_.here(), 1);
        placement_->location = counters_.here();
    }

    void begin_section(SectionKind kind) {
        if (!statement_->has_name()) {
            counters_.resume_unnamed(kind);
        } else if (const auto section = section_named(statement_->name, kind)) {
            counters_.resume(*section);
        } else {
            counters_.resume(counters_.add(statement_->name, kind));
            define_name(counters_.here(), 1);
        }
        placement_->location = counters_.here();
    }

    [[nodiscard]] std::optional<SectionId> section_named(std::string_view name,
                                                         SectionKind kind) const {
        const SymbolEntry* entry = program_.symbols.find(name);
        const auto id = entry != nullptr ? entry->value.relocatability.section() : std::nullopt;
        if (!id || program_.sections[*id].kind != kind) return std::nullopt;
        return equal_ignoring_case(program_.sections[*id].name, name) ? id : std::nullopt;
    }

    /// ASSIST puts the last pool in the last section. Its instructions are also used with IBM's
    /// assemblers, by programs whose first section counts on having that pool.
    [[nodiscard]] bool has_last_pool_at_end() const {
        const auto is_assists = [](const Placement& placement) {
            const InstructionInfo* row = placement.operation.instruction;
            return row != nullptr && row->facility == Facility::assist;
        };
        const auto is_in_first = [&](const Literal& literal) {
            const std::optional<Location>& use = program_.placements[literal.first_use].location;
            return use && use->section == counters_.control_section(LocationCounters::Which::first);
        };
        return (program_.follows_assist || std::ranges::any_of(program_.placements, is_assists)) &&
               std::ranges::none_of(std::span(program_.literals).subspan(first_unpooled_),
                                    is_in_first);
    }

    void end() {
        if (is_os3() && statement_->has_name()) {
            define_name(counters_.here(), 1);
        } else {
            forbid_name();
        }
        if (first_unpooled_ != program_.literals.size()) {
            counters_.resume_end_of(has_last_pool_at_end() ? LocationCounters::Which::last
                                                           : LocationCounters::Which::first);
            place_literals();
        }
        counters_.assign_origins(start_, statement_->operation);
    }

    Program& program_;
    const SymbolTable& earlier_;
    Reporter& reporter_;
    LocationCounters counters_;
    Equates equates_{program_.symbols, program_.code_page, reporter_, program_.dialect};

    const Statement* statement_ = nullptr;
    Placement* placement_ = nullptr;
    bool named_ = false;  ///< Whether the statement's name has been dealt with

    NameMap<bool> labels_;  ///< For OS/3: every name that is defined, or was declared external
    std::unordered_map<std::string_view, std::size_t> shared_literals_;
    std::size_t first_unpooled_ = 0;
    bool started_ = false;
    std::uint32_t start_ = 0;
    std::optional<Borrowing> borrowing_;
};

}  // namespace

std::int32_t Program::assembled(const Value& value) const {
    auto number = static_cast<std::uint32_t>(value.number);
    for (const auto& term : value.relocatability.terms()) {
        const std::uint32_t origin = sections[term.section].origin.value();
        number += term.subtract ? -origin : origin;
    }
    return static_cast<std::int32_t>(number);
}

Program lay_out(const Statements& statements, CodePage page, Reporter& reporter, Dialect dialect,
                bool follows_assist) {
    const Reporter before = reporter;
    SymbolTable earlier;
    LocationCounters::Starts starts;
    for (std::size_t round = 1;; ++round) {
        Program program;
        program.code_page = page;
        program.dialect = dialect;
        program.follows_assist = follows_assist;
        Layout layout(program, earlier, starts, reporter);
        layout.run(statements);
        const auto& borrowing = layout.borrowing();
        const auto corrected = layout.counters().corrected_starts();
        if (!corrected && (!borrowing || program.symbols.has_same_values(earlier))) return program;
        if (corrected && round >= limit::counter_rounds) {
            reporter.error(statements.back(), statements.back().operation,
                           "the layout never settles, because the lengths of the location "
                           "counters depend on where they begin");
            return program;
        }
        if (!corrected && round >= limit::layout_rounds) {
            reporter.error(*borrowing->statement, borrowing->name,
                           fmt::format("the layout never settles, because it depends on later "
                                       "symbols such as {} that depend on it in turn",
                                       cite(borrowing->name)));
            return program;
        }
        if (corrected) starts = *corrected;
        earlier = std::move(program.symbols);
        reporter = before;
    }
}

}  // namespace jit360::assembler
