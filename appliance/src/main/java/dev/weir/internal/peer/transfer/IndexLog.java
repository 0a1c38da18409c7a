package dev.weir.internal.peer.transfer;

import dev.weir.internal.Arguments;
import dev.weir.internal.Envelope;
import dev.weir.internal.WholeFiles;
import dev.weir.internal.peer.fleet.Link;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/**
 * The file of a {@link ContentIndex}: frames that are only appended, until it is written anew. A later entry replaces
 * an earlier one of the same path. Several processes may share it, which at worst loses entries.
 *
 * <pre>
 * frame: | entries when last written anew: 4 | for each: length: 4 | path | stamp: 32 | length: 4 | manifest |
 * </pre>
 */
final class IndexLog {
    private static final int FRAME_BYTES = 1 << 20;
    private static final int LEAST_WASTE = 1024;

    /** What a file held while it had a stamp. */
    @SuppressWarnings("ArrayRecordComponent") // Entries are never compared, and the bytes never change.
    record Entry(String path, Stamp stamp, byte[] manifest) {}

    private final Path file;
    private int baseline;
    private long logged;
    private boolean damaged;

    IndexLog(Path file) {
        this.file = file;
    }

    /** Gives the entries up to the first damage. */
    void read(Consumer<Entry> each) {
        try (InputStream in = new BufferedInputStream(Files.newInputStream(file), 1 << 16)) {
            while (in.available() > 0) {
                List<Entry> entries = Envelope.HASHES.read(in, 2 * Link.MAX_ANSWER, this::parse);
                entries.forEach(each);
                logged += entries.size();
            }
        } catch (NoSuchFileException first) {
            damaged = false;
        } catch (IOException e) {
            damaged = true;
        }
    }

    private List<Entry> parse(ByteBuffer body) {
        baseline = body.getInt();
        List<Entry> entries = new ArrayList<>();
        while (body.hasRemaining()) {
            entries.add(new Entry(new String(field(body), StandardCharsets.UTF_8), Stamp.read(body), field(body)));
        }
        return entries;
    }

    private static byte[] field(ByteBuffer body) {
        byte[] bytes = new byte[(int) Arguments.range("a length", body.getInt(), 0, body.remaining())];
        body.get(bytes);
        return bytes;
    }

    /** Whether it should be written anew: it has doubled, or what is appended could not be read. */
    boolean isWorn() {
        return damaged || logged > 2L * baseline + LEAST_WASTE;
    }

    void append(Collection<Entry> entries) throws IOException {
        Files.createDirectories(file.resolveSibling("."));
        write(file, entries);
        logged += entries.size();
    }

    void replace(Collection<Entry> entries) throws IOException {
        baseline = entries.size();
        logged = baseline;
        damaged = false;
        Path next = Files.createTempFile(Files.createDirectories(file.resolveSibling(".")), "next", ".part");
        try {
            write(next, entries);
            WholeFiles.publish(next, file, false);
        } finally {
            Files.deleteIfExists(next);
        }
    }

    private void write(Path to, Collection<Entry> entries) throws IOException {
        try (FileChannel out = FileChannel.open(
                to,
                Set.of(StandardOpenOption.CREATE, StandardOpenOption.APPEND),
                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")))) {
            ByteBuffer frame = ByteBuffer.allocate(0);
            for (Entry entry : entries) {
                byte[] path = entry.path().getBytes(StandardCharsets.UTF_8);
                int size = 2 * Integer.BYTES + path.length + Stamp.BYTES + entry.manifest().length;
                if (size > frame.remaining()) {
                    seal(frame, out);
                    int room = Math.max(size, (int) Math.min(FRAME_BYTES, 2L * size * entries.size()));
                    frame = ByteBuffer.allocate(Integer.BYTES + room).putInt(baseline);
                }
                entry.stamp().write(frame.putInt(path.length).put(path));
                frame.putInt(entry.manifest().length).put(entry.manifest());
            }
            seal(frame, out);
        }
    }

    private static void seal(ByteBuffer frame, FileChannel out) throws IOException {
        if (frame.position() > 0) {
            for (ByteBuffer rest = ByteBuffer.wrap(Envelope.HASHES.seal(frame)); rest.hasRemaining(); ) {
                out.write(rest);
            }
        }
    }
}
