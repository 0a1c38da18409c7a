package dev.weir.export;

import dev.weir.Detail;
import dev.weir.export.MessageEncoder.Format;
import dev.weir.export.MessageEncoder.Settings;
import dev.weir.export.Templates.Element;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.internal.columns.Columns;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Makes the records of a stream whose flows have certain details. It first gives each record its place in the message,
 * and then fills the records in, one field at a time.
 */
final class RecordBuilder {
    /** Where an element's values come from, and where they go after a record's addresses. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record Slot(long[] values, int offset, int length) {}

    /** So many records stay in the first-level cache from one field to the next. */
    static final int AT_ONCE = 256;

    private static final int ICMP = 1;
    private static final int ICMP6 = 58;

    final Templates templates;
    final boolean hasReverse;
    /** The batch in hand, with its times in milliseconds. */
    final Columns columns;
    /** Each flow's kind of record, as {@link Templates} counts them. */
    final byte[] kinds = new byte[FlowBatch.capacity()];

    private final byte[] message;
    private final RecordPlaces places;
    /** A message that is longer may not have room for another record, even one without texts. */
    private final int fullLength;

    private final int[] lengths;
    /** For a plain record, all that follows the addresses. For the other kinds, what differs from that. */
    private final Slot[][] slots;

    private final List<WholeCounts> counts = new ArrayList<>();
    private final @Nullable LinkValues link;
    private final @Nullable ExporterValues exporter;
    private final @Nullable RecordTexts texts;
    private final int[] unusualRows = new int[AT_ONCE];
    private int unusual;

    /** {@code ownValues} are the columns, by element, that the format works out itself. */
    RecordBuilder(
            Format format, Map<Integer, long[]> ownValues, Settings settings, Set<Detail> details, byte[] message) {
        this.message = message;
        places = new RecordPlaces(message);
        templates = new Templates(format, details, settings.forCollector());
        lengths = new int[templates.kinds()];
        int longest = 0;
        List<FlowField> fields = new ArrayList<>(List.of(FlowField.SAMPLING_PROBABILITY));
        for (int kind = 0; kind < lengths.length; kind++) {
            for (Element element : templates.of(kind)) {
                lengths[kind] += element.length();
            }
            longest = Math.max(longest, lengths[kind]);
            fields.addAll(fieldsOf(templates.of(kind)));
        }
        fullLength = message.length - (MessageEncoder.SET_HEADER + longest + 2 * format.setAlignment());
        List<FlowField> strings = fieldsOf(templates.texts());
        fields.addAll(strings);
        columns = new Columns(fields);
        texts = strings.isEmpty() ? null : new RecordTexts(strings, columns, fullLength - format.headerLength());
        link = details.contains(Detail.LINK) ? new LinkValues(settings.forCollector()) : null;
        Map<Integer, long[]> workedOut = new HashMap<>(ownValues);
        workedOut.putAll(link == null ? Map.of() : link.byElement());
        exporter = details.contains(Detail.EXPORTER) ? new ExporterValues() : null;
        workedOut.putAll(exporter == null ? Map.of() : exporter.byElement());
        slots = slots(workedOut);
        counts.add(new WholeCounts(FlowField.PACKETS, FlowField.ESTIMATED_PACKETS));
        counts.add(new WholeCounts(FlowField.BYTES, FlowField.ESTIMATED_BYTES));
        hasReverse = details.contains(Detail.BIFLOW);
        if (hasReverse) {
            counts.add(new WholeCounts(FlowField.REVERSE_PACKETS, FlowField.ESTIMATED_REVERSE_PACKETS));
            counts.add(new WholeCounts(FlowField.REVERSE_BYTES, FlowField.ESTIMATED_REVERSE_BYTES));
        }
    }

    private static List<FlowField> fieldsOf(List<Element> elements) {
        List<FlowField> fields = new ArrayList<>();
        for (Element element : elements) {
            FlowField field = element.field();
            if (field != null) {
                fields.add(field);
            }
        }
        return fields;
    }

