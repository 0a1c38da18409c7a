package dev.weir.export;

import dev.weir.Detail;
import dev.weir.flow.FlowField;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The layouts of a stream's records. A record's kind is made of bits, and picks its template, so that a field which few
 * flows have costs the others nothing.
 *
 * <pre>
 * | two addresses | the common elements | the constants, for a collector | the details' numbers | the format's own |
 * | ICMP's type and code | the direction | a collected flow's rate | its IPv6 elements | the details' texts |
 * </pre>
 */
final class Templates {
    /** A field as a template names it. One that is no field of a flow is worked out, or else 1 in every record. */
    record Element(@Nullable FlowField field, int enterprise, int id, int length) {
        Element(@Nullable FlowField field, int id, int length) {
            this(field, 0, id, length);
        }

        Element(FlowField field, int length) {
            this(field, field.ipfixElement(), length);
        }
    }

    private static final int FIRST_ID = 256;
    /** The length of an element that each record says the length of. */
    static final int VARIABLE = 0xFFFF;

    static final int IPV6 = 1;
    /** The record needs the format's longer list of elements. */
    static final int LONGER = 2;

    static final int ICMP = 4;
    /** Its direction is known. The element has no value that says otherwise. */
    static final int DIRECTED = 8;

    /** Of a collected flow: its exporter, its next hop or an address after NAT is IPv6. */
    static final int WIDE = 16;

    private static final int ENTERPRISE_BIT = 0x8000;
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
    /**
     * ingressInterface and samplingInterval, without which Akvorado drops a flow. pmacct reads neither from one byte.
     * An options record could state the interval, but nfdump leaves those out of its sequence and reports a loss.
     */
    private static final List<Element> CONSTANTS = List.of(new Element(null, 10, 2), new Element(null, 34, 2));

    private static final Element ICMP_TYPE_CODE = new Element(FlowField.DST_PORT, 32, 2);
    private static final Element ICMP6_TYPE_CODE = new Element(FlowField.DST_PORT, 139, 2);

    private final List<List<Element>> byKind = new ArrayList<>();
    private final List<Element> texts;

    /** Those of collected flows follow the ids of metered ones, as one stream can have both. */
    final int firstId;

    Templates(MessageEncoder.Format format, Set<Detail> details, boolean withConstants) {
        boolean link = details.contains(Detail.LINK);
        texts = format.isIpfix() && !details.isEmpty() ? DetailElements.texts(details) : List.of();
        boolean collected = details.contains(Detail.EXPORTER);
        firstId = collected ? FIRST_ID + WIDE : FIRST_ID;
        for (int kind = 0; kind < (collected ? 2 * WIDE : link ? 2 * DIRECTED : DIRECTED); kind++) {
            List<Element> template = new ArrayList<>((kind & IPV6) == 0 ? IPV4_ADDRESSES : IPV6_ADDRESSES);
            template.addAll(COMMON);
            template.addAll(withConstants ? CONSTANTS.subList(link ? 1 : 0, CONSTANTS.size()) : List.of());
            template.addAll(details.isEmpty() ? List.of() : DetailElements.numbers(details));
            template.addAll((kind & LONGER) == 0 ? format.own() : format.longer());
            if ((kind & ICMP) != 0) {
                template.add((kind & IPV6) == 0 ? ICMP_TYPE_CODE : ICMP6_TYPE_CODE);
            }
            if ((kind & DIRECTED) != 0) {
                template.add(new Element(FlowField.DIRECTION, 1));
            }
            if (collected && format.isIpfix() && (kind & LONGER) != 0) {
                template.addAll(ExporterValues.SAMPLING);
            }
            if ((kind & WIDE) != 0) {
                template.addAll(ExporterValues.ipv6Elements());
            }
            byKind.add(template);
        }
    }

    int kinds() {
        return byKind.size();
    }

    /** All but the texts. */
    List<Element> of(int kind) {
        return byKind.get(kind);
    }

    List<Element> afterAddresses(int kind) {
        return of(kind).subList(IPV4_ADDRESSES.size(), of(kind).size());
    }

    List<Element> texts() {
        return texts;
    }

    /** A template itself. */
    byte[] encoded(int kind) {
        List<Element> elements = new ArrayList<>(of(kind));
        elements.addAll(texts);
        ByteBuffer out = ByteBuffer.allocate(Long.BYTES * (1 + elements.size()));
        out.putShort((short) (firstId + kind)).putShort((short) elements.size());
        for (Element element : elements) {
            out.putShort((short) (element.enterprise == 0 ? element.id : element.id | ENTERPRISE_BIT));
            out.putShort((short) element.length);
            if (element.enterprise != 0) {
                out.putInt(element.enterprise);
            }
        }
        return Arrays.copyOf(out.array(), out.position());
    }
}
