package dev.weir.flow;

import dev.weir.internal.kernels.Kernels;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * Numbered runs of blocks in a row of maps, each in a file {@code NAME-FIRST.map} that is named after its first run.
 * Runs are added at the end, and leave from the start a whole file at a time, which cannot disturb a process that is
 * reading that file. For one thread at a time.
 */
final class BlockLog implements AutoCloseable {
    /** The numbers of the runs that count, up to but not including {@code end}, and their rows. */
    record Span(long start, long end, long rows) {
        static final Span EMPTY = new Span(0, 0, 0);
    }

    private static final String SUFFIX = ".map";

    private final Path folder;
    private final String name;
    private final NavigableMap<Long, BlockMap> maps = new TreeMap<>();
    private Span span = Span.EMPTY;
    private long bytes;
    // What there was at the mark.
    private Span marked = Span.EMPTY;
    private long markedBytes;

    BlockLog(Path folder, String name) {
        this.folder = folder;
        this.name = name;
    }

    Span span() {
        return span;
    }

    /** The length of the span's blocks, which only a writer knows. */
    long bytes() {
        return bytes;
    }

    /** Returns false if the run needs a new map. */
    boolean add(long run, int length, int rows) {
        if (maps.isEmpty() || !maps.lastEntry().getValue().add(span.end, run, length)) {
            return false;
        }
        span = new Span(span.start, span.end + 1, span.rows + rows);
        bytes += length;
        return true;
    }

    void addFile(long capacity) throws IOException {
        addMap(BlockMap.create(file(span.end), span.end, capacity));
    }

    void addMemory(long capacity) {
        addMap(BlockMap.inMemory(span.end, capacity));
    }

    private void addMap(BlockMap map) {
        BlockMap unused = maps.put(map.first, map);
        if (unused != null) {
            unused.close();
        }
    }

    private Path file(long first) {
        return folder.resolve(name + "-" + first + SUFFIX);
    }

    void mark() {
        marked = span;
        markedBytes = bytes;
    }

    /** Starts the span at the mark. */
    void dropToMark() {
        span = new Span(marked.end, span.end, span.rows - marked.rows);
        bytes -= markedBytes;
        marked = new Span(span.start, span.start, 0);
        markedBytes = 0;
    }

    /** Closes the maps that lie before the span, and returns their files. */
    List<Path> closeOutdated() {
        List<Path> files = new ArrayList<>();
        Long needed = maps.floorKey(span.start);
        while (needed != null && maps.firstKey() < needed) {
            BlockMap map = maps.pollFirstEntry().getValue();
            map.close();
            files.add(file(map.first));
        }
        return files;
    }

    /** Waits until the blocks are on the disk. */
    void sync() throws IOException {
        for (long first : maps.keySet()) {
            try (FileChannel channel = FileChannel.open(file(first))) {
                channel.force(false);
            }
        }
    }

    /** The log as it is now, for another thread to read and close. */
    BlockLog share() {
        BlockLog copy = new BlockLog(folder, name);
        copy.span = span;
        maps.values().forEach(map -> copy.addMap(map.share()));
        return copy;
    }

    /** Catches up with the writer, by opening the files that a later span needs. */
    void follow(Span later, boolean recover) throws IOException {
        if (later.end > span.end) {
            NavigableMap<Long, Path> files = files().headMap(later.end, false);
            Long needed = files.floorKey(later.start);
            for (Map.Entry<Long, Path> file :
                    files.tailMap(needed == null ? 0 : needed).entrySet()) {
                if (!maps.containsKey(file.getKey())) {
                    addMap(BlockMap.open(file.getValue(), file.getKey(), recover));
                }
            }
        }
        span = later;
        closeOutdated();
    }

    private NavigableMap<Long, Path> files() throws IOException {
        NavigableMap<Long, Path> files = new TreeMap<>();
        try (DirectoryStream<Path> all = Files.newDirectoryStream(folder, name + "-*" + SUFFIX)) {
            for (Path file : all) {
                String text = file.getFileName().toString();
                String first = text.substring(name.length() + 1, text.length() - SUFFIX.length());
                if (first.matches("\\d{1,18}")) {
                    files.put(Long.valueOf(first), file);
                }
            }
        }
        return files;
    }

    /** See {@link BlockMap#find}. */
    long[] find(long number, Kernels kernels) {
        Map.Entry<Long, BlockMap> map = maps.floorEntry(number);
        return map == null ? new long[0] : map.getValue().find(number, kernels);
    }

    @Override
    public void close() {
        maps.values().forEach(BlockMap::close);
        maps.clear();
    }
}
