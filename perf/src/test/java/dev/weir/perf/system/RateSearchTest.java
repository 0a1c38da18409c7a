package dev.weir.perf.system;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RateSearchTest {
    private static final long SENDER = 2_000_000;

    private static RateSearch.Bounds search(long capacity) throws Exception {
        return RateSearch.of(rate -> {
            long reached = Math.min(rate, SENDER);
            return new RateSearch.Trial(reached, (double) Math.max(0, reached - capacity));
        });
    }

    @ParameterizedTest
    @ValueSource(longs = {150_000, 600_000, 1_900_000})
    void theBoundsLieCloseAroundTheCapacity(long capacity) throws Exception {
        RateSearch.Bounds bounds = search(capacity);
        assertThat(bounds.held()).isBetween((long) (0.75 * (double) capacity), capacity);
        assertThat(bounds.failed()).isBetween(capacity, (long) (1.3 * (double) capacity));
    }

    @Test
    void aMeterFasterThanTheSenderHasNoUpperBound() throws Exception {
        assertThat(search(3_000_000)).isEqualTo(new RateSearch.Bounds(SENDER, RateSearch.UNLIMITED));
    }
}
