package dev.weir.export;

import dev.weir.Detail;
import dev.weir.export.Templates.Element;
import dev.weir.flow.BothEnds;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.internal.columns.Columns;
import dev.weir.internal.columns.Fields;
import dev.weir.internal.columns.FlowBatcher;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Packs flows into messages of sets, as IPFIX and NetFlow v9 both do. The templates follow the details of the first
 * metered flows, and of the first collected ones. For one thread, but for {@link #templates}, {@link #layouts} and
 * {@link #number}, which any thread may call once there is a message.
 *
 * <p>Collectors multiply counters by a sampling rate, while sample-and-hold corrects by adding. So the counters hold
 * the estimates, and the only rate that is stated is 1.
 */
abstract class MessageEncoder {
    /** Takes a finished message, which is valid only during the call and has no sequence number yet. */
    interface Outlet {
        void accept(byte[] message, int length, int records);
    }

    /** What a stream's owner chooses. A file is not for a collector, and is spared the fields that only those need. */
    record Settings(int maxLength, int domain, boolean forCollector) {}

    /**
     * What sets one format's messages apart. A few records have {@code longer} in place of {@code own}. Only IPFIX has
     * reverse elements and texts of any length.
     */
    record Format(
            boolean isIpfix,
            int headerLength,
            int templateSet,
            int setAlignment,
            List<Element> own,
            List<Element> longer) {}

    static final int MAX_MESSAGE = 65_535;
    static final int DEFAULT_DOMAIN = 1;
    /** A header's time ends in the year 2106. */
    static final long LAST_MILLIS = 1000 * 0xFFFFFFFFL;
    /** Flows end out of order by up to this much. A larger step back is a clock that was wrong. */
    static final long DISORDER_MILLIS = 900_000;

    static final int SET_HEADER = 4;

    private static final int NO_SET = -1;

    final int domain;

    private final Format format;
    private final Map<Integer, long[]> ownValues;
    private final Settings settings;
    private final Outlet outlet;
    private final ByteBuffer message;
    private volatile @Nullable RecordBuilder layout;
    private volatile @Nullable RecordBuilder collectedLayout;
    private @Nullable BothEnds bothEnds;
    private int length;
    private int setId = NO_SET;
    private int setStart;
    private int records;
    private long latestMillis;
    private long exportMillis;

    /** {@code ownValues} are the columns, by element, that the format works out itself. */
    MessageEncoder(Format format, Map<Integer, long[]> ownValues, Settings settings, Outlet outlet) {
        this.format = format;
        this.outlet = outlet;
        domain = settings.domain;
        this.ownValues = ownValues;
        this.settings = settings;
        message = ByteBuffer.allocate(settings.maxLength);
        length = format.headerLength;
    }

    /**
     * Readies one or more flows, from a row on, for the current message, marks those that need the longer record, and
     * returns where it stopped. It may first {@link #flush()}.
     */
    abstract int prepare(Columns columns, byte[] kinds, int from);

    abstract void putHeader(ByteBuffer out, int length, int recordCount, long exportSeconds);

    /** Corrects a copied header for a message of templates. */
    abstract void putSize(ByteBuffer out, int length, int recordCount);

    /** Sets a message's sequence number, given how many data records and messages its stream has carried before. */
    abstract void number(byte[] finished, long recordsBefore, long messagesBefore);

    final void addAll(FlowBatch flows) {
        if (flows.size() == 0) {
            return;
        }
        RecordBuilder known = flows.has(Detail.EXPORTER) ? collectedLayout : layout;
        RecordBuilder batch = known != null ? known : layOut(Fields.detailsOf(flows));
        if (flows.has(Detail.BIFLOW) && !batch.hasReverse) {
            bothEnds(batch).acceptAll(flows);
        } else {
            pack(batch, flows);
        }
    }

    private RecordBuilder layOut(Set<Detail> details) {
        if (!format.isIpfix) {
            details.remove(Detail.BIFLOW);
        }
        RecordBuilder made = new RecordBuilder(format, ownValues, settings, details, message.array());
        if (details.contains(Detail.EXPORTER)) {
            collectedLayout = made;
        } else {
            layout = made;
        }
        return made;
    }

    /** Without reverse elements, each direction is a record. */
    private BothEnds bothEnds(RecordBuilder batch) {
        if (bothEnds == null) {
            FlowBatcher direction = new FlowBatcher(flows -> pack(batch, flows));
            bothEnds = new BothEnds(direction, direction);
        }
        return bothEnds;
    }

    private void pack(RecordBuilder batch, FlowBatch flows) {
        batch.load(flows);
        for (int row = 0; row < flows.size(); ) {
            int end = prepare(batch.columns, batch.kinds, row);
            while (row < end) {
                if (!batch.fits(row, length)) {
                    flush();
                }
                int placed = place(batch, row, Math.min(end, row + RecordBuilder.AT_ONCE));
                batch.fill(row, placed);
                row = placed;
            }
        }
    }

    /** Makes room for records while the message has it, and returns the first row that got none. */
    private int place(RecordBuilder batch, int from, int to) {
        long[] lastSeen = batch.columns.of(FlowField.LAST_SEEN);
        int row = from;
        for (; row < to && batch.fits(row, length); row++) {
            if (batch.templates.firstId + batch.kinds[row] != setId) {
                startSet(batch.templates.firstId + batch.kinds[row]);
            }
            length = batch.place(row, length);
            latestMillis = Math.max(latestMillis, lastSeen[row]);
        }
        records += row - from;
        return row;
    }

    private void startSet(int id) {
        endSet();
        setId = id;
        setStart = length;
        message.putShort(length, (short) id);
        length += SET_HEADER;
    }

    private void endSet() {
        if (setId != NO_SET) {
            while ((length - setStart) % format.setAlignment != 0) {
                message.put(length++, (byte) 0);
            }
            message.putShort(setStart + 2, (short) (length - setStart));
            setId = NO_SET;
        }
    }

    /** Finishes the message, if it has a record. */
    final void flush() {
        if (records > 0) {
            endSet();
            int finished = length;
            int count = records;
            putHeader(message.rewind(), finished, count, nextExportSeconds());
            length = format.headerLength;
            records = 0;
            outlet.accept(message.array(), finished, count);
        }
    }

    /**
     * Messages go by packet time, so that they follow their flows and repeat from run to run. The time ascends, but a
     * flow from the future sets it for its own message only.
     */
    private long nextExportSeconds() {
        long latest = Math.min(latestMillis, LAST_MILLIS);
        latestMillis = 0;
        if (latest > exportMillis || exportMillis - latest > DISORDER_MILLIS) {
            exportMillis = latest;
        }
        return (exportMillis + 999) / 1000;
    }

    /** All the templates, in as few messages as hold them. They take another's header, so as to agree on the time. */
    final List<byte[]> templates(byte[] headerFrom) {
        List<byte[]> messages = new ArrayList<>();
        for (RecordBuilder known : new @Nullable RecordBuilder[] {layout, collectedLayout}) {
            if (known != null) {
                add(known.templates, headerFrom, messages);
            }
        }
        if (messages.isEmpty()) {
            add(new Templates(format, Set.of(), settings.forCollector), headerFrom, messages);
        }
        return messages;
    }

    /** It grows when there are new templates, which must go out before the next message. */
    final int layouts() {
        return (layout == null ? 0 : 1) + (collectedLayout == null ? 0 : 1);
    }

    private void add(Templates templates, byte[] headerFrom, List<byte[]> messages) {
        for (int kind = 0; kind < templates.kinds(); ) {
            ByteBuffer out = ByteBuffer.allocate(message.capacity());
            out.put(headerFrom, 0, format.headerLength);
            out.putShort((short) format.templateSet).putShort((short) 0);
            int first = kind;
            while (kind < templates.kinds() && templates.encoded(kind).length <= out.remaining()) {
                out.put(templates.encoded(kind++));
            }
            out.putShort(format.headerLength + 2, (short) (out.position() - format.headerLength));
            putSize(out, out.position(), kind - first);
            messages.add(Arrays.copyOf(out.array(), out.position()));
        }
    }
}
