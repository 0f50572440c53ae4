#include "arch/cpu/interruption.hpp"

namespace jit360 {

std::string_view name(ProgramInterruption code) {
    using enum ProgramInterruption;
    switch (code) {
        case none: return "none";
        case operation: return "operation";
        case privileged_operation: return "privileged operation";
        case execute: return "execute";
        case protection: return "protection";
        case addressing: return "addressing";
        case specification: return "specification";
        case data: return "data";
        case fixed_point_overflow: return "fixed-point overflow";
        case fixed_point_divide: return "fixed-point divide";
        case decimal_overflow: return "decimal overflow";
        case decimal_divide: return "decimal divide";
        case exponent_overflow: return "exponent overflow";
        case exponent_underflow: return "exponent underflow";
        case significance: return "significance";
        case floating_point_divide: return "floating-point divide";
        case segment_translation: return "segment translation";
        case page_translation: return "page translation";
        case translation_specification: return "translation specification";
        case special_operation: return "special operation";
        case square_root: return "square root";
        case asn_translation_specification: return "ASN-translation specification";
        case space_switch_event: return "space-switch event";
        case pc_translation_specification: return "PC-translation specification";
        case afx_translation: return "AFX translation";
        case asx_translation: return "ASX translation";
        case lx_translation: return "LX translation";
        case ex_translation: return "EX translation";
        case primary_authority: return "primary authority";
        case secondary_authority: return "secondary authority";
        case stack_full: return "stack full";
        case stack_empty: return "stack empty";
        case monitor_event: return "monitor event";
        case program_event: return "program event";
    }
    return "unknown";
}

}  // namespace jit360
