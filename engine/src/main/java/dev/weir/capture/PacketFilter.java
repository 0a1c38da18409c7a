package dev.weir.capture;

import static dev.weir.internal.kernels.Layout.INSTRUCTION_CODE;
import static dev.weir.internal.kernels.Layout.INSTRUCTION_CONSTANT;
import static dev.weir.internal.kernels.Layout.INSTRUCTION_IF_FALSE;
import static dev.weir.internal.kernels.Layout.INSTRUCTION_IF_TRUE;
import static dev.weir.internal.kernels.Layout.INSTRUCTION_LENGTH;

import dev.weir.internal.kernels.Kernels;
import java.nio.ByteBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** A classic BPF program that libpcap compiled, laid out for the kernels, which write in it. For one thread. */
final class PacketFilter {
    private final UnsafeBuffer program;
    private final int length;

    /** Takes the instructions as {@code FilterCompiler} gives them. */
    PacketFilter(int[] instructions) {
        length = instructions.length / 4;
        program = new UnsafeBuffer(ByteBuffer.allocateDirect(length * INSTRUCTION_LENGTH));
        for (int i = 0; i < length; i++) {
            program.putInt(i * INSTRUCTION_LENGTH + INSTRUCTION_CODE, instructions[4 * i]);
            program.putInt(i * INSTRUCTION_LENGTH + INSTRUCTION_IF_TRUE, instructions[4 * i + 1]);
            program.putInt(i * INSTRUCTION_LENGTH + INSTRUCTION_IF_FALSE, instructions[4 * i + 2]);
            program.putInt(i * INSTRUCTION_LENGTH + INSTRUCTION_CONSTANT, instructions[4 * i + 3]);
        }
    }

    /** Keeps the frames that match, and returns how many. */
    int apply(Kernels kernels, long frames, int count) {
        return kernels.filterFrames(frames, count, program.addressOffset(), length);
    }
}
