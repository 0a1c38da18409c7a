package dev.weir.flow;

import dev.weir.capture.FlowKey;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * What a meter knows of the packets that it counted in no flow: the heaviest keys among them, within certain bounds.
 * With the meter's records it accounts for every packet once. Immutable.
 */
public final class MissedTraffic {
    /** The kinds of key. A port is the lower of the two, and stands in the key as its destination port. */
    public enum By {
        /** Both addresses, the protocol and both ports. */
        FLOW,
        /** The address that sent the packets. */
        SOURCE,
        /** The address that the packets went to. */
        DESTINATION,
        /** The protocol and the lower of the two ports. */
        PORT,
        /** The IP protocol number alone. These amounts are exact. */
        PROTOCOL
    }

    /**
     * Some packets, and their bytes.
     *
     * @param packets how many there were
     * @param bytes the sum of their IP lengths
     */
    public record Amount(long packets, long bytes) {
        static final Amount NONE = new Amount(0, 0);

        Amount plus(Amount other) {
            return new Amount(packets + other.packets, bytes + other.bytes);
        }

        Amount minus(Amount other) {
            return new Amount(packets - other.packets, bytes - other.bytes);
        }

        Amount max(Amount other) {
            return new Amount(Math.max(packets, other.packets), Math.max(bytes, other.bytes));
        }
    }

    /**
     * What was missed of one key.
     *
     * @param key the fields that are no part of this kind of key are 0
     * @param firstSeenNanos the earliest known packet, in nanoseconds since 1970
     * @param lastSeenNanos the latest known packet, in nanoseconds since 1970
     * @param certain the least that was missed of it
     * @param more the most that it can have had besides what is {@code certain}
     */
    public record Item(FlowKey key, long firstSeenNanos, long lastSeenNanos, Amount certain, Amount more) {}

    /**
     * The keys that are known, and the most that any other can have had.
     *
     * @param items the keys that are known
     * @param others the most that a key which is not among them can have had
     */
    public record Heaviest(List<Item> items, Amount others) {}

    private final long idleTimeout;
    private final long window;
    private final Map<By, Heaviest> lists = new EnumMap<>(By.class);

    MissedTraffic(MeterSettings settings, List<MissedPacketSieves> shards) {
        idleTimeout = settings.idleTimeout();
        window = settings.window();
        for (By by : By.values()) {
            List<Heaviest> parts =
                    shards.stream().map(shard -> shard.heaviest(by)).toList();
            lists.put(by, by == By.FLOW || parts.size() == 1 ? apart(parts) : together(parts));
        }
    }

    /** No key is in two of them. */
    private static Heaviest apart(List<Heaviest> parts) {
        return new Heaviest(
                parts.stream().flatMap(part -> part.items.stream()).toList(),
                parts.stream().map(Heaviest::others).reduce(Amount.NONE, Amount::max));
    }

    /** A key may have had the bound of each part that does not know it. */
    private static Heaviest together(List<Heaviest> parts) {
        Amount others = parts.stream().map(Heaviest::others).reduce(Amount.NONE, Amount::plus);
        Map<FlowKey, Item> sums = new LinkedHashMap<>();
        for (Heaviest part : parts) {
            for (Item item : part.items) {
                Item sum = sums.getOrDefault(item.key, new Item(item.key, Long.MAX_VALUE, 0, Amount.NONE, others));
                sums.put(
                        item.key,
                        new Item(
                                item.key,
                                Math.min(sum.firstSeenNanos, item.firstSeenNanos),
                                Math.max(sum.lastSeenNanos, item.lastSeenNanos),
                                sum.certain.plus(item.certain),
                                sum.more.plus(item.more).minus(part.others)));
            }
        }
        return new Heaviest(List.copyOf(sums.values()), others);
    }

    /** The keys of one kind that had the most missed traffic, with a bound for all others. */
    public Heaviest heaviest(By by) {
        return Objects.requireNonNull(lists.get(by));
    }

    /** All that was missed, exactly. */
    public Amount total() {
        return heaviest(By.PROTOCOL).items.stream().map(Item::certain).reduce(Amount.NONE, Amount::plus);
    }

    /** Whether an item {@linkplain By#FLOW by flow} and a record with its key are parts of the same flow. */
    public boolean joins(Item item, FlowRecord flow) {
        return flow.firstSeenNanos() - item.lastSeenNanos <= idleTimeout
                && item.firstSeenNanos - flow.lastSeenNanos() <= idleTimeout
                && flow.firstSeenNanos() / window == item.firstSeenNanos / window;
    }
}
