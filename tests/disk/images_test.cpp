// Image files: nothing is lost, and damage is reported.
#include <gtest/gtest.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>
#include <zlib.h>

#include <atomic>
#include <csignal>
#include <random>

#include "arch/big_endian.hpp"
#include "tests/channel/exchange.hpp"
#include "tests/disk/rig.hpp"
#include "tests/support/files.hpp"
#include "tests/support/hex.hpp"

namespace jit360::test {
namespace {

using namespace devices;
using namespace devices::ckd;

constexpr const char* read_first = "07=000000010000 06*2";
constexpr const char* write_first = "07=000000010000 31=0001000001 < 05=AAAA";
/// On a 3330 it crosses pages, and is longer than any hole in a new CCKD file.
constexpr const char* write_long = "07=000000010000 31=0001000000 < 1D=0001000001003000BBBB";

const std::array<std::optional<Compression>, 3> formats{std::nullopt, Compression::zlib,
                                                        Compression::bzip2};

bool exists(const std::string& path) {
    return ::access(path.c_str(), F_OK) == 0;
}

std::string refusal(DiskRig& rig, const std::string& type,
                    const std::vector<std::string>& arguments = {"pack"}) {
    try {
        rig.attach(type, arguments);
    } catch (const DeviceError& error) {
        return error.what();
    }
    return "accepted";
}

#define EXPECT_SAYS(text, part) EXPECT_PRED_FORMAT2(testing::IsSubstring, part, text)

TEST(DiskImages, AReadOnlyVolumeIsNeverWritten) {
    for (const auto format : formats) {
        DiskRig rig;
        rig.create("3330", format);
        const std::vector<Byte> before = rig.contents();
        rig.attach("3330", {"pack", "RO"});
        EXPECT_EQ(rig.run(write_first), "05:02 [8002]");
        EXPECT_EQ(rig.run(write_long), "1D:02 [8002]");
        EXPECT_EQ(rig.run("1F=C0 19*5"), "19:02 [8002]");
        EXPECT_EQ(rig.run(read_first), "06:0C 1111");
        rig.attach("3330", {"pack", "fakewrite"});
        EXPECT_EQ(rig.run(write_first), "05:0C");
        EXPECT_EQ(rig.run(read_first), "06:0C AAAA");
        rig.drive.reset();
        EXPECT_EQ(rig.contents(), before);
    }
}

TEST(DiskImages, HaveOneWriter) {
    DiskRig rig;
    rig.create("2311");
    auto other = open_image(rig.path(), {HostFile::Mode::read_write});
    EXPECT_SAYS(refusal(rig, "2311"), "is in use");
    EXPECT_SAYS(refusal(rig, "2311", {"pack", "ro"}), "is open for writing");
    EXPECT_THROW(rig.create("2311"), FileError);
    other.reset();
    other = open_image(rig.path());
    EXPECT_EQ(refusal(rig, "2311", {"pack", "ro"}), "accepted");
}

TEST(DiskImages, BadStatementsAreExplained) {
    DiskRig rig;
    rig.create("2311");
    EXPECT_SAYS(refusal(rig, "2314"), "is a 2311, not a 2314");
    EXPECT_SAYS(refusal(rig, "2311", {"pack", "readnly"}), "unknown disk option 'readnly'");
    EXPECT_SAYS(refusal(rig, "2311", {"absent"}), "absent: cannot open");
    EXPECT_SAYS(refusal(rig, "2311", {"pack", "sf=s_*"}), "is not compressed");
    EXPECT_EQ(refusal(rig, "2311", {"pack", "nosyncio", "cu=2841"}), "accepted");
}

TEST(DiskImages, ShadowFilesTakeTheWrites) {
    DiskRig rig;
    rig.create("3330", Compression::zlib);
    const std::vector<Byte> base = rig.contents();
    rig.attach("3330", {"pack", "sf=shadow_*.cckd"});
    const std::vector<Byte> empty_shadow = rig.contents("shadow_1.cckd");
    EXPECT_EQ(rig.run(write_first), "05:0C");
    EXPECT_EQ(rig.run("07=000000010001 31=0001000100 < 11*8"), "11:0C");
    rig.drive.reset();
    const std::vector<Byte> first_shadow = rig.contents("shadow_1.cckd");

    rig.put("shadow_2.cckd", empty_shadow);
    rig.attach("3330", {"pack", "ro", "sf=shadow_*.cckd"});
    EXPECT_EQ(rig.run(read_first), "06:0C AAAA");
    EXPECT_EQ(rig.run("07=000000010001 06*2"), "06:0E [0008]");
    EXPECT_EQ(rig.run("02*2"), "02:0C ABCD");
    EXPECT_EQ(rig.run(write_long), "1D:0C");
    rig.attach("3330", {"pack", "sf=shadow_*.cckd"});
    EXPECT_EQ(rig.run(read_first), "06:0C BBBB");
    rig.drive.reset();
    EXPECT_EQ(rig.contents(), base);
    EXPECT_EQ(rig.contents("shadow_1.cckd"), first_shadow);

    EXPECT_SAYS(refusal(rig, "3330", {"shadow_1.cckd"}), "is a shadow file");
    rig.create("2311", Compression::zlib, "other");
    EXPECT_SAYS(refusal(rig, "2311", {"other", "sf=shadow_*.cckd"}), "is not a shadow file for");
}

TEST(DiskImages, DamageIsNamedOrGivesAUnitCheck) {
    // The CCKD file has its first track at 1028, and behind that its one table.
    constexpr std::size_t cut = 0;
    constexpr std::size_t track = 1028;
    constexpr std::size_t table = track + 43;
    const struct {
        bool compressed;
        std::size_t offset;
        const char* bytes;
        const char* message;
        std::size_t size = cut;
    } cases[] = {
        {false, 0, "00", "is not a CKD or CCKD disk image"},
        {false, 5, "313238", "is not a CKD or CCKD disk image"},
        {false, 8, "FFFFFFFF", "4294967295 heads"},
        {false, 12, "FFFFFF7F", "impossible track size"},
        {false, 12, "00000000", "impossible track size"},
        {false, 16, "90", "has type X'90'"},
        {false, 17, "02", "is file 2 of a volume"},
        {false, 17, "010700", "does not end with cylinder 7"},
        {false, 0, "", "ends within its header", 100},
        {false, 0, "", "impossible number of cylinders", 512},
        {false, 0, "", "ends within cylinder 1", 50000},
        {false, 514, "07", "cylinder 0 head 0 is damaged"},
        {false, 523, "FFFF", "cylinder 0 head 0 is damaged"},
        {true, 516, "FFFFFF7F", "tables that do not match"},
        {true, 552, "FFFFFF7F", "impossible number of cylinders"},
        {true, 557, "07", "unknown compression"},
        {true, 1024, "000000F0", "ends too soon"},
        {true, 0, "", "ends too soon", 1500},
        {true, table, "00020000", "track 0 overlaps"},
        {true, table, "000000F0", "track 0 lies beyond"},
        {true, table + 4, "FFFF", "impossible length"},
        {true, table, "000000000200", "unknown null kind"},
        {true, table, "FFFFFFFF", "is missing"},
        {true, track, "01", "cylinder 0 head 0 is damaged"},
        {true, track, "02", "cylinder 0 head 0 is damaged"},
        {true, track, "03", "cylinder 0 head 0 is damaged"},
    };
    for (const auto& one : cases) {
        DiskRig rig;
        rig.create("2311", one.compressed ? std::optional(Compression::none) : std::nullopt);
        std::vector<Byte> bytes = rig.contents();
        std::ranges::copy(from_hex(one.bytes), &bytes[one.offset]);
        if (one.size != cut) bytes.resize(one.size);
        rig.put("pack", bytes);
        std::string message = refusal(rig, "2311");
        if (message == "accepted") {
            EXPECT_EQ(rig.run("02*2 ; 02*2"), "02:0E [0880]") << one.message;
            ASSERT_EQ(rig.messages.size(), 1U) << one.message;
            message = rig.messages.front();
            EXPECT_EQ(rig.contents(), bytes);
            EXPECT_EQ(rig.run(read_first), "06:0C 1111");
            EXPECT_EQ(rig.run("13 1F=C0 19*5 15=0000000000000008 16*1"), "16:0C 00");
        }
        EXPECT_SAYS(message, one.message);
    }
}

TEST(DiskImages, AFullHostDiskLosesNothing) {
    for (const auto format : formats) {
        // The limit falls within the journal, within the track, or just behind the CCKD file.
        for (const rlim_t limit : {rlim_t{6000}, rlim_t{format ? 12000U : 260000U}}) {
            DiskRig rig;
            rig.create("3330", format);
            rig.attach("3330");
            EXPECT_EQ(rig.run(write_first), "05:0C");
            std::string results;
            {
                const FileSizeLimit full(limit);
                results = rig.run(write_long) + ',';
                results += rig.run(read_first) + ',';
                rig.drive->close();
                rig.attach("3330");
                results += rig.run(read_first);
            }
            EXPECT_EQ(results, "1D:0E [1080],06:0C AAAA,06:0C AAAA");
            ASSERT_EQ(rig.messages.size(), 1U);
            EXPECT_SAYS(rig.messages.front(), "File too large");
            EXPECT_EQ(rig.run(write_long), "1D:0C");
        }
    }
}

TEST(DiskImages, TheJournalFinishesATornWrite) {
    DiskRig rig;
    rig.create("3330");
    const std::vector<Byte> before = rig.contents();
    rig.attach("3330");
    const std::string long_record = "1D=0001000001003000" + std::string(0x6000, 'B');
    EXPECT_EQ(rig.run("07=000000010000 31=0001000000 < " + long_record), "1D:0C");
    const std::vector<Byte> after = rig.contents();
    std::vector<Byte> journal = rig.contents("pack.journal");
    rig.drive.reset();
    EXPECT_FALSE(exists(rig.path("pack.journal")));

    // As the files were when the write had reached the end of its first page.
    store_big_endian(&journal[12], static_cast<std::uint32_t>((journal.size() - 24) / 2));
    store_big_endian(&journal[8],
                     static_cast<std::uint32_t>(::crc32_z(0, &journal[12], journal.size() - 12)));
    std::vector<Byte> torn = before;
    std::copy_n(after.begin(), 62 * 4096, torn.begin());
    ASSERT_TRUE(torn != before && torn != after);
    const auto reopen = [&](const std::vector<Byte>& pack, const std::string& option) {
        rig.drive.reset();
        rig.put("pack", pack);
        rig.put("pack.journal", journal);
        rig.attach("3330", {"pack", option});
        return rig.contents();
    };

    EXPECT_TRUE(reopen(torn, "ro") == torn);
    EXPECT_EQ(rig.run(read_first), "06:0C BBBB");
    EXPECT_TRUE(reopen(torn, "syncio") == after);
    EXPECT_TRUE(reopen(before, "syncio") == before);
    // Another program has since written there.
    torn[63 * 4096] = 0x55;
    EXPECT_TRUE(reopen(torn, "syncio") == torn);
}

TEST(DiskImages, AnotherFileOfTheJournalsNameIsKept) {
    DiskRig rig;
    rig.create("3330");
    rig.put("pack.journal", {1, 2, 3});
    rig.attach("3330");
    EXPECT_EQ(rig.run(write_long), "1D:0E [1080]");
    rig.drive.reset();
    EXPECT_SAYS(rig.messages.at(0), "pack.journal: already exists");
    EXPECT_EQ(rig.contents("pack.journal"), (std::vector<Byte>{1, 2, 3}));
}

/// An endless series of writes to some tracks of a 3350 in turn, which format and update by rounds.
struct Series {
    static constexpr unsigned tracks = 12;

