// Generated channel programs, on our drives and on those of Hercules if it is installed.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <random>

#include "arch/big_endian.hpp"
#include "tests/disk/rig.hpp"
#include "tests/support/hercules.hpp"
#include "tests/support/hex.hpp"

namespace jit360::test {
namespace {

using namespace devices;
using namespace devices::ckd;

/// Each has two cylinders to itself, so that one difference does not cause more.
constexpr unsigned programs_for_each_type = 340;
constexpr unsigned peer_cylinders = 2 * programs_for_each_type + 2;
constexpr std::array peer_types{"3340-70", "3375", "3380", "3390"};

/// The first two tracks and the last have four records, with keys in order and four data bytes.
void fill_peer_track(Track& track, unsigned heads) {
    const unsigned head = track.address().head;
    if (head > 1 && head + 1 != heads) return;
    for (unsigned record = 1; record <= 4; ++record) {
        const auto mark = static_cast<Byte>(16 * head + record);
        track.append(std::array{mark}, std::vector<Byte>(head == 1 && record == 4 ? 0 : 4, mark));
    }
}

/// It leaves out what docs/disks.md lists as differences.
class ChainGenerator {
public:
    explicit ChainGenerator(const DiskType& type) : type_(type), random_(type.number) {}

    std::string next() {
        cylinder_ += 2;
        head_ = pick({0U, 0U, 1U, type_.heads - 1});
        const std::string seek = "07=0000" + track(head_);
        if (below(8) == 0) return seek + ' ' + control();
        if (type_.formula.has_cells() && below(2) == 0) return seek + ' ' + extended();
        const std::string mask = pick({"", "", " 1F=00", " 1F=40", " 1F=80", " 1F=C0", " 1F=18"});
        return seek + mask + pick({"", " 23=00"}) + (below(2) == 0 ? reading() : writing());
    }

private:
    unsigned below(unsigned limit) { return static_cast<unsigned>(random_() % limit); }
    template <typename T>
    T pick(std::initializer_list<T> choices) {
        return choices.begin()[below(static_cast<unsigned>(choices.size()))];
    }
    [[nodiscard]] std::string track(unsigned head, unsigned cylinders_on = 0) const {
        return fmt::format("{:04X}{:04X}", cylinder_ + cylinders_on, head);
    }
    std::string record(unsigned number) {
        const unsigned data_length = pick({0U, 4U, 4U, 80U, 2000U});
        // Hercules forgets the count of an end of file that is alone on a compressed track.
        const unsigned key_length = below(3) + (data_length == 0 ? 1 : 0);
        return fmt::format("{}{:02X}{:02X}{:04X}{:08X}*{}", track(head_), number, key_length,
                           data_length, random_(), 12 + key_length + data_length);
    }
    std::string any_read() {
        return fmt::format(" {}*{}", pick({"06", "0E", "12", "1E", "86", "8E", "92", "9E"}),
                           pick({3, 20}));
    }

    std::string control() {
        return pick<std::string>(
            {"E4*20", type_.number == 0x3390 ? "03" : "13 1A*5", "F7", "0A*4", "1F=00 1F=00",
             "1F=20", "1F=18 07=0000" + track(1), "1F=08 0B=0000" + track(1, 1) + " 1A*5",
             "1B=0000" + track(1) + " 16*16", "07=0000" + track(type_.heads), "07=00007FFF0000",
             "07=0000", "02*8", "5E*200", "1A*5 16*16 12*8"});
    }

    std::string search() {
        if (below(3) == 0) {
            const char* code = pick({"29", "49", "69", "A9", "C9", "E9"});
            return fmt::format(" 12*8 {}={:02X} <", code, 16 * (head_ + below(2)) + 1 + below(5));
        }
        const char* code = pick({"31", "31", "51", "71", "B1"});
        return fmt::format(" {}={}{:02X} <", code, track(head_ + below(4) / 3), below(6));
    }

    std::string reading() {
        std::string text = below(4) == 0 ? "" : search();
        for (unsigned count = 1 + below(5); count != 0; --count) text += any_read();
        return text;
    }

    std::string writing() {
        const unsigned found = below(5);
        std::string text = fmt::format(" 31={}{:02X} <", track(head_), found);
        switch (below(6)) {
            case 0: return text + fmt::format(" 05={:08X}", random_()) + any_read();
            case 1:
                return text +
                       fmt::format(" {}=77{:08X}", head_ == 1 && found == 4 ? "05" : "0D",
                                   random_()) +
                       any_read();
            case 2: return pick({" 05=11", " 0D=11", " 1D=11", " 15=11"});
            case 3:
                return " 39=" + track(head_) + " < 15=" + track(head_) +
                       "00000008*16 1D=" + record(1);
            default: break;
        }
        for (unsigned count = 1 + below(3), n = 1; n <= count; ++n)
            text += " 1D=" + record(found + n);
        return text;
    }

