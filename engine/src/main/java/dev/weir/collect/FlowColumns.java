package dev.weir.collect;

import static dev.weir.collect.RecordLayout.read;
import static org.agrona.UnsafeApi.getLong;
import static org.agrona.UnsafeApi.putLong;

import dev.weir.flow.FlowField;
import dev.weir.internal.Codes;
import dev.weir.internal.columns.FlowRows;
import dev.weir.internal.columns.Scaling;
import org.jspecify.annotations.Nullable;

/** Fills the columns of new rows from their records. A column that the template lacks costs nothing. */
final class FlowColumns {
    private static final long LOW_32 = 0xFFFF_FFFFL;
    private static final int ICMP = 1;
    private static final int TCP = 6;
    private static final int UDP = 17;
    private static final int DCCP = 33;
    private static final int ICMP6 = 58;
    private static final int SCTP = 132;
    private static final int UDP_LITE = 136;
    private static final int FIRST_ICMP6_QUERY = 128;
    private static final int ECHO = 8 << 8;
    private static final int ECHO6 = 128 << 8;
    private static final int ECHO6_REPLY = 129 << 8;
    private static final int ECN_BITS = 2;

    /** By firewallEvent: none, created, deleted, denied, alert, update. */
    private static final int[] EVENT_VERDICTS = {0, Codes.ALLOWED, Codes.ALLOWED, Codes.DENIED, 0, Codes.ALLOWED};

    /** By the top bits of forwardingStatus: unknown, forwarded, dropped, consumed. */
    private static final int[] STATUS_VERDICTS = {0, Codes.ALLOWED, Codes.DENIED, Codes.ALLOWED};

    private final FlowRows rows;
    private final AddressTexts texts;
    private final int[] starts;
    private int first;
    private int count;

    FlowColumns(DecodedFlows output, int[] starts) {
        rows = output.rows;
        texts = output.addresses;
        this.starts = starts;
    }

    void fill(Exporter exporter, ObservationDomain domain, Message message, FlowPlan plan, int firstRow, int rowCount) {
        first = firstRow;
        count = rowCount;
        if (plan.frame == 0) {
            transport(message, plan);
        }
        copy(message, plan.input, FlowField.INTERFACE, 0, LOW_32);
        copy(message, plan.output, FlowField.OUTPUT_INTERFACE, 0, LOW_32);
        copy(message, plan.sourceAs, FlowField.SRC_AS, 0, LOW_32);
        copy(message, plan.destinationAs, FlowField.DST_AS, 0, LOW_32);
        copy(message, plan.endReason, FlowField.END_REASON, 0, 0xFF);
        copy(message, plan.natSourcePort, FlowField.NAT_SRC_PORT, 0, 0xFFFF);
        copy(message, plan.natDestinationPort, FlowField.NAT_DST_PORT, 0, 0xFFFF);
        copy(message, plan.tunnel, FlowField.TUNNEL_ID, 0, -1L >>> Byte.SIZE);
        if (plan.frame == 0) {
            copy(message, plan.vlan, FlowField.VLAN, 0, 0xFFF);
            copy(message, plan.innerVlan, FlowField.INNER_VLAN, 0, 0xFFF);
            boolean own = plan.dscp != 0;
            copy(message, own ? plan.dscp : plan.classOfService, FlowField.DSCP, own ? 0 : ECN_BITS, 0x3F);
        } else {
            vlansBesideFrames(message, plan);
        }
        addresses(message, plan.nextHops, FlowField.NEXT_HOP);
        addresses(message, plan.natSources, FlowField.NAT_SRC_IP);
        addresses(message, plan.natDestinations, FlowField.NAT_DST_IP);
        if (plan.direction != 0) {
            directions(message, plan);
        }
        if ((plan.event | plan.forwarding) != 0) {
            verdicts(message, plan);
        }
        if (plan.interfaceName != 0) {
            interfaceNames(exporter, message, plan);
        }
        samplings(exporter, domain, message, plan);
    }

    /** After the commit, names the device for which a mediator or a file speaks. */
    void nameOrigins(Message message, FlowPlan plan) {
        if (message.stored) {
            addresses(message, plan.exporters, FlowField.EXPORTER);
        }
        addresses(message, plan.originalExporters, FlowField.EXPORTER);
    }

