#include "assembler/assembly/generator.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "assembler/assembly/directives.hpp"
#include "assembler/assembly/encoder.hpp"
#include "assembler/limits.hpp"
#include "assembler/macro/workspace.hpp"

namespace jit360::assembler {
namespace {

using Kind = Operation::Kind;

bool fits(std::int32_t number, std::uint32_t bits) {
    if (bits >= 32) return true;
    return number < std::int64_t{1} << bits && number >= -(std::int64_t{1} << (bits - 1));
}

/// OS/3's expressions have 24 bits, yet a number by itself can fill an address constant.
Value evaluate_address(std::string_view text, Scope& scope) {
    std::int32_t number = 0;
    const bool is_number =
        scope.dialect() == Dialect::os3 && !text.empty() && std::ranges::all_of(text, is_digit);
    if (!is_number) return evaluate(text, scope);
    if (std::from_chars(text.begin(), text.end(), number).ec == std::errc{}) {
        return Value::absolute(number);
    }
    throw Fault(text, "an address constant can be at most 2147483647");
}

class Generator {
public:
    Generator(const Statements& statements, Program& program, const SourceFiles& files,
              const Model& model, Reporter& reporter, std::vector<ListedItem>* listed)
        : statements_(statements),
          program_(program),
          files_(files),
          model_(model),
          reporter_(reporter),
          listed_(listed) {}

    Module run() {
        for (current_ = 0; current_ < statements_.size() && !reporter_.is_full(); ++current_) {
            StatementScope scope = scope_of(current_);
            scope.attempt([&] { generate(scope); });
        }
        module_.sections = program_.sections;
        export_symbols();
        directives_.apply_aliases();
        return std::move(module_);
    }

private:
    StatementScope scope_of(std::size_t index) {
        return {program_, statements_[index], program_.placements[index], reporter_};
    }

    void generate(StatementScope& scope) {
        const Placement& placement = scope.placement();
        switch (placement.operation.kind) {
            case Kind::instruction: return instruction(scope);
            case Kind::dc: return constants(scope);
            case Kind::ds: return map_line(*placement.location, placement.size, scope.statement());
            case Kind::ccw1:
            case Kind::ccw: return channel_command(scope);
            case Kind::cnop: return no_operations(scope);
            case Kind::ltorg: return literal_pool(placement);
            case Kind::cxd: return cumulative_length(scope);
            case Kind::end: literal_pool(placement); [[fallthrough]];
            default: return directives_.obey(scope);
        }
    }

    /// The built-in macros serve programs that have no base register, too.
    [[nodiscard]] BranchForm branch_form(const Statement& statement) const {
        if (!model_.has(Facility::later)) return BranchForm::as_written;
        if (directives_.wants_relative_branches()) return BranchForm::relative;
        return statement.call != nullptr && files_[statement.file].name.starts_with(built_in_folder)
                   ? BranchForm::relative_if_need_be
                   : BranchForm::as_written;
    }

    void instruction(StatementScope& scope) {
        const EncodedInstruction encoded =
            encode_instruction(scope, bases_, model_, branch_form(scope.statement()));
        if (const auto& target = encoded.relative_to) {
            relocate(*scope.placement().location + target->at, 8 * target->length,
                     {target->section}, RelocationKind::relative);
        }
        emit(scope, std::span(encoded.instruction.bytes).first(scope.placement().size));
        if (listed_ != nullptr) listed_->back().addresses = encoded.addresses;
    }

    void no_operations(const StatementScope& scope) {
        constexpr std::array<Byte, 6> branch_nevers{0x07, 0, 0x07, 0, 0x07, 0};
        emit(scope, std::span(branch_nevers).first(scope.placement().size));
    }

    void cumulative_length(const StatementScope& scope) {
        const Location location = *scope.placement().location;
        relocate(location, 32, {location.section}, RelocationKind::dummy_length);
        emit(scope, Bytes(4));
    }

    void channel_command(StatementScope& scope) {
        const std::string_view text = scope.statement().operands;
        const std::vector<std::string_view> operands = split_list(text);
        if (operands.size() != 4) {
            throw Fault(text, "CCW takes 4 operands (command,address,flags,count)");
        }
        Bytes bytes(8);
        const auto put = [&](std::size_t operand, const Quantity& quantity, unsigned at,
                             unsigned bits) {
            ConstantField::integer(quantity.evaluate(operands[operand], scope), bits)
                .store(bytes, at);
        };
        put(0, {"a command code", 0, 255}, 0, 8);
        const bool is_format_1 = scope.placement().operation.kind == Kind::ccw1;
        const unsigned at = is_format_1 ? 4 : 1;
        const ConstantField address = address_value(
            scope, operands[1], *scope.placement().location + at, is_format_1 ? 32 : 24);
        address.store(bytes, 8 * at);
        if (!address.warning.empty()) scope.warn(operands[1], std::string(address.warning));
        put(2, {"the flag byte", 0, 255}, is_format_1 ? 8 : 32, 8);
        put(3, {"a count", 0, 65535}, is_format_1 ? 16 : 48, 16);
        if (!is_format_1 && (bytes[4] & 0x03U) != 0) {
            scope.warn(operands[2],
                       "the last two flag bits must be zero, or the channel gives a program check");
        }
        emit(scope, bytes);
    }

