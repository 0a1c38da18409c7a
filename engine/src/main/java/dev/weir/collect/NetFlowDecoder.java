package dev.weir.collect;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.agrona.collections.IntArrayList;
import org.jspecify.annotations.Nullable;

/**
 * Reads the messages of NetFlow v5, NetFlow v9 and IPFIX. Version 5 is read as data of one fixed template.
 *
 * <pre>
 * v5     | 5  | records | uptime | seconds | nanoseconds | sequence | engine: 2 | sampling: 2 | records
 * v9     | 9  | records | uptime | seconds | sequence | domain | sets
 * IPFIX  | 10 | length  | seconds | sequence | domain | sets
 * a set  | id | length  | content
 * </pre>
 */
final class NetFlowDecoder {
    private static final int SET_HEADER = 4;
    private static final FlowPlan V5 = v5Plan();

    private final FlowDecoder flows;
    private final TemplateSets templateSets = new TemplateSets();

    /** The message's sets of flows. They are decoded last, as a sampling rate or a boot time may follow them. */
    private final List<Template> dataTemplates = new ArrayList<>();

    private final IntArrayList dataBounds = new IntArrayList();
    private @Nullable Message resumed;
    private int optionsRecords;

    /** The message has data that could not be counted. */
    private boolean uncounted;

    NetFlowDecoder(FlowDecoder flows) {
        this.flows = flows;
    }

    private static FlowPlan v5Plan() {
        int[][] fields = {
            {Element.SRC_IPV4, 4},
            {Element.DST_IPV4, 4},
            {Element.NEXT_HOP_IPV4, 4},
            {Element.INPUT, 2},
            {Element.OUTPUT, 2},
            {Element.PACKETS, 4},
            {Element.BYTES, 4},
            {Element.START_UPTIME, 4},
            {Element.END_UPTIME, 4},
            {Element.SRC_PORT, 2},
            {Element.DST_PORT, 2},
            {0, 1},
            {Element.TCP_FLAGS, 1},
            {Element.PROTOCOL, 1},
            {Element.CLASS_OF_SERVICE, 1},
            {Element.SRC_AS, 2},
            {Element.DST_AS, 2}
        };
        ByteBuffer definition = ByteBuffer.allocate(fields.length * Integer.BYTES);
        for (int[] field : fields) {
            definition.putShort((short) field[0]).putShort((short) field[1]);
        }
        return new FlowPlan(new RecordLayout(ExportProtocol.NETFLOW5, Template.NO_OPTIONS, definition.array()), false);
    }

    /** Whether a message has all that its header says. */
    static boolean isWhole(ExportProtocol protocol, Message message) {
        return message.length >= protocol.header
                && switch (protocol) {
                    case NETFLOW5 -> protocol.header + message.u16(2) * ExportProtocol.V5_RECORD <= message.length;
                    case IPFIX -> message.u16(2) >= protocol.header && message.u16(2) <= message.length;
                    default -> true;
                };
    }

    /** Reads a whole message, and returns the first thing that was wrong with it. The sets before a fault count. */
    @Nullable
    BadDatagram decode(Exporter exporter, ExportProtocol protocol, Message message) {
        long id = protocol == ExportProtocol.NETFLOW5 ? message.u16(20) : message.u32(protocol.header - 4);
        ObservationDomain domain = exporter.domain(protocol, id, message.channel, message.arrivalNanos);
        if (domain == null) {
            return BadDatagram.TOO_MANY_DOMAINS;
        }
        if (protocol == ExportProtocol.NETFLOW5) {
            int count = message.u16(2);
            exporter.lostRecords += domain.sequence(message.channel).next((int) message.u32(16), count, 0, 0);
            flows.decode(exporter, domain, message, V5, protocol.header, ExportProtocol.V5_RECORD, count);
            return null;
        }
        optionsRecords = 0;
        uncounted = false;
        templateSets.defined = false;
        dataTemplates.clear();
        dataBounds.clear();
        BadDatagram fault = readSets(exporter, domain, message);
        if (templateSets.defined && exporter.waiting.size() > 0) {
            resume(exporter, domain);
        }
        int records = optionsRecords;
        for (int i = 0; i < dataTemplates.size(); i++) {
            int from = dataBounds.getInt(2 * i);
            records += readData(exporter, domain, message, dataTemplates.get(i), from, dataBounds.getInt(2 * i + 1));
        }
        dataTemplates.clear();
        if (protocol == ExportProtocol.NETFLOW9) {
            exporter.countDatagram(domain, message, message.u32(12), records - optionsRecords);
        } else {
            exporter.lostRecords += domain.sequence(message.channel)
                    .next((int) message.u32(8), uncounted ? SequenceTracker.UNKNOWN : records, optionsRecords, 0);
        }
        return fault;
    }

