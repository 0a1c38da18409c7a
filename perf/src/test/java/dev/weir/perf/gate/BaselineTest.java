package dev.weir.perf.gate;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import org.junit.jupiter.api.Test;

class BaselineTest {
    @Test
    void aMachineHasItsOwnRatiosAndAnUnknownOneTheMostLenient() {
        Baseline baseline = new Baseline(Map.of("old", Map.of("start", 7.0, "xor", 1.1)), Map.of())
                .with("new", Map.of("start", 4.0));
        assertThat(baseline.ratio("new", "start")).isEqualTo(4.0);
        assertThat(baseline.ratio("new", "xor")).isEqualTo(1.1);
        assertThat(baseline.ratio("other", "start")).isEqualTo(7.0);
        assertThat(baseline.ratio("new", "unrecorded")).isNaN();
    }
}
