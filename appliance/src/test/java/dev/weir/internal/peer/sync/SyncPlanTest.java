package dev.weir.internal.peer.sync;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.weir.internal.peer.sync.Entry.Type;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SyncPlanTest {
    /** A name that ends in / is a folder, and one that ends in ? cannot be read. */
    private static Listing listing(String... names) {
        return Listing.EMPTY.changedTo(Stream.of(names)
                .map(name -> Entry.of(
                        name.replaceFirst("[/?]$", ""),
                        name.endsWith("/") ? Type.FOLDER : name.endsWith("?") ? Type.UNREADABLE : Type.FILE))
                .toList());
    }

    private static List<String> steps(SyncPlan plan) {
        return plan.changes().stream()
                .map(change -> change.action() + " " + change.name())
                .toList();
    }

    @Test
    void aSummaryNeverExistsWithoutItsFlows() {
        SyncPlan plan = new SyncPlan(
                listing("/", "hour.json", "hour.parquet"), listing("/", "day/", "day/w.json", "day/w.parquet"), true);
        assertThat(steps(plan))
                .containsExactly(
                        "ADD hour.parquet", "ADD hour.json", "DELETE day/w.json", "DELETE day/w.parquet", "DELETE day");
    }

    @Test
    void nothingIsDeletedWhereThePeerCannotRead() {
        Listing local = listing("/", "a/", "a-gone", "a/b/", "a/b/file");
        SyncPlan plan = new SyncPlan(listing("/", "a?"), local, true);
        assertThat(steps(plan)).as("a-gone may have moved into a").isEmpty();
        assertThat(plan.deletionsWithheld).isTrue();
        assertThat(plan.problems).containsOnlyKeys("a");
        assertThat(steps(new SyncPlan(listing("?"), local, true))).isEmpty();
    }

    @Test
    void aSecondSyncIsKeptOut(@TempDir Path folder) throws IOException {
        try (SyncLock first = SyncLock.take(folder)) {
            assertThat(first.resumed).isFalse();
            assertThatThrownBy(() -> SyncLock.take(folder)).hasMessageContaining("another sync");
        }
        try (SyncLock next = SyncLock.take(folder)) {
            assertThat(next.resumed).isTrue();
            next.finished();
        }
        assertThat(folder).isEmptyDirectory();
    }
}