    void constants(StatementScope& scope) {
        const Placement& placement = scope.placement();
        charge(placement.size, scope.statement().operands);
        Bytes bytes(placement.size);
        for (const auto& [constant, bit_offset] : placement.parts.of(program_.constants)) {
            store(scope, constant, *placement.location, bytes, bit_offset);
        }
        emit(scope, bytes);
    }

    void literal_pool(const Placement& pool) {
        for (const std::size_t index : pool.parts.of(program_.pooled)) {
            const Literal& literal = program_.literals[index];
            const Constant& constant = literal.constant;
            StatementScope scope = scope_of(literal.first_use);
            scope.attempt([&] {
                charge(constant.size(), constant.text);
                Bytes bytes(constant.size());
                store(scope, constant, *literal.location, bytes, 0);
                emit(*literal.location, bytes, scope.statement(), constant.text);
            });
        }
    }

    /// Stores a constant `at` bits into `bytes`, which are to be assembled at `start`.
    void store(StatementScope& scope, const Constant& constant, Location start, Bytes& bytes,
               std::uint64_t at) {
        // Only an address can differ from one copy to the next.
        if (constant.is_address()) {
            for (const auto value : constant.values) {
                charge(std::uint64_t{constant.duplication} * value.size(), constant.text);
            }
        }
        std::vector<ConstantField> fields(constant.values.size());
        for (std::uint32_t copy = 0; copy < constant.duplication; ++copy) {
            bool is_sound = true;
            for (std::size_t i = 0; i < fields.size(); at += fields[i++].bits) {
                const std::string_view value = constant.values[i];
                const Location location = start + static_cast<std::uint32_t>(at / 8);
                is_sound &= scope.attempt([&] {
                    if (copy == 0 || constant.is_address()) {
                        fields[i] = field_for(scope, constant, value, location, copy);
                    }
                    fields[i].store(bytes, at);
                });
                if (copy == 0 && !fields[i].warning.empty()) {
                    scope.warn(value, std::string(fields[i].warning));
                }
            }
            if (!is_sound) return;
        }
    }

    ConstantField field_for(StatementScope& scope, const Constant& constant, std::string_view value,
                            Location location, std::uint32_t copy) {
        if (!constant.is_address()) return convert(constant, value);
        // In a literal, the location counter stays that of the instruction.
        if (scope.placement().operation.kind == Kind::dc) {
            // ASSIST works out the first copy, and repeats it.
            const std::uint64_t behind =
                program_.follows_assist ? copy * (constant.bits / constant.duplication) / 8 : 0;
            scope.set_location(
                {location.section, location.offset - static_cast<std::uint32_t>(behind)});
        }
        const std::uint32_t bits = constant.bits_of(value);
        switch (constant.type->letter) {
            case 'S':
                return ConstantField::integer(bits == 16
                                                  ? encode_address(value, scope, bases_)
                                                  : encode_long_address(value, scope, bases_),
                                              bits);
            case 'V':
                require_symbol(value, scope.dialect());
                if (is_assembled(location)) {
                    relocate(location, bits, {program_.externals.at(value)},
                             RelocationKind::branch);
                }
                return ConstantField::integer(0, bits);
            case 'Q':
                relocate(location, bits, {external_dummy(scope, value)},
                         RelocationKind::dummy_offset);
                return ConstantField::integer(0, bits);
            default: return address_value(scope, value, location, bits, constant.has_bit_length);
        }
    }

    SectionId external_dummy(Scope& scope, std::string_view name) {
        require_symbol(name);
        const auto id = scope.symbol(name).relocatability.section();
        const Section* dummy = id ? &program_.sections[*id] : nullptr;
        if (dummy == nullptr || !is_dummy(*id) || !equal_ignoring_case(dummy->name, name)) {
            throw Fault(name, "a Q-constant must name a DSECT or a DXD");
        }
        const SectionId external = program_.external_dummies.at(name);
        program_.sections[external].length = dummy->length;
        return external;
    }

