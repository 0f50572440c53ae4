// How each format lays out one record.
#pragma once

#include <span>
#include <vector>

#include "devices/tape/tape_image.hpp"

namespace jit360::devices {

/// A record that is not there in full, or not well formed.
struct BadRecord {
    const char* problem;
    bool cut_short = false;  ///< All is well until the file ends
};

// Each reads the record at `offset`, and unless `block` is null appends its data there. Each
// throws BadRecord.
TapeRecord read_aws_record(BufferedFile& file, std::uint64_t offset, std::vector<Byte>* block);
TapeRecord read_simh_record(BufferedFile& file, std::uint64_t offset, std::vector<Byte>* block);

/// Whether the file starts with the header of a compressed block.
bool starts_compressed(BufferedFile& file);

// Each appends a record to `out`: a block, or a tape mark if that is empty.
/// Takes and returns TapeRecord::last_chunk.
std::uint16_t encode_aws_record(std::span<const Byte> block, std::uint16_t previous_chunk,
                                const TapeEncoding& encoding, std::vector<Byte>& out);
void encode_simh_record(std::span<const Byte> block, std::vector<Byte>& out);

/// Adds an encoded record to the file, so that a kill leaves no chunk cut short.
void append_aws_record(HostFile& file, std::span<const Byte> record);

}  // namespace jit360::devices
