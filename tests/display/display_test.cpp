// Displays on a loopback port of the test's own, and clients that it plays byte by byte.
#include <gtest/gtest.h>

#include <array>
#include <functional>
#include <list>
#include <random>

#include "devices/display/data_stream.hpp"
#include "devices/families.hpp"
#include "tests/channel/exchange.hpp"
#include "tests/display/client.hpp"
#include "tests/support/hex.hpp"

namespace jit360::test {
namespace {

using namespace devices;

constexpr UnitStatus failed = Outcome::ended | UnitStatus::unit_check;

std::string hex_of(std::string_view text) {
    return to_hex({reinterpret_cast<const Byte*>(text.data()), text.size()});
}

class Display : public testing::Test {
protected:
    Display() {
        site.display_port = "0";
        site.tell = [this](IoAddress, const std::string& text) { log += text + '\n'; };
    }

    Device& add(const std::vector<std::string>& arguments = {}) {
        const IoAddress address{static_cast<std::uint16_t>(0xC0 + displays.size())};
        return *displays.emplace_back(make_display({address, "3270", arguments, {}}, site));
    }

    [[nodiscard]] std::uint16_t port() const {
        const std::string announcement = "displays listen on 127.0.0.1:";
        EXPECT_TRUE(log.starts_with(announcement)) << log;
        return static_cast<std::uint16_t>(std::stoul(log.substr(announcement.size())));
    }

    void serve_until(const std::function<bool()>& done) { serve_devices(displays, log, done); }

    /// All that the client gets, up to and with these bytes.
    std::string await(Client& client, std::string_view ending = "FFEF") {
        serve_until([&] { return !client.read() || to_hex(client.received).ends_with(ending); });
        return to_hex(std::exchange(client.received, {}));
    }
    void await(Device& display, UnitStatus status) {
        serve_until([&] { return display.take_unsolicited() == status; });
    }
    void await_log(const std::string& text) {
        serve_until([&] { return log.find(text) != std::string::npos; });
    }

    Client& connect(const std::string& terminal) {
        Client& client = clients.emplace_back(port());
        client.send("FFFB18 FFFA1800" + hex_of(terminal) + "FFF0 FFFB19 FFFD19 FFFB00 FFFD00");
        return client;
    }
    Client& seat(Device& display, const std::string& terminal = "IBM-3278-2") {
        Client& client = connect(terminal);
        await(display, UnitStatus::device_end);
        await(client);
        return client;
    }

    Exchange finish(Device& display, const Step& step, bool chained = false) {
        std::optional<Exchange> exchange;
        serve_until(
            [&] { return exchange.emplace(display, step, chained).outcome != Outcome::waiting(); });
        return *exchange;
    }
    static std::string sense(Device& display) { return to_hex(Exchange(display, {0x04, 8}).data); }

