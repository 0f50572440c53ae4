// The server's side of TN3270 (RFC 1576): Telnet with binary records. It does no input or output.
#pragma once

#include <bitset>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "arch/types.hpp"

namespace jit360::devices::tn3270 {

/// Why a connection cannot go on, as words that follow "the client".
class ClientError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

using Record = std::vector<Byte>;

class Telnet {
public:
    /// It begins by asking for the terminal type.
    Telnet();

    /// Takes what the client sent, and returns the records that it completes. Throws ClientError.
    std::vector<Record> receive(std::span<const Byte> bytes);
    void send(std::span<const Byte> record);

    /// Whether both sides have agreed to binary records.
    [[nodiscard]] bool agreed() const;
    /// In upper case and printable, such as "IBM-3278-2-E@0C0".
    [[nodiscard]] const std::string& terminal_type() const { return terminal_type_; }
    /// What is to go to the client. The caller removes what it has sent.
    [[nodiscard]] std::vector<Byte>& output() { return output_; }
    [[nodiscard]] std::size_t backlog() const { return output_.size(); }

private:
    enum class State : std::uint8_t { data, command, option, parameters, parameter_command };

    /// The options of one side.
    struct Options {
        std::bitset<256> announced;  ///< We have asked for it, or consented
        std::bitset<256> enabled;
    };

    void take_command(Byte byte, std::vector<Record>& records);
    void negotiate(Byte verb, Byte option);
    void announce(Byte verb, Byte option);
    void ask_for_type();
    void take_parameters();

    State state_ = State::data;
    Byte verb_ = 0;
    Options ours_;
    Options theirs_;
    std::string terminal_type_;
    std::vector<std::string> refused_types_;
    Record record_;
    std::vector<Byte> parameters_;
    std::vector<Byte> output_;
};

}  // namespace jit360::devices::tn3270
