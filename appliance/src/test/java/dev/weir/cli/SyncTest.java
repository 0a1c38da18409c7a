package dev.weir.cli;

import static dev.weir.cli.Run.weir;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.fasterxml.jackson.databind.JsonNode;
import dev.weir.internal.peer.node.TestFleet;
import dev.weir.testing.FullRunOnly;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@FullRunOnly
class SyncTest {
    @TempDir
    Path root;

    private TestFleet fleet;
    private Path source;
    private Path dest;

    @BeforeEach
    void start() throws IOException {
        fleet = new TestFleet(root.resolve("fleet"), 2);
        source = Files.createDirectories(fleet.files(0).resolve("d"));
        dest = root.resolve("dest");
    }

    @AfterEach
    void stop() {
        fleet.close();
    }

    private Run sync(String name, String options) {
        return weir("sync " + name, dest, "--key", fleet.keyFile(), "--peer " + fleet.address(0) + options);
    }

    private static Path put(Path folder, String name, String text) throws IOException {
        Files.createDirectories(folder.resolve(name).getParent());
        return Files.writeString(folder.resolve(name), text);
    }

    private static List<String> names(Path folder) throws IOException {
        try (Stream<Path> all = Files.walk(folder)) {
            return all.skip(1)
                    .map(path -> folder.relativize(path).toString())
                    .sorted()
                    .toList();
        }
    }

    @Test
    void copiesAFolderWithItsTimesAndExecutableBitsAndDeletesOnlyWhenAsked() throws IOException {
        put(source, "a/b/text", "one");
        put(source, "zero", "");
        Files.createDirectory(source.resolve("empty"));
        Path script = put(source, "run", "two");
        Files.setPosixFilePermissions(script, PosixFilePermissions.fromString("rwxr-xr-x"));
        assertThat(sync("d", " --dry-run").ok().out()).contains("add    a/b/text (3 B)", "3 to add");
        assertThat(dest).doesNotExist();

        sync("d/", "").ok();
        assertEquals(names(source), names(dest));
        assertThat(dest.resolve("run")).isExecutable().hasContent("two");
        assertEquals(Files.getLastModifiedTime(script), Files.getLastModifiedTime(dest.resolve("run")));

        put(dest, "own/file", "mine");
        put(source, "a/b/text", "uno");
        Files.setLastModifiedTime(script, FileTime.fromMillis(1_000_000));
        JsonNode second = sync("d", " --format json").ok().json();
        for (String field : new String[] {"files_updated", "files_touched", "files_extra"}) {
            assertEquals(1, second.get(field).asInt(), field);
        }
        assertThat(dest.resolve("a/b/text")).hasContent("uno");
        assertThat(sync("d", " --delete --dry-run").ok().out()).contains("delete own/file");
        assertEquals(1, sync("absent", " --delete").status());
        assertThat(dest.resolve("own/file")).exists();
        sync("d", " --delete").ok();
        assertEquals(names(source), names(dest));
        assertThat(sync("d", "").ok().out()).contains("nothing changed");
    }

    @Test
    void changedPagesCostLittleMoreThanThemselves() throws IOException {
        SplittableRandom random = new SplittableRandom(1);
        byte[] bytes = new byte[5000 * 4096];
        random.nextBytes(bytes);
        Files.write(dest, bytes);
        random.ints(0, 5000).distinct().limit(400).forEach(page -> bytes[page * 4096 + 9]++);
        Path file = Files.write(source.resolve("large"), bytes);
        JsonNode result = sync("d/large", " --format json").ok().json();
        assertEquals(-1, Files.mismatch(file, dest));
        assertThat(result.get("bytes_received").asLong()).isLessThan(400 * 4096 * 11 / 10);
    }

