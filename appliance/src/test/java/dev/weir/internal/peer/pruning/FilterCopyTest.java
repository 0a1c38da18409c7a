package dev.weir.internal.peer.pruning;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weir.internal.peer.fleet.Body;
import java.io.IOException;
import java.time.Instant;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class FilterCopyTest {
    private static final long SECOND = 1_000_000_000L;
    private static final int MAX_BYTES = 1 << 20;

    private final FilterCopy copy = new FilterCopy(0);
    private FilterLog log = new FilterLog();

    /** A poll that takes a second, in whose middle the member looks. */
    private FilterNews poll(long sent) throws IOException {
        Body.Reader<FilterNews> reader = in -> FilterNews.read(in, MAX_BYTES);
        FilterNews news = reader.fromBytes(
                log.news(copy.poll(MAX_BYTES), SECOND / 2, Instant.MIN).toBytes());
        copy.accept(news, sent, sent + SECOND);
        return news;
    }

    @Test
    void aCopyNeverLacksAKeyAndStaysAccurateAsItGrows() throws IOException {
        long keys = 0;
        for (int step : new int[] {0, 1, 100, 5000, 0, 20_000, 0, 100_000, 7}) {
            LongStream.range(keys, keys + step).forEach(log::add);
            keys += step;
            poll(0);
            assertTrue(LongStream.range(0, keys).allMatch(copy::mayHold), "with " + keys);
        }
        assertThat(LongStream.range(-100_000, 0).filter(copy::mayHold).count()).isLessThan(500);
        log.add(-1);
        assertThat(poll(0).bytes()).isEqualTo(Long.BYTES);
    }

    @Test
    void aCopyIsCompleteOnlyUpToTheMembersLook() throws IOException {
        assertFalse(copy.isCompleteAt(0));
        poll(10 * SECOND);
        assertTrue(copy.isCompleteAt(10 * SECOND + SECOND / 3));
        assertFalse(copy.isCompleteAt(10 * SECOND + SECOND / 2 + 1));
    }

    @Test
    void aRestartedMemberSendsItsWholeFilter() throws IOException {
        log.add(1);
        poll(0);
        log = new FilterLog();
        log.add(2);
        poll(0);
        assertTrue(copy.mayHold(2));
        assertFalse(copy.mayHold(1));
    }

    @Test
    void aFloodOfAddressesSlowsThePollsAndAFullFilterIsNotSent() throws IOException {
        LongStream.range(0, 600_000).forEach(log::add);
        assertThat(poll(0).bytes()).isEqualTo(MAX_BYTES);
        LongStream.range(600_000, 700_000).forEach(log::add);
        poll(3 * SECOND);
        assertFalse(copy.isDue(30 * SECOND), "2 MiB take 64 s, less the burst of 30");
        assertTrue(copy.isDue(36 * SECOND));
        assertThrows(IOException.class, () -> log.news(new FilterPoll(0, 0, 1 << 16), 0, Instant.MIN));
    }
}
