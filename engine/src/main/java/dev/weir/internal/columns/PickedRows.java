package dev.weir.internal.columns;

import static org.agrona.UnsafeApi.getLong;
import static org.agrona.UnsafeApi.putLong;

import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.internal.FlowAccess;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Makes a batch of those rows of a collected batch that go to one bin, with the changes of cutting and sampling. */
@SuppressWarnings("EnumOrdinal") // Only as places in arrays, which are never stored.
final class PickedRows {
    /** A row's place in the bin, and then the values of {@link FlowPiece} in their order, and its probability. */
    private static final int CHANGE_LENGTH = 8;
    /** The fields that cutting and sampling write. */
    private static final FlowField[] CHANGED = {
        FlowField.FIRST_SEEN,
        FlowField.LAST_SEEN,
        FlowField.PACKETS,
        FlowField.BYTES,
        FlowField.RESIDUAL_PACKETS,
        FlowField.RESIDUAL_BYTES,
        FlowField.PACKETS_VARIANCE,
        FlowField.BYTES_VARIANCE,
        FlowField.RECORD_PROBABILITY,
        FlowField.SAMPLING_PROBABILITY
    };

    private final FlowRows picked = new FlowRows(FlowRows.COLLECTED);
    private final FlowField[] numbers = Arrays.stream(FlowField.values())
            .filter(field -> picked.address(field) != 0)
            .toArray(FlowField[]::new);
    private final FlowField[] texts = Arrays.stream(FlowField.values())
            .filter(field -> picked.strings(field) != null)
            .toArray(FlowField[]::new);
    private final long[] addresses = new long[FlowField.values().length];
    private final @Nullable String[][] strings = new String[texts.length][];
    /** Whether a column is the same all through the batch at hand. Known from the batch's first pick on. */
    private final boolean[] constant = new boolean[addresses.length];
    /** How many of a picked column's cells are known to be the same as its first, which spares writing them. */
    private final int[] alike = new int[addresses.length];

    private @Nullable FlowBatch source;
    private boolean examined;

    /** The batch from which rows are picked from now on. */
    @SuppressWarnings("ReferenceEquality")
    void from(FlowBatch flows) {
        examined = false;
        if (flows != source) {
            source = flows;
            for (FlowField field : numbers) {
                addresses[field.ordinal()] = FlowAccess.inside().address(flows, field.ordinal());
            }
            for (int i = 0; i < texts.length; i++) {
                strings[i] = FlowAccess.inside().strings(flows, texts[i].ordinal());
            }
        }
    }

    /** Where a field's first cell lies in that batch. */
    long address(FlowField field) {
        return addresses[field.ordinal()];
    }

    /** Notes that the row which the bin gets next is only this piece of a flow, kept with this probability. */
    static void change(FlowBin bin, FlowPiece piece, double kept) {
        int at = bin.changesLength;
        if (at == bin.changes.length) {
            bin.changes = Arrays.copyOf(bin.changes, Math.max(16 * CHANGE_LENGTH, 2 * at));
        }
        long[] changes = bin.changes;
        changes[at] = bin.count;
        changes[at + 1] = piece.first;
        changes[at + 2] = piece.last;
        changes[at + 3] = piece.packets;
        changes[at + 4] = piece.bytes;
        changes[at + 5] = Double.doubleToRawLongBits(piece.packetsVariance);
        changes[at + 6] = Double.doubleToRawLongBits(piece.bytesVariance);
        changes[at + 7] = Double.doubleToRawLongBits(kept);
        bin.changesLength += CHANGE_LENGTH;
    }

    FlowBatch pick(FlowBin bin) {
        for (FlowField field : numbers) {
            int column = field.ordinal();
            if (!examined) {
                constant[column] = FlowAccess.inside().isConstant(Objects.requireNonNull(source), column);
            }
            boolean isThere =
                    constant[column] && alike[column] >= bin.count && picked.get(field, 0) == getLong(address(field));
            if (!isThere) {
                gather(address(field), picked.address(field), bin.rows, bin.count);
                alike[column] = constant[column] ? bin.count : 0;
            }
        }
        examined = true;
        for (int i = 0; i < texts.length; i++) {
            gather(strings[i], picked.strings(texts[i]), bin.rows, bin.count);
        }
        for (int at = 0; at < bin.changesLength; at += CHANGE_LENGTH) {
            apply(bin.changes, at);
        }
        for (int i = 0; bin.changesLength > 0 && i < CHANGED.length; i++) {
            alike[CHANGED[i].ordinal()] = 0;
        }
        picked.resize(bin.count);
        return picked.batch();
    }

    private static void gather(long from, long to, int[] rows, int count) {
        for (int i = 0; i < count; i++) {
            putLong(to + (long) i * Long.BYTES, getLong(from + (long) rows[i] * Long.BYTES));
        }
    }

    /** Storing a reference costs more than comparing one, and most cells already hold the right one. */
    @SuppressWarnings({"ReferenceEquality", "StringEquality"})
    private static void gather(@Nullable String[] from, @Nullable String[] to, int[] rows, int count) {
        for (int i = 0; i < count; i++) {
            String text = from[rows[i]];
            if (to[i] != text) {
                to[i] = text;
            }
        }
    }

    private void apply(long[] changes, int at) {
        int row = (int) changes[at];
        long packets = changes[at + 3];
        long whole = picked.get(FlowField.PACKETS, row);
        if (packets != whole) {
            // One residual packet stands in for flows that another Weir missed, which a mere piece must not do.
            long residual = picked.get(FlowField.RESIDUAL_PACKETS, row);
            long least = Math.min(residual, residual == whole ? 1 : 2);
            long part = Math.round((double) residual * (double) packets / (double) whole);
            picked.set(FlowField.RESIDUAL_PACKETS, row, Math.max(least, part));
        }
        picked.set(FlowField.FIRST_SEEN, row, changes[at + 1]);
        picked.set(FlowField.LAST_SEEN, row, changes[at + 2]);
        picked.set(FlowField.PACKETS, row, packets);
        picked.set(FlowField.BYTES, row, changes[at + 4]);
        picked.setReal(FlowField.RESIDUAL_BYTES, row, (double) changes[at + 4]);
        picked.set(FlowField.PACKETS_VARIANCE, row, changes[at + 5]);
        picked.set(FlowField.BYTES_VARIANCE, row, changes[at + 6]);
        double kept = Double.longBitsToDouble(changes[at + 7]);
        if (kept < 1) {
            Scaling.thin(picked, row, kept);
        }
    }
}