    std::string extended() {
        const unsigned operation = pick({0x00, 0x40, 0x80, 0x01, 0x01, 0x81, 0x03, 0x03, 0x43, 0x06,
                                         0x06, 0x46, 0x86, 0x0C, 0x4C, 0x16, 0x96, 0x02});
        const unsigned kind = operation & 0x3FU;
        const unsigned count = kind == 0 ? 0 : 1 + below(5);
        const unsigned found = kind == 0x01 ? 1 + below(3) : below(6);
        const bool has_length = kind == 0x01 || below(8) == 0;
        std::string text = fmt::format(
            "63={}{}000000000000{}{} 47={:02X}{}00{:02X}{}{}{:02X}00{:04X}",
            pick({"00", kind == 0x01 ? "80" : "40", "80", "C0", "C0", "C0", "D8"}),
            below(30) == 0 ? "00" : "C0", track(below(10) / 9), track(type_.heads - 1, below(2)),
            operation, has_length ? "80" : "00", count, track(head_), track(head_), found,
            has_length ? pick({4, 4, 4, 5}) : 0);
        const unsigned commands =
            count - (count > 1 && head_ == 0 && kind == 0x06 && below(3) == 0 ? 1 : 0);
        for (unsigned n = 1; n <= commands; ++n) {
            if (commands == count && below(30) == 0) {
                text += pick({" 03", " 31=00", " 07=000000000000"});
            } else if (kind == 0x01) {
                text += fmt::format(" 85={:08X}", random_());
            } else if (operation == 0x43 && n == 1) {
                text += " 15=" + track(head_) + "00000008*16";
            } else if (kind == 0x03) {
                text += (n > 1 && below(4) == 0 ? " 9D=" : " 1D=") + record(found + n);
            } else {
                text += kind == 0x0C ? " DE*100" : any_read();
            }
        }
        return text;
    }

    const DiskType& type_;
    std::mt19937 random_;
    unsigned cylinder_ = 0;
    unsigned head_ = 0;
};

/// How a chain ended.
struct Ending {
    std::size_t last = 0;  ///< The index of its CCW
    Byte status = 0;
    std::size_t residual = 0;
    std::vector<std::vector<Byte>> data;  ///< For each CCW, its whole buffer if it reads
    std::vector<Byte> sense;
};

bool reads(const Step& step) {
    return step.code != 0x08 && step.data.empty();
}

Ending run_on_ours(Device& drive, const std::vector<Step>& steps) {
    Ending ending;
    for (const Step& step : steps) ending.data.emplace_back(reads(step) ? step.count : 0);
    std::size_t at = 0;
    for (const Exchange& command : run_program(drive, steps)) {
        if (steps[at].code == 0x08) at = steps[at].count;
        std::ranges::copy(command.data, ending.data[at].begin());
        ending.last = at;
        ending.status = static_cast<Byte>(command.status());
        ending.residual = command.residual;
        at += has(command.status(), UnitStatus::status_modifier) ? 2 : 1;
    }
    ending.sense = Exchange(drive, {0x04, 32}).data;
    return ending;
}

/// Storage with a program that runs each chain in a table, and then Sense.
class PeerImage {
public:
    PeerImage() : bytes_(chains_at) {
        const auto put = [&](std::size_t at, std::string_view hex) {
            std::ranges::copy(from_hex(hex), &bytes_[at]);
        };
        put(0, "0000000000000210");
        put(0x200, "00020000000000000400000020000020");  // The last PSW, and the Sense CCW
        put(0x210,
            "41500800"
            "1A55"  // LA   5,X'800'; AR 5,5
            "48205000"
            "1222"  // NEXT LH 2,0(5); LTR 2,2
            "47700224"
            "82000200"  // BNZ *+8; LPSW
            "58105004"
            "45E00250"      // L 1,4(5); BAL 14,IO
            "D20750080040"  // MVC 8(8,5),CSW
            "41105010"
            "BE170209"  // LA 1,16(5); STCM 1,7,SENSE+1
            "41100208"
            "45E00250"  // LA 1,SENSE; BAL 14,IO
            "41505030"
            "47F00216");  // LA 5,48(5); B NEXT
        put(0x250,
            "50100048"
            "9C002000"
            "077E"  // IO ST 1,CAW; SIO 0(2); BNZR 14
            "9D002000"
            "4720025A"
            "07FE");  // TIO 0(2); BC 2,*-4; BR 14
    }

    [[nodiscard]] const std::vector<Byte>& bytes() const { return bytes_; }

