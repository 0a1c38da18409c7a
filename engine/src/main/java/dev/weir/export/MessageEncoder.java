package dev.weir.export;

import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.internal.columns.Columns;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Packs flows into messages of sets, as IPFIX and NetFlow v9 both do. It first gives each record its place, and then
 * fills the records in, one field at a time. For one thread, but for {@link #templates} and {@link #number}, which any
 * thread may call.
 *
 * <pre>
 * | two addresses | the common elements | the format's own | the probability, if the template is for sampled flows |
 * </pre>
 *
 * <p>Collectors multiply counters by a sampling rate, while sample-and-hold corrects by adding. So the counters hold
 * the estimates, and no field states a rate.
 */
abstract class MessageEncoder {
    /** Takes a finished message, which is valid only during the call and has no sequence number yet. */
    interface Outlet {
        void accept(byte[] message, int length, int records);
    }

    /** A field as a template names it. */
    record Element(FlowField field, int id, int length) {
        Element(FlowField field, int length) {
            this(field, field.ipfixElement(), length);
        }
    }

    /** What sets one format's messages apart. */
    record Format(int headerLength, int setAlignment, List<Element> ownElements, boolean statesProbability) {}

    static final int MAX_MESSAGE = 65_535;

    private static final int FIRST_TEMPLATE = 256;
    // A template's number, less the first, is made of these bits.
    private static final int IPV6 = 1;
    private static final int SAMPLED = 2;
    private static final int NO_SET = -1;
    private static final int SET_HEADER = 4;
    private static final int MAX_RECORD = 80;
    /** So many records stay in the first-level cache from one field to the next. */
    private static final int RECORDS_AT_ONCE = 256;

    private static final List<Element> IPV4_ADDRESSES =
            List.of(new Element(FlowField.SRC_IP, 4), new Element(FlowField.DST_IP, 4));
    private static final List<Element> IPV6_ADDRESSES =
            List.of(new Element(FlowField.SRC_IP, 27, 16), new Element(FlowField.DST_IP, 28, 16));
    private static final List<Element> COMMON = List.of(
            new Element(FlowField.SRC_PORT, 2),
            new Element(FlowField.DST_PORT, 2),
            new Element(FlowField.PACKETS, 8),
            new Element(FlowField.BYTES, 8),
            new Element(FlowField.PROTOCOL, 1));
    private static final Element PROBABILITY = new Element(FlowField.SAMPLING_PROBABILITY, 8);

    /** The batch in hand, with its times in milliseconds. */
    final Columns columns;
    /** Messages go by packet time, so that export times ascend, follow their flows, and repeat from run to run. */
    long latestMillis;

    private final Format format;
    private final Outlet outlet;
    private final ByteBuffer message;
    private final RecordPlaces places;
    /** A message that is longer may not have room for another record. */
    private final int fullLength;

    private final Element[] elements;
    private final int[] recordLengths;
    private final WholeCounts packets = new WholeCounts(FlowField.PACKETS, FlowField.ESTIMATED_PACKETS);
    private final WholeCounts bytes = new WholeCounts(FlowField.BYTES, FlowField.ESTIMATED_BYTES);
    private boolean withProbabilities;
    private int length;
    private int setKind = NO_SET;
    private int setStart;
    private int records;

    MessageEncoder(Format format, int maxLength, Outlet outlet) {
        this.format = format;
        this.outlet = outlet;
        message = ByteBuffer.allocate(maxLength);
        places = new RecordPlaces(message.array());
        length = format.headerLength;
        fullLength = maxLength - (SET_HEADER + MAX_RECORD + 2 * format.setAlignment);
        List<Element> plain = template(0);
        elements = plain.subList(IPV4_ADDRESSES.size(), plain.size()).toArray(new Element[0]);
        recordLengths = new int[format.statesProbability ? 2 * SAMPLED : SAMPLED];
        List<FlowField> fields = new ArrayList<>(List.of(PROBABILITY.field));
        for (int kind = 0; kind < recordLengths.length; kind++) {
            for (Element element : template(kind)) {
                recordLengths[kind] += element.length;
                fields.add(element.field);
            }
        }
        columns = new Columns(fields);
    }

    private List<Element> template(int kind) {
        List<Element> template = new ArrayList<>((kind & IPV6) == 0 ? IPV4_ADDRESSES : IPV6_ADDRESSES);
        template.addAll(COMMON);
        template.addAll(format.ownElements);
        if ((kind & SAMPLED) != 0) {
            template.add(PROBABILITY);
        }
        return template;
    }

    /**
     * Puts the times of one or more flows, from a row on, on the clock of the current message, and returns where it
     * stopped. It may first {@link #flush()}.
     */
    abstract int setClock(int from);

    abstract void putHeader(ByteBuffer out, int length, int recordCount);

    /** A message of all the templates, with the header of another, so that the two agree on the time. */
    abstract byte[] templates(byte[] headerFrom);

    /** Sets a message's sequence number, given how many data records and messages its stream has carried before. */
    abstract void number(byte[] finished, long recordsBefore, long messagesBefore);

    final void addAll(FlowBatch flows) {
        columns.load(flows);
        boolean sampled = columns.anySampled();
        if (sampled) {
            packets.replaceSampled(flows, columns);
            bytes.replaceSampled(flows, columns);
        }
        withProbabilities = sampled && format.statesProbability;
        toMillis(columns.of(FlowField.FIRST_SEEN), flows.size());
        toMillis(columns.of(FlowField.LAST_SEEN), flows.size());
        for (int row = 0; row < flows.size(); ) {
            int end = setClock(row);
            while (row < end) {
                if (length > fullLength) {
                    flush();
                }
                int placed = place(row, Math.min(end, row + RECORDS_AT_ONCE));
                fill(row, placed);
                row = placed;
            }
        }
    }

    private static void toMillis(long[] times, int count) {
        for (int row = 0; row < count; row++) {
            times[row] /= 1_000_000;
        }
    }

    /** Makes room for records while the message has it, and returns the first row that got none. */
    private int place(int from, int to) {
        long[] versions = columns.of(FlowField.IP_VERSION);
        long[] lastSeen = columns.of(FlowField.LAST_SEEN);
        long[] probabilities = columns.of(PROBABILITY.field);
        int row = from;
        for (; row < to && length <= fullLength; row++) {
            boolean sampled = withProbabilities && Double.longBitsToDouble(probabilities[row]) < 1;
            int kind = (versions[row] == 6 ? IPV6 : 0) | (sampled ? SAMPLED : 0);
            if (kind != setKind) {
                startSet(kind);
            }
            places.set(row, length);
            length += recordLengths[kind];
            latestMillis = Math.max(latestMillis, lastSeen[row]);
        }
        records += row - from;
        return row;
    }

    private void fill(int from, int to) {
        places.putAddresses(columns, from, to);
        int offset = 0;
        for (Element element : elements) {
            places.put(columns.of(element.field), from, to, offset, element.length);
            offset += element.length;
        }
        if (withProbabilities) {
            places.putProbabilities(columns.of(PROBABILITY.field), from, to, offset);
        }
    }

    private void startSet(int kind) {
        endSet();
        setKind = kind;
        setStart = length;
        message.putShort(length, (short) (FIRST_TEMPLATE + kind));
        length += SET_HEADER;
    }

    private void endSet() {
        if (setKind != NO_SET) {
            while ((length - setStart) % format.setAlignment != 0) {
                message.put(length++, (byte) 0);
            }
            message.putShort(setStart + 2, (short) (length - setStart));
            setKind = NO_SET;
        }
    }

    /** Finishes the message, if it has a record. */
    final void flush() {
        if (records > 0) {
            endSet();
            int finished = length;
            int count = records;
            putHeader(message.rewind(), finished, count);
            length = format.headerLength;
            records = 0;
            outlet.accept(message.array(), finished, count);
        }
    }

    static long exportSeconds(long millis) {
        return Math.min((millis + 999) / 1000, 0xFFFFFFFFL);
    }

    /** The header, then a set of all the templates. */
    final byte[] templateMessage(byte[] headerFrom, int templateSetId) {
        ByteBuffer out = ByteBuffer.allocate(512).put(headerFrom, 0, format.headerLength);
        out.putShort((short) templateSetId).putShort((short) 0);
        for (int kind = 0; kind < recordLengths.length; kind++) {
            List<Element> template = template(kind);
            out.putShort((short) (FIRST_TEMPLATE + kind)).putShort((short) template.size());
            for (Element element : template) {
                out.putShort((short) element.id).putShort((short) element.length);
            }
        }
        out.putShort(format.headerLength + 2, (short) (out.position() - format.headerLength));
        return Arrays.copyOf(out.array(), out.position());
    }
}
