package dev.weir.internal.peer.transfer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.weir.internal.peer.node.TestFleet;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Hashes are kept for as long as they are right, and no longer. */
class ContentIndexTest {
    @TempDir
    Path folder;

    private Path settled(String name, String text) throws IOException {
        Path file = Files.writeString(folder.resolve(name), text);
        Stamp stamp = Stamp.of(file);
        TestFleet.await(() -> stamp.isSettledAt(System.currentTimeMillis()));
        return file;
    }

    private static Content of(String text) throws IOException {
        return Manifest.of(text.getBytes(StandardCharsets.UTF_8)).content();
    }

    /** Returns how much a new index had to read. */
    private long afterRestart(Path file, String text) throws IOException {
        try (ContentIndex index = new ContentIndex(folder.resolve("index"), warning -> {})) {
            assertEquals(of(text), index.content(file));
            return index.hashedBytes();
        }
    }

    @Test
    void aFileIsReadOnceUntilItChangesEvenWithItsOldTime() throws IOException {
        Path file = settled("f", "first");
        assertEquals(5, afterRestart(file, "first"));
        assertEquals(0, afterRestart(file, "first"));
        FileTime time = Files.getLastModifiedTime(file);
        Files.setLastModifiedTime(Files.writeString(file, "other"), time);
        assertEquals(5, afterRestart(file, "other"));
    }

    @Test
    void changesWithinOneTickOfTheClockAreSeen() throws IOException {
        Path file = folder.resolve("f");
        try (ContentIndex index = new ContentIndex(folder.resolve("index"), warning -> {})) {
            for (int i = 100; i < 400; i++) {
                assertEquals(of("" + i), index.content(Files.writeString(file, "" + i)));
            }
        }
        assertFalse(new Stamp(1, 1, 0, 7_000_000_001L).isSettledAt(7_010));
        assertTrue(new Stamp(1, 1, 0, 7_000_000_001L).isSettledAt(7_030));
        assertFalse(new Stamp(1, 1, 0, 7_000_000_000L).isSettledAt(8_900), "a file system with whole seconds");
        assertFalse(new Stamp(1, 1 << 30, 0, 7_000_000_001L).isSettledAt(8_000), "one write may still go on");
        assertTrue(new Stamp(1, 1L << 40, 0, 7_000_000_001L).isSettledAt(30_000));
    }

    @Test
    void aDamagedIndexIsWrittenAnewAndOneThatCannotBeWrittenStillServes() throws IOException {
        Path file = settled("f", "first");
        afterRestart(file, "first");
        byte[] stored = Files.readAllBytes(folder.resolve("index"));
        stored[stored.length - 20] ^= 1;
        for (byte[] damaged : List.of(stored, Arrays.copyOf(stored, 30))) {
            Files.write(folder.resolve("index"), damaged);
            assertEquals(5, afterRestart(file, "first"));
            assertEquals(0, afterRestart(file, "first"));
        }
        List<String> warnings = new ArrayList<>();
        try (ContentIndex index = new ContentIndex(file.resolve("index"), warnings::add)) {
            index.content(file);
            index.save();
            assertEquals(of("first"), index.content(file));
            assertEquals(5, index.hashedBytes());
            index.content(settled("g", "other"));
        }
        assertThat(warnings).singleElement().asString().startsWith("cannot save hashes in " + file);
    }

    @Test
    void theEntriesOfDeletedFilesDoNotPileUp() throws IOException {
        Path kept = settled("kept", "first");
        afterRestart(kept, "first");
        byte[] manifest = Manifest.of(new byte[1]).toBytes();
        new IndexLog(folder.resolve("index"))
                .append(IntStream.range(0, 20_000)
                        .mapToObj(i -> new IndexLog.Entry(folder + "/gone" + i, new Stamp(i, 1, 0, 0), manifest))
                        .toList());
        afterRestart(settled("new", "other"), "other");
        assertThat(Files.size(folder.resolve("index"))).isLessThan(1000);
        assertEquals(0, afterRestart(kept, "first"));
    }

    @Test
    void anIndexOfVersionOneStillOpens() throws IOException {
        Path stored = folder.resolve("index");
        try (InputStream sample = ContentIndexTest.class.getResourceAsStream("/hashes-1.index")) {
            Files.copy(sample, stored);
        }
        Manifest known =
                new ContentIndex(stored, warning -> {}).known(Path.of("/captures/day.pcap"), new Stamp(7, 5, 11, 13));
        assertEquals(of("first"), known.content());
    }
}