    private @Nullable BadDatagram readSets(Exporter exporter, ObservationDomain domain, Message message) {
        boolean ipfix = domain.protocol == ExportProtocol.IPFIX;
        int end = ipfix ? message.u16(2) : message.length;
        int templateSet = ipfix ? 2 : 0;
        BadDatagram fault = null;
        int at = domain.protocol.header;
        while (at + SET_HEADER <= end) {
            int id = message.u16(at);
            int to = at + message.u16(at + 2);
            if (to < at + SET_HEADER || to > end) {
                if (isZero(message, at, end)) {
                    break;
                }
                uncounted = true;
                return fault != null ? fault : to > end && !ipfix ? BadDatagram.TRUNCATED : BadDatagram.MALFORMED;
            }
            if (id >= Template.FIRST_ID) {
                takeData(exporter, domain, message, id, at + SET_HEADER, to);
            } else if (id == templateSet || id == templateSet + 1) {
                BadDatagram own = templateSets.read(domain, message, id != templateSet, at + SET_HEADER, to);
                fault = fault != null ? fault : own;
            }
            at = to;
        }
        return fault;
    }

    private static boolean isZero(Message message, int from, int to) {
        int at = from;
        while (at < to && message.bytes[at] == 0) {
            at++;
        }
        return at == to;
    }

    private void takeData(Exporter exporter, ObservationDomain domain, Message message, int id, int from, int to) {
        Template template = domain.template(id, message.channel);
        if (template == null) {
            if (from < to) {
                uncounted = true;
                exporter.waiting.add(domain, id, message, from, to);
            }
            return;
        }
        template.usedNanos = message.arrivalNanos;
        if (template.options != null) {
            optionsRecords += readData(exporter, domain, message, template, from, to);
        } else {
            dataTemplates.add(template);
            dataBounds.addInt(from);
            dataBounds.addInt(to);
        }
    }

    /** Returns the number of records. */
    private int readData(
            Exporter exporter, ObservationDomain domain, Message message, Template template, int from, int to) {
        int count = template.prepare(message, from, to);
        int first = template.first(from);
        if (template.flows != null) {
            flows.decode(exporter, domain, message, template.flows, first, template.length, count);
        }
        for (int i = 0; template.options != null && i < count; i++) {
            template.options.learn(exporter, domain, message, first + i * template.length);
        }
        return count;
    }

    /** Reads the waiting sets that now have a template, the options before the flows. */
    private void resume(Exporter exporter, ObservationDomain domain) {
        List<WaitingSets.Held> ready = exporter.waiting.take(
                held -> held.domain() == domain && domain.template(held.templateId(), held.channel()) != null);
        if (resumed == null) {
            resumed = new Message();
        }
        for (boolean options : new boolean[] {true, false}) {
            for (WaitingSets.Held held : ready) {
                Template template = domain.template(held.templateId(), held.channel());
                if (template != null && (template.options != null) == options) {
                    held.restore(resumed);
                    readData(exporter, domain, resumed, template, domain.protocol.header, resumed.length);
                }
            }
        }
    }
}
