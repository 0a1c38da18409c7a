package dev.weir.perf.gate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.perf.support.Options;
import dev.weir.perf.support.Verdicts;
import dev.weir.perf.system.Suites;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

class GateTest {
    @Test
    void aSuiteRegressesWhenItMissesMoreThanIsKnown() throws InterruptedException {
        Suites.Suite missesOne = options -> {
            Verdicts.atMost(2, 1, "one is %s");
            Verdicts.atMost(2, 3, "three is %s");
        };

        assertThat(Gate.judge("a", missesOne, List.of(), 1).regressed()).isFalse();
        assertThat(Gate.judge("a", missesOne, List.of(), 0).regressed()).isTrue();
    }

    @Test
    void aSuiteThatBreaksOffRegressesWhateverIsKnown() throws InterruptedException {
        Suites.Suite breaksOff = options -> {
            throw new IOException("the collector is gone");
        };

        Gate.Suite judged = Gate.judge("a", breaksOff, List.of(), 5);

        assertThat(judged.regressed()).isTrue();
        assertThat(judged.verdicts()).singleElement().asString().contains("the collector is gone");
    }

    @Test
    void aMissingMixIsRefusedBeforeAnythingRuns() {
        assertThatThrownBy(() -> Gate.run(List.of("--mix", "no-such.pcap")))
                .isInstanceOf(Options.Misuse.class)
                .hasMessageContaining("no-such.pcap is not a file");
    }
}