    private long cells(FlowField field) {
        return rows.address(field) + (long) first * Long.BYTES;
    }

    private void copy(Message message, int place, FlowField field, int shift, long mask) {
        if (place != 0) {
            int unused = Long.SIZE - Byte.SIZE * RecordLayout.width(place);
            copy(message, RecordLayout.offset(place), unused + shift, mask, cells(field));
        }
    }

    private void copy(Message message, int offset, int shift, long mask, long cells) {
        for (int i = 0; i < count; i++) {
            putLong(cells + (long) i * Long.BYTES, (message.u64(starts[i] + offset) >>> shift) & mask);
        }
    }

    private void transport(Message message, FlowPlan plan) {
        long protocols = cells(FlowField.PROTOCOL);
        long sourcePorts = cells(FlowField.SRC_PORT);
        long destinationPorts = cells(FlowField.DST_PORT);
        long flags = cells(FlowField.TCP_FLAGS);
        for (int i = 0; i < count; i++) {
            int record = starts[i];
            long cell = (long) i * Long.BYTES;
            int protocol = (int) read(message, record, plan.protocol) & 0xFF;
            long source = read(message, record, plan.sourcePort) & 0xFFFF;
            long destination = read(message, record, plan.destinationPort) & 0xFFFF;
            // One test for both, as a branch on TCP or UDP could not be predicted.
            if ((protocol - TCP) * (protocol - UDP) != 0
                    && protocol != SCTP
                    && protocol != DCCP
                    && protocol != UDP_LITE) {
                source = 0;
                destination = protocol == ICMP || protocol == ICMP6 ? icmp(message, record, plan, protocol) : 0;
            }
            putLong(protocols + cell, protocol);
            putLong(sourcePorts + cell, source);
            putLong(destinationPorts + cell, destination);
            putLong(flags + cell, read(message, record, plan.tcpFlags) & 0xFFF & (((protocol ^ TCP) - 1) >> 31));
        }
    }

    private static long icmp(Message message, int record, FlowPlan plan, int protocol) {
        FlowPlan.Icmp places = protocol == ICMP ? plan.icmp : plan.icmp6;
        long sent = icmp(message, record, places, plan.reversed ? plan.sourcePort : plan.destinationPort, protocol);
        boolean answersEcho = places.opposite() && sent == (protocol == ICMP ? ECHO : ECHO6);
        return !answersEcho ? sent : protocol == ICMP ? 0 : ECHO6_REPLY;
    }

    private static long icmp(Message message, int record, FlowPlan.Icmp places, int portPlace, int protocol) {
        if (places.type() != 0) {
            return ((read(message, record, places.type()) & 0xFF) << 8) | (read(message, record, places.code()) & 0xFF);
        }
        long both = read(message, record, places.both()) & 0xFFFF;
        long port = read(message, record, portPlace) & 0xFFFF;
        // ICMPv6 has no type 0, so this is a type that a Cisco router has put in the low byte.
        boolean lowByte = protocol == ICMP6 && port >= FIRST_ICMP6_QUERY && port <= 0xFF;
        return both != 0 ? both : lowByte ? port << 8 : port;
    }

    /** A switch may take the tag off before it samples a frame. */
    private void vlansBesideFrames(Message message, FlowPlan plan) {
        for (int i = 0; i < count; i++) {
            if (rows.get(FlowField.VLAN, first + i) == 0) {
                rows.set(FlowField.VLAN, first + i, read(message, starts[i], plan.vlan) & 0xFFF);
            }
        }
    }

    /** The first of these places whose address is not zero counts. */
    private void addresses(Message message, int[] places, FlowField field) {
        for (int which = places.length - 1; which >= 0; which--) {
            @Nullable String[] column = rows.strings(field);
            int offset = RecordLayout.offset(places[which]);
            boolean ipv6 = RecordLayout.width(places[which]) > Integer.BYTES;
            for (int i = 0; i < count; i++) {
                int at = starts[i] + offset;
                String text = ipv6
                        ? texts.of(true, message.u64(at), message.u64(at + Long.BYTES))
                        : texts.of(false, 0, message.u32(at));
                if (text != null) {
                    column[first + i] = text;
                }
            }
        }
    }

