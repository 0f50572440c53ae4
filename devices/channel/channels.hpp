// The channels of one machine, and the devices on them.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "arch/cpu/input_output.hpp"
#include "devices/channel/subchannel.hpp"
#include "devices/channel/type.hpp"

namespace jit360::devices {

class Channels final : public InputOutput {
public:
    /// Channel 0 is a byte multiplexor. The others are block multiplexors on System/370, and
    /// selectors on System/360.
    Channels(Storage& storage, const Model& model, const ChannelTiming& timing = {});
    Channels(const Channels&) = delete;
    Channels& operator=(const Channels&) = delete;

    [[nodiscard]] bool has_channel(unsigned channel) const;
    // These two throw DeviceError if the model has no such channel, or the address is taken.
    void set_type(unsigned channel, ChannelType type);
    void attach(IoAddress address, std::unique_ptr<Device> device);

    /// Ends whatever the device is doing, with no interruption, and removes it.
    void detach(IoAddress address);

    /// Null if there is none. After a call that may have woken it, call resume().
    [[nodiscard]] Device* find(IoAddress address) const;
    [[nodiscard]] std::vector<IoAddress> addresses() const;
    /// Takes up the device's unsolicited status, and repeats a command that waits for the host.
    void resume(IoAddress address, Time now);
    /// Starts the channel program of initial program loading, whose end TEST I/O finds. Returns
    /// false if there is no such device.
    bool start_ipl(IoAddress address, Time now);
    /// Does the earliest work in hand now, for a CPU that has nothing to do but wait for it.
    /// Returns false if there is none but endless chains.
    bool hurry(Time now);

    /// Commands begun so far, which shows whether the system is still doing anything.
    [[nodiscard]] std::uint64_t commands() const;
    /// I/O instructions so far that found nothing changed, nor about to change.
    [[nodiscard]] std::uint64_t idle_polls() const { return idle_polls_; }

    IoResult execute(const IoRequest& request, Time now) override;
    void advance(Time now) override;
    [[nodiscard]] std::optional<Time> next_event() const override { return next_event_; }
    [[nodiscard]] ChannelMask pending() const override { return is_connected_ ? pending_ : 0; }
    IoInterruption accept(ChannelMask enabled) override;
    void reset() override;

private:
    static constexpr unsigned channel_count = 32;

    struct Channel {
        ChannelType type = ChannelType::selector;
        bool has_devices = false;
        Subchannel* holder = nullptr;  ///< The one that has the whole channel to itself
    };

    [[nodiscard]] Subchannel* subchannel(IoAddress address) const;
    void require_channel(unsigned channel) const;
    IoResult address_channel(const IoRequest& request, Time now);
    IoResult address_device(const IoRequest& request, Subchannel& target, Time now);
    IoResult halt(const IoRequest& request, Time now);
    void note_poll(const IoRequest& request, const IoResult& result);
    [[nodiscard]] bool may_interrupt(const Subchannel& candidate) const;
    [[nodiscard]] Subchannel* earliest() const;
    void activate(Subchannel& woken);
    void refresh();

    Storage& storage_;
    const Model& model_;
    ChannelTiming timing_;
    std::array<Channel, channel_count> channels_{};
    std::map<IoAddress, std::unique_ptr<Subchannel>> subchannels_;
    std::vector<Subchannel*> active_;  ///< All that are not idle, oldest first
    bool is_connected_ = true;         ///< To the CPU, as channel set 0
    ChannelMask pending_ = 0;
    std::optional<Time> next_event_;
    std::uint64_t idle_polls_ = 0;
};

}  // namespace jit360::devices
