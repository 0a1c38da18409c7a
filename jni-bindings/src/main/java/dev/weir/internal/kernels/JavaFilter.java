package dev.weir.internal.kernels;

import static dev.weir.internal.kernels.Layout.FILTER_LOOPS;
import static dev.weir.internal.kernels.Layout.FRAME_ADDRESS;
import static dev.weir.internal.kernels.Layout.FRAME_CAPTURED;
import static dev.weir.internal.kernels.Layout.FRAME_LENGTH;
import static dev.weir.internal.kernels.Layout.FRAME_WIRE;
import static dev.weir.internal.kernels.Layout.INSTRUCTION_CODE;
import static dev.weir.internal.kernels.Layout.INSTRUCTION_CONSTANT;
import static dev.weir.internal.kernels.Layout.INSTRUCTION_IF_FALSE;
import static dev.weir.internal.kernels.Layout.INSTRUCTION_IF_TRUE;
import static dev.weir.internal.kernels.Layout.INSTRUCTION_LENGTH;
import static org.agrona.UnsafeApi.getInt;
import static org.agrona.UnsafeApi.getLong;
import static org.agrona.UnsafeApi.putLong;

/** The twin of {@code native/filter.c}. It runs the program on one frame at a time. */
final class JavaFilter {
    private static final long MASK = 0xFFFFFFFFL;
    private static final int FROM_X = 0x08;
    private static final long FAULT = -1;
    private static final ThreadLocal<long[]> MEMORY = ThreadLocal.withInitial(() -> new long[16]);

    private JavaFilter() {}

    static int filter(long frames, int count, long program) {
        long[] memory = MEMORY.get();
        int kept = 0;
        for (int i = 0; i < count; i++) {
            long frame = frames + (long) i * FRAME_LENGTH;
            if (accepts(frame, program, memory)) {
                long to = frames + (long) kept++ * FRAME_LENGTH;
                for (int at = 0; at < FRAME_LENGTH; at += Long.BYTES) {
                    putLong(to + at, getLong(frame + at));
                }
            }
        }
        return kept;
    }

    private static boolean accepts(long frame, long program, long[] memory) {
        long a = 0;
        long x = 0;
        int loops = 0;
        for (long step = program; loops < FILTER_LOOPS && a != FAULT && x != FAULT; step += INSTRUCTION_LENGTH) {
            int code = getInt(step + INSTRUCTION_CODE);
            long k = getInt(step + INSTRUCTION_CONSTANT) & MASK;
            switch (code & 7) {
                case 0 -> a = load(code, k, x, frame, memory);
                case 1 -> x = load(code, k, x, frame, memory);
                case 2 -> memory[(int) k & 15] = a;
                case 3 -> memory[(int) k & 15] = x;
                case 4 -> a = calculate(code, a, (code & FROM_X) == 0 ? k : x);
                case 5 -> {
                    int distance = jump(step, code, a, (code & FROM_X) == 0 ? k : x);
                    loops += distance >>> 31;
                    step += (long) distance * INSTRUCTION_LENGTH;
                }
                case 6 -> {
                    return ((code & 0x18) == 0x10 ? a : k) != 0;
                }
                default -> {
                    if ((code & 0x80) == 0) {
                        x = a;
                    } else {
                        a = x;
                    }
                }
            }
        }
        return false;
    }

    private static long load(int code, long k, long x, long frame, long[] memory) {
        int width = 4 >>> ((code >>> 3) & 3);
        return switch (code & 0xE0) {
            case 0x00 -> k;
            case 0x20 -> field(frame, k, width);
            case 0x40 -> field(frame, x + k, width);
            case 0x60 -> memory[(int) k & 15];
            case 0x80 -> getInt(frame + FRAME_WIRE) & MASK;
            default -> k < getInt(frame + FRAME_CAPTURED) ? 4 * (field(frame, k, 1) & 0x0F) : FAULT;
        };
    }

    private static long field(long frame, long offset, int width) {
        if (offset + width > getInt(frame + FRAME_CAPTURED)) {
            return FAULT;
        }
        long at = getLong(frame + FRAME_ADDRESS) + offset;
        return width == 4 ? JavaBits.u32(at, true) : width == 2 ? JavaBits.be16(at) : JavaBits.u8(at);
    }

    private static long calculate(int code, long a, long operand) {
        return switch (code & 0xF0) {
            case 0x00 -> (a + operand) & MASK;
            case 0x10 -> (a - operand) & MASK;
            case 0x20 -> (a * operand) & MASK;
            case 0x30 -> operand == 0 ? FAULT : a / operand;
            case 0x40 -> a | operand;
            case 0x50 -> a & operand;
            case 0x60 -> operand < 32 ? (a << operand) & MASK : 0;
            case 0x70 -> operand < 32 ? a >>> operand : 0;
            case 0x80 -> -a & MASK;
            case 0x90 -> operand == 0 ? FAULT : a % operand;
            default -> a ^ operand;
        };
    }

    private static int jump(long step, int code, long a, long operand) {
        if ((code & 0xF0) == 0) {
            return getInt(step + INSTRUCTION_CONSTANT);
        }
        boolean taken =
                switch (code & 0xF0) {
                    case 0x10 -> a == operand;
                    case 0x20 -> a > operand;
                    case 0x30 -> a >= operand;
                    default -> (a & operand) != 0;
                };
        return getInt(step + (taken ? INSTRUCTION_IF_TRUE : INSTRUCTION_IF_FALSE));
    }
}