    Site site;
    std::string log;
    std::vector<std::unique_ptr<Device>> displays;
    std::list<Client> clients;
};

// The exchange is that of RFC 1576.
TEST_F(Display, NegotiatesAndBecomesReady) {
    Device& display = add();
    EXPECT_EQ(display.test(), UnitStatus::unit_check);
    EXPECT_EQ(Exchange(display, {0x05, 1}).outcome, Outcome::rejected());
    EXPECT_EQ(sense(display), "40");

    Client client(port());
    EXPECT_EQ(await(client, "18"), "FFFD18");
    client.send("FFFB28 FFFB18");
    EXPECT_EQ(await(client, "F0"), "FFFE28FFFA1801FFF0");
    client.send("FFFA1800" + hex_of("ibm-3278-2") + "FFF0");
    EXPECT_EQ(await(client, "FB00"), "FFFD19FFFB19FFFD00FFFB00");
    client.send("FFFB19 FFFD19 FFFB00 FFFD00");
    await(display, UnitStatus::device_end);
    EXPECT_TRUE(await(client).starts_with("F5"));
    EXPECT_EQ(display.test(), UnitStatus::none);
    EXPECT_EQ(display.describe(), "IBM-3278-2 connected from 127.0.0.1");
}

TEST_F(Display, Writes) {
    Device& display = add();
    Client& client = seat(display, "IBM-3279-4-E");
    const std::pair<Step, const char*> cases[] = {
        {{0x01, 0, from_hex("C2C1FFC2")}, "F1C2C1FFFFC2FFEF"},
        {{0x05, 0, from_hex("C3")}, "F5C3FFEF"},
        {{0x0D, 0, from_hex("C3")}, "7EC3FFEF"},
        {{0x0F, 1}, "6FFFEF"},
        {{0x11, 0, from_hex("000501FF02")}, "F3000501FFFF02FFEF"},
    };
    for (const auto& [step, sent] : cases) {
        const Exchange exchange(display, step);
        EXPECT_EQ(exchange.status(), Outcome::ended);
        EXPECT_FALSE(exchange.incorrect_length);
        EXPECT_EQ(await(client), sent);
    }
    // A chained write goes on where the last one stopped.
    finish(display, {0x05, 0, from_hex("C3 11C150 1D60 C1 13")});
    await(client);
    finish(display, {0x01, 0, from_hex("C2C2")}, true);
    EXPECT_EQ(await(client), "F1C211C1D2C2FFEF");
}

TEST_F(Display, OtherCommands) {
    Device& display = add();
    seat(display);
    EXPECT_EQ(Exchange(display, {0x03, 1}).outcome, Outcome::immediate());
    EXPECT_EQ(Exchange(display, {0x0B, 1}).outcome, Outcome::immediate());
    EXPECT_EQ(to_hex(Exchange(display, {0xE4, 7}).data), "FF32741D");
    for (const Byte code : from_hex("07 11")) {
        EXPECT_EQ(Exchange(display, {code, 1}).outcome, Outcome::rejected());
        EXPECT_EQ(sense(display), "80");
        EXPECT_EQ(sense(display), "00");
    }
}

TEST_F(Display, Reads) {
    Device& display = add();
    Client& client = seat(display);
    for (const Byte byte : from_hex("7D4040 1140C1 C8FFFF FFF1 C9 FFEF")) client.send({&byte, 1});
    await(display, UnitStatus::attention);
    EXPECT_EQ(to_hex(Exchange(display, {0x06, 99}).data), "7D40401140C1C8FFC9");

    // With no key pressed the client is asked. The answer to a halted read is passed over.
    EXPECT_EQ(Exchange(display, {0x06, 99}).outcome, Outcome::waiting());
    display.halt();
    EXPECT_EQ(Exchange(display, {0x02, 99}).outcome, Outcome::waiting());
    EXPECT_EQ(await(client, "F2FFEF"), "F6FFEFF2FFEF");
    client.send("7D4040 FFEF 604040C1C2 FFEF");
    EXPECT_EQ(to_hex(finish(display, {0x02, 99}).data), "604040C1C2");
    EXPECT_EQ(display.take_unsolicited(), UnitStatus::none);

    finish(display, {0x01, 0, from_hex("40 1140C2")});
    EXPECT_EQ(Exchange(display, {0x02, 99}, true).outcome, Outcome::waiting());
    client.send("604040 1D60 C1 C2 C3 FFEF");
    EXPECT_EQ(to_hex(finish(display, {0x02, 99}, true).data), "604040C2C3");
}

TEST_F(Display, SeatsClientsByAddressGroupAndHost) {
    add({"*", "10.1.0.0", "255.255.0.0"});
    Device& grouped = add({"tso", "127.0.0.1"});
    Device& first = add();
    Device& second = add();
    seat(second, "IBM-3278-2@0C3");
    seat(first);
    await(connect("IBM-3278-2"), "never");
    await_log("found no free display\n");
    await(connect("IBM-3278-2@0C0"), "never");
    await_log("found no free display called 0C0");
    seat(grouped, "IBM-3278-2@TSO");
}

TEST_F(Display, SurvivesAClientThatVanishes) {
    Device& display = add();
    Client& client = seat(display);
    EXPECT_EQ(Exchange(display, {0x02, 99}).outcome, Outcome::waiting());
    client.hang_up();
    EXPECT_EQ(finish(display, {0x02, 99}).status(), failed);
    EXPECT_EQ(sense(display), "40");

    seat(display).hang_up();
    serve_until([&] { return has(Exchange(display, {0x05, 9}).status(), UnitStatus::unit_check); });
    seat(display);
}

TEST_F(Display, WaitsForASlowClientAndLosesNothing) {
    Device& display = add();
    Device& other = add();
    Client& client = seat(display);
    const Step write{0x05, 30000};
    std::size_t sent = 0;
    while (Exchange(display, write).outcome != Outcome::waiting()) {
        sent += write.count + 3;
        ASSERT_LT(sent, 100'000'000U);
    }
    seat(other);
    serve_until([&] { return !client.read() || client.received.size() >= sent; });
    EXPECT_EQ(client.received.size(), sent);
    EXPECT_EQ(Exchange(display, write).outcome, Outcome::done());
}

TEST_F(Display, TakesTheWholeFamilyAndAsksForTheNextType) {
    for (const std::string type : {"IBM-3179-2", "IBM-3180-2", "IBM-3192-2"}) {
        Device& display = add();
        seat(display, type);
        EXPECT_EQ(display.describe(), type + " connected from 127.0.0.1");
    }
    Device& display = add();
    Client& client = clients.emplace_back(port());
    client.send("FFFB18 FFFA1800" + hex_of("IBM-5251-11") + "FFF0");
    await(client, "FFFA1801FFF0FFFA1801FFF0");
    client.send("FFFA1800" + hex_of("IBM-3278-2") + "FFF0 FFFB19 FFFD19 FFFB00 FFFD00");
    await(display, UnitStatus::device_end);
    EXPECT_EQ(display.describe(), "IBM-3278-2 connected from 127.0.0.1");
}

TEST_F(Display, TurnsAwayWhatIsNotA3270) {
    Device& display = add();
    Client& plain = connect("vt100\x1B");
    plain.send("FFFA1800" + hex_of("vt100\x1B") + "FFF0");
    const std::string answer = await(plain, "never");
    EXPECT_NE(answer.find(hex_of("is not a 3270 but 'VT100?'")), std::string::npos);
    clients.emplace_back(port()).send("FFFC18");
    await_log("does not speak TN3270");
    connect(std::string(100, 'I'));
    await_log("too long");

    Client& talker = seat(display);
    serve_until([&] {
        talker.send(std::vector<Byte>(4096, 0x40));
        return display.test() == UnitStatus::unit_check;
    });

    std::mt19937 random(3270);  // NOLINT(bugprone-random-generator-seed): it must repeat
    for (int garbled = 0; garbled < 40; ++garbled) {
        std::vector<Byte> noise(300);
        for (Byte& byte : noise) byte = static_cast<Byte>(random() | (garbled % 2 == 0 ? 0 : 0xF8));
        clients.emplace_back(port()).send(noise);
        clients.emplace_back(port());  // Silent
        display.poll();
        display.poll();
    }
    seat(display);
}

TEST_F(Display, BadStatementsAreExplained) {
    for (const char* where : {"", "tn3270", "65536", "127.0.0.1:", "-1"}) {
        site.display_port = where;
        EXPECT_THROW(add(), DeviceError) << where;
    }
    site.display_port = "localhost:0";
    EXPECT_THROW(add({"0C0"}), DeviceError);
    EXPECT_THROW(add({"*", "1.2.3"}), DeviceError);
    EXPECT_THROW(add({"*", "1.2.3.4", "255.0.0.0", "more"}), DeviceError);
    add();
    Site other;
    other.display_port = std::to_string(port());
    EXPECT_THROW(make_display({IoAddress{}, "3270", {}, {}}, other), DeviceError);
}

// The codes are from the buffer address table of the 3270 component description.
TEST(DataStream, FollowsTheBufferAddress) {
    using namespace tn3270;
    EXPECT_EQ(to_hex(set_buffer_address(0)), "114040");
    EXPECT_EQ(to_hex(set_buffer_address(33)), "114061");
    EXPECT_EQ(to_hex(set_buffer_address(240)), "11C3F0");
    EXPECT_EQ(to_hex(set_buffer_address(1919)), "115D7F");
    const auto after = [](const char* orders) { return address_after(from_hex(orders), 5, 1920); };
    EXPECT_EQ(after("C1 1D60 13 284100 2901C060 08AD"), 9U);
    EXPECT_EQ(after("3CC15000"), 80U);
    EXPECT_EQ(after("120100 C1"), 257U);
    EXPECT_EQ(after("115D7F C1 C2"), 1U);
    EXPECT_EQ(after("05 C1"), std::nullopt);
    EXPECT_EQ(after("C1 29FF"), 6U);
    EXPECT_EQ(to_hex(starting_at(80, RemoteCommand::read_modified,
                                 from_hex("7D4040 1140C1 C1 11C1D1 C2"))),
              "7D404011C1D1C2");
}

}  // namespace
}  // namespace jit360::test
