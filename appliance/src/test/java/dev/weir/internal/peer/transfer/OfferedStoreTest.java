package dev.weir.internal.peer.transfer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.weir.internal.store.DataFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OfferedStoreTest {
    private static final String WINDOW = "windows/2026-01-01/20260101T000000Z-60s-1";
    private static final String ROLLUP = "rollups/20260101T000000Z-3600s-2";
    private static final List<String> OFFERED =
            List.of("weir-data", WINDOW + ".json", WINDOW + ".parquet", ROLLUP + ".json", ROLLUP + ".sample");
    private static final List<String> PRIVATE = List.of(
            WINDOW + ".json.part", "rollups/next.part", "open/x/ledger", "scratch/a", "readers", "anonymized.json");

    @TempDir
    Path root;

    private DataFolder store() throws IOException {
        DataFolder data = DataFolder.create(root.resolve("data"));
        for (List<String> names : List.of(OFFERED.subList(1, OFFERED.size()), PRIVATE)) {
            for (String name : names) {
                Files.createDirectories(data.root().resolve(name).getParent());
                Files.writeString(data.root().resolve(name), name);
            }
        }
        return data;
    }

    private static List<String> listed(Folder folder) throws IOException {
        List<String> names = new ArrayList<>();
        folder.list(100, (name, whole) -> names.add(name));
        return names;
    }

    @Test
    void onlyFinishedWindowsAndRollupsAreOffered() throws IOException {
        DataFolder data = store();
        Folder folder = Folder.withStore(null, data);
        assertThat(listed(folder)).containsExactlyInAnyOrderElementsOf(OFFERED);
        assertThat(folder.namesIn("")).containsExactlyInAnyOrder("weir-data", "windows", "rollups");
        for (String name : OFFERED) {
            folder.open(name).close();
        }
        for (String name : PRIVATE) {
            assertThrows(NoSuchFileException.class, () -> folder.open(name), name);
        }
        assertThat(folder.find("weir-data")).hasContent("weir-data 1");
        assertThat(Files.isSameFile(folder.find("weir-data"), data.root().resolve("weir-data")))
                .as("closing the locked file would free the lock")
                .isFalse();
    }

    @Test
    void aFolderAroundTheStoreShowsNoMoreOfIt() throws IOException {
        DataFolder data = store();
        Files.writeString(root.resolve("day.pcap"), "x");
        Files.writeString(Files.createDirectory(root.resolve("windows")).resolve("hidden"), "x");
        Files.createSymbolicLink(root.resolve("link"), data.root().resolve("weir-data"));
        Folder folder = Folder.withStore(root, data);
        assertThat(listed(folder))
                .hasSize(OFFERED.size() + 1)
                .containsAll(OFFERED)
                .contains("day.pcap");
        assertThat(List.of("data/weir-data", "data/readers", "link", "windows/hidden"))
                .noneMatch(folder::hasFile);
        assertThat(assertThrows(IOException.class, () -> Folder.withStore(data.root(), data)))
                .hasMessageContaining("must not be in the --data folder");
    }
}
