package dev.weir.internal.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class PublishedMarkTest {
    @Test
    void theMarkStopsJustBeforeTheOldestOpenWindowInWhateverOrderTheyClose() {
        Random random = new Random(1);
        for (int round = 0; round < 100; round++) {
            List<Long> open =
                    new ArrayList<>(LongStream.rangeClosed(1, 12).boxed().toList());
            Collections.shuffle(open, random);
            Set<Long> done = new HashSet<>();
            long mark = 0;
            while (!open.isEmpty()) {
                long closed = open.remove(0);
                done.add(closed);
                mark = Math.max(mark, WindowPublisher.markAfter(closed, done, open));
                assertThat(mark).isEqualTo(open.isEmpty() ? 12 : Collections.min(open) - 1);
            }
        }
    }
}
