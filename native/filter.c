/* Runs a classic BPF program on 64 frames at once. Each instruction has a mask of the frames that have reached it, so
 * it is interpreted once for all of them, and a jump only splits a mask. */
#include "bits.h"
#include "weir.h"

enum { LANES = 64 };
enum { LOAD_A, LOAD_X, STORE_A, STORE_X, ARITHMETIC, JUMP, RETURN, MOVE };
enum { CONSTANT = 0x00, ABSOLUTE = 0x20, INDEXED = 0x40, MEMORY = 0x60, WIRE_LENGTH = 0x80, FROM_X = 0x08 };

typedef struct {
    uint32_t a[LANES], x[LANES], memory[16][LANES];
} registers;

/* These return the lanes that go on. A read past the frame, or a division by zero, refuses it. */
INLINE uint64_t load_field(const frame *frames, uint64_t lanes, uint64_t offset, const uint32_t *index, size_t width,
                           uint32_t *into) {
    FOR_EACH_BIT(lane, lanes) {
        uint64_t at = offset + (index != NULL ? index[lane] : 0);
        if (RARELY(at + width > frames[lane].captured)) {
            lanes &= ~BIT(lane);
            continue;
        }
        const uint8_t *field = frames[lane].address + at;
        into[lane] = (uint32_t)(width == 4 ? u32(field, true) : width == 2 ? be16(field) : *field);
    }
    return lanes;
}

INLINE uint64_t load_sized(const frame *frames, uint64_t lanes, const instruction *step, const uint32_t *index,
                           uint32_t *into) {
    switch (step->code & 0x18) {
    case 0x00: return load_field(frames, lanes, step->constant, index, 4, into);
    case 0x08: return load_field(frames, lanes, step->constant, index, 2, into);
    default: return load_field(frames, lanes, step->constant, index, 1, into);
    }
}

static void copy(uint64_t lanes, const uint32_t *from, uint32_t *into) {
    FOR_EACH_BIT(lane, lanes) { into[lane] = from[lane]; }
}

static uint64_t load(const frame *frames, uint64_t lanes, const instruction *step, registers *r, uint32_t *into) {
    switch (step->code & 0xE0) {
    case ABSOLUTE: return load_sized(frames, lanes, step, NULL, into);
    case INDEXED: return load_sized(frames, lanes, step, r->x, into);
    case MEMORY: copy(lanes, r->memory[step->constant & 15], into); return lanes;
    case CONSTANT: FOR_EACH_BIT(lane, lanes) { into[lane] = step->constant; } return lanes;
    case WIRE_LENGTH: FOR_EACH_BIT(lane, lanes) { into[lane] = frames[lane].wire; } return lanes;
    default: /* The length of an IPv4 header. */
        lanes = load_field(frames, lanes, step->constant, NULL, 1, into);
        FOR_EACH_BIT(lane, lanes) { into[lane] = 4 * (into[lane] & 0x0F); }
        return lanes;
    }
}

static uint64_t calculate(uint64_t lanes, const instruction *step, registers *r) {
    FOR_EACH_BIT(lane, lanes) {
        uint32_t *a = r->a + lane, operand = step->code & FROM_X ? r->x[lane] : step->constant;
        uint32_t operation = step->code & 0xF0;
        if (operand == 0 && (operation == 0x30 || operation == 0x90)) {
            lanes &= ~BIT(lane);
            continue;
        }
        switch (operation) {
        case 0x00: *a += operand; break;
        case 0x10: *a -= operand; break;
        case 0x20: *a *= operand; break;
        case 0x30: *a /= operand; break;
        case 0x40: *a |= operand; break;
        case 0x50: *a &= operand; break;
        case 0x60: *a = operand < 32 ? *a << operand : 0; break;
        case 0x70: *a = operand < 32 ? *a >> operand : 0; break;
        case 0x80: *a = -*a; break;
        case 0x90: *a %= operand; break;
        default: *a ^= operand;
        }
    }
    return lanes;
}

/* Tests every lane, active or not, as such loops become vector instructions. */
INLINE uint64_t compare(uint32_t condition, const uint32_t *a, const uint32_t *x, uint32_t constant) {
    uint8_t holds[LANES];
#define TEST(expression)                                 \
    for (size_t lane = 0; lane < LANES; lane++) {        \
        uint32_t b = x != NULL ? x[lane] : constant;     \
        holds[lane] = (expression);                      \
    }                                                    \
    break
    switch (condition) {
    case 0x10: TEST(a[lane] == b);
    case 0x20: TEST(a[lane] > b);
    case 0x30: TEST(a[lane] >= b);
    default: TEST((a[lane] & b) != 0);
    }
#undef TEST
    uint64_t mask = 0;
    for (size_t lane = 0; lane < LANES; lane += 8) {
        uint64_t bytes;
        memcpy(&bytes, holds + lane, sizeof bytes);
        mask |= bits_of_bytes(bytes) << lane;
    }
    return mask;
}

/* Tells whether it jumped back. */
static bool jump(uint64_t lanes, instruction *step, const registers *r) {
    uint32_t condition = step->code & 0xF0;
    if (condition == 0) {
        step[1 + (int32_t)step->constant].waiting |= lanes;
        return (int32_t)step->constant < 0;
    }
    uint64_t taken = step->code & FROM_X ? compare(condition, r->a, r->x, 0)
                                         : compare(condition, r->a, NULL, step->constant);
    step[1 + step->if_true].waiting |= lanes & taken;
    step[1 + step->if_false].waiting |= lanes & ~taken;
    return false;
}

/* One pass down the program. Tells whether some frames wait for another. */
static bool sweep(const frame *frames, instruction *program, size_t length, registers *r, uint64_t *accepted) {
    bool again = false;
    for (instruction *step = program; step < program + length; step++) {
        uint64_t lanes = step->waiting;
        if (lanes == 0) {
            continue;
        }
        step->waiting = 0;
        switch (step->code & 7) {
        case LOAD_A: lanes = load(frames, lanes, step, r, r->a); break;
        case LOAD_X: lanes = load(frames, lanes, step, r, r->x); break;
        case STORE_A: copy(lanes, r->a, r->memory[step->constant & 15]); break;
        case STORE_X: copy(lanes, r->x, r->memory[step->constant & 15]); break;
        case ARITHMETIC: lanes = calculate(lanes, step, r); break;
        case JUMP: again |= jump(lanes, step, r); continue;
        case RETURN:
            *accepted |= lanes & ((step->code & 0x18) == 0x10 ? compare(0x20, r->a, NULL, 0)
                                                              : -(uint64_t)(step->constant != 0));
            continue;
        default: step->code & 0x80 ? copy(lanes, r->x, r->a) : copy(lanes, r->a, r->x);
        }
        step[1].waiting |= lanes;
    }
    return again;
}

size_t weir_filter_frames(frame *frames, size_t count, instruction *program, size_t length) {
    registers r;
    memset(r.memory, 0, sizeof r.memory);
    size_t kept = 0;
    for (size_t first = 0; first < count; first += LANES) {
        memset(r.a, 0, sizeof r.a);
        memset(r.x, 0, sizeof r.x);
        program->waiting = count - first < LANES ? BIT(count - first) - 1 : UINT64_MAX;
        uint64_t accepted = 0;
        for (size_t loops = 1; sweep(frames + first, program, length, &r, &accepted); loops++) {
            if (loops == FILTER_LOOPS) {
                for (size_t i = 0; i < length; i++) {
                    program[i].waiting = 0;
                }
            }
        }
        FOR_EACH_BIT(lane, accepted) { frames[kept++] = frames[first + lane]; }
    }
    return kept;
}
