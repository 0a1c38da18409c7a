package dev.weir.estimate;

import dev.weir.internal.Arguments;
import dev.weir.internal.TopList;
import dev.weir.internal.TopList.Entry;
import dev.weir.internal.TopListCutoff;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** A summary's top list of addresses, ports or protocols, and its stored form. */
record GroupList(TopList<Key, MergeableSum> list) {
    static final int MEASURES = TopList.MEASURES;
    static final int ENTRY_BYTES = 17 + MEASURES * MergeableSum.BYTES;

    /** The fields of an address; or a protocol and a port; or 0 and a protocol. */
    record Key(boolean flag, long high, long low) implements Comparable<Key> {
        @Override
        public int compareTo(Key other) {
            int order = high != other.high ? Long.compare(high, other.high) : Long.compare(low, other.low);
            return order != 0 ? order : Boolean.compare(flag, other.flag);
        }
    }

    static GroupList of(List<Entry<Key, MergeableSum>> all, double[] unlisted, TopListCutoff cut) {
        return new GroupList(cut(all, unlisted, cut, Key::compareTo));
    }

    private static <K> TopList<K, MergeableSum> cut(
            List<Entry<K, MergeableSum>> all, double[] unlisted, TopListCutoff cut, Comparator<K> ties) {
        return TopList.of(
                all,
                unlisted,
                cut.count(all, entry -> entry.sums().get(TopList.BYTES).sum()),
                ties);
    }

    static GroupList merge(List<GroupList> lists, TopListCutoff cut) {
        return new GroupList(merge(lists.stream().map(GroupList::list).toList(), cut, Key::compareTo));
    }

    static <K> TopList<K, MergeableSum> merge(
            List<TopList<K, MergeableSum>> lists, TopListCutoff cut, Comparator<K> ties) {
        TopList<K, MergeableSum> all = TopList.merge(lists, Integer.MAX_VALUE, ties);
        return cut(
                all.entries(),
                all.unlisted().stream().mapToDouble(bound -> bound).toArray(),
                cut,
                ties);
    }

    /** The most bytes that a key can have and not be among the first so many. */
    double unlistedBytes(int count, CoveredTraffic traffic, double listProbability) {
        double most = list.unlisted().get(TopList.BYTES);
        for (Entry<Key, MergeableSum> entry :
                entries().subList(Math.min(count, entries().size()), entries().size())) {
            most = Math.max(most, entry.sums().get(TopList.BYTES).atMost());
        }
        return SumEstimator.interval(
                        most, traffic.weights().padding(TopList.BYTES), listProbability, traffic.step(TopList.BYTES))
                .high();
    }

    List<Entry<Key, MergeableSum>> entries() {
        return list.entries();
    }

    <K> List<Summary.Group<K>> top(int count, CoveredTraffic traffic, double listProbability, Function<Key, K> keys) {
        return top(list, count, traffic, listProbability, keys);
    }

    static <S, K> List<Summary.Group<K>> top(
            TopList<S, MergeableSum> list,
            int count,
            CoveredTraffic traffic,
            double listProbability,
            Function<S, K> keys) {
        double q = traffic.meter().lowestProbability();
        return list.entries().stream()
                .limit(count)
                .map(entry -> new Summary.Group<>(
                        keys.apply(entry.key()),
                        traffic.estimate(entry.sums().get(0), 0, q),
                        traffic.estimate(entry.sums().get(1), 1, listProbability),
                        traffic.estimate(entry.sums().get(2), 2, listProbability)))
                .toList();
    }

    void write(ByteBuffer out) {
        write(
                list,
                out,
                key -> out.put((byte) (key.flag ? 1 : 0)).putLong(key.high).putLong(key.low));
    }

    static <K> void write(TopList<K, MergeableSum> list, ByteBuffer out, Consumer<K> keys) {
        list.unlisted().forEach(out::putDouble);
        out.putInt(list.entries().size());
        for (Entry<K, MergeableSum> entry : list.entries()) {
            keys.accept(entry.key());
            entry.sums().forEach(tally -> tally.write(out));
        }
    }

    static GroupList read(ByteBuffer in) {
        return new GroupList(read(in, () -> new Key(in.get() != 0, in.getLong(), in.getLong())));
    }

    static <K> TopList<K, MergeableSum> read(ByteBuffer in, Supplier<K> keys) {
        List<Double> unlisted = Stream.generate(() -> MergeableSum.number(in, 0))
                .limit(MEASURES)
                .toList();
        List<Entry<K, MergeableSum>> entries = new ArrayList<>();
        for (long count = Arguments.range("the length of a list", in.getInt(), 0, Summarizer.MAX_TOP);
                count > 0;
                count--) {
            entries.add(new Entry<>(
                    keys.get(), List.of(MergeableSum.read(in), MergeableSum.read(in), MergeableSum.read(in))));
        }
        return new TopList<>(entries, unlisted);
    }
}
