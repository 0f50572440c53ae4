#include "assembler/assembly/equates.hpp"

namespace jit360::assembler {

class Equates::EquateScope final : public Scope {
public:
    EquateScope(Equate& equate, SymbolTable& symbols, CodePage page, Dialect language,
                const std::function<Location()>& here)
        : Scope(page, language), equate_(equate), symbols_(symbols), here_(here) {}

    Value symbol(std::string_view name) override {
        const Value& value = symbols_.refer(name, *equate_.symbol->definition).value;
        if (!value.is_known) equate_.missing.push_back(name);
        return value;
    }

    Value location_counter() override {
        if (!equate_.location) equate_.location = here_();
        return Value::at(*equate_.location);
    }

private:
    Equate& equate_;
    SymbolTable& symbols_;
    const std::function<Location()>& here_;
};

namespace {

/// The fifth operand of EQU, which only SYSATTRA looks at.
void read_assembler_type(Scanner& scanner) {
    const std::string_view name = scanner.symbol();
    for (const char* type : {"AR", "CR", "CR32", "CR64", "FPR", "GR", "GR32", "GR64", "VR"}) {
        if (equal_ignoring_case(name, type)) return;
    }
    throw Fault(name, "an assembler type is AR, CR, CR32, CR64, FPR, GR, GR32, GR64 or VR");
}

}  // namespace

void Equates::add(const Statement& statement, const std::function<Location()>& here) {
    if (!statement.has_name()) {
        throw Fault(statement.operation, "EQU needs a name, beginning in column 1");
    }
    Equate equate;
    equate.symbol = &symbols_.declare(statement.name, statement, reporter_);
    const Value value = evaluate(equate, here);
    if (equate.missing.empty()) return define(*equate.symbol, value);
    for (const std::string_view name : equate.missing) {
        waiting_for_[&symbols_[name]].push_back(waiting_.size());
    }
    equate.waits = equate.missing.size();
    waiting_.push_back(std::move(equate));
}

Value Equates::evaluate(Equate& equate, const std::function<Location()>& here) {
    EquateScope scope(equate, symbols_, code_page_, dialect_, here);
    Scanner scanner(equate.symbol->definition->operands);
    const auto attribute = [&](const Quantity& quantity) -> std::optional<std::int32_t> {
        if (!scanner.accept(',') || scanner.peek() == ',' || scanner.done()) return std::nullopt;
        const char* start = scanner.at();
        return quantity.check(read_expression(scanner, scope), start);
    };
    Value value = read_expression(scanner, scope);
    if (const auto length = attribute({"a length attribute", 0, 65535})) value.length = *length;
    attribute({"a type attribute", 0, 255});
    attribute({"a program type", INT32_MIN, INT32_MAX});
    if (scanner.accept(',') && !scanner.done()) read_assembler_type(scanner);
    scanner.expect_end();
    value.qualifier = {};
    return value;
}

void Equates::define(SymbolEntry& symbol, const Value& value) {
    symbol.value = value;
    if (waiting_for_.empty()) return;
    // A work list, since a chain of equates can be deeper than the stack.
    for (std::vector<const SymbolEntry*> defined{&symbol}; !defined.empty();) {
        const auto waiters = waiting_for_.extract(defined.back());
        defined.pop_back();
        if (waiters.empty()) continue;
        for (const std::size_t index : waiters.mapped()) {
            Equate& equate = waiting_[index];
            if (--equate.waits != 0) continue;
            reporter_.attempt(*equate.symbol->definition, [&] {
                equate.symbol->value = evaluate(equate, {});
                defined.push_back(equate.symbol);
            });
        }
    }
}

void Equates::report_unresolved() {
    for (const Equate& equate : waiting_) {
        const Statement& statement = *equate.symbol->definition;
        for (const std::string_view name : equate.missing) {
            const SymbolEntry& entry = symbols_[name];
            if (!entry.value.is_known) reporter_.error(statement, no_value(name, &entry));
        }
    }
}

}  // namespace jit360::assembler