    ConstantField address_value(Scope& scope, std::string_view text, Location location,
                                std::uint32_t bits, bool has_bit_length = false) {
        const Value value = evaluate_address(text, scope);
        bool is_in_dsect = false;
        for (const auto& term : value.relocatability.terms()) {
            is_in_dsect |= is_dummy(term.section);
            if (is_dummy(term.section)) continue;
            if (bits < 16 || (bits > 32 && bits != 64) || has_bit_length) {
                throw Fault(text, "an address needs a field of 2, 3, 4 or 8 whole bytes");
            }
            relocate(location, bits, term, RelocationKind::address);
        }
        if (module_.relocations.size() > limit::relocations) {
            throw Fault(text, "the program has too many address constants");
        }
        const std::int32_t number = program_.assembled(value);
        ConstantField field = ConstantField::integer(number, bits);
        if (is_in_dsect && is_assembled(location) && program_.dialect == Dialect::ibm) {
            field.warning =
                "this is in a DSECT, so the constant is only its offset; if that is meant, "
                "subtract the DSECT's name";
        }
        if (!fits(number, bits)) field.warning = "the value is too large, and loses its left bits";
        return field;
    }

    void relocate(Location location, std::uint32_t bits, Relocatability::Term target,
                  RelocationKind kind) {
        if (!is_assembled(location)) return;
        // No address reaches the left of a doubleword.
        const std::uint32_t length = std::min(bits / 8, 4U);
        module_.relocations.push_back({location.section,
                                       program_.address(location) + (bits / 8 - length), length,
                                       target.section, kind, target.subtract});
    }

    [[nodiscard]] bool is_dummy(SectionId section) const {
        const SectionKind kind = program_.sections[section].kind;
        return kind == SectionKind::dummy || kind == SectionKind::external_dummy;
    }

    [[nodiscard]] bool is_assembled(Location location) const {
        return program_.sections[location.section].kind == SectionKind::control;
    }

    /// ORG can reuse addresses without end, so the address space does not bound the work.
    void charge(std::uint64_t bytes, Place at) {
        generated_ += bytes;
        if (generated_ <= limit::generated_bytes) return;
        const bool is_first = generated_ - bytes <= limit::generated_bytes;
        throw Fault(at, is_first ? fmt::format("the constants expand to more than {} MiB",
                                               limit::generated_bytes >> 20)
                                 : "");
    }

    /// Emits a statement's bytes, after zeros in the bytes that aligned it.
    void emit(const StatementScope& scope, std::span<const Byte> bytes) {
        constexpr std::array<Byte, 8> zeros{};
        const Location location = *scope.placement().location;
        const std::uint32_t padding = scope.placement().padding;
        append_text({location.section, location.offset - padding}, std::span(zeros).first(padding));
        emit(location, bytes, scope.statement(), {});
    }

    void emit(Location location, std::span<const Byte> bytes, const Statement& source,
              std::string_view literal) {
        append_text(location, bytes);
        map_line(location, static_cast<std::uint32_t>(bytes.size()), source);
        if (listed_ == nullptr) return;
        listed_->push_back(
            {current_, program_.address(location), {bytes.begin(), bytes.end()}, {}, literal});
    }

    void append_text(Location location, std::span<const Byte> bytes) {
        if (bytes.empty() || !is_assembled(location)) return;
        std::vector<Text>& text = module_.text;
        const Address address = program_.address(location);
        if (text.empty() || text.back().section != location.section ||
            text.back().address.value() + text.back().bytes.size() != address.value()) {
            text.push_back({location.section, address, {}});
        }
        text.back().bytes.insert(text.back().bytes.end(), bytes.begin(), bytes.end());
    }

    void map_line(Location location, std::uint32_t size, const Statement& statement) {
        if (size == 0 || !is_assembled(location)) return;
        const Statement& source = statement.outermost();
        const auto offset = source.lines.data() - files_[source.file].text.data();
        module_.lines.push_back({program_.address(location), size, source.file, source.line,
                                 static_cast<std::uint32_t>(offset)});
    }

    void export_symbols() {
        for (const SymbolEntry& entry : program_.symbols.entries()) {
            const Value& value = entry.value;
            if (!value.is_known) continue;
            module_.symbols.push_back({to_upper(entry.name), program_.assembled(value),
                                       value.length, value.relocatability.section(),
                                       entry.is_entry});
        }
    }

    const Statements& statements_;
    Program& program_;
    const SourceFiles& files_;
    const Model& model_;
    Reporter& reporter_;
    std::vector<ListedItem>* listed_;

    Module module_;
    BaseRegisters bases_;
    Directives directives_{program_, module_, bases_};
    std::size_t current_ = 0;
    std::uint64_t generated_ = 0;
};

}  // namespace

Module generate(const Statements& statements, Program& program, const SourceFiles& files,
                const Model& model, Reporter& reporter, std::vector<ListedItem>* listed) {
    return Generator(statements, program, files, model, reporter, listed).run();
}

}  // namespace jit360::assembler