    private Slot[][] slots(Map<Integer, long[]> workedOut) {
        long[] ones = new long[FlowBatch.capacity()];
        Arrays.fill(ones, 1);
        List<Slot> plain = slotsOf(0, workedOut, ones);
        Slot[][] byKind = new Slot[templates.kinds()][];
        for (int kind = 0; kind < byKind.length; kind++) {
            List<Slot> own = slotsOf(kind, workedOut, ones);
            int same = 0;
            while (kind > 0 && same < plain.size() && own.get(same).values == plain.get(same).values) {
                same++;
            }
            byKind[kind] = own.subList(same, own.size()).toArray(new Slot[0]);
        }
        return byKind;
    }

    private List<Slot> slotsOf(int kind, Map<Integer, long[]> workedOut, long[] ones) {
        List<Slot> list = new ArrayList<>();
        int offset = 0;
        for (Element element : templates.afterAddresses(kind)) {
            FlowField field = element.field();
            long[] values = workedOut.getOrDefault(element.id(), field == null ? ones : columns.of(field));
            list.add(new Slot(values, offset, Math.min(element.length(), Long.BYTES)));
            if (element.length() > Long.BYTES) {
                list.add(new Slot(
                        Objects.requireNonNull(workedOut.get(-element.id())), offset + Long.BYTES, Long.BYTES));
            }
            offset += element.length();
        }
        return list;
    }

    void load(FlowBatch flows) {
        columns.load(flows);
        if (columns.anySampled()) {
            for (int i = 0; i < counts.size(); i++) {
                counts.get(i).replaceSampled(flows, columns);
            }
        }
        toMillis(columns.of(FlowField.FIRST_SEEN), flows.size());
        toMillis(columns.of(FlowField.LAST_SEEN), flows.size());
        classify(columns.of(FlowField.IP_VERSION), columns.of(FlowField.PROTOCOL), flows.size());
        if (link != null) {
            link.convert(flows, columns, kinds);
        }
        if (exporter != null) {
            exporter.convert(flows, kinds);
        }
        if (texts != null) {
            texts.encode(flows.size());
        }
    }

    /** Neither format has times before 1970. */
    private static void toMillis(long[] times, int count) {
        for (int row = 0; row < count; row++) {
            times[row] = Math.max(0, times[row] / 1_000_000);
        }
    }

    private void classify(long[] versions, long[] protocols, int count) {
        for (int row = 0; row < count; row++) {
            boolean ipv6 = versions[row] == 6;
            boolean icmp = protocols[row] == (ipv6 ? ICMP6 : ICMP);
            kinds[row] = (byte) ((ipv6 ? Templates.IPV6 : 0) | (icmp ? Templates.ICMP : 0));
        }
    }

    /** Whether a message of this length surely has room for a flow's record, in a new set. An empty one has. */
    boolean fits(int row, int messageLength) {
        return (texts == null ? messageLength : messageLength + texts.length(row)) <= fullLength;
    }

    /** Gives a record its place, and returns where it ends. {@link #fill} must follow within {@link #AT_ONCE}. */
    int place(int row, int at) {
        int kind = kinds[row];
        if (kind > Templates.IPV6) {
            unusualRows[unusual++] = row;
        }
        places.set(row, at);
        int end = at + lengths[kind];
        if (texts == null) {
            return end;
        }
        texts.copy(row, message, end);
        return end + texts.length(row);
    }

    /** No record is shorter than a plain one, so all are filled as that, and the unusual ones are then mended. */
    void fill(int from, int to) {
        places.putAddresses(columns, from, to);
        put(slots[0], from, to);
        for (int i = 0; i < unusual; i++) {
            int row = unusualRows[i];
            put(slots[kinds[row]], row, row + 1);
        }
        unusual = 0;
    }

    private void put(Slot[] some, int from, int to) {
        for (Slot slot : some) {
            places.put(slot.values, from, to, slot.offset, slot.length);
        }
    }
}
