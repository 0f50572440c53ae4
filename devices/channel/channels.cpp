#include "devices/channel/channels.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "devices/io_address.hpp"

namespace jit360::devices {
namespace {

using Function = IoRequest::Kind;

constexpr IoResult available{ConditionCode{0}};
constexpr IoResult interruption_pending{ConditionCode{1}};
constexpr IoResult signalled{ConditionCode{1}, IoResult::Stores::status, 0};
constexpr IoResult busy{ConditionCode{2}};
constexpr IoResult not_operational{ConditionCode{3}};

constexpr ChannelMask mask_of(IoAddress address) {
    return 0x8000'0000U >> channel_of(address);
}

/// What the instruction comes to on this channel.
Function function_of(const IoRequest& request, ChannelType type, const Model& model) {
    const bool is_370 = model.has(Facility::system370);
    const bool can_clear = is_370 && request.block_multiplexing && type != ChannelType::selector;
    if (request.kind == Function::start_fast_release) return Function::start;
    if (request.kind == Function::clear && !can_clear) return Function::test;
    if (request.kind == Function::halt_device && !is_370) return Function::halt;
    return request.kind;
}

IoResult clear(Subchannel& target, Time now) {
    if (target.is_available()) return available;
    if (target.is_working()) target.disconnect(now);
    return target.test();
}

}  // namespace

Channels::Channels(Storage& storage, const Model& model, const ChannelTiming& timing)
    : storage_(storage), model_(model), timing_(timing) {
    if (model.has(Facility::system370)) channels_.fill({ChannelType::block_multiplexor});
    channels_[0].type = ChannelType::byte_multiplexor;
}

bool Channels::has_channel(unsigned channel) const {
    const ChannelRules& rules = model_.rules.channels;
    return channel < channel_count && channel <= rules.last_channel &&
           channel <= channel_of(IoAddress{rules.address_mask});
}

void Channels::require_channel(unsigned channel) const {
    if (!has_channel(channel)) {
        throw DeviceError(fmt::format("model {} has no channel {:X}", model_.name, channel));
    }
}

void Channels::set_type(unsigned channel, ChannelType type) {
    require_channel(channel);
    channels_[channel].type = type;
}

void Channels::attach(IoAddress address, std::unique_ptr<Device> device) {
    require_channel(channel_of(address));
    if (find(address) != nullptr) throw DeviceError("there is a device at " + to_string(address));
    subchannels_[address] =
        std::make_unique<Subchannel>(address, std::move(device), storage_, model_, timing_);
    channels_[channel_of(address)].has_devices = true;
}

void Channels::detach(IoAddress address) {
    Subchannel* leaving = subchannel(address);
    if (leaving == nullptr) return;
    leaving->reset();
    refresh();
    subchannels_.erase(address);
}

Subchannel* Channels::subchannel(IoAddress address) const {
    const auto found = subchannels_.find(address);
    return found == subchannels_.end() ? nullptr : found->second.get();
}

Device* Channels::find(IoAddress address) const {
    const Subchannel* found = subchannel(address);
    return found == nullptr ? nullptr : &found->device();
}

std::vector<IoAddress> Channels::addresses() const {
    std::vector<IoAddress> all;
    all.reserve(subchannels_.size());
    for (const auto& entry : subchannels_) all.push_back(entry.first);
    return all;
}

std::uint64_t Channels::commands() const {
    std::uint64_t total = 0;
    for (const auto& entry : subchannels_) total += entry.second->commands();
    return total;
}

IoResult Channels::execute(const IoRequest& request, Time now) {
    if (request.kind == IoRequest::Kind::connect || request.kind == IoRequest::Kind::disconnect) {
        if (request.address != IoAddress{0}) return not_operational;
        is_connected_ = request.kind == IoRequest::Kind::connect;
        return available;
    }
    const unsigned number = channel_of(request.address);
    if (!is_connected_ || number >= channel_count || !channels_[number].has_devices)
        return not_operational;
    IoRequest function = request;
    function.kind = function_of(request, channels_[number].type, model_);

    advance(now);
    const IoResult result = address_channel(function, now);
    note_poll(function, result);
    refresh();
    return result;
}

IoResult Channels::address_channel(const IoRequest& request, Time now) {
    const Channel& channel = channels_[channel_of(request.address)];
    const Subchannel* holder = channel.holder;
    switch (request.kind) {
        case Function::store_channel_id:
            return {ConditionCode{0}, IoResult::Stores::channel_id,
                    std::uint64_t{static_cast<Byte>(channel.type)} << 28U};
        case Function::test_channel:
            if (holder != nullptr && holder->is_working()) return busy;
            return (pending_ & mask_of(request.address)) != 0 ? interruption_pending : available;
        case Function::halt:
        case Function::halt_device: return halt(request, now);
        default: break;
    }
    Subchannel* target = subchannel(request.address);
    if (holder != nullptr && holder != target) {
        return request.kind == Function::clear && holder->is_pending() ? available : busy;
    }
    if (target == nullptr) return request.kind == Function::clear ? available : not_operational;
    return address_device(request, *target, now);
}

IoResult Channels::address_device(const IoRequest& request, Subchannel& target, Time now) {
    if (request.kind == Function::test) return target.test();
    if (request.kind == Function::clear) return clear(target, now);
    const ChannelType type = channels_[channel_of(request.address)].type;
    const bool multiplexes = type == ChannelType::byte_multiplexor ||
                             (type == ChannelType::block_multiplexor &&
                              request.block_multiplexing && model_.has(Facility::system370));
    activate(target);
    return target.start(request.caw, !multiplexes, now);
}

IoResult Channels::halt(const IoRequest& request, Time now) {
    Subchannel* holder = channels_[channel_of(request.address)].holder;
    Subchannel* target = subchannel(request.address);
    if (holder != nullptr && holder->is_pending()) return available;
    if (holder != nullptr && request.kind == Function::halt) {
        holder->disconnect(now);
        return busy;
    }
    if (holder != nullptr && holder != target) return busy;
    if (target != nullptr && target->is_pending()) return available;
    if (target != nullptr && target->is_working()) {
        target->halt(now);
        return signalled;
    }
    if (!model_.rules.channels.halts_idle_devices) return available;
    return target == nullptr ? not_operational : signalled;
}

/// A program that polls has nothing better to do, so each poll shortens its wait.
void Channels::note_poll(const IoRequest& request, const IoResult& result) {
    const bool is_test = request.kind == Function::test || request.kind == Function::test_channel;
    const bool is_busy =
        result.code == busy.code || (result.code == signalled.code &&
                                     Csw::from_bits(result.bits).unit_status == UnitStatus::busy);
    if (!is_busy && !is_test) return;
    if (Subchannel* next = earliest()) {
        next->bring_forward(timing_.latency / 16);
    } else {
        ++idle_polls_;
    }
}

Subchannel* Channels::earliest() const {
    Subchannel* first = nullptr;
    for (Subchannel* each : active_) {
        if (!each->due() || each->is_endless()) continue;
        if (first == nullptr || each->due() < first->due()) first = each;
    }
    return first;
}

void Channels::advance(Time now) {
    if (!next_event_ || now < *next_event_) return;
    for (Subchannel* each : active_) {
        if (each->due() && each->due() <= now) each->step(now);
    }
    refresh();
}

bool Channels::hurry(Time now) {
    const Subchannel* next = earliest();
    if (next == nullptr) return false;
    // All move alike, so that they keep their order.
    const Time lead = std::max(*next->due() - now, Time{});
    for (Subchannel* each : active_) each->bring_forward(lead);
    refresh();
    advance(now);
    return true;
}

void Channels::resume(IoAddress address, Time now) {
    Subchannel* woken = subchannel(address);
    if (woken == nullptr) return;
    activate(*woken);
    woken->resume(now);
    refresh();
}

bool Channels::start_ipl(IoAddress address, Time now) {
    Subchannel* loader = subchannel(address);
    if (loader == nullptr) return false;
    reset();
    activate(*loader);
    loader->start_ipl(now);
    refresh();
    return true;
}

bool Channels::may_interrupt(const Subchannel& candidate) const {
    const Subchannel* holder = channels_[channel_of(candidate.address())].holder;
    return candidate.requests_interruption() && (holder == nullptr || holder == &candidate);
}

IoInterruption Channels::accept(ChannelMask enabled) {
    Subchannel* chosen = nullptr;
    for (Subchannel* each : active_) {
        if ((enabled & mask_of(each->address())) == 0 || !may_interrupt(*each)) continue;
        if (chosen == nullptr || channel_of(each->address()) < channel_of(chosen->address())) {
            chosen = each;
        }
    }
    if (chosen == nullptr) return {};
    const Csw csw = chosen->take_interruption();
    refresh();
    return {chosen->address(), csw.to_bits()};
}

void Channels::reset() {
    is_connected_ = true;
    for (const auto& entry : subchannels_) entry.second->reset();
    refresh();
}

void Channels::activate(Subchannel& woken) {
    if (std::ranges::find(active_, &woken) == active_.end()) active_.push_back(&woken);
}

/// Works out again what the CPU asks for between instructions.
void Channels::refresh() {
    for (Subchannel* each : active_) {
        Subchannel*& holder = channels_[channel_of(each->address())].holder;
        if (each->holds_channel()) {
            holder = each;
        } else if (holder == each) {
            holder = nullptr;
        }
    }
    std::erase_if(active_, [](const Subchannel* each) { return each->is_idle(); });

    pending_ = 0;
    next_event_.reset();
    for (const Subchannel* each : active_) {
        if (may_interrupt(*each)) pending_ |= mask_of(each->address());
        if (each->due() && (!next_event_ || each->due() < next_event_)) next_event_ = each->due();
    }
}

}  // namespace jit360::devices
