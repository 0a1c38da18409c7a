package dev.weir.export;

import dev.weir.Detail;
import dev.weir.export.Templates.Element;
import dev.weir.flow.FlowField;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** The elements that carry the details' fields. A field that no collector would know is not exported. */
final class DetailElements {
    static final int EGRESS_INTERFACE = 14;
    static final int CLASS_OF_SERVICE = 5;

    // Enterprise numbers. The first is that of RFC 5103.
    private static final int REVERSE = 29_305;
    private static final int CERT = 6871;
    private static final int NTOP = 35_632;

    /** Its 1 says that the source is the initiator. */
    private static final int BIFLOW_DIRECTION = 239;

    private static final int DNS_QNAME = 179;
    private static final int SRC_IP_COUNTRY = 101;
    private static final int DST_IP_COUNTRY = 103;

    private DetailElements() {}

    /** They must precede the source's TCP flags: nfdump takes the reverse flags for those, and keeps the later. */
    static List<Element> numbers(Set<Detail> details) {
        List<Element> elements = new ArrayList<>();
        for (Detail detail : details) {
            elements.addAll(numbers(detail));
        }
        return elements;
    }

    private static List<Element> numbers(Detail detail) {
        return switch (detail) {
            case BIFLOW ->
                List.of(
                        reverse(FlowField.REVERSE_PACKETS, 8),
                        reverse(FlowField.REVERSE_BYTES, 8),
                        reverse(FlowField.REVERSE_TCP_FLAGS, 2),
                        new Element(null, BIFLOW_DIRECTION, 1));
            case LINK ->
                List.of(
                        new Element(FlowField.INTERFACE, 4),
                        new Element(null, EGRESS_INTERFACE, 4),
                        new Element(FlowField.INNER_VLAN, 2),
                        new Element(FlowField.VLAN, 2),
                        new Element(FlowField.DSCP, 1),
                        new Element(null, CLASS_OF_SERVICE, 1),
                        new Element(FlowField.TUNNEL_ID, 8));
            case MACS -> List.of(new Element(FlowField.SRC_MAC, 6), new Element(FlowField.DST_MAC, 6));
            case AS -> List.of(new Element(FlowField.SRC_AS, 4), new Element(FlowField.DST_AS, 4));
            case EXPORTER -> ExporterValues.elements();
            case NAMES, COUNTRY, NETWORKS -> List.of();
        };
    }

    private static Element reverse(FlowField field, int length) {
        return new Element(field, REVERSE, field.ipfixElement(), length);
    }

    /** In the order in which they get a small message's room. */
    static List<Element> texts(Set<Detail> details) {
        List<Element> elements = new ArrayList<>();
        if (details.contains(Detail.COUNTRY)) {
            elements.add(new Element(FlowField.SRC_COUNTRY, NTOP, SRC_IP_COUNTRY, Templates.VARIABLE));
            elements.add(new Element(FlowField.DST_COUNTRY, NTOP, DST_IP_COUNTRY, Templates.VARIABLE));
        }
        if (details.contains(Detail.NAMES)) {
            elements.add(new Element(FlowField.SERVER_NAME, Templates.VARIABLE));
            elements.add(new Element(FlowField.DNS_NAME, CERT, DNS_QNAME, Templates.VARIABLE));
        }
        if (details.contains(Detail.LINK)) {
            elements.add(new Element(FlowField.INTERFACE_NAME, Templates.VARIABLE));
        }
        return elements;
    }
}
