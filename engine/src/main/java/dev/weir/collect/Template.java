package dev.weir.collect;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A template as one source port defined it, compiled to a plan for either flows or options. */
final class Template {
    static final int FIRST_ID = 256;

    /** The scopes of a template for flows. A NetFlow v9 options template may have 0. */
    static final int NO_OPTIONS = -1;

    private static final int PLAN_BYTES = 1100;
    private static final int LONG_LENGTH = 255;

    final int id;
    final int port;
    final int scopes;
    final byte[] definition;
    final @Nullable FlowPlan flows;
    final @Nullable OptionsPlan options;

    /** Of a flattened record. */
    final int length;

    private final int[] runs;
    long usedNanos;

    /** An earlier definition of the same id, from another port. */
    @Nullable
    Template older;

    /** Throws {@link IllegalArgumentException} if no record can have this layout. */
    Template(ExportProtocol protocol, int id, int port, int scopes, byte[] definition) {
        RecordLayout layout = new RecordLayout(protocol, scopes, definition);
        this.id = id;
        this.port = port;
        this.scopes = scopes;
        this.definition = definition;
        length = layout.length;
        runs = layout.runs;
        flows = scopes == NO_OPTIONS ? new FlowPlan(layout, false) : null;
        options = scopes == NO_OPTIONS ? null : new OptionsPlan(layout);
    }

    boolean isDefinedAs(int otherScopes, byte[] bytes, int from, int to) {
        return scopes == otherScopes && Arrays.equals(definition, 0, definition.length, bytes, from, to);
    }

    /** No less than the heap that it takes. */
    int bytes() {
        return PLAN_BYTES + definition.length + Integer.BYTES * runs.length;
    }

    /** Where a set's first record is, after {@link #prepare}. The others follow at every {@link #length}. */
    int first(int from) {
        return runs.length == 1 ? from : Message.SCRATCH;
    }

    /** Counts a set's whole records, and flattens them if their length varies. What is left over is padding. */
    int prepare(Message message, int from, int to) {
        if (runs.length == 1) {
            return (to - from) / length;
        }
        int count = 0;
        for (int at = flatten(message, from, to, 0); at >= 0; at = flatten(message, at, to, count)) {
            count++;
        }
        return count;
    }

    /** Returns where the record ends, or -1 if the set ends first. */
    private int flatten(Message message, int from, int end, int record) {
        byte[] bytes = message.bytes;
        int at = from;
        int into = Message.SCRATCH + record * length;
        for (int run = 0; at + runs[run] <= end; run++) {
            System.arraycopy(bytes, at, bytes, into, runs[run]);
            at += runs[run];
            into += runs[run];
            if (run == runs.length - 1) {
                return at;
            }
            int size = message.u8(at++);
            if (size == LONG_LENGTH) {
                size = message.u16(at);
                at += Short.BYTES;
            }
            bytes[into++] = (byte) (at >>> Byte.SIZE);
            bytes[into++] = (byte) at;
            bytes[into++] = (byte) (size >>> Byte.SIZE);
            bytes[into++] = (byte) size;
            at += size;
        }
        return -1;
    }
}
