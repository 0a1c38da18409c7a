package dev.weir.internal.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.internal.TopList;
import dev.weir.internal.store.Candidates.Interval;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The sums in arrays against the engine's plain merge. */
class TopListSumTest {
    private final SplittableRandom random = new SplittableRandom(1);

    /** Each field is one of its extremes, so that keys repeat, also within a list. */
    private FlowKey key() {
        boolean ipv6 = random.nextBoolean();
        return new FlowKey(
                address(ipv6),
                address(ipv6),
                255 * random.nextInt(2),
                65_535 * random.nextInt(2),
                65_535 * random.nextInt(2));
    }

    private IpAddress address(boolean ipv6) {
        long ones = -random.nextInt(2);
        return ipv6 ? new IpAddress(true, -random.nextInt(2), ones) : new IpAddress(false, 0, ones >>> 32);
    }

    private Interval interval() {
        int sum = random.nextInt(2, 8);
        return new Interval(sum, sum - random.nextDouble(), sum + random.nextDouble());
    }

    private TopList<FlowKey, Interval> list() {
        return new TopList<>(
                Stream.generate(() -> new TopList.Entry<>(key(), List.of(interval(), interval(), interval())))
                        .limit(random.nextInt(60))
                        .toList(),
                random.doubles(3, 0, 5).boxed().toList());
    }

    @Test
    void itGivesWhatThePlainMergeGivesEachTimeItIsUsed() {
        TopListSum sum = new TopListSum();
        for (int round = 0; round < 300; round++) {
            List<TopList<FlowKey, Interval>> lists = new ArrayList<>();
            while (lists.size() < round % 12) {
                lists.add(list());
            }
            lists.forEach(sum::add);
            int count = random.nextInt(1, 150);
            assertThat(sum.take(count)).isEqualTo(TopList.merge(lists, count, Comparator.comparingInt(unused -> 0)));
        }
    }
}
