// The values of options. Each function throws std::invalid_argument, saying what it would accept.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "tools/commands.hpp"

namespace jit360::tools {

std::uint64_t parse_count(std::string_view text);
std::uint64_t parse_positive_count(std::string_view text);
// A size is in bytes, or ends in K, M or G.
std::uint32_t parse_storage_size(std::string_view text);
std::size_t parse_cache_size(std::string_view text);

const Model* parse_model(std::string_view text);
EngineKind parse_engine(std::string_view text);
/// Names with commas between them.
std::vector<EngineKind> parse_engines(std::string_view text);
HostLevel parse_host_level(std::string_view text);
ClockMode parse_clock(std::string_view text);
Dialect parse_dialect(std::string_view text);
OutputFormat parse_format(std::string_view text);
hosted::CarriageControl parse_carriage_control(std::string_view text);
/// Whether it is 31.
bool parse_amode(std::string_view text);
hosted::Fill parse_fill(std::string_view text);
hosted::System parse_system(std::string_view text);
CodePage parse_code_page(std::string_view text);
std::string parse_symbol(std::string_view text);
Address parse_load_address(std::string_view text);
/// `bindings` and one more, whose name must be new.
std::vector<hosted::Binding> with_binding(std::vector<hosted::Binding> bindings,
                                          std::string_view text);

/// 0 means one for each core.
unsigned parse_jobs(std::string_view text);
fuzz::Shard parse_shard(std::string_view text);
fuzz::Kind parse_kind(std::string_view text);

}  // namespace jit360::tools
