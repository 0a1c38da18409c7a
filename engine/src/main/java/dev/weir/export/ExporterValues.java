package dev.weir.export;

import dev.weir.capture.IpAddress;
import dev.weir.export.Templates.Element;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.internal.columns.AddressParser;
import dev.weir.internal.columns.Columns;
import dev.weir.internal.columns.Scaling;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The elements that only collected flows have, and their values for a batch. An address that a flow lacks is zeros, as
 * is the other family's element of one that it has.
 */
final class ExporterValues {
    private static final List<FlowField> ADDRESSES =
            List.of(FlowField.EXPORTER, FlowField.NEXT_HOP, FlowField.NAT_SRC_IP, FlowField.NAT_DST_IP);

    /** In the order of the addresses. */
    private static final int[] IPV6_ELEMENTS = {404, 62, 281, 282};

    /** The exporter is named as a mediator names the original one (RFC 7119). */
    private static final int[] IPV4_ELEMENTS = {403, 15, 225, 226};

    private static final int PACKETS_OBSERVED = 318;
    private static final int PACKETS_SELECTED = 319;

    /** By verdict: forwardingStatus has unknown, forwarded and dropped in its top bits. */
    private static final long[] STATUSES = {0, 0x40, 0x80};

    /** Their ratio is the device's rate, in elements by which no collector multiplies. */
    static final List<Element> SAMPLING =
            List.of(new Element(null, PACKETS_OBSERVED, 8), new Element(null, PACKETS_SELECTED, 8));

    private final Map<Integer, long[]> byElement = new HashMap<>();
    private final Columns columns = new Columns(List.of(
            FlowField.EXPORTER,
            FlowField.NEXT_HOP,
            FlowField.NAT_SRC_IP,
            FlowField.NAT_DST_IP,
            FlowField.VERDICT,
            FlowField.PACKETS,
            FlowField.SAMPLING_RATE,
            FlowField.RECORD_PROBABILITY,
            FlowField.SAMPLING_PROBABILITY));
    private final AddressParser parser = new AddressParser();

    ExporterValues() {
        for (int i = 0; i < IPV6_ELEMENTS.length; i++) {
            for (int element : new int[] {IPV4_ELEMENTS[i], IPV6_ELEMENTS[i], -IPV6_ELEMENTS[i]}) {
                byElement.put(element, new long[FlowBatch.capacity()]);
            }
        }
        for (int element : new int[] {FlowField.VERDICT.ipfixElement(), PACKETS_OBSERVED, PACKETS_SELECTED}) {
            byElement.put(element, new long[FlowBatch.capacity()]);
        }
    }

    /** Those of every collected record. */
    static List<Element> elements() {
        List<Element> elements = new ArrayList<>();
        for (int element : IPV4_ELEMENTS) {
            elements.add(new Element(null, element, 4));
        }
        elements.add(new Element(FlowField.NAT_SRC_PORT, 2));
        elements.add(new Element(FlowField.NAT_DST_PORT, 2));
        elements.add(new Element(null, FlowField.VERDICT.ipfixElement(), 1));
        return elements;
    }

    static List<Element> ipv6Elements() {
        List<Element> elements = new ArrayList<>();
        for (int element : IPV6_ELEMENTS) {
            elements.add(new Element(null, element, 16));
        }
        return elements;
    }

    /** The second half of an IPv6 address is under the negative of its element. */
    Map<Integer, long[]> byElement() {
        return byElement;
    }

    private long[] of(int element) {
        return Objects.requireNonNull(byElement.get(element));
    }

    /** Also marks the kinds of the records that need the IPv6 elements. */
    void convert(FlowBatch flows, byte[] kinds) {
        columns.load(flows);
        for (int i = 0; i < IPV6_ELEMENTS.length; i++) {
            convert(ADDRESSES.get(i), IPV4_ELEMENTS[i], IPV6_ELEMENTS[i], kinds);
        }
        long[] verdicts = columns.of(FlowField.VERDICT);
        long[] statuses = of(FlowField.VERDICT.ipfixElement());
        for (int row = 0; row < columns.size(); row++) {
            statuses[row] = STATUSES[(int) verdicts[row]];
        }
        if (columns.anySampled()) {
            convertSampling(of(PACKETS_OBSERVED), of(PACKETS_SELECTED));
        }
    }

    private void convert(FlowField field, int ipv4Element, int ipv6Element, byte[] kinds) {
        @Nullable String[] texts = columns.strings(field);
        long[] ipv4 = of(ipv4Element);
        long[] highs = of(ipv6Element);
        long[] lows = of(-ipv6Element);
        for (int row = 0; row < columns.size(); row++) {
            String text = texts[row];
            IpAddress address = text == null ? null : parser.parse(text);
            ipv4[row] = address == null || address.ipv6() ? 0 : address.low();
            highs[row] = address == null ? 0 : address.high();
            lows[row] = address != null && address.ipv6() ? address.low() : 0;
            kinds[row] = (byte) (kinds[row] | (address != null && address.ipv6() ? Templates.WIDE : 0));
        }
    }

    /** Both are 0 for what came from another Weir's meter, which is passed on as that sent it. */
    private void convertSampling(long[] observed, long[] selected) {
        long[] packets = columns.of(FlowField.PACKETS);
        long[] rates = columns.of(FlowField.SAMPLING_RATE);
        long[] kept = columns.of(FlowField.RECORD_PROBABILITY);
        long[] probabilities = columns.of(FlowField.SAMPLING_PROBABILITY);
        for (int row = 0; row < columns.size(); row++) {
            double rate = Double.longBitsToDouble(rates[row]);
            double admitted = Double.longBitsToDouble(probabilities[row]) * rate / Double.longBitsToDouble(kept[row]);
            selected[row] = admitted < Scaling.CERTAIN ? 0 : Math.max(1, packets[row]);
            observed[row] = (long) Math.ceil((double) selected[row] * rate);
        }
    }
}
