// Operands that are worked back from a result, so that the result lies at a limit: that of its
// field, or of a host's word. Guards sit at such limits, and operands drawn apart seldom meet them.
#include <algorithm>

#include "tools/fuzz/generate/statements.hpp"

namespace jit360::fuzz {
namespace {

__extension__ using Magnitude = unsigned __int128;

constexpr Magnitude ten_to(unsigned power) {
    Magnitude number = 1;
    for (; power > 0; --power) number *= 10;
    return number;
}

constexpr unsigned digits_of_length(unsigned length) {
    return 2 * length - 1;
}

/// Of exactly so many digits.
Magnitude number_of_digits(Random& random, unsigned digits) {
    const Magnitude least = ten_to(digits - 1);
    const Magnitude high = random.bits();
    const Magnitude any = (high << 64U | random.bits()) % (9 * least);
    return least + random.one_of<Magnitude>({0, 9 * least - 1, any, any, any});
}

Magnitude just_about(Random& random, Magnitude number) {
    return std::max<Magnitude>(number + random.one_of({0U, 1U, 1U, 2U}), 1) - 1;
}

/// A least number that does not fit something, and is at most one too large for `digits`.
Magnitude choose_limit(Random& random, unsigned digits) {
    const Magnitude of_field = ten_to(digits);
    const Magnitude of_words = Magnitude{1} << random.one_of({31U, 32U, 60U, 63U, 64U, 64U, 64U});
    const Magnitude of_digits = ten_to(random.one_of({8U, 15U, 15U, 16U, 16U, 18U, 19U, 30U}));
    return std::min(of_field, random.one_of({of_field, of_words, of_words, of_digits, of_digits}));
}

/// Two numbers for an instruction, whose fields have these lengths.
struct DecimalPair {
    unsigned first_length = 0;
    unsigned second_length = 0;
    Magnitude first = 0;
    Magnitude second = 0;
};

DecimalPair for_sum(Random& random, unsigned length, bool subtracts) {
    const Magnitude limit = choose_limit(random, digits_of_length(length));
    const unsigned other_length = random.between(1, 16);
    const unsigned digits = random.between(1, digits_of_length(std::min(length, other_length)));
    const Magnitude second = number_of_digits(random, digits) % limit;
    const Magnitude first = subtracts ? random.one_of({second, limit + second}) : limit - second;
    return {length, other_length, just_about(random, first), second};
}

/// Just above a power of two, a product has a high word of 1 and a low word that looks harmless.
DecimalPair for_product(Random& random, unsigned length) {
    const unsigned other_length = random.between(1, std::min(length - 1, 8U));
    const Magnitude multiplier =
        number_of_digits(random, random.between(1, digits_of_length(other_length)));
    const Magnitude multiplicand =
        random.percent(20) ? ten_to(digits_of_length(length - other_length))
                           : choose_limit(random, digits_of_length(length)) / multiplier;
    return {length, other_length, just_about(random, multiplicand), multiplier};
}

DecimalPair for_quotient(Random& random, unsigned length) {
    const unsigned other_length = random.between(1, std::min(length - 1, 8U));
    const Magnitude divisor =
        number_of_digits(random, random.between(1, digits_of_length(other_length)));
    const Magnitude quotient = choose_limit(random, digits_of_length(length - other_length));
    return {length, other_length, just_about(random, quotient * divisor), divisor};
}

Bytes packed_bytes(Magnitude number, unsigned length, bool is_negative) {
    Bytes bytes(length);
    bytes.back() = is_negative ? 0xD : 0xC;
    for (unsigned nibble = 1; nibble < 2 * length && number != 0; ++nibble, number /= 10) {
        bytes[length - 1 - nibble / 2] |= static_cast<Byte>(number % 10 << nibble % 2 * 4);
    }
    return bytes;
}

}  // namespace

bool Statements::write_at_limit(Op op) {
    if (!writer_.can_write(op)) return false;
    switch (op) {
        case Op::AP:
        case Op::SP:
        case Op::ZAP:
        case Op::CP:
        case Op::MP:
        case Op::DP: decimal_at_limit(op); return true;
        case Op::SRP: shift_at_limit(); return true;
        case Op::D: quotient_at_limit(); return true;
        default: return false;
    }
}

void Statements::any_at_limit() {
    const Op op =
        random_.one_of({Op::AP, Op::SP, Op::ZAP, Op::CP, Op::MP, Op::MP, Op::DP, Op::SRP, Op::SRP});
    if (!write_at_limit(op)) quotient_at_limit();
}

/// In a loop the field gets its value back on each pass, either as bytes or as a known number.
Field Statements::restored_number(const Bytes& value) {
    const Field field = workspace_.constant(value);
    if (workspace_.records() == 0) return field;
    const Op op = random_.one_of({Op::MVC, Op::ZAP});
    writer_.write(op, field, workspace_.constant(value));
    return field;
}

void Statements::decimal_at_limit(Op op) {
    const unsigned length = random_.between(2, 16);
    DecimalPair pair;
    if (op == Op::MP) {
        pair = for_product(random_, length);
    } else if (op == Op::DP) {
        pair = for_quotient(random_, length);
    } else if (op == Op::ZAP) {
        pair = {length, random_.between(length, 16)};
        pair.second = just_about(random_, choose_limit(random_, digits_of_length(length)));
    } else {
        pair = for_sum(random_, length, op != Op::AP);
    }
    const bool first_is_negative = random_.percent(25);
    const bool second_is_negative = random_.percent(85) == first_is_negative;
    const Field first =
        restored_number(packed_bytes(pair.first, pair.first_length, first_is_negative));
    writer_.write(
        op, first,
        workspace_.constant(packed_bytes(pair.second, pair.second_length, second_is_negative)));
}

/// To the left, a digit reaches a limit. To the right, rounding carries as far as one.
void Statements::shift_at_limit() {
    const unsigned length = random_.between(1, 16);
    const unsigned room = digits_of_length(length);
    const Magnitude limit = choose_limit(random_, room);
    const unsigned places = random_.between(1, random_.one_of({std::min(room, 4U), room}));
    const unsigned rounding = random_.one_of({0U, 5U, 5U, random_.below(10)});
    const bool goes_left = random_.percent(60);
    const Magnitude edge =
        goes_left ? limit / ten_to(places) : limit - std::min(limit, rounding * ten_to(places - 1));
    const Magnitude value = just_about(random_, edge);
    const Field field = restored_number(packed_bytes(value, length, random_.percent(25)));
    writer_.write(Op::SRP, nibbles(length - 1, rounding), workspace_.refer_to(field),
                  number(goes_left ? places : 64 - places));
}

/// A binary quotient that only just fits a word, or only just does not.
void Statements::quotient_at_limit() {
    const Register pair = workspace_.choose_register(Operand::gpr_pair);
    const std::int64_t divisor = static_cast<std::int32_t>(values_.word());
    std::int64_t quotient = random_.one_of<std::int64_t>({INT32_MAX, INT32_MIN});
    quotient += random_.one_of({-1, 0, 1});
    Bytes dividend(8);
    store_big_endian(dividend.data(), quotient * divisor + random_.one_of({-1, 0, 0, 1}));
    writer_.write(Op::LM, nibbles(pair, pair.odd()),
                  workspace_.refer_to(workspace_.constant(dividend)));
    writer_.write(Op::D, pair, workspace_.constant(static_cast<std::uint32_t>(divisor)));
}

}  // namespace jit360::fuzz