    private void directions(Message message, FlowPlan plan) {
        long cells = cells(FlowField.DIRECTION);
        for (int i = 0; i < count; i++) {
            long sent = read(message, starts[i], plan.direction);
            long egress = plan.reversed ? sent ^ 1 : sent;
            putLong(cells + (long) i * Long.BYTES, sent >>> 1 == 0 ? Codes.INGRESS + egress : 0);
        }
    }

    private void verdicts(Message message, FlowPlan plan) {
        long cells = cells(FlowField.VERDICT);
        for (int i = 0; i < count; i++) {
            int event = (int) read(message, starts[i], plan.event) & 0xFF;
            int status = STATUS_VERDICTS[((int) read(message, starts[i], plan.forwarding) & 0xFF) >>> 6];
            int verdict = event < EVENT_VERDICTS.length ? EVENT_VERDICTS[event] : 0;
            putLong(cells + (long) i * Long.BYTES, status == Codes.DENIED || verdict == 0 ? status : verdict);
        }
    }

    /** A name in a data record is its input's, unless it has only an output. */
    private void interfaceNames(Exporter exporter, Message message, FlowPlan plan) {
        for (int i = 0; i < count; i++) {
            long input = read(message, starts[i], plan.reversed ? plan.output : plan.input);
            long output = read(message, starts[i], plan.reversed ? plan.input : plan.output);
            boolean ofOutput = input == 0 && output != 0;
            FlowField field = ofOutput == plan.reversed ? FlowField.INTERFACE_NAME : FlowField.OUTPUT_INTERFACE_NAME;
            rows.strings(field)[first + i] = exporter.interfaces.text(message, starts[i], plan.interfaceName);
        }
    }

    private void samplings(Exporter exporter, ObservationDomain domain, Message message, FlowPlan plan) {
        SamplingPlan places = plan.sampling;
        boolean v5 = domain.protocol == ExportProtocol.NETFLOW5;
        long rates = cells(FlowField.SAMPLING_RATE);
        long inputs = !v5 && exporter.rates.anyInterface() ? cells(FlowField.INTERFACE) : 0;
        long sampler = SamplingRates.ANY_SAMPLER;
        long input = 0;
        double announced = v5 ? message.u16(22) & 0x3FFF : domain.sampling(sampler, input);
        for (int i = 0; i < count; i++) {
            long cell = (long) i * Long.BYTES;
            if (places.admission != 0 && isEstimate(message, i, places)) {
                continue;
            }
            double sampling = places.states ? places.sampling(message, starts[i]) : 0;
            if (sampling == 0) {
                long ownSampler = places.sampler == 0
                        ? sampler
                        : SamplingRates.ofSampler(read(message, starts[i], places.sampler));
                long ownInput = inputs == 0 ? 0 : getLong(inputs + cell);
                if (ownSampler != sampler || ownInput != input) {
                    sampler = ownSampler;
                    input = ownInput;
                    announced = domain.sampling(sampler, input);
                }
                sampling = announced;
                if (sampling == 0 && namesSampler(sampler) && !exporter.hasGivenRate()) {
                    exporter.flowsWithoutRate++;
                }
            }
            if (sampling < 0 && !exporter.isOverridden()) {
                rows.setReal(FlowField.RECORD_PROBABILITY, first + i, -1 / sampling);
            }
            putLong(rates + cell, Double.doubleToRawLongBits(exporter.rate(sampling < 0 ? 1 : sampling)));
        }
    }

    /** Devices that do not sample often send the element all the same, as 0. */
    private static boolean namesSampler(long key) {
        return key != SamplingRates.ANY_SAMPLER && key != SamplingRates.ofSampler(0);
    }

    /** Whether a record is one of a Weir that sampled. If so, its row gets the probability. */
    private boolean isEstimate(Message message, int i, SamplingPlan places) {
        double probability = RecordLayout.real(message, starts[i], places.admission);
        if (SamplingPlan.sane(1 / probability) == 0) {
            return false;
        }
        Scaling.fromWeir(rows, first + i, probability, places.originalRate(message, starts[i]));
        return true;
    }
}
