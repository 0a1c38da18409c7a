package dev.weir.capture;

import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.ReadableByteChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Turns the files and folders that a user named into one list of captures in time order. */
final class CaptureFiles {
    /** How many records or batches to look through for a file's first packet. */
    private static final int PEEK_STEPS = 1000;

    final List<Path> files = new ArrayList<>();
    final List<String> skipped = new ArrayList<>();

    private final Map<Path, Long> firstTimes = new HashMap<>();
    private final CaptureInput input;

    CaptureFiles(List<Path> named, CaptureInput input) throws IOException {
        this.input = input;
        boolean rereadable = true;
        for (Path path : named) {
            if (isStandardInput(path)) {
                rereadable = false;
                files.add(path);
            } else if (Files.isDirectory(path)) {
                addFolder(path);
            } else if (Files.notExists(path)) {
                throw new NoSuchFileException(path.toString());
            } else {
                rereadable &= Files.isRegularFile(path);
                files.add(path);
            }
        }
        // Names do not give the order: tcpdump -C writes cap10 before cap2 as text, and -W wraps around.
        if (rereadable && files.size() > 1) {
            for (Path file : files) {
                peek(file);
            }
            files.sort(Comparator.comparing(firstTimes::get));
        }
    }

    private static boolean isStandardInput(Path path) {
        return path.toString().equals("-");
    }

    static String name(Path path) {
        return isStandardInput(path) ? "standard input" : path.toString();
    }

    static ReadableByteChannel open(Path path) throws IOException {
        return isStandardInput(path) ? new FileInputStream(FileDescriptor.in).getChannel() : FileChannel.open(path);
    }

    private void addFolder(Path folder) throws IOException {
        List<Path> entries = new ArrayList<>();
        try (DirectoryStream<Path> listing = Files.newDirectoryStream(folder, "[!.]*")) {
            listing.forEach(entries::add);
        }
        Collections.sort(entries);
        List<Path> captures = new ArrayList<>();
        for (Path entry : entries) {
            if (Files.isRegularFile(entry) && isCapture(entry, input)) {
                peek(entry);
                captures.add(entry);
            } else {
                skipped.add(entry.toString());
            }
        }
        if (captures.isEmpty()) {
            throw new CaptureException(folder + ": the folder holds no capture files");
        }
        captures.sort(Comparator.comparing(firstTimes::get));
        files.addAll(captures);
    }

    static boolean isCapture(Path file, CaptureInput input) throws IOException {
        try (ReadableByteChannel raw = open(file)) {
            return isCapture(name(file), raw, input);
        }
    }

    static boolean isCapture(String name, ReadableByteChannel raw, CaptureInput input) throws IOException {
        try {
            input.open(name, raw);
            return input.fill(4) && CaptureParser.recognises((int) input.bytes.u32(input.position));
        } catch (DamagedCapture e) {
            return true; // Too damaged to tell. Reading it will report that, where skipping would hide it.
        }
    }

    private void peek(Path file) throws IOException {
        if (firstTimes.containsKey(file)) {
            return;
        }
        FramePath path = FramePath.to(packet -> firstTimes.putIfAbsent(file, packet.timeNanos()), Selection.ALL);
        try (ReadableByteChannel raw = open(file)) {
            input.open(name(file), raw);
            CaptureParser parser = CaptureParser.open(name(file), input, path);
            FrameCounts seen = path.counts;
            for (int steps = 0; seen.packets == 0 && steps < PEEK_STEPS && parser.read(); steps++) {
                path.flush();
            }
        } catch (DamagedCapture e) {
            // Reading it will report that.
        }
        firstTimes.putIfAbsent(file, Long.MAX_VALUE);
    }
}
