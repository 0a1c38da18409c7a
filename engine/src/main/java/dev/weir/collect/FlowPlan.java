package dev.weir.collect;

import static dev.weir.collect.RecordLayout.REVERSE;

import org.jspecify.annotations.Nullable;

/**
 * The {@linkplain RecordLayout places} from which one direction's flow is read. The reverse plan has the ends swapped.
 */
final class FlowPlan {
    /** What the counters mean. */
    enum Counting {
        /** What came since the last record. */
        DELTAS,
        /** All since the flow began. */
        TOTALS,
        /** Deltas, but the teardown's cover the whole connection. */
        EVENTS
    }

    /** A source's element, a destination's, or the like. */
    private record Ends(RecordLayout layout, boolean swapped) {
        int number(int own, int other) {
            return layout.number(swapped ? other : own);
        }

        int exactly(int own, int other, int width) {
            return layout.exactly(swapped ? other : own, width);
        }
    }

    final boolean reversed;
    final @Nullable FlowPlan reverse;
    final Counting counting;
    final int packets;
    final int bytes;
    final int source4;
    final int destination4;
    final int source6;
    final int destination6;

    /** Which pair of addresses counts if neither is zero. */
    final boolean ipv6First;

    final int frame;
    final int protocol;
    final int sourcePort;
    final int destinationPort;
    final Icmp icmp;
    final Icmp icmp6;
    final int tcpFlags;
    final int input;
    final int output;
    final int interfaceName;
    final int direction;
    final int vlan;
    final int innerVlan;
    final int dscp;
    final int classOfService;
    final int tunnel;
    final int sourceAs;
    final int destinationAs;
    final int[] nextHops;
    final int[] natSources;
    final int[] natDestinations;
    final int natSourcePort;
    final int natDestinationPort;
    final int event;
    final int forwarding;
    final int endReason;
    final int flowId;
    final int[] originalExporters;
    final int[] exporters;
    final TimePlan times;
    final SamplingPlan sampling;

    /** Where one version of ICMP has its type and code: apart, or together. They may be the other way's. */
    record Icmp(int type, int code, int both, boolean opposite) {
        static Icmp of(RecordLayout layout, boolean reversed, int type, int code, int both) {
            return reversed && layout.number(REVERSE + type, REVERSE + both) != 0
                    ? of(layout, false, REVERSE + type, REVERSE + code, REVERSE + both)
                    : new Icmp(layout.number(type), layout.number(code), layout.number(both), reversed);
        }
    }

