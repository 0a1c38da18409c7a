package dev.weir.locate;

import dev.weir.internal.Arguments;
import dev.weir.internal.OffHeapLongs;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.LongFunction;
import java.util.stream.Stream;

/**
 * What a node owes a neighbour follows from its present state: level 1 is its own filter, and level i + 1 is the OR of
 * level i of its other links. So adding and deleting are one path, and no cycle can keep a bit alive.
 *
 * <pre>
 * entry: | level - 1: 1 | change |
 * </pre>
 */
final class UnfilteredUpdates implements UpdateAlgorithm {
    private record Link(List<OffHeapLongs> heard, List<OffHeapLongs> sent) {}

    private final FilterSettings settings;
    private final OffHeapLongs local;
    private final Map<Long, Link> links = new TreeMap<>();
    /** The bits that at least one link has, and that at least two have. */
    private final OffHeapLongs once;

    private final OffHeapLongs twice;
    private final OffHeapLongs owed;
    private final BitSet staleRows = new BitSet();

    UnfilteredUpdates(FilterSettings settings, OffHeapLongs local) {
        this.settings = settings;
        this.local = local;
        once = new OffHeapLongs(settings.words());
        twice = new OffHeapLongs(settings.words());
        owed = new OffHeapLongs(settings.words());
    }

    private List<OffHeapLongs> empty() {
        staleRows.set(0, settings.depth());
        return Stream.generate(() -> new OffHeapLongs(settings.words()))
                .limit(settings.depth())
                .toList();
    }

    private Link link(long neighbour) {
        return Objects.requireNonNull(links.get(neighbour));
    }

    @Override
    public void add(long neighbour) {
        links.put(neighbour, new Link(empty(), empty()));
    }

    @Override
    public void remove(long neighbour) {
        links.remove(neighbour);
        staleRows.set(0, settings.depth());
    }

    @Override
    public void localChanged() {
        staleRows.set(0);
    }

    @Override
    public void forgetHeard(long neighbour) {
        links.put(neighbour, new Link(empty(), link(neighbour).sent));
    }

    @Override
    public void forgetSent(long neighbour) {
        links.put(neighbour, new Link(link(neighbour).heard, empty()));
    }

    @Override
    public void hear(long neighbour, ByteBuffer entry) {
        int row = (int) Arguments.range("a row", entry.get(), 0, settings.depth() - 1);
        staleRows.set(row + 1);
        FilterBits.readChange(link(neighbour).heard.get(row), entry);
    }

    @Override
    public void flush(LongFunction<UpdateNumbering> wires) {
        staleRows.stream().filter(row -> row < settings.depth()).forEach(row -> {
            if (row > 0) {
                count(row - 1);
            }
            links.forEach((neighbour, link) -> {
                OffHeapLongs now = row == 0 ? local : allBut(link.heard.get(row - 1));
                int distance = FilterBits.distance(link.sent.get(row), now);
                if (distance > 0) {
                    ByteBuffer entry = wires.apply(neighbour).entry(1 + FilterBits.maxBytes(now, distance));
                    FilterBits.writeChange(link.sent.get(row), now, distance, entry.put((byte) row));
                }
            });
        });
        staleRows.clear();
    }

    private void count(int row) {
        for (int i = 0; i < once.length(); i++) {
            long one = 0;
            long two = 0;
            for (Link link : links.values()) {
                two |= one & link.heard.get(row).get(i);
                one |= link.heard.get(row).get(i);
            }
            once.set(i, one);
            twice.set(i, two);
        }
    }

    private OffHeapLongs allBut(OffHeapLongs own) {
        for (int i = 0; i < owed.length(); i++) {
            owed.set(i, twice.get(i) | (once.get(i) & ~own.get(i)));
        }
        return owed;
    }

    @Override
    public List<OffHeapLongs> parts(long neighbour, int level) {
        return List.of(link(neighbour).heard.get(level - 1));
    }
}
