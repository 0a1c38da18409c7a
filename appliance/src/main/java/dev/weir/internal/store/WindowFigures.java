package dev.weir.internal.store;

import dev.weir.Estimate;
import dev.weir.estimate.Summary;
import dev.weir.internal.SampleWeights;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A summary without its top lists and keys, in a form that costs next to nothing to read. The fields follow each other
 * as in {@link #pack}, big-endian. The values of a list take as many bytes as its largest, and are read in place.
 *
 * <pre>
 * list:  | length: 4 | bytes a value: 1, or 9 for doubles that are not whole | value ... |
 * </pre>
 */
final class WindowFigures {
    private static final int RAW_DOUBLES = 9;
    private static final List<Totals.Ending> ENDINGS = List.of(Totals.Ending.values());

    private final ByteBuffer in;

    private WindowFigures(ByteBuffer in) {
        this.in = in;
    }

    static byte[] pack(WindowSummary window) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        DataOutputStream out = new DataOutputStream(bytes);
        putTotals(out, window.totals());
        out.writeLong(window.records());
        out.writeLong(window.lostRecords());
        putEstimate(out, window.flows());
        out.writeInt(window.sizeHistogram().size());
        for (Summary.SizeBin bin : window.sizeHistogram()) {
            putLongs(out, List.of(bin.min(), bin.max()));
            putEstimate(out, bin.flows());
        }
        putDoubles(out, window.slotFlows());
        putDoubles(out, window.slotFlowVariances());
        out.writeBoolean(window.countsMissed());
        out.writeBoolean(window.surge());
        SampleWeights weights = window.weights();
        out.writeBoolean(weights != null);
        if (weights != null) {
            out.writeDouble(weights.flows());
            out.writeDouble(weights.packets());
            out.writeDouble(weights.bytes());
            out.writeBoolean(weights.flowsOnlySeen());
        }
        return bytes.toByteArray();
    }

    private static void putTotals(DataOutputStream out, Totals totals) throws IOException {
        putTime(out, totals.from());
        putTime(out, totals.until());
        out.writeByte(ENDINGS.indexOf(totals.ending()));
        out.writeLong(totals.packets());
        out.writeLong(totals.bytes());
        out.writeLong(totals.largestPacketBytes());
        out.writeDouble(totals.lowestProbability());
        out.writeLong(totals.droppedFrames());
        putLongs(out, totals.slotPackets());
        putLongs(out, totals.slotBytes());
        Totals.ReplayMark mark = totals.replayed();
        out.writeBoolean(mark != null);
        if (mark != null) {
            byte[] digest = mark.digest().getBytes(StandardCharsets.UTF_8);
            out.writeLong(mark.packets());
            out.writeInt(digest.length);
            out.write(digest);
        }
        out.writeInt(totals.outagesOrNone().size());
        for (Outage outage : totals.outagesOrNone()) {
            putTime(out, outage.from());
            putTime(out, outage.to());
        }
        Totals.Collected collected = totals.collected();
        out.writeBoolean(collected != null);
        if (collected != null) {
            out.writeBoolean(collected.late());
            out.writeDouble(collected.packetsVariance());
            out.writeDouble(collected.bytesVariance());
            putDoubles(out, collected.slotPacketVariances());
            putDoubles(out, collected.slotByteVariances());
            out.writeLong(collected.droppedDatagrams());
            out.writeLong(collected.missedBySequence());
            out.writeLong(collected.undecoded());
            out.writeLong(collected.flowsWithoutRate());
            out.writeBoolean(collected.lossSuspected());
        }
    }

    private static void putTime(DataOutputStream out, Instant time) throws IOException {
        out.writeLong(time.getEpochSecond());
        out.writeInt(time.getNano());
    }

    private static void putEstimate(DataOutputStream out, Estimate value) throws IOException {
        putDoubles(out, List.of(value.estimate(), value.low(), value.high()));
    }

    private static void putLongs(DataOutputStream out, List<Long> values) throws IOException {
        long bits = 0;
        for (long value : values) {
            bits |= value;
        }
        int width = Long.BYTES - Long.numberOfLeadingZeros(bits) / Byte.SIZE;
        out.writeInt(values.size());
        out.writeByte(width);
        for (long value : values) {
            for (int at = width - 1; at >= 0; at--) {
                out.writeByte((int) (value >>> (at * Byte.SIZE)));
            }
        }
    }

    private static void putDoubles(DataOutputStream out, List<Double> values) throws IOException {
        if (values.stream().allMatch(value -> value.equals((double) value.longValue()))) {
            putLongs(out, values.stream().map(Double::longValue).toList());
            return;
        }
        out.writeInt(values.size());
        out.writeByte(RAW_DOUBLES);
        for (double value : values) {
            out.writeDouble(value);
        }
    }

    /** Its top lists are empty, and say that any key may have all its bytes. */
    static WindowSummary unpack(byte[] packed, WindowId id, String flowsChecksum, @Nullable List<String> details) {
        WindowFigures from = new WindowFigures(ByteBuffer.wrap(packed));
        Totals totals = from.totals();
        List<Double> unlisted = Collections.nCopies(Tops.KEYS.size(), (double) totals.bytes());
        return new WindowSummary(
                id,
                totals,
                from.in.getLong(),
                from.in.getLong(),
                from.estimate(),
                from.histogram(),
                from.doubles(),
                from.doubles(),
                new Tops(List.of(), List.of(), List.of(), List.of(), unlisted),
                null,
                from.flag(),
                from.flag(),
                null,
                null,
                flowsChecksum,
                details,
                from.weights());
    }

    private Totals totals() {
        return new Totals(
                time(),
                time(),
                ENDINGS.get(in.get()),
                in.getLong(),
                in.getLong(),
                in.getLong(),
                in.getDouble(),
                in.getLong(),
                new Longs(in),
                new Longs(in),
                flag() ? new Totals.ReplayMark(in.getLong(), text()) : null,
                outages(),
                flag() ? collected() : null);
    }

    private Totals.Collected collected() {
        return new Totals.Collected(
                flag(),
                in.getDouble(),
                in.getDouble(),
                doubles(),
                doubles(),
                in.getLong(),
                in.getLong(),
                in.getLong(),
                in.getLong(),
                flag());
    }

    private @Nullable SampleWeights weights() {
        return flag() ? new SampleWeights(in.getDouble(), in.getDouble(), in.getDouble(), flag()) : null;
    }

    private List<Outage> outages() {
        List<Outage> outages = new ArrayList<>();
        for (int left = in.getInt(); left > 0; left--) {
            outages.add(new Outage(time(), time()));
        }
        return outages;
    }

    private List<Summary.SizeBin> histogram() {
        List<Summary.SizeBin> bins = new ArrayList<>();
        for (int left = in.getInt(); left > 0; left--) {
            Longs ends = new Longs(in);
            bins.add(new Summary.SizeBin(ends.at(0), ends.at(1), estimate()));
        }
        return bins;
    }

    private Estimate estimate() {
        List<Double> values = doubles();
        return new Estimate(values.get(0), values.get(1), values.get(2));
    }

    private Instant time() {
        return Instant.ofEpochSecond(in.getLong(), in.getInt());
    }

    private boolean flag() {
        return in.get() != 0;
    }

    private String text() {
        int length = in.getInt();
        int at = in.position();
        in.position(at + length);
        return StandardCharsets.UTF_8.decode(in.slice(at, length)).toString();
    }

    private List<Double> doubles() {
        Longs values = new Longs(in);
        return new AbstractList<>() {
            @Override
            public Double get(int index) {
                return values.raw ? Double.longBitsToDouble(values.at(index)) : (double) values.at(index);
            }

            @Override
            public int size() {
                return values.size;
            }
        };
    }

    private static final class Longs extends AbstractList<Long> {
        private final byte[] bytes;
        private final int size;
        private final boolean raw;
        private final int width;
        private final int offset;

        @SuppressWarnings("ByteBufferBackingArray") // It wraps a whole array.
        Longs(ByteBuffer in) {
            bytes = in.array();
            size = in.getInt();
            int form = in.get();
            raw = form == RAW_DOUBLES;
            width = Math.min(form, Long.BYTES);
            offset = in.position();
            in.position(offset + size * width);
        }

        long at(int index) {
            int from = offset + Objects.checkIndex(index, size) * width;
            long value = 0;
            for (int i = 0; i < width; i++) {
                value = value << Byte.SIZE | (bytes[from + i] & 0xFF);
            }
            return value;
        }

        @Override
        public Long get(int index) {
            return at(index);
        }

        @Override
        public int size() {
            return size;
        }
    }
}
