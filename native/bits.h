/* Small things that several kernels need. */
#ifndef WEIR_BITS_H
#define WEIR_BITS_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "the kernels expect a little-endian CPU"
#endif

#define INLINE static inline __attribute__((always_inline))
#define RARELY(condition) __builtin_expect(!!(condition), 0)

/* Visits the set bits of a mask, lowest first. */
#define FOR_EACH_BIT(number, mask)                                                                          \
    for (uint64_t rest_ = (mask), number; rest_ != 0 && (number = (uint64_t)__builtin_ctzll(rest_), true); \
         rest_ &= rest_ - 1)

INLINE uint64_t be16(const uint8_t *at) {
    uint16_t value;
    memcpy(&value, at, sizeof value);
    return __builtin_bswap16(value);
}

INLINE uint64_t u32(const uint8_t *at, bool big_endian) {
    uint32_t value;
    memcpy(&value, at, sizeof value);
    return big_endian ? __builtin_bswap32(value) : value;
}

INLINE uint64_t be64(const uint8_t *at) {
    uint64_t value;
    memcpy(&value, at, sizeof value);
    return __builtin_bswap64(value);
}

/* A bit for each of eight bytes that are 0 or 1. */
INLINE uint64_t bits_of_bytes(uint64_t bytes) { return bytes * 0x0102040810204080u >> 56; }

/* A bit for each of eight bytes that has this value. */
INLINE uint64_t bytes_equal(const uint8_t *bytes, uint8_t value) {
    const uint64_t ones = 0x0101010101010101u, low = 0x7F * ones;
    uint64_t difference;
    memcpy(&difference, bytes, sizeof difference);
    difference ^= value * ones;
    return bits_of_bytes(~(((difference & low) + low) | difference) >> 7 & ones);
}

/* All ones for TCP, UDP, DCCP, SCTP and UDP-Lite, and none for protocols without ports. */
INLINE uint16_t port_mask(uint64_t protocol) {
    static const uint16_t masks[256] = {[6] = 0xFFFF, [17] = 0xFFFF, [33] = 0xFFFF, [132] = 0xFFFF, [136] = 0xFFFF};
    return masks[protocol & 0xFF];
}

#endif
