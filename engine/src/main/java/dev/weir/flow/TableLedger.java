package dev.weir.flow;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.weir.internal.kernels.Layout;
import java.io.IOException;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Says which of a {@link DurableFlowTable}'s blocks count, in a small mapped file, little-endian.
 *
 * <pre>
 *          0            8           12        128      256      384
 * ledger:  | "WEIROPEN" | version 4 | 0       | commit | commit | CRC32C of the rest 4 | columns' names, with commas |
 * commit:  | CRC32C of the rest 4 | open flows 4 | number 8 | ended runs | open runs |
 * runs:    | start 8 | end 8 | rows 8 |
 * </pre>
 *
 * Commits take turns between the two places, so a kill or a reader that meets one half written has the one before.
 */
@SuppressWarnings("ByteBufferBackingArray") // Only of buffers that it has allocated.
final class TableLedger {
    /** What the table held after a batch of changes. */
    record Commit(int openFlows, BlockLog.Span ended, BlockLog.Span open) {}

    static final String FILE = "ledger";

    private static final long MAGIC = 0x4E45504F52494557L;

    /** Version 2 is the same without details. */
    private static final int METERED_VERSION = 3;
    /** The same again with the blocks of collected flows. Only their tables have it. */
    private static final int VERSION = 4;

    private static final int VERSION_AT = 8;
    private static final int COMMITS = 128;
    private static final int COMMIT_STRIDE = 128;
    private static final int COMMIT_LENGTH = 64;
    private static final int COMMIT_NUMBER = 8;
    private static final int NAMES = 384;
    private static final int LENGTH = 4096;
    private static final int READ_TRIES = 100;

    private final Path file;
    private final MappedByteBuffer bytes;
    private long commits;

    TableLedger(Path file, MappedByteBuffer bytes) throws IOException {
        this.file = file;
        this.bytes = bytes;
        if (!isSealed(bytes.slice(NAMES, LENGTH - NAMES))) {
            throw damaged(file);
        }
    }

    /** The file is written out in full first, as a store into a hole faults when the disk is full. */
    static TableLedger create(Path file, int details) throws IOException {
        ByteBuffer bytes = littleEndian(LENGTH).putLong(MAGIC);
        bytes.putInt(details == DetailBits.COLLECTED ? VERSION : METERED_VERSION);
        bytes.put(COMMITS, encode(new Commit(0, BlockLog.Span.EMPTY, BlockLog.Span.EMPTY), 0));
        bytes.put(NAMES + Integer.BYTES, String.join(",", labels(details)).getBytes(StandardCharsets.US_ASCII));
        seal(bytes.slice(NAMES, LENGTH - NAMES));
        Path partial = file.resolveSibling(file.getFileName() + ".part");
        Files.write(partial, bytes.array());
        return new TableLedger(file, map(Files.move(partial, file)));
    }

    /** The bytes of a ledger of this version or an earlier one. */
    static MappedByteBuffer map(Path file) throws IOException {
        try (FileChannel channel = FileChannel.open(file, READ, WRITE)) {
            if (channel.size() != LENGTH) {
                throw damaged(file);
            }
            MappedByteBuffer bytes = channel.map(FileChannel.MapMode.READ_WRITE, 0, LENGTH);
            if (bytes.order(ByteOrder.LITTLE_ENDIAN).getLong(0) != MAGIC || version(bytes) < 1) {
                throw damaged(file);
            }
            if (version(bytes) > VERSION) {
                throw new IOException(file + ": format version " + version(bytes) + " needs a later Weir");
            }
            return bytes;
        }
    }

    static int version(ByteBuffer bytes) {
        return bytes.getInt(VERSION_AT);
    }

    static IOException damaged(Path file) {
        return new IOException(file + ": damaged, or not a flow table's ledger");
    }

    /** The fields that a block with these details has, in its order. */
    static List<FlowField> fields(int details) {
        FlowField[] always = new FlowField[Layout.COLUMNS];
        List<FlowField> fields = new ArrayList<>();
        for (FlowField field : FlowField.values()) {
            if (field.held != FlowField.Held.DERIVED && field.detailBit == 0) {
                always[field.column] = field;
            } else if (field.held != FlowField.Held.DERIVED && (field.detailBit & details) != 0) {
                fields.add(field);
            }
        }
        fields.addAll(0, List.of(always));
        return fields;
    }

    private static List<String> labels(int details) {
        return fields(details).stream().map(FlowField::label).toList();
    }

    /** The field of each column that a block can have after its slots, or null for one that this release lacks. */
    @Nullable
    FlowField[] columns() {
        ByteBuffer text = bytes.slice(NAMES + Integer.BYTES, LENGTH - NAMES - Integer.BYTES);
        String[] names =
                StandardCharsets.US_ASCII.decode(text).toString().trim().split(",", -1);
        @Nullable FlowField[] columns = new FlowField[names.length];
        for (FlowField field : fields(DetailBits.METERED | DetailBits.COLLECTED)) {
            int column = List.of(names).indexOf(field.label());
            if (column >= 0) {
                columns[column] = field;
            }
        }
        return columns;
    }

    /** The blocks must be in their maps already. */
    void write(Commit commit) {
        commits++;
        VarHandle.releaseFence();
        bytes.put(COMMITS + (int) (commits & 1) * COMMIT_STRIDE, encode(commit, commits));
    }

    private static byte[] encode(Commit commit, long number) {
        ByteBuffer out = littleEndian(COMMIT_LENGTH).putInt(0);
        out.putInt(commit.openFlows).putLong(number);
        for (BlockLog.Span span : List.of(commit.ended, commit.open)) {
            out.putLong(span.start()).putLong(span.end()).putLong(span.rows());
        }
        seal(out.slice(0, COMMIT_LENGTH));
        return out.array();
    }

    /** The latest commit that is whole. */
    Commit read() throws IOException {
        for (int tries = 0; tries < READ_TRIES; tries++) {
            ByteBuffer latest = null;
            for (int place = 0; place < 2; place++) {
                ByteBuffer copy = littleEndian(COMMIT_LENGTH);
                bytes.get(COMMITS + place * COMMIT_STRIDE, copy.array());
                if (isSealed(copy) && (latest == null || copy.getLong(COMMIT_NUMBER) > latest.getLong(COMMIT_NUMBER))) {
                    latest = copy;
                }
            }
            VarHandle.acquireFence();
            if (latest != null) {
                latest.position(COMMIT_NUMBER + Long.BYTES);
                return new Commit(latest.getInt(Integer.BYTES), span(latest), span(latest));
            }
        }
        throw damaged(file);
    }

    private static BlockLog.Span span(ByteBuffer in) {
        return new BlockLog.Span(in.getLong(), in.getLong(), in.getLong());
    }

    /** Waits until the last commit is on the disk. */
    void sync() {
        bytes.force();
    }

    private static ByteBuffer littleEndian(int length) {
        return ByteBuffer.allocate(length).order(ByteOrder.LITTLE_ENDIAN);
    }

    private static void seal(ByteBuffer part) {
        part.order(ByteOrder.LITTLE_ENDIAN).putInt(0, checksumOfRest(part));
    }

    private static boolean isSealed(ByteBuffer part) {
        return part.order(ByteOrder.LITTLE_ENDIAN).getInt(0) == checksumOfRest(part);
    }

    private static int checksumOfRest(ByteBuffer part) {
        CRC32C checksum = new CRC32C();
        checksum.update(part.slice(Integer.BYTES, part.capacity() - Integer.BYTES));
        return (int) checksum.getValue();
    }
}