    FlowPlan(RecordLayout layout, boolean reversed) {
        this.reversed = reversed;
        Ends ends = new Ends(layout, reversed);
        int own = reversed ? REVERSE : 0;
        event = layout.number(Element.FIREWALL_EVENT, Element.ASA_EVENT);
        int[] counters = counters(layout, reversed);
        packets = layout.number(counters[0]);
        bytes = layout.number(counters[1]);
        counting = switch (counters[1] - own) {
            case Element.BYTES, Element.POST_BYTES -> Counting.DELTAS;
            case Element.TOTAL_BYTES -> Counting.TOTALS;
            default -> event == 0 ? Counting.DELTAS : Counting.EVENTS;
        };
        source4 = ends.exactly(Element.SRC_IPV4, Element.DST_IPV4, 4);
        destination4 = ends.exactly(Element.DST_IPV4, Element.SRC_IPV4, 4);
        source6 = ends.exactly(Element.SRC_IPV6, Element.DST_IPV6, 16);
        destination6 = ends.exactly(Element.DST_IPV6, Element.SRC_IPV6, 16);
        ipv6First = earlier(source6, destination6) < earlier(source4, destination4);
        frame = layout.octets(Element.FRAME);
        protocol = layout.number(Element.PROTOCOL);
        sourcePort = ends.number(Element.SRC_PORT, Element.DST_PORT);
        destinationPort = ends.number(Element.DST_PORT, Element.SRC_PORT);
        icmp = Icmp.of(layout, reversed, Element.ICMP_TYPE, Element.ICMP_CODE, Element.ICMP_TYPE_CODE);
        icmp6 = Icmp.of(layout, reversed, Element.ICMP6_TYPE, Element.ICMP6_CODE, Element.ICMP6_TYPE_CODE);
        tcpFlags = layout.number(own + Element.TCP_FLAGS);
        int in = layout.number(Element.INPUT, Element.PHYSICAL_INPUT);
        int out = layout.number(Element.OUTPUT, Element.PHYSICAL_OUTPUT);
        input = reversed ? out : in;
        output = reversed ? in : out;
        interfaceName = layout.octets(Element.INTERFACE_NAME);
        direction = layout.number(Element.DIRECTION);
        vlan = layout.number(own + Element.VLAN, Element.VLAN, Element.DOT1Q_VLAN);
        innerVlan = layout.number(Element.CUSTOMER_VLAN);
        dscp = layout.number(own + Element.DSCP);
        classOfService = layout.number(own + Element.CLASS_OF_SERVICE);
        tunnel = layout.number(Element.SEGMENT_ID);
        sourceAs = ends.number(Element.SRC_AS, Element.DST_AS);
        destinationAs = ends.number(Element.DST_AS, Element.SRC_AS);
        nextHops = layout.addresses(
                own + Element.NEXT_HOP_IPV4,
                own + Element.NEXT_HOP_IPV6,
                own + Element.BGP_NEXT_HOP_IPV4,
                own + Element.BGP_NEXT_HOP_IPV6);
        natSources = natAddresses(layout, !reversed);
        natDestinations = natAddresses(layout, reversed);
        natSourcePort = natPort(layout, !reversed);
        natDestinationPort = natPort(layout, reversed);
        forwarding = layout.number(Element.FORWARDING_STATUS);
        endReason = layout.number(Element.END_REASON);
        flowId = layout.number(Element.FLOW_ID);
        originalExporters = layout.addresses(Element.ORIGINAL_EXPORTER_IPV4, Element.ORIGINAL_EXPORTER_IPV6);
        exporters = layout.addresses(Element.EXPORTER_IPV4, Element.EXPORTER_IPV6);
        times = new TimePlan(layout);
        sampling = new SamplingPlan(layout);
        reverse = reversed || frame != 0 || layout.number(counters(layout, true)) == 0
                ? null
                : new FlowPlan(layout, true);
    }

    /** The elements of the packets and the bytes: the first pair of which the template has one. */
    private static int[] counters(RecordLayout layout, boolean reversed) {
        int own = reversed ? REVERSE : 0;
        int[][] pairs = {
            {own + Element.PACKETS, own + Element.BYTES},
            {own + Element.TOTAL_PACKETS, own + Element.TOTAL_BYTES},
            {Element.INITIATOR_PACKETS, Element.INITIATOR_BYTES},
            {own + Element.POST_PACKETS, own + Element.POST_BYTES}
        };
        if (reversed) {
            // Huawei has the responder's bytes beside plain counters, where they make no second flow.
            boolean plain =
                    layout.number(Element.PACKETS, Element.BYTES, Element.TOTAL_PACKETS, Element.TOTAL_BYTES) != 0;
            pairs[2] = plain ? pairs[0] : new int[] {Element.RESPONDER_PACKETS, Element.RESPONDER_BYTES};
        }
        for (int[] pair : pairs) {
            if (layout.number(pair) != 0) {
                return pair;
            }
        }
        return pairs[0];
    }

    private static int earlier(int place, int other) {
        return Math.min(place == 0 ? Integer.MAX_VALUE : place, other == 0 ? Integer.MAX_VALUE : other);
    }

    private static int[] natAddresses(RecordLayout layout, boolean source) {
        return source
                ? layout.addresses(
                        Element.NAT_SRC_IPV4, Element.NAT_SRC_IPV6, Element.ASA_NAT_SRC_IPV4, Element.ASA_NAT_SRC_IPV6)
                : layout.addresses(
                        Element.NAT_DST_IPV4, Element.NAT_DST_IPV6, Element.ASA_NAT_DST_IPV4, Element.ASA_NAT_DST_IPV6);
    }

    private static int natPort(RecordLayout layout, boolean source) {
        return source
                ? layout.number(Element.NAT_SRC_PORT, Element.ASA_NAT_SRC_PORT)
                : layout.number(Element.NAT_DST_PORT, Element.ASA_NAT_DST_PORT);
    }
}
