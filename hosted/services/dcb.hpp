// The layout of a data control block, as OS/360 defines it.
#pragma once

#include <cstdint>

#include "arch/types.hpp"

namespace jit360::hosted::dcb {

constexpr std::uint32_t bufcb = 20;  ///< BUFNO, and the address of the buffer pool
constexpr std::uint32_t eodad = 32;
constexpr std::uint32_t recfm = 36;  ///< And the address of the exit list
constexpr std::uint32_t ddname = 40;
constexpr std::uint32_t oflgs = 48;  ///< And, while it is open, the address of the access method
constexpr std::uint32_t macr = 50;   ///< One byte for input and one for output
constexpr std::uint32_t blksize = 62;
constexpr std::uint32_t lrecl = 82;
constexpr std::uint32_t size = 96;
/// OPEN overlays the fields from DDNAME to MACR, and moves MACR here.
constexpr std::uint32_t open_macrf = 42;
constexpr std::uint32_t foundation_size = 12;

constexpr Byte is_open = 0x10;
// In each byte of MACR.
constexpr Byte queued = 0x40;
constexpr Byte basic = 0x20;
constexpr Byte locate_mode = 0x08;

/// In the first byte of a DDNAME: the rest has the address and the length of a PC/370 file name.
constexpr Byte names_a_file = 0xFF;
/// Where PC/370 programs set `translate` for a file in ASCII.
constexpr std::uint32_t pc370_flags = 10;
constexpr Byte translate = 0x08;

// The first word has the address of a DCBE, if DCBE= names one.
constexpr std::uint32_t extension_mark = 0xC4C3C2C5;  ///< C'DCBE'
constexpr std::uint32_t extension_eodad = 40;

// z390's RECORD= leaves this mark in the device section, and the record area after it.
constexpr std::uint32_t record_mark_at = 4;
constexpr std::uint32_t record_mark = 0xD9C5C340;  ///< C'REC '
constexpr std::uint32_t record_area = 8;

// The DTF macros of DOS make a DCB with these in its device section, and the logical unit after it.
constexpr std::uint32_t dtf_mark = 0xC4E3C640;  ///< C'DTF '
constexpr std::uint32_t dtf_area = 4;           ///< Zero if GET and PUT name a work area
constexpr std::uint32_t dtf_ioreg = 8;
constexpr std::uint32_t dtf_recsize_register = 9;
constexpr std::uint32_t dtf_unit = size;

}  // namespace jit360::hosted::dcb
