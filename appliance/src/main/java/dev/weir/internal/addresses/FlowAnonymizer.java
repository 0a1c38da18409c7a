package dev.weir.internal.addresses;

import static org.agrona.UnsafeApi.getLong;
import static org.agrona.UnsafeApi.putLong;

import dev.weir.Detail;
import dev.weir.capture.IpAddress;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowRecord;
import dev.weir.flow.FlowSink;
import dev.weir.internal.FlowAccess;
import dev.weir.internal.columns.AddressParser;
import org.jspecify.annotations.Nullable;

/**
 * Anonymises collected flows in place, on their way to a sink: both ends, their addresses after NAT, and the next hop.
 * The exporter keeps its address, by which the operator's settings and the status know it. For one thread.
 */
final class FlowAnonymizer implements FlowSink {
    private static final int REMEMBERED = 1 << 14;

    private final Pseudonyms pseudonyms;
    private final FlowSink next;
    private final AddressParser parser = new AddressParser();
    private final @Nullable String[] realTexts = new String[REMEMBERED];
    private final String[] shownTexts = new String[REMEMBERED];
    private final long[] versions = new long[FlowBatch.capacity()];
    private final FlowBatch one = new FlowBatch();

    FlowAnonymizer(CryptoPan mapping, FlowSink next) {
        pseudonyms = new Pseudonyms(mapping);
        this.next = next;
    }

    @Override
    public void accept(FlowRecord flow) {
        one.clear();
        one.add(flow);
        acceptAll(one);
    }

    @Override
    public void acceptAll(FlowBatch flows) {
        flows.copy(FlowField.IP_VERSION, versions);
        replace(flows, FlowField.SRC_HIGH, FlowField.SRC_LOW);
        replace(flows, FlowField.DST_HIGH, FlowField.DST_LOW);
        if (flows.has(Detail.EXPORTER)) {
            replace(flows, FlowField.NAT_SRC_IP);
            replace(flows, FlowField.NAT_DST_IP);
            replace(flows, FlowField.NEXT_HOP);
        }
        next.acceptAll(flows);
    }

    @SuppressWarnings("EnumOrdinal") // That is how a batch is asked.
    private void replace(FlowBatch flows, FlowField highField, FlowField lowField) {
        long highs = FlowAccess.inside().address(flows, highField.ordinal());
        long lows = FlowAccess.inside().address(flows, lowField.ordinal());
        for (int row = 0; row < flows.size(); row++, highs += Long.BYTES, lows += Long.BYTES) {
            if (versions[row] == 6) {
                long high = getLong(highs);
                putLong(highs, pseudonyms.ofHigh(high));
                putLong(lows, pseudonyms.ofLow(high, getLong(lows)));
            } else {
                putLong(lows, pseudonyms.ofIpv4(getLong(lows)));
            }
        }
    }

    @SuppressWarnings("EnumOrdinal")
    private void replace(FlowBatch flows, FlowField field) {
        @Nullable String[] texts = FlowAccess.inside().strings(flows, field.ordinal());
        for (int row = 0; row < flows.size(); row++) {
            String real = texts[row];
            if (real != null) {
                texts[row] = shown(real);
            }
        }
    }

    private String shown(String text) {
        int place = text.hashCode() & (REMEMBERED - 1);
        if (!text.equals(realTexts[place])) {
            IpAddress real = parser.parse(text);
            IpAddress shown = real.ipv6()
                    ? new IpAddress(true, pseudonyms.ofHigh(real.high()), pseudonyms.ofLow(real.high(), real.low()))
                    : new IpAddress(false, 0, pseudonyms.ofIpv4(real.low()));
            realTexts[place] = text;
            shownTexts[place] = shown.toString();
        }
        return shownTexts[place];
    }
}
