package dev.weir.internal.peer.transfer;

import dev.weir.fountain.WorkingSet;
import dev.weir.internal.WholeFiles;
import dev.weir.internal.peer.fleet.Link;
import java.io.EOFException;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;

/** Reads a {@link PartialFile}, which a fetch may be writing. If that ends, the open files go on as the whole. */
record PartialCopy(Folder root, String folder, Manifest manifest, FileChannel data, FileChannel done)
        implements OpenCopy {
    private static final long RECENT_MILLIS = 3000;

    static PartialCopy open(Folder root, String name) throws IOException {
        String folder = name + PartialFile.SUFFIX + "/";
        Manifest manifest;
        try (FileChannel file = root.open(folder + PartialFile.MANIFEST)) {
            manifest = Manifest.fromBytes(Disk.readAll(file, Link.MAX_ANSWER));
        }
        FileChannel data = root.open(folder + PartialFile.DATA);
        try {
            return new PartialCopy(root, folder, manifest, data, root.open(folder + PartialFile.DONE));
        } catch (IOException e) {
            data.close();
            throw e;
        }
    }

    @Override
    public Inventory inventory() throws IOException {
        char[] held = new char[manifest.segments()];
        long newest = 0;
        for (Path path : files()) {
            File file = path.toFile();
            newest = Math.max(newest, file.lastModified());
            String number = file.getName().replace(SymbolLog.SUFFIX, "");
            if (number.matches("\\d{1,9}") && Integer.parseInt(number) < held.length) {
                held[Integer.parseInt(number)] =
                        (char) Math.min(file.length() / Manifest.SYMBOL_SIZE, Inventory.WHOLE - 1);
            }
        }
        // Read second, as a segment is marked before its log goes.
        byte[] marks = Disk.readAll(done, held.length);
        for (int segment = 0; segment < Math.min(marks.length, held.length); segment++) {
            held[segment] = marks[segment] == 1 ? Inventory.WHOLE : held[segment];
        }
        return new Inventory(CharBuffer.wrap(held), Math.abs(System.currentTimeMillis() - newest) < RECENT_MILLIS);
    }

    private List<Path> files() throws IOException {
        try {
            return WholeFiles.list(root.find(folder));
        } catch (NoSuchFileException finished) {
            return List.of();
        }
    }

    @Override
    public boolean hasWhole(int segment) throws IOException {
        ByteBuffer mark = ByteBuffer.allocate(1);
        return done.read(mark, segment) == 1 && mark.get(0) == 1;
    }

    @Override
    public void load(int segment, WorkingSet into) throws IOException {
        try (FileChannel list = root.open(folder + PartialFile.SOURCES);
                FileChannel log = root.open(folder + segment + SymbolLog.SUFFIX)) {
            BitSet discarded = Sources.fromBytes(Disk.readAll(list, Sources.MAX_BYTES)).discarded;
            SymbolLog.read(log, manifest.hash(segment), (source, batch) -> {
                if (!discarded.get(source)) {
                    into.add(batch);
                }
            });
        } catch (NoSuchFileException | EOFException gone) {
            // The segment has just become whole, which the next inventory tells.
        }
    }

    @Override
    public void close() throws IOException {
        try (done) {
            data.close();
        }
    }
}
