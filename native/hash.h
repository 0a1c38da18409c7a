/* A keyed hash built on the folded 64 x 64 -> 128-bit product. Both factors of every product hold secret bits, so
 * it is not linear and keys that collide cannot be chosen without the secret. It is not a MAC. */
#ifndef WEIR_HASH_H
#define WEIR_HASH_H

#include "bits.h"
#include "layout.h"

typedef struct {
    uint64_t start, word, last, factor;
} round_keys;

/* Signed, because Java 17 has an intrinsic only for the signed high product. */
INLINE uint64_t fold(uint64_t a, uint64_t b) {
    __extension__ __int128 product = (__int128)(int64_t)a * (int64_t)b;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

INLINE uint64_t mix(uint64_t z) {
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9u;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBu;
    return z ^ (z >> 31);
}

/* The SplitMix64 sequence: dense round keys even from a secret such as 0 or 1. */
INLINE uint64_t draw(uint64_t seed, uint64_t index) { return mix(seed + (index + 1) * 0x9E3779B97F4A7C15u); }

INLINE round_keys expand(uint64_t secret) {
    return (round_keys){draw(secret, 0), draw(secret, 1), draw(secret, 2), draw(secret, 3)};
}

INLINE uint32_t hash_pair(uint64_t a, uint64_t b, round_keys keys) {
    return (uint32_t)fold(fold(a ^ keys.word, b ^ keys.start) ^ keys.last, keys.factor);
}

/* Never 0, which marks a free place. */
INLINE uint8_t tag_of(uint32_t hash) { return (uint8_t)((uint8_t)hash + ((uint8_t)hash == 0)); }

INLINE uint32_t hash_ipv4(uint64_t addresses, uint64_t key, round_keys keys) {
    return hash_pair(addresses, key & KEY_BITS, keys);
}

INLINE uint32_t hash_ipv6(const uint64_t *addresses, uint64_t key, round_keys keys) {
    uint64_t state = fold(addresses[0] ^ keys.word, addresses[1] ^ keys.start);
    return hash_ipv4(fold(addresses[2] ^ keys.word, addresses[3] ^ state), key, keys);
}

#endif