    void add(unsigned device, const std::vector<Step>& steps) {
        const std::size_t first = bytes_.size();
        const std::size_t entry = table_at + entry_size * chains_++;
        store_big_endian(&bytes_[entry], std::uint64_t{device} << 48U | first);
        bytes_.resize(first + 8 * steps.size());
        for (std::size_t at = 0; at < steps.size(); ++at) {
            const Step& step = steps[at];
            const bool is_tic = step.code == 0x08;
            const std::uint64_t address = is_tic ? first + 8 * step.count : bytes_.size();
            const std::size_t count = is_tic ? 1 : std::max(step.count, step.data.size());
            const std::uint64_t flags = at + 1 < steps.size() ? 0x60 : 0x20;
            store_big_endian(&bytes_[first + 8 * at], std::uint64_t{step.code} << 56U |
                                                          address << 32U | flags << 24U | count);
            if (is_tic) continue;
            bytes_.insert(bytes_.end(), step.data.begin(), step.data.end());
            bytes_.resize(address + (count + 7) / 8 * 8);
        }
    }

    static Ending ending(const std::vector<Byte>& saved, std::size_t chain,
                         const std::vector<Step>& steps) {
        const Byte* entry = &saved[table_at + entry_size * chain];
        const auto address_at = [](const Byte* word) {
            return load_big_endian<std::uint32_t>(word) & 0xFFFFFFU;
        };
        const std::uint32_t first = address_at(entry + 4);
        Ending ending{(address_at(entry + 8) - first) / 8 - 1,
                      entry[12],
                      load_big_endian<std::uint16_t>(entry + 14),
                      {},
                      {entry + 16, entry + entry_size}};
        for (std::size_t at = 0; at < steps.size(); ++at) {
            const Byte* data = &saved[address_at(&saved[first + 8 * at])];
            ending.data.emplace_back(data, data + (reads(steps[at]) ? steps[at].count : 0));
        }
        return ending;
    }

private:
    static constexpr std::size_t table_at = 0x1000, entry_size = 48, chains_at = 0x20000;

    std::vector<Byte> bytes_;
    std::size_t chains_ = 0;
};

/// Without what docs/disks.md lists as differences.
std::string describe_ending(Ending ending, const DiskType& type) {
    ending.sense.resize(32);
    const bool has_check = (ending.status & 0x02) != 0;
    if (has_check) ending.status = 0x02;
    if (type.number == 0x3340) ending.sense[6] &= 0x0F;
    std::string text =
        fmt::format("CCW {} status {:02X} residual {} sense {} data", ending.last, ending.status,
                    has_check ? 0 : ending.residual, to_hex(ending.sense));
    for (const auto& data : ending.data) text += data.empty() ? "" : ' ' + to_hex(data);
    return text;
}

void expect_same_tracks(Image& ours, Image& theirs, unsigned cylinder, const std::string& program) {
    const unsigned heads = ours.geometry().type->heads;
    for (const unsigned offset : {0U, 1U, 2U, heads - 1, heads, heads + 1}) {
        const TrackAddress address = ours.geometry().address_of(cylinder * heads + offset);
        EXPECT_EQ(to_hex(ours.read(address).contents()), to_hex(theirs.read(address).contents()))
            << program;
    }
}

TEST(DiskPeer, GeneratedChainsEndAsOnHercules) {
    if (!has_hercules()) GTEST_SKIP() << "Hercules is not installed";
    DiskRig rig;
    PeerImage image;
    std::string devices = "MAINSIZE 4\n";
    std::vector<std::string> programs;
    for (unsigned index = 0; const std::string name : peer_types) {
        const DiskType& type = *find_disk_type(name);
        create_image(rig.path(name), {&type, peer_cylinders, type.track_size}, Compression::none,
                     HostFile::IfExists::refuse,
                     [&](Track& track) { fill_peer_track(track, type.heads); });
        rig.put(name + ".peer", rig.contents(name));
        const unsigned device = 0x151 + 0x100 * index++;
        devices += fmt::format("{:04X} {:X} {}.peer\n", device, type.number, name);
        ChainGenerator generator(type);
        for (unsigned count = 0; count < programs_for_each_type; ++count) {
            image.add(device, parse_chains(programs.emplace_back(generator.next())).front());
        }
    }
    const std::vector<Byte> saved = run_on_hercules(rig.path(""), image.bytes(), devices);

    for (std::size_t chain = 0; const std::string name : peer_types) {
        const DiskType& type = *find_disk_type(name);
        rig.attach(name.substr(0, 4), {name});
        for (unsigned count = 0; count < programs_for_each_type; ++count, ++chain) {
            const std::vector<Step> steps = parse_chains(programs[chain]).front();
            EXPECT_EQ(describe_ending(run_on_ours(*rig.drive, steps), type),
                      describe_ending(PeerImage::ending(saved, chain, steps), type))
                << name << ": " << programs[chain];
        }
        rig.drive.reset();
        const auto ours = open_image(rig.path(name));
        const auto theirs = open_image(rig.path(name + ".peer"));
        for (unsigned count = 0; count < programs_for_each_type; ++count) {
            expect_same_tracks(*ours, *theirs, 2 * count + 2,
                               programs[chain - programs_for_each_type + count]);
        }
    }
}

}  // namespace
}  // namespace jit360::test
