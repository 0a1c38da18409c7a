/* Keeps what the packets say that no flow has counted. Each sieve is a filtered Space-Saving summary: a key without a
 * place has had at most what its cell has, and a key with one at most its `earlier` more than it has counted. */
#include "hash.h"
#include "weir.h"

/* A packet, or a flow that thinning has removed. */
typedef struct {
    cell size;
    int64_t first_seen, last_seen;
} item;

INLINE int64_t larger(int64_t a, int64_t b) { return a > b ? a : b; }

INLINE void add(cell *to, cell more) {
    to->packets += more.packets;
    to->bytes += more.bytes;
}

INLINE cell *cell_of(sieve *s, uint64_t hash) { return s->cells + (hash >> (32 - SIEVE_CELL_BITS)); }

INLINE int64_t at_most(const place *p) { return p->counted.bytes + p->earlier.bytes; }

/* Gives a key the place of its group's lightest, unless that may be heavier. Tells whether it did. */
static bool promote(sieve *s, const place *key) {
    size_t number = key->hash >> (32 - SIEVE_GROUP_BITS), lightest = 0;
    group *g = s->groups + number;
    place *places = s->keys[number];
    uint64_t free_places = bytes_equal(g->tags, 0);
    if (free_places != 0) {
        lightest = (size_t)__builtin_ctzll(free_places);
    } else {
        for (size_t i = 1; i < SIEVE_PLACES; i++) {
            lightest = at_most(places + i) < at_most(places + lightest) ? i : lightest;
        }
        const place *old = places + lightest;
        g->least = at_most(old);
        if (at_most(key) <= g->least) {
            return false;
        }
        cell *back = cell_of(s, old->hash);
        back->packets = larger(back->packets, old->counted.packets + old->earlier.packets);
        back->bytes = larger(back->bytes, g->least);
    }
    places[lightest] = *key;
    g->tags[lightest] = tag_of((uint32_t)key->hash);
    return true;
}

/* A flow's place takes only what continues that flow. Other keys have an `idle_timeout` of the greatest number. */
INLINE void sift(const missed *m, sieve *s, uint32_t hash, const uint64_t *words, uint64_t key, const item *it,
                 int64_t idle_timeout) {
    size_t number = hash >> (32 - SIEVE_GROUP_BITS);
    const group *g = s->groups + number;
    FOR_EACH_BIT(at, bytes_equal(g->tags, tag_of(hash))) {
        place *p = &s->keys[number][at];
        uint64_t difference = (p->hash ^ hash) | (p->key ^ key) | (p->words[0] ^ words[0]) | (p->words[1] ^ words[1]) |
                              (p->words[2] ^ words[2]) | (p->words[3] ^ words[3]);
        if (difference == 0 && it->first_seen - p->last_seen <= idle_timeout &&
            p->first_seen - it->last_seen <= idle_timeout) {
            add(&p->counted, it->size);
            p->first_seen = it->first_seen < p->first_seen ? it->first_seen : p->first_seen;
            p->last_seen = larger(p->last_seen, it->last_seen);
            return;
        }
    }
    /* A cell under twice the mean is background. Promoting from there would only churn the places in a flood. */
    cell *shared = cell_of(s, hash);
    int64_t bar = larger(g->least, m->bytes >> (SIEVE_CELL_BITS - 1));
    if (RARELY(shared->bytes + it->size.bytes > bar || g->tags[SIEVE_PLACES - 1] == 0)) {
        place new_key = {{words[0], words[1], words[2], words[3]}, key, it->size, *shared,
                         it->first_seen, it->last_seen, hash};
        if (promote(s, &new_key)) {
            return;
        }
    }
    add(shared, it->size);
}

INLINE void miss(missed *m, round_keys keys, const uint64_t *words, uint64_t key, const item *it) {
    uint64_t version = key & BIT(IPV6_BIT), protocol = key >> PROTOCOL_SHIFT & 0xFF;
    m->bytes += it->size.bytes;
    add(m->protocols + protocol, it->size);

    uint32_t hash = version ? hash_ipv6(words, key, keys) : hash_ipv4(words[1] << 32 | words[3], key, keys);
    if (m->window != INT64_MAX) {
        hash = hash_pair(hash, (uint64_t)(it->first_seen / m->window), keys);
    }
    sift(m, &m->flows, hash, words, key, it, m->idle_timeout);
    sift(m, &m->sources, hash_pair(words[0], words[1], keys), (uint64_t[]){words[0], words[1], 0, 0}, version, it,
         INT64_MAX);
    sift(m, &m->destinations, hash_pair(words[2], words[3], keys), (uint64_t[]){0, 0, words[2], words[3]}, version, it,
         INT64_MAX);
    if (port_mask(protocol) != 0) {
        uint64_t source = key >> 16 & 0xFFFF, destination = key & 0xFFFF;
        uint64_t port = protocol << PROTOCOL_SHIFT | (source < destination ? source : destination);
        sift(m, &m->ports, hash_pair(0, port, keys), (uint64_t[]){0, 0, 0, 0}, port, it, INT64_MAX);
    }
}

void weir_miss_packets(missed *m, const packet *packets, const uint32_t *numbers, size_t count) {
    const round_keys keys = expand(m->secret);
    for (size_t i = 0; i < count; i++) {
        const packet *p = packets + numbers[i];
        uint64_t words[] = {0, p->addresses >> 32, 0, (uint32_t)p->addresses};
        if (p->key & BIT(IPV6_BIT)) {
            memcpy(words, WIDE(p), WIDE_LENGTH);
        }
        miss(m, keys, words, p->key & KEY_BITS, &(item){{1, p->bytes}, p->time, p->time});
    }
}

void weir_miss_flows(missed *m, const uint64_t *columns, size_t count) {
    const round_keys keys = expand(m->secret);
    for (size_t row = 0; row < count; row++) {
#define COLUMN(name) columns[COLUMN_##name * COLUMN_STRIDE + row]
        const uint64_t words[] = {COLUMN(SRC_HIGH), COLUMN(SRC_LOW), COLUMN(DST_HIGH), COLUMN(DST_LOW)};
        uint64_t key = (uint64_t)(COLUMN(IP_VERSION) == 6) << IPV6_BIT | COLUMN(PROTOCOL) << PROTOCOL_SHIFT |
                       COLUMN(SRC_PORT) << 16 | COLUMN(DST_PORT);
        const item flow = {{(int64_t)COLUMN(PACKETS), (int64_t)COLUMN(BYTES)},
                           (int64_t)COLUMN(FIRST_SEEN), (int64_t)COLUMN(LAST_SEEN)};
        miss(m, keys, words, key, &flow);
#undef COLUMN
    }
}
