package dev.weir.internal.index;

import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.internal.store.SampleWindows;
import dev.weir.internal.store.Totals;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A probe that has lost a file of flows must not be ruled out of a search, or nobody would hear of the loss. */
class MissingFlowsTest {
    @Test
    void aStoreVouchesForItsAddressesOnlyWhileNoFileIsMissing(@TempDir Path folder) throws Exception {
        SampleWindows store = new SampleWindows(folder);
        store.close(minute(0), SampleWindows.random(5, 1));
        store.store(SampleWindows.summary(minute(1), List.of(), Totals.Ending.STOP, 1));
        try (StoredAddresses addresses = new StoredAddresses(store.data, InstantSource.system())) {
            assertThat(addresses.catchUp(key -> {}))
                    .as("an idle window needs no file")
                    .isTrue();

            Files.delete(store.flowsOf(minute(0)));
            assertThat(addresses.catchUp(key -> {})).isFalse();
            addresses.startOver();
            assertThat(addresses.catchUp(key -> {})).isFalse();

            Files.delete(store.summaryOf(minute(0)));
            assertThat(addresses.catchUp(key -> {}))
                    .as("retention deletes both")
                    .isTrue();
        }
    }
}
