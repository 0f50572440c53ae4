#include "assembler/assembly/statement_scope.hpp"

#include "assembler/source/spelling.hpp"

namespace jit360::assembler {

Value StatementScope::symbol(std::string_view name) {
    const SymbolEntry& entry = program_.symbols.refer(name, statement_);
    if (entry.value.is_known) return entry.value;
    // A definition without a value has had its error.
    if (entry.definition != nullptr) throw Fault(name, "");
    const std::string guess = did_you_mean(name, [&](std::string_view other) {
        const SymbolEntry* candidate = program_.symbols.find(other);
        return candidate != nullptr && candidate->definition != nullptr;
    });
    const Fault undefined = no_value(name, &entry);
    // Where some register names are defined, one that is not may be a slip of its own.
    throw guess.empty() ? Fault(undefined) : Fault(name, undefined.what() + guess);
}

Value StatementScope::location_counter() {
    if (!location_) {
        throw Fault(statement_.operands, "'*' has no value in this kind of statement");
    }
    const bool is_instruction = placement_.operation.instruction != nullptr;
    return Value::at(*location_, is_instruction ? placement_.size : 1);
}

Value StatementScope::literal(Scanner& scanner) {
    if (placement_.operation.instruction == nullptr) return Scope::literal(scanner);
    for (const LiteralUse& use : placement_.parts.of(program_.literal_uses)) {
        if (use.text.data() != scanner.at()) continue;
        const Literal& literal = program_.literals[use.literal];
        // It has no location only if its pool has had an error.
        if (!literal.location) throw Fault(scanner.at(), "");
        scanner.take(use.text.size());
        return Value::at(*literal.location, literal.constant.length_attribute);
    }
    throw Fault(scanner.at(), dialect() == Dialect::os3
                                  ? "a literal must be a whole operand"
                                  : "a literal cannot contain another literal");
}

}  // namespace jit360::assembler