    static TrackAddress address(unsigned write) {
        return {1, static_cast<std::uint16_t>(write % tracks)};
    }
    static bool formats(unsigned write) { return write / tracks % 2 == 0; }
    static std::vector<Byte> data(unsigned write) {
        const unsigned formatting = formats(write) ? write : write - tracks;
        return std::vector<Byte>(1 + formatting * 977 % 19069, static_cast<Byte>(write % 251));
    }

    static bool perform(Device& drive, unsigned write) {
        std::vector<Byte> seek(6);
        address(write).store(&seek[2]);
        Step step{0x05, 0, data(write)};
        const auto count =
            Count{address(write), 1, 0, static_cast<std::uint16_t>(step.data.size())}.bytes();
        std::vector<Byte> identifier(count.begin(), count.begin() + 5);
        if (formats(write)) {
            identifier.back() = 0;
            step.code = 0x1D;
            step.data.insert(step.data.begin(), count.begin(), count.end());
        }
        return run_program(drive, {{0x07, 0, seek}, {0x31, 0, identifier}, {0x08, 1}, step})
                   .back()
                   .status() == Outcome::ended;
    }

    static bool holds(Image& image, unsigned write) {
        const Track track = image.read(address(write));
        return track.records() == 2 &&
               std::vector(track.data(1).begin(), track.data(1).end()) == data(write);
    }
};

TEST(DiskImages, CompressedSpaceIsReused) {
    DiskRig rig;
    rig.create("3350", Compression::zlib);
    rig.attach("3350");
    for (unsigned write = 0; write < 20 * Series::tracks; ++write) {
        ASSERT_TRUE(Series::perform(*rig.drive, write));
    }
    // Two megabytes have been written. The tracks are not yet compressed.
    EXPECT_LT(rig.contents().size(), (Series::tracks + 4) * 19456);
    rig.drive->close();
    EXPECT_LT(rig.contents().size(), 8000U);
}

TEST(DiskImages, OnlyRecentTracksAreLeftUncompressed) {
    const DiskRig rig;
    const DiskType* type = find_disk_type("2311");
    const Geometry geometry{type, 100, type->track_size};
    create_image(rig.path(), geometry, Compression::zlib, HostFile::IfExists::refuse);
    const auto image = open_image(rig.path(), {HostFile::Mode::read_write});
    for (unsigned number = 0; number < geometry.tracks(); ++number) {
        Track track(geometry.address_of(number), geometry.track_size);
        track.append({}, std::vector<Byte>(3000));
        image->write(track, {0, geometry.track_size});
    }
    EXPECT_LT(rig.contents().size(), 600 * 3000U);
    EXPECT_EQ(image->read({}).data(1).size(), 3000U);
}

[[noreturn]] void write_until_killed(DiskRig& rig, std::atomic<unsigned>& done) noexcept {
    for (;; ++done) {
        if (!rig.drive || done % 16 == 0) rig.attach("3350");
        if (!Series::perform(*rig.drive, done)) ::_exit(1);
    }
}

void survive_kills(std::optional<Compression> format, std::atomic<unsigned>& done) {
    DiskRig rig;
    rig.create("3350", format);
    rig.attach("3350");
    for (done = 0; done < Series::tracks; ++done) ASSERT_TRUE(Series::perform(*rig.drive, done));
    rig.drive.reset();

    std::mt19937 random(std::random_device{}());
    for (int kill = 0; kill < 100; ++kill) {
        const unsigned start = done;
        const pid_t child = ::fork();
        ASSERT_NE(child, -1);
        if (child == 0) write_until_killed(rig, done);
        int status = 0;
        while (done == start) {
            ASSERT_EQ(::waitpid(child, &status, WNOHANG), 0) << "the writer failed";
            ::usleep(50);
        }
        ::usleep(static_cast<unsigned>(random() % 2000));
        ::kill(child, SIGKILL);
        ::waitpid(child, &status, 0);
        ASSERT_TRUE(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);

        // The write that was under way may have been made or not.
        const auto image = open_image(rig.path());
        ASSERT_TRUE(Series::holds(*image, done) || Series::holds(*image, done - Series::tracks));
        for (unsigned back = 1; back < Series::tracks; ++back) {
            ASSERT_TRUE(Series::holds(*image, done - back)) << "write " << done - back;
        }
    }
}

TEST(DiskImages, TwoHundredKillsLoseNothing) {
    void* shared = ::mmap(nullptr, sizeof(std::atomic<unsigned>), PROT_READ | PROT_WRITE,
                          MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    ASSERT_NE(shared, MAP_FAILED);
    auto* done = new (shared) std::atomic<unsigned>;
    survive_kills(std::nullopt, *done);
    survive_kills(Compression::zlib, *done);
    ::munmap(shared, sizeof *done);
}

}  // namespace
}  // namespace jit360::test
