// Nothing is lost: not to a second writer, a full disk or a killed process.

#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <ctime>
#include <random>

#include "devices/tape/tape_tools.hpp"
#include "tests/serial/workbench.hpp"

namespace jit360::test {
namespace {

using namespace devices;
using Mode = HostFile::Mode;
using Safety = Workbench;

/// Does `action` while no file may grow beyond `limit`.
void with_full_disk(rlim_t limit, const std::function<void()>& action) {
    const FileSizeLimit full(limit);
    action();
}

TEST_F(Safety, AFileHasOneWriterOrManyReaders) {
    put("f", "abc");
    const auto open = [&](Mode mode) { return error_of([&] { HostFile(path("f"), mode); }); };
    {
        HostFile reader(path("f"), Mode::read_only);
        EXPECT_EQ(open(Mode::read_only), "no error");
        EXPECT_TRUE(mentions(open(Mode::read_write), "f: is in use"));
        EXPECT_THROW(reader.write(0, Bytes{1}), FileError);
        EXPECT_THROW(reader.resize(0), FileError);
        EXPECT_THROW(HostFile::create(path("f"), HostFile::IfExists::replace), FileError);
        Bytes bytes(3);
        EXPECT_EQ(reader.read_some(1, bytes), 2U);
        EXPECT_TRUE(mentions(error_of([&] { reader.read(1, bytes); }), "ends too soon"));
    }
    const HostFile writer(path("f"), Mode::read_write);
    EXPECT_TRUE(mentions(open(Mode::read_only), "f: is open for writing"));
    EXPECT_TRUE(mentions(error_of([&] { make("1403 f"); }), "f: is in use"));
    EXPECT_FALSE(shell("flock --nonblock --shared f true")) << "another process";
    EXPECT_EQ(get("f"), "abc");
}

TEST_F(Safety, AFailedCreationLeavesTheOldFile) {
    put("f", "old");
    const auto fill = [](HostFile& file) { file.write(0, Bytes(100, 'n')); };
    const auto replace = [&] { HostFile::create(path("f"), HostFile::IfExists::replace, fill); };
    std::string error;
    with_full_disk(50, [&] { error = error_of(replace); });
    EXPECT_TRUE(mentions(error, "f: cannot write it"));
    EXPECT_EQ(get("f"), "old");
    EXPECT_TRUE(shell("test \"$(ls)\" = f"));
    replace();
    EXPECT_EQ(get("f"), std::string(100, 'n'));
}

TEST_F(Safety, AFullDiskLeavesATapeWhole) {
    for (const std::string name : {"t.aws", "t.het", "t.tap"}) {
        attach("3420 " + name + " compress=0");
        std::string statuses;
        with_full_disk(2500, [&] {
            for (int count = 0; count < 3; ++count) statuses += write(0x01, Bytes(1000, 1));
        });
        EXPECT_EQ(statuses, "0C0C0E");
        EXPECT_EQ(sense(), "10");
        EXPECT_TRUE(mentions(told, name + ": cannot write it"));
        EXPECT_EQ(run(0x1F), "0C");
        device.reset();
        const TapeListing listing = list_tape(path(name));
        EXPECT_EQ(listing.damage, "");
        EXPECT_EQ(listing.files.at(0).bytes, 2000U);
        EXPECT_EQ(listing.files.at(0).tape_marks, 1U);
    }
}

TEST_F(Safety, AFullDiskStopsPrintingAndPunchingUntilTheOperatorHelps) {
    const std::pair<const char*, Byte> cases[]{
        {"1403 out", 0x09}, {"3525 out ascii", 0x01}, {"1442 * ascii punch=out", 0x81}};
    for (const auto& row : cases) {
        attach(row.first);
        const auto line = [&](const char* text) { return write(row.second, ebcdic(text)); };
        std::string statuses;
        with_full_disk(6, [&] {
            for (const char* text : {"ONE", "TWO"}) statuses += line(text);
        });
        EXPECT_EQ(statuses, "0C0E");
        EXPECT_EQ(sense(), "40");
        EXPECT_TRUE(mentions(std::exchange(told, ""), "out: cannot write it"));
        EXPECT_TRUE(mentions(error_of([&] { device->close(); }), "the output is incomplete"));
        EXPECT_EQ(line("TWO"), "0C");
        EXPECT_EQ(get("out"), "ONE\nTWO\n");
        EXPECT_NO_THROW(device->close());
    }
}

/// A tape's life: step N moves back over some records, and then writes one.
struct Writing {
    std::size_t backspaces;
    Bytes block;  ///< Empty for a tape mark
};

std::vector<Writing> writings() {
    std::mt19937 random(2);  // NOLINT(bugprone-random-generator-seed): repeatable
    std::vector<Writing> steps(40);
    for (Writing& step : steps) {
        step.backspaces = random() % 4 == 0 ? random() % 6 : 0;
        if (random() % 8 == 0) continue;
        step.block.resize(1 + random() % (random() % 2 == 0 ? 100 : 60'000), 0x40);
        for (std::size_t at = 0; at < step.block.size(); at += 64) {
            step.block[at] = static_cast<Byte>(random());
        }
    }
    return steps;
}

/// Has the host send SIGKILL `delay` nanoseconds into step `fatal`. A signal from another process
/// would come whenever that next ran, which on a busy host is after the last step.
[[noreturn]] void write_until_killed(Device& drive, const std::vector<Writing>& steps,
                                     std::size_t fatal, long delay,
                                     std::atomic<std::size_t>& done) {
    sigevent event{};
    event.sigev_notify = SIGEV_SIGNAL;
    event.sigev_signo = SIGKILL;
    timer_t timer{};
    if (::timer_create(CLOCK_MONOTONIC, &event, &timer) != 0) ::_exit(1);
    const itimerspec once{{}, {0, delay}};
    for (const Writing& step : steps) {
        if (done == fatal && ::timer_settime(timer, 0, &once, nullptr) != 0) ::_exit(1);
        for (auto count = step.backspaces; count > 0; --count) run_program(drive, {{0x27, 1}});
        run_program(drive, {{step.block.empty() ? Byte{0x1F} : Byte{0x01}, 0, step.block}});
        ++done;
    }
    while (true) ::pause();
}

/// What the tape may hold if it died in the step after `done`: before it, during it or after it.
std::array<std::vector<Bytes>, 3> possible_tapes(const std::vector<Writing>& steps,
                                                 std::size_t done) {
    std::array<std::vector<Bytes>, 3> tapes;
    auto& [before, during, after] = tapes;
    for (std::size_t index = 0; index <= done && index < steps.size(); ++index) {
        if (index == done) before = after;
        after.resize(after.size() - std::min<std::size_t>(after.size(), steps[index].backspaces));
        if (index == done) during = after;
        after.push_back(steps[index].block);
    }
    if (done == steps.size()) before = during = after;
    return tapes;
}

TEST_F(Safety, TwoHundredKillsLoseNoCompletedWrite) {
    const std::string kinds[]{"t.aws", "t.het awstape chunksize=4096", "t.het",
                              "t.het method=2 level=1", "t.tap"};
    const auto steps = writings();
    void* shared = ::mmap(nullptr, 64, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    ASSERT_NE(shared, MAP_FAILED);
    auto& done = *new (shared) std::atomic<std::size_t>;
    std::mt19937 random(3);  // NOLINT(bugprone-random-generator-seed): repeatable
    for (unsigned round = 0; round < 200; ++round) {
        const std::string& kind = kinds[round % std::size(kinds)];
        const std::string name = kind.substr(0, 5);
        ::unlink(path(name).c_str());
        put(name, "");
        done = 0;
        attach("3420 " + kind);
        const std::size_t fatal = random() % 12;
        const auto delay = static_cast<long>(1 + random() % 300'000);
        const pid_t child = ::fork();
        ASSERT_GE(child, 0);
        if (child == 0) write_until_killed(*device, steps, fatal, delay, done);
        device.reset();
        int status = 0;
        ::waitpid(child, &status, 0);
        ASSERT_TRUE(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);

        TapeImage image(HostFile(path(name), Mode::read_write));
        std::vector<Bytes> found;
        for (Bytes block; image.read(block) != TapeRecord::Kind::nothing;) found.push_back(block);
        const auto [before, during, after] = possible_tapes(steps, done);
        ASSERT_TRUE(found == before || found == during || found == after)
            << kind << " after " << done << " writes";
    }
    ::munmap(shared, 64);
}

/// The moments that a random kill seldom finds.
TEST_F(Safety, ATapeThatWasCutInItsLastWriteCanBeReadAndExtended) {
    for (const std::string name : {"t.aws", "t.het", "t.tap"}) {
        attach("3420 " + name);
        write(0x01, {0xC1});
        const std::size_t first = get(name).size();
        write(0x01, Bytes(40, 0xC2));
        const std::string whole = get(name);
        for (std::size_t size = first + 1; size < whole.size(); ++size) {
            device.reset();
            put(name, whole.substr(0, size));
            attach("3420 " + name);
            EXPECT_EQ(run(0x02), "0C C1");
            EXPECT_EQ(run(0x02), "0E");
            write(0x01, Bytes(40, 0xC2));
            EXPECT_EQ(get(name), whole);
        }
        attach("3420 " + name + " compress=0");
        run(0x37);
        write(0x01, Bytes(5000));
        device.reset();
        put(name, get(name).substr(0, HostFile::page_size));
        const TapeListing listing = list_tape(path(name));
        EXPECT_EQ(listing.damage, "");
        EXPECT_EQ(listing.ignored_bytes, HostFile::page_size - first);
    }
}

}  // namespace
}  // namespace jit360::test
