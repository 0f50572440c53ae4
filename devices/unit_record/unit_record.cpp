#include "devices/unit_record/unit_record.hpp"

#include "devices/unit_record/output_socket.hpp"
#include "support/host_file.hpp"

namespace jit360::devices {
namespace {

constexpr Byte no_operation_command = 0x03;
constexpr Byte sense_command = 0x04;

void load_files(UnitRecordDevice& device, std::span<const std::string> arguments,
                const std::string& folder) {
    try {
        device.load(arguments, folder);
    } catch (const FileError& error) {
        throw DeviceError(error.what());
    }
}

}  // namespace

Outcome UnitRecordDevice::execute(Command command, Transfer& data) {
    if (command.code == sense_command) {
        if (!is_ready()) fail(Check::intervention_required);
        data.send(std::span(sense_).first(sense_length_));
        return Outcome::done();
    }
    if (command.code == no_operation_command)
        return is_ready() ? Outcome::immediate() : not_ready();
    if (output_socket() != nullptr && output_socket()->is_congested()) return Outcome::waiting();
    sense_ = {};
    try {
        return perform(command, data);
    } catch (const FileError& error) {
        // As with a lack of paper, the system waits for the operator and then repeats the command.
        refusal_ = error.what();
        return Outcome::done(fail(Check::intervention_required, *refusal_));
    }
}

/// Only once a command has found it not ready. Configurations start readers empty, and OS/VS1 would
/// put those offline as it starts.
UnitStatus UnitRecordDevice::test() {
    const bool was_found_out = (sense_[0] & static_cast<Byte>(Check::intervention_required)) != 0;
    return was_found_out && !is_ready() ? UnitStatus::unit_check : UnitStatus::none;
}

void UnitRecordDevice::mount(std::span<const std::string> arguments) {
    load_files(*this, arguments, "");
    if (is_ready()) become_ready();
}

void UnitRecordDevice::become_ready() {
    sense_ = {};
    raise(UnitStatus::device_end);
}

void UnitRecordDevice::list_waits(std::vector<HostWait>& waits) const {
    if (output_socket() != nullptr) output_socket()->list_waits(waits);
}

void UnitRecordDevice::poll() {
    if (output_socket() != nullptr && output_socket()->poll()) become_ready();
}

void UnitRecordDevice::close() {
    if (output_socket() != nullptr) output_socket()->drain();
    if (refusal_) throw DeviceError(*refusal_ + "; the output is incomplete");
}

UnitStatus UnitRecordDevice::fail(Check check, const std::string& cause) {
    sense_[0] |= static_cast<Byte>(check);
    tell(cause);
    return UnitStatus::unit_check;
}

std::unique_ptr<Device> make_unit_record(const DeviceStatement& statement, Site& site) {
    for (const auto make : {make_card_reader, make_card_punch, make_read_punch, make_printer}) {
        if (auto device = make(statement, site)) {
            load_files(*device, statement.arguments, statement.folder);
            return device;
        }
    }
    return nullptr;
}

}  // namespace jit360::devices
