/* Passes over a batch of packets: keeping one share of them, and hashing them on their way into a meter. */
#include "hash.h"
#include "weir.h"

INLINE void add_up(totals *sums, const packet *p) {
    sums->earliest = p->time < sums->earliest ? p->time : sums->earliest;
    sums->latest = p->time > sums->latest ? p->time : sums->latest;
    sums->bytes += p->bytes;
    sums->largest = p->bytes > sums->largest ? p->bytes : sums->largest;
}

INLINE void move(const packet *from, packet *to) {
    if (from->key & BIT(IPV6_BIT)) {
        memmove(WIDE(to), WIDE(from), WIDE_LENGTH);
    }
    *to = *from;
}

/* KeyShard.java has the definition, which never changes. */
INLINE uint64_t share_of(const packet *p, uint64_t shards) {
    const uint64_t narrow[] = {0, p->addresses >> 32, 0, (uint32_t)p->addresses};
    const uint64_t *words = p->key & BIT(IPV6_BIT) ? WIDE(p) : narrow;
    uint64_t ports = port_mask(p->key >> PROTOCOL_SHIFT);
    uint64_t ends = mix(words[1] ^ draw(words[0], p->key >> 16 & ports)) +
                    mix(words[3] ^ draw(words[2], p->key & ports));
    __extension__ unsigned __int128 scaled = (unsigned __int128)(mix(ends) >> 1) * (shards << 1);
    return (uint64_t)(scaled >> 64);
}

size_t weir_select_packets(packet *packets, size_t count, uint64_t shard, uint64_t shards, totals *sums) {
    if (shards > 1) {
        for (packet *p = packets; p < packets + count; p++) {
            p->key |= (uint64_t)(share_of(p, shards) != shard) << VOID_BIT;
        }
    }
    totals found = {INT64_MAX, 0, 0, 0};
    size_t kept = 0;
    for (; kept < count && !(packets[kept].key & BIT(VOID_BIT)); kept++) {
        add_up(&found, packets + kept);
    }
    /* With shards a branch for each packet would be mispredicted, so every one is moved, and some are overwritten. */
    size_t first_moved = kept;
    for (size_t i = kept; i < count; i++) {
        bool wanted = !(packets[i].key & BIT(VOID_BIT));
        move(packets + i, packets + kept);
        kept += wanted;
    }
    for (size_t i = first_moved; i < kept; i++) {
        add_up(&found, packets + i);
    }
    *sums = found;
    return kept;
}

void weir_hash_packets(const packet *from, size_t count, uint64_t secret, packet *to, totals *sums) {
    const round_keys keys = expand(secret);
    totals found = *sums;
    for (size_t i = 0; i < count; i++) {
        const packet *p = from + i;
        uint32_t hash =
            p->key & BIT(IPV6_BIT) ? hash_ipv6(WIDE(p), p->key, keys) : hash_ipv4(p->addresses, p->key, keys);
        add_up(&found, p);
        move(p, to + i);
        to[i].hash = hash;
    }
    *sums = found;
}
