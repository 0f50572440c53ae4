// The CPU's side of input and output, and direct control.
#include "arch/cpu/input_output.hpp"

#include <array>

#include "interp/dispatch.hpp"
#include "interp/operands.hpp"

namespace jit360::interp {
namespace {

using Kind = IoRequest::Kind;

void store_result(Cpu& cpu, const IoResult& result) {
    switch (result.stores) {
        case IoResult::Stores::nothing: return;
        case IoResult::Stores::status:
            return cpu.store_assigned(location::csw + 4,
                                      static_cast<std::uint16_t>(result.bits >> 16U));
        case IoResult::Stores::csw: return cpu.store_assigned(location::csw, result.bits);
        case IoResult::Stores::channel_id:
            return cpu.store_assigned(location::channel_id,
                                      static_cast<std::uint32_t>(result.bits));
    }
}

template <Kind What>
void input_output(Cpu& cpu, S in) {
    if (cpu.is_isolated) throw NeedsOutside{};
    const ChannelRules& rules = cpu.model().rules.channels;
    const auto address =
        static_cast<IoAddress>(cpu.address(in.second).value() & rules.address_mask);
    if (cpu.channels == nullptr || channel_of(address) > rules.last_channel)
        return set_code(cpu, ConditionCode{3});
    const IoRequest request{
        .kind = What,
        .address = address,
        .caw = cpu.fetch_assigned<std::uint32_t>(location::caw),
        .block_multiplexing = cpu.has_control(cr0::block_multiplexing),
    };
    const IoResult result = cpu.channels->execute(request, TodClock::to_time(cpu.elapsed()));
    store_result(cpu, result);
    set_code(cpu, result.code);
    call_attention(cpu);
}

void write_direct(Cpu& cpu, Si in) {
    DirectControl& lines = cpu.state.control.direct;
    lines.out = cpu.fetch<Byte>(cpu.address(in.first));
    lines.timing = in.i2;
}

void read_direct(Cpu& cpu, Si in) {
    DirectControl& lines = cpu.state.control.direct;
    cpu.store(cpu.address(in.first), lines.in);
    lines.timing = in.i2;
}

constexpr auto input_output_bindings = std::to_array<Binding>({
    {Op::CONCS, handler<input_output<Kind::connect>>},
    {Op::DISCS, handler<input_output<Kind::disconnect>>},
    {Op::SIO, handler<input_output<Kind::start>>},
    {Op::SIOF, handler<input_output<Kind::start_fast_release>>},
    {Op::TIO, handler<input_output<Kind::test>>},
    {Op::CLRIO, handler<input_output<Kind::clear>>},
    {Op::HIO, handler<input_output<Kind::halt>>},
    {Op::HDV, handler<input_output<Kind::halt_device>>},
    {Op::TCH, handler<input_output<Kind::test_channel>>},
    {Op::STIDC, handler<input_output<Kind::store_channel_id>>},
    {Op::WRD, handler<write_direct>},
    {Op::RDD, handler<read_direct>},
});

}  // namespace

std::span<const Binding> input_output_instructions() {
    return input_output_bindings;
}

}  // namespace jit360::interp
