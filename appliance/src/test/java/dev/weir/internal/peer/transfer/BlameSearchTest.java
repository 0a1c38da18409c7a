package dev.weir.internal.peer.transfer;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.BitSet;
import org.junit.jupiter.api.Test;

class BlameSearchTest {
    private final BlameSearch search = new BlameSearch(new Segment(0, 4));

    @Test
    void leavesOutTheFewestSourcesThatExplainEveryFailure() {
        assertThat(search.failed(sources(0, 1, 4))).isTrue();
        assertThat(search.failed(sources(2, 4))).isTrue();
        assertThat(search.failed(sources(3, 4, 5))).isTrue();

        assertThat(search.suspended()).isEqualTo(sources(4));
        assertThat(search.suspects()).isEqualTo(sources(2, 4));
    }

    @Test
    void endsAtExactlyTheWrongSourcesWhicheverOfFiveTheyAre() {
        for (long mask = 1; mask < 31; mask++) {
            BitSet wrong = BitSet.valueOf(new long[] {mask});
            BlameSearch each = new BlameSearch(new Segment(0, 4));
            for (int tries = 0; tries < 32; tries++) {
                BitSet used = sources(0, 1, 2, 3, 4);
                used.andNot(each.suspended());
                if (!used.intersects(wrong)) {
                    break;
                }
                assertThat(each.failed(used)).isTrue();
            }
            assertThat(each.suspended()).isEqualTo(wrong);
        }
    }

    @Test
    void givesUpOnceEverySuspectHasProvedToBeNeeded() {
        assertThat(search.failed(sources(0, 1))).isTrue();
        BitSet first = search.suspended();
        assertThat(search.starved()).isTrue();

        assertThat(new BitSet[] {first, search.suspended()}).containsExactlyInAnyOrder(sources(0), sources(1));
        assertThat(search.starved()).isFalse();
    }

    private static BitSet sources(int... numbers) {
        BitSet set = new BitSet();
        for (int number : numbers) {
            set.set(number);
        }
        return set;
    }
}