    @Test
    void linksLeadNeitherOutOfTheNodeNorOutOfDest() throws IOException {
        Path outside = root.resolve("outside");
        Path secret = put(outside, "file", "secret");
        put(source, "folder/file", "new");
        put(source, "file", "new");
        Files.createSymbolicLink(source.resolve("out"), secret);
        put(dest, "out", "kept");
        Files.createSymbolicLink(dest.resolve("folder"), outside);
        Files.createSymbolicLink(dest.resolve("file"), secret);
        Files.createSymbolicLink(dest.resolve("extra"), outside);
        Files.createSymbolicLink(dest.resolve(".weir-part"), outside);

        Run refused = sync("d", "");
        assertEquals(3, refused.status());
        assertThat(refused.err()).contains("folder: a link or special file is in its place");
        sync("d", " --delete").ok();
        assertThat(names(dest)).containsExactly("file", "folder", "folder/file", "out");
        assertThat(dest.resolve("out")).hasContent("kept");
        assertThat(names(outside)).containsExactly("file");
        assertThat(secret).hasContent("secret");
        assertEquals(2, sync("../data0", "").status());
    }

    @Test
    void aFileAndAFolderSwapOnlyWithDelete() throws IOException {
        put(source, "a/file", "1");
        put(source, "b", "2");
        put(dest, "a", "3");
        put(dest, "b/deep/file", "4");
        assertEquals(3, sync("d", "").status());
        assertThat(names(dest)).containsExactly("a", "b", "b/deep", "b/deep/file");
        sync("d", " --delete").ok();
        assertEquals(names(source), names(dest));
    }

    @Test
    void theFirstPeerDefinesTheFolder() throws IOException {
        put(source, "file", "first");
        put(fleet.files(1), "d/file", "other");
        put(fleet.files(1), "d/more", "other");
        sync("d", " " + fleet.address(1)).ok();
        assertThat(names(dest)).containsExactly("file");
        assertThat(dest.resolve("file")).hasContent("first");
        fleet.stop(0);
        assertEquals(2, sync("d", " " + fleet.address(1) + " --delete").status());
        assertThat(dest.resolve("file")).hasContent("first");
    }

    @Test
    void aNameThatTheNodeCannotOpenIsNamedAndPutsOffDeleting() throws Exception {
        put(source, "file", "new");
        put(dest, "moved", "old");
        Run.shell(source, "echo old > \"$(printf 'moved\\377')\"").ok();
        Run run = sync("d", " --delete");
        Run.shell(source, "rm moved*").ok();
        assertEquals(3, run.status());
        assertThat(run.err()).contains("the peer cannot read it", "--delete was put off");
        assertThat(names(dest)).containsExactly("file", "moved");
    }

    @Test
    void singleFilesGoIntoOneFolderAtOnce() throws IOException {
        List<String> files = List.of("a", "b", "c", "empty");
        Files.createDirectory(dest);
        for (String name : files) {
            put(source, name, name.equals("empty") ? "" : name);
        }
        files.parallelStream().forEach(name -> sync("d/" + name, "").ok());
        assertEquals(files, names(dest));
        assertThat(dest.resolve("b")).hasContent("b");
    }

    @Test
    void theLeftoversOfAKilledSyncGo() throws IOException {
        put(source, "file", "whole");
        put(dest, ".weir-sync.weir-part", "");
        put(dest, "gone.weir-part/data", "half");
        sync("d", "").ok();
        assertThat(names(dest)).containsExactly("file");
    }

    @Test
    void theFleetsFilesAreListedWithWhoIsSilent() throws IOException {
        put(source, "both", "12");
        put(fleet.files(1), "d/both", "12");
        put(fleet.files(1), "d/one", "123");
        Object[] list = {"locate --list d --format json --key", fleet.keyFile(), "--peer " + fleet.address(0)};
        JsonNode files = weir(list).ok().json().get("files");
        assertThat(files.findValuesAsText("name")).containsExactly("d/both", "d/one");
        assertEquals(2, files.get(0).get("holders").size());
        assertEquals(3, files.get(1).get("bytes").asInt());
        fleet.stop(1);
        Run partial = weir(list);
        assertEquals(3, partial.status());
        assertThat(partial.err()).contains("no list from " + fleet.address(1));
    }
}
