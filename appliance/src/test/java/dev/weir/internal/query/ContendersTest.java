package dev.weir.internal.query;

import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.flow.FlowField;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ContendersTest {
    private static final int KEYS = 60;
    private static final int TOP = 3;

    private static Map<FlowField, Object> key(int port) {
        return Map.of(FlowField.DST_PORT, port);
    }

    private static PartialOverview.Sums top(double[] bytes, int length) {
        List<PartialOverview.Group> groups = new ArrayList<>();
        IntStream.range(0, KEYS)
                .boxed()
                .sorted(Comparator.comparingDouble(port -> -bytes[port]))
                .limit(length)
                .forEach(port -> {
                    PartialRow sums = PartialRow.zero();
                    sums.set(Measure.BYTES, bytes[port], bytes[port], 0);
                    groups.add(new PartialOverview.Group(key(port), null, sums, null));
                });
        return new PartialOverview.Sums(groups, groups.get(length - 1).sums().estimate(Measure.BYTES), Precision.NONE);
    }

    @Test
    void whenTheyAreSureTheyHoldTheTrueTop() {
        SplittableRandom random = new SplittableRandom(1);
        int sure = 0;
        for (int trial = 0; trial < 500; trial++) {
            double[] totals = new double[KEYS];
            List<PartialOverview.Sums> lists = new ArrayList<>();
            double skew = random.nextDouble(0.1, 1);
            for (int probe = 0; probe < 4; probe++) {
                double[] bytes =
                        random.doubles(KEYS).map(u -> Math.pow(1 - u, -skew)).toArray();
                Arrays.setAll(totals, port -> totals[port] + bytes[port]);
                lists.add(top(bytes, random.nextInt(TOP, KEYS / 2)));
            }
            Contenders contenders = Contenders.of(lists, Measure.BYTES, TOP, 20);
            if (contenders.sure()) {
                sure++;
                assertThat(contenders.keys())
                        .containsAll(IntStream.range(0, KEYS)
                                .boxed()
                                .sorted(Comparator.comparingDouble(port -> -totals[port]))
                                .limit(TOP)
                                .map(ContendersTest::key)
                                .toList());
            }
            assertThat(contenders.keys()).hasSizeBetween(TOP, 20);
        }
        assertThat(sure).isBetween(100, 400);
    }
}
