#include "devices/tape/tape_image.hpp"

#include <random>

#include "devices/tape/tape_tools.hpp"
#include "tests/serial/workbench.hpp"

namespace jit360::test {
namespace {

using namespace devices;
using Kind = TapeRecord::Kind;
using Mode = HostFile::Mode;

class TapeImages : public Workbench {
protected:
    /// An empty block stands for a tape mark.
    void record(const std::string& name, const std::vector<Bytes>& blocks,
                TapeEncoding encoding = {}) {
        TapeImage image(HostFile::create(path(name), HostFile::IfExists::replace), {}, encoding);
        for (const Bytes& block : blocks) {
            block.empty() ? image.write_tape_mark() : image.write(block);
        }
    }

    /// Also checks that reading backward finds the same.
    std::vector<Bytes> play(const std::string& name) {
        TapeImage image(HostFile(path(name), Mode::read_only));
        std::vector<Bytes> blocks;
        Bytes block;
        while (image.read(block) != Kind::nothing) blocks.push_back(block);
        for (std::size_t index = blocks.size(); index-- > 0;) {
            image.read_backward(block);
            EXPECT_EQ(block, blocks[index]) << name;
        }
        EXPECT_EQ(image.backspace(), Kind::nothing);
        return blocks;
    }

    /// The format, then each record: hexadecimal data, after ! if it is bad, or * for a tape mark.
    std::string outline(const std::string& name, std::string_view hex) {
        put(name, raw(from_hex(hex)));
        TapeImage image(HostFile(path(name), Mode::read_only));
        std::string text(name_of(image.format()));
        Bytes block;
        for (Kind kind = image.read(block); kind != Kind::nothing; kind = image.read(block)) {
            text += kind == Kind::tape_mark ? " *" : kind == Kind::bad_block ? " !" : " ";
            text += to_hex(block);
        }
        return text;
    }
};

/// Blocks that compress well, badly and not at all, with lengths at the edges of a chunk.
std::vector<Bytes> assorted_blocks() {
    std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): repeatable
    std::vector<Bytes> blocks;
    for (const std::size_t length : {1, 80, 4095, 4096, 4097, 20001, 65535}) {
        for (const unsigned values : {1U, 16U, 256U}) {
            for (Byte& byte : blocks.emplace_back(length))
                byte = static_cast<Byte>(random() % values);
        }
    }
    blocks.pop_back();  // Hercules fails when bzip2 makes a block longer than 65,535 bytes
    blocks.insert(blocks.end(), 2, Bytes{});
    return blocks;
}

struct Variant {
    const char* name;
    TapeEncoding encoding;
};
const Variant variants[]{
    {"plain.aws", {}},
    {"chunked.het", {.compress = false, .chunk_size = 4096}},
    {"zlib.het", {.chunk_size = 4096}},
    {"bzip2.het", {.method = TapeEncoding::Method::bzip2, .level = 1, .chunk_size = 4096}},
};

TEST_F(TapeImages, HaveTheDocumentedLayouts) {
    const std::vector<Bytes> blocks{{0xC1, 0xC2, 0xC3}, {}, {0xF1, 0xF2}};
    record("t.aws", blocks);
    record("t.tap", blocks);
    EXPECT_EQ(get("t.aws"), raw(from_hex("03000000A000 C1C2C3 000003004000 02000000A000 F1F2")));
    EXPECT_EQ(get("t.tap"), raw(from_hex("03000000 C1C2C300 03000000 00000000"
                                         "02000000 F1F2 02000000")));
}

TEST_F(TapeImages, KeepEveryBlock) {
    auto blocks = assorted_blocks();
    blocks.emplace_back(200'000, 0x5A);
    for (const auto& [name, encoding] : variants) {
        record(name, blocks, encoding);
        EXPECT_TRUE(play(name) == blocks) << name;
    }
    record("t.tap", blocks);
    EXPECT_TRUE(play("t.tap") == blocks);
    EXPECT_LT(get("zlib.het").size(), get("plain.aws").size() / 2);
    EXPECT_LT(get("bzip2.het").size(), get("plain.aws").size() / 2);
}

TEST_F(TapeImages, AreRecognisedByTheirContents) {
    const std::array<const char*, 3> cases[]{
        {"a.tap", "02000000A000 C1C2 000002004000", "AWS C1C2 *"},
        {"a.tap", "000000004000 01000000A000 C1", "AWS * C1"},
        {"a", "010000008000 C1 010001000000 C2 010001002000 C3", "AWS C1C2C3"},
        {"a", "00000000A000 01000000A000 C1", "AWS * C1"},
        {"a", "09000000A100 789C3B080000C200C2", "HET C1"},
        {"a", "09000000A100 789C3B080000C200C3 01000900A000 C2", "HET ! C2"},
        {"a.aws", "02000000 A000 02000000", "SIMH A000"},
        {"a.aws", "01000000 C100 01000000 01000000 C2 01000000", "SIMH C1 C2"},
        {"a", "02000080 C1C2 02000080 00000000", "SIMH !C1C2 *"},
        {"a", "FEFFFFFF 02000000 C1C2 02000000 FFFF FEFFFFFF 00000000", "SIMH C1C2 *"},
        {"a", "020000E0 4142 020000E0 02000000 C1C2 02000000", "SIMH C1C2"},
        {"a", "02000000 C1C2 02000000 FFFFFFFF 02000000 C3C4 02000000", "SIMH C1C2"},
        {"a", "02000000 C1C2 02000000 00000000 54F607F154EE45", "SIMH C1C2 *"},
        {"a", "", "AWS"},
        {"a.HET", "", "HET"},
        {"a.tap", "", "SIMH"},
    };
    for (const auto& [name, hex, expected] : cases) EXPECT_EQ(outline(name, hex), expected) << hex;
}

TEST_F(TapeImages, NameTheirDamage) {
    const std::array<const char*, 2> cases[]{
        {"68690A", "is not an AWS, HET or SIMH tape image"},
        {"434B445F50333730 0000", "is not an AWS, HET or SIMH tape image"},
        {"01000000A000 C1 0100", "AWS block at offset 7 is cut short"},
        {"01000000A000 C1 FFFF0100A000 C2", "AWS block at offset 7 is cut short"},
        {"01000000A000 C1 01000100FF00 C2", "has a header that is not valid"},
        {"01000000A000 C1 010001002000 C2", "lacks its first chunk"},
        {"01000000A000 C1 010001008000 C2 000001004000", "lacks its last chunk"},
        {"01000000A000 C1 000001008000", "has an empty chunk"},
        {"02000000 C1C2 02000000 FFFFFF0F", "SIMH block at offset 10 has a length that is not"},
        {"02000000 C1C2 02000000 02000000 C1C2 04000000", "has two lengths that disagree"},
        {"02000000 C1C2 02000000 02000000 C1", "is cut short"},
    };
    for (const auto& row : cases) {
        EXPECT_TRUE(mentions(error_of([&] { outline("a", row[0]); }), row[1]));
    }
}

TEST_F(TapeImages, AreCreatedAndListed) {
    for (const std::string name : {"t.aws", "t.het", "t.tap"}) {
        create_tape(path(name), {.volume_serial = "vol1", .owner = "Smith"});
        const TapeListing listing = list_tape(path(name));
        EXPECT_EQ(listing.format, tape_format_for(name));
        ASSERT_EQ(listing.files.size(), 1U);
        EXPECT_EQ(listing.files[0].labels, (std::vector{"VOL1VOL1" + std::string(33, ' ') + "SMITH",
                                                        "HDR1" + std::string(76, '0')}));
        EXPECT_TRUE(mentions(error_of([&] { create_tape(path(name)); }), "already exists"));
    }
    EXPECT_THROW(create_tape(path("x"), {.volume_serial = "SEVENCH"}), std::invalid_argument);
    EXPECT_THROW(create_tape(path("x"), {.volume_serial = "A\n"}), std::invalid_argument);
    EXPECT_THROW(create_tape(path("x"), {.owner = "SMITH"}), std::invalid_argument);

    record("u.aws", {Bytes(10), Bytes(30), {}, {}, Bytes(5)});
    EXPECT_EQ(to_string(list_tape(path("u.aws"))),
              "AWS tape\n"
              "File    Blocks  Shortest   Longest         Bytes\n"
              "   1         2        10        30            40  2 tape marks\n"
              "   3         1         5         5             5  no tape mark\n");
    put("u.aws", get("u.aws") + "??");
    const TapeListing damaged = list_tape(path("u.aws"));
    EXPECT_EQ(damaged.files.size(), 2U);
    EXPECT_TRUE(mentions(damaged.damage, "offset 75 is cut short"));
}

TEST_F(TapeImages, AreExchangedWithHercules) {
    if (!shell("command -v hetupd")) GTEST_SKIP() << "Hercules is not installed";
    const auto blocks = assorted_blocks();
    record("expected.aws", blocks);
    for (const auto& [name, encoding] : variants) {
        record(name, blocks, encoding);
        ASSERT_TRUE(shell("rm -f out.aws; hetupd -d " + std::string(name) + " out.aws"));
        EXPECT_TRUE(get("out.aws") == get("expected.aws")) << name;
    }
    for (const std::string flags : {"-z", "-b", "-z -c 4096", "-s"}) {
        ASSERT_TRUE(shell("rm -f out.het; hetupd " + flags + " expected.aws out.het"));
        EXPECT_TRUE(play("out.het") == blocks) << flags;
    }

    create_tape(path("labelled.aws"), {.volume_serial = "VOL001", .owner = "OWNER"});
    create_tape(path("empty.aws"));
    EXPECT_TRUE(shell("hetinit -d theirs.aws VOL001 OWNER && cmp theirs.aws labelled.aws"));
    EXPECT_TRUE(shell("hetinit -d -n none.aws && cmp none.aws empty.aws"));
}

}  // namespace
}  // namespace jit360::test
