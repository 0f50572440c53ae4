// What card equipment and printers have in common.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "devices/families.hpp"

namespace jit360::devices {

class OutputSocket;

class UnitRecordDevice : public Device {
public:
    Outcome execute(Command command, Transfer& data) final;
    UnitStatus test() final;
    void reset() override { sense_ = {}; }
    void mount(std::span<const std::string> arguments) final;
    void list_waits(std::vector<HostWait>& waits) const override;
    void poll() override;
    /// Throws if the host refused output that the program has not written since.
    void close() override;

    /// Takes the files and options of a statement or of a mount command. Throws DeviceError or
    /// FileError, and then keeps what it had.
    virtual void load(std::span<const std::string> arguments, const std::string& folder) = 0;

protected:
    /// Sense byte 0.
    enum class Check : Byte {
        command_reject = 0x80,
        intervention_required = 0x40,
        equipment = 0x10,
        data = 0x08,
        unusual_sequence = 0x02,  ///< On a 2540
        load = 0x02,              ///< On a 3211
        channel_9 = 0x01,
    };

    UnitRecordDevice(IoAddress address, Site& site, std::size_t sense_length)
        : address_(address), site_(site), sense_length_(sense_length) {}

    /// Any command but sense and no-operation. If it throws FileError, output was refused after
    /// its data came, and repeating the command must be enough.
    virtual Outcome perform(Command command, Transfer& data) = 0;
    [[nodiscard]] virtual bool is_ready() const = 0;
    /// Where its output goes, if that is a port.
    [[nodiscard]] virtual OutputSocket* output_socket() const { return nullptr; }

    /// Returns unit check, and tells the operator of a `cause`.
    UnitStatus fail(Check check, const std::string& cause = {});
    Outcome reject() { return Outcome::rejected(fail(Check::command_reject)); }
    Outcome not_ready() { return Outcome::rejected(fail(Check::intervention_required)); }
    /// Says nothing if `text` is empty.
    void tell(const std::string& text) const {
        if (!text.empty()) site_.tell(address_, text);
    }
    void become_ready();
    void set_sense_byte_1(Byte bits) { sense_[1] = bits; }
    void output_succeeded() { refusal_.reset(); }

private:
    IoAddress address_;
    Site& site_;
    std::size_t sense_length_;
    std::array<Byte, 6> sense_{};
    std::optional<std::string> refusal_;
};

// Each returns an empty device, or null if the type is not one of its own.
std::unique_ptr<UnitRecordDevice> make_card_reader(const DeviceStatement& statement, Site& site);
std::unique_ptr<UnitRecordDevice> make_card_punch(const DeviceStatement& statement, Site& site);
std::unique_ptr<UnitRecordDevice> make_read_punch(const DeviceStatement& statement, Site& site);
std::unique_ptr<UnitRecordDevice> make_printer(const DeviceStatement& statement, Site& site);

}  // namespace jit360::devices
