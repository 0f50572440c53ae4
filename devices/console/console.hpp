// The 1052 and 3215 printer-keyboards.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "arch/ebcdic.hpp"
#include "devices/families.hpp"

namespace jit360::devices {

namespace tn3270 {
class Station;
}

class Console final : public Device {
public:
    /// Takes UTF-8 that has no control characters but the newline.
    using Paper = std::function<void(std::string_view)>;

    /// Whether a device statement's type is 1052 or 3215, with or without -C.
    static bool is_type(std::string_view type);

    Console(CodePage page, Paper paper);
    ~Console() override;

    /// Lets a Telnet client take the place of the paper and the keys. The statement may have
    /// NOPROMPT, and then a display's arguments. Throws DeviceError.
    void listen(const DeviceStatement& statement, Site& site);

    /// Whether the proceed light is on: a read waits for a line.
    [[nodiscard]] bool is_reading() const { return is_reading_; }
    // After each of these the channel must resume the device.
    void press_request() { raise(UnitStatus::attention); }
    /// Ends the read with a line of UTF-8. Throws DeviceError if the keyboard lacks a character.
    void enter(std::string_view line);
    /// Ends the read with unit exception.
    void cancel();

    Outcome execute(Command command, Transfer& data) override;
    void halt() override;
    void reset() override;
    void list_waits(std::vector<HostWait>& waits) const override;
    void poll() override;
    [[nodiscard]] std::string describe() const override;

private:
    Outcome write(Transfer& data, bool returns_carrier);
    Outcome read(Transfer& data);
    [[nodiscard]] bool has_client() const;
    void send_to_client(std::string_view text);
    void take_client_line();

    CodePage page_;
    Paper paper_;
    std::unique_ptr<tn3270::Station> station_;
    bool prompts_ = false;
    bool has_requested_ = false;  ///< For the line that the client has typed ahead
    Byte sense_ = 0;
    bool is_reading_ = false;
    bool is_cancelled_ = false;
    std::optional<std::vector<Byte>> line_;
    std::vector<Byte> buffer_ = std::vector<Byte>(0xFFFF);
};

}  // namespace jit360::devices
