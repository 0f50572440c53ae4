#pragma once

#include <cstdint>

#include "arch/model.hpp"
#include "arch/types.hpp"

namespace jit360 {

enum class Access : std::uint8_t { fetch, store };

/// The key of a block of storage, laid out as SSK and ISK have it.
struct StorageKey {
    static constexpr Byte fetch_protection = 0x08;
    static constexpr Byte reference = 0x04;
    static constexpr Byte change = 0x02;

    Byte bits = 0;

    /// The bits that an access turns on.
    static constexpr Byte record_of(Access access) {
        return access == Access::store ? reference | change : reference;
    }

    [[nodiscard]] constexpr ProtectionKey access_control() const {
        return static_cast<ProtectionKey>(bits >> 4U);
    }
    [[nodiscard]] constexpr bool permits(ProtectionKey key, Access access) const {
        return key == ProtectionKey::master || key == access_control() ||
               (access == Access::fetch && (bits & fetch_protection) == 0);
    }
    /// Whether such an access would leave the key as it is.
    [[nodiscard]] constexpr bool has_record_of(Access access) const {
        return (bits & record_of(access)) == record_of(access);
    }
    constexpr bool operator==(const StorageKey&) const = default;
};

/// What a model keeps of a key. If it records no references, all count as recorded already.
constexpr StorageKey as_installed(StorageKey key, KeyRules rules) {
    const Byte recorded = rules.reference_and_change ? 0 : StorageKey::record_of(Access::store);
    return {static_cast<Byte>((key.bits & rules.installed_bits()) | recorded)};
}

}  // namespace jit360
