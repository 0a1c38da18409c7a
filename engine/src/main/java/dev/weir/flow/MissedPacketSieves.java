package dev.weir.flow;

import static dev.weir.internal.kernels.Layout.CELL_BYTES;
import static dev.weir.internal.kernels.Layout.CELL_LENGTH;
import static dev.weir.internal.kernels.Layout.CELL_PACKETS;
import static dev.weir.internal.kernels.Layout.MISSED_DESTINATIONS;
import static dev.weir.internal.kernels.Layout.MISSED_FLOWS;
import static dev.weir.internal.kernels.Layout.MISSED_IDLE_TIMEOUT;
import static dev.weir.internal.kernels.Layout.MISSED_LENGTH;
import static dev.weir.internal.kernels.Layout.MISSED_PORTS;
import static dev.weir.internal.kernels.Layout.MISSED_PROTOCOLS;
import static dev.weir.internal.kernels.Layout.MISSED_SECRET;
import static dev.weir.internal.kernels.Layout.MISSED_SOURCES;
import static dev.weir.internal.kernels.Layout.MISSED_WINDOW;
import static dev.weir.internal.kernels.Layout.PLACE_COUNTED;
import static dev.weir.internal.kernels.Layout.PLACE_EARLIER;
import static dev.weir.internal.kernels.Layout.PLACE_FIRST_SEEN;
import static dev.weir.internal.kernels.Layout.PLACE_KEY;
import static dev.weir.internal.kernels.Layout.PLACE_LAST_SEEN;
import static dev.weir.internal.kernels.Layout.PLACE_LENGTH;
import static dev.weir.internal.kernels.Layout.PLACE_WORDS;
import static dev.weir.internal.kernels.Layout.SIEVE_CELLS;
import static dev.weir.internal.kernels.Layout.SIEVE_KEYS;
import static dev.weir.internal.kernels.Layout.SIEVE_LENGTH;
import static org.agrona.UnsafeApi.getLong;
import static org.agrona.UnsafeApi.putLong;
import static org.agrona.UnsafeApi.setMemory;

import dev.weir.Detail;
import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.flow.MissedTraffic.Amount;
import dev.weir.flow.MissedTraffic.Heaviest;
import dev.weir.flow.MissedTraffic.Item;
import dev.weir.internal.kernels.KeyWord;
import dev.weir.internal.kernels.Layout;
import java.util.ArrayList;
import java.util.List;

/** What one table has missed, in {@link Layout#MISSED_LENGTH} bytes that are not touched while the table is exact. */
final class MissedPacketSieves {
    private static final IpAddress NO_ADDRESS = new IpAddress(false, 0, 0);

    private final MeterSettings settings;
    private final long missed;
    private final SendingEnds senders = new SendingEnds();
    private boolean used;

    MissedPacketSieves(TableMemory memory, MeterSettings settings) {
        this.settings = settings;
        missed = memory.reserve(MISSED_LENGTH);
    }

    /** With a fixed probability, the dissertation's estimators are wanted instead. */
    static boolean areKept(MeterSettings settings) {
        return settings.probability() == 1;
    }

    void addPackets(long packets, long numbers, int count) {
        settings.kernels().missPackets(prepared(), packets, numbers, count);
    }

    void addFlows(FlowBatch flows) {
        if (areKept(settings)) {
            addSent(senders.sources(flows));
            if (flows.has(Detail.BIFLOW)) {
                addSent(senders.destinations(flows));
            }
        }
    }

    private void addSent(FlowBatch flows) {
        settings.kernels().missFlows(prepared(), flows.address(0, 0), flows.size());
    }

    private long prepared() {
        if (!used) {
            used = true;
            setMemory(missed, MISSED_LENGTH, (byte) 0);
            putLong(missed + MISSED_SECRET, settings.secret());
            putLong(missed + MISSED_IDLE_TIMEOUT, settings.idleTimeout());
            putLong(missed + MISSED_WINDOW, settings.window());
        }
        return missed;
    }

    void clear() {
        used = false;
    }

    Heaviest heaviest(MissedTraffic.By by) {
        if (!used) {
            return new Heaviest(List.of(), Amount.NONE);
        }
        return switch (by) {
            case FLOW -> read(missed + MISSED_FLOWS);
            case SOURCE -> read(missed + MISSED_SOURCES);
            case DESTINATION -> read(missed + MISSED_DESTINATIONS);
            case PORT -> read(missed + MISSED_PORTS);
            case PROTOCOL -> protocols();
        };
    }

    private Heaviest protocols() {
        List<Item> items = new ArrayList<>();
        for (int protocol = 0; protocol < 256; protocol++) {
            Amount amount = amount(missed + MISSED_PROTOCOLS + (long) protocol * CELL_LENGTH);
            if (amount.packets() > 0) {
                items.add(new Item(new FlowKey(NO_ADDRESS, NO_ADDRESS, protocol, 0, 0), 0, 0, amount, Amount.NONE));
            }
        }
        return new Heaviest(items, Amount.NONE);
    }

    private static Heaviest read(long sieve) {
        List<Item> items = new ArrayList<>();
        for (long place = sieve + SIEVE_KEYS; place < sieve + SIEVE_LENGTH; place += PLACE_LENGTH) {
            if (getLong(place + PLACE_COUNTED + CELL_PACKETS) > 0) {
                items.add(item(place));
            }
        }
        long packets = 0;
        long bytes = 0;
        for (long cell = sieve + SIEVE_CELLS; cell < sieve + SIEVE_KEYS; cell += CELL_LENGTH) {
            packets = Math.max(packets, getLong(cell + CELL_PACKETS));
            bytes = Math.max(bytes, getLong(cell + CELL_BYTES));
        }
        return new Heaviest(items, new Amount(packets, bytes));
    }

    private static Item item(long place) {
        long words = place + PLACE_WORDS;
        long key = getLong(place + PLACE_KEY);
        return new Item(
                new FlowKey(
                        new IpAddress(KeyWord.ipv6(key), getLong(words), getLong(words + 8)),
                        new IpAddress(KeyWord.ipv6(key), getLong(words + 16), getLong(words + 24)),
                        KeyWord.protocol(key),
                        KeyWord.sourcePort(key),
                        KeyWord.destinationPort(key)),
                getLong(place + PLACE_FIRST_SEEN),
                getLong(place + PLACE_LAST_SEEN),
                amount(place + PLACE_COUNTED),
                amount(place + PLACE_EARLIER));
    }

    private static Amount amount(long cell) {
        return new Amount(getLong(cell + CELL_PACKETS), getLong(cell + CELL_BYTES));
    }
}
