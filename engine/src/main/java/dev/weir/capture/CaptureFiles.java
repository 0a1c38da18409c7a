package dev.weir.capture;

import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.ReadableByteChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Turns the files and folders that a user named into lists of captures. */
final class CaptureFiles {
    private static final String NOT_A_CAPTURE = "it is not a capture";

    /** Inputs that are read together. A pipe is always alone, and with one, so is everything else that was named. */
    final List<List<Path>> groups = new ArrayList<>();

    /** What was passed over, and why. */
    final Map<String, String> skipped = new LinkedHashMap<>();

    private final CaptureInput input;

    /** Those of the folder at hand. They are read only if it has no captures, as they may be made from those. */
    private final List<Path> ipfixFiles = new ArrayList<>();

    CaptureFiles(List<Path> named, CaptureInput input) throws IOException {
        this.input = input;
        boolean hasPipe = false;
        for (Path path : named) {
            if (!isStandardInput(path) && Files.notExists(path)) {
                throw new NoSuchFileException(path.toString());
            } else if (isPipe(path)) {
                hasPipe = true;
                groups.add(List.of(path));
            } else if (Files.isDirectory(path)) {
                groups.add(capturesIn(path));
            } else if (named.size() > 1 && isEmpty(path)) {
                skipped.put(path.toString(), CaptureFormat.EMPTY.obstacle());
            } else {
                groups.add(List.of(path));
            }
        }
        if (groups.isEmpty() && !named.isEmpty()) {
            throw new CaptureException(named.get(0) + ": not a capture: it is empty, and so are the other files");
        }
        if (!hasPipe) {
            List<Path> files = new ArrayList<>();
            groups.forEach(files::addAll);
            groups.clear();
            groups.add(files);
        }
    }

    private static boolean isStandardInput(Path path) {
        return path.toString().equals("-");
    }

    /** Whether an input can be read only once. */
    static boolean isPipe(Path path) {
        return isStandardInput(path) || !(Files.isRegularFile(path) || Files.isDirectory(path));
    }

    static String name(Path path) {
        return isStandardInput(path) ? "standard input" : path.toString();
    }

    static ReadableByteChannel open(Path path) throws IOException {
        return isStandardInput(path) ? new FileInputStream(FileDescriptor.in).getChannel() : FileChannel.open(path);
    }

    /** Also when nothing was compressed, which takes a few bytes. */
    private boolean isEmpty(Path file) throws IOException {
        return Files.size(file) < 1024 && format(file, input) == CaptureFormat.EMPTY;
    }

    private List<Path> capturesIn(Path folder) throws IOException {
        List<Path> captures = new ArrayList<>();
        int skippedBefore = skipped.size();
        Set<Object> seen = new HashSet<>();
        seen.add(identity(folder));
        ipfixFiles.clear();
        addEntries(folder, seen, captures);
        if (captures.isEmpty()) {
            for (Path file : ipfixFiles) {
                captures.add(file);
                skipped.remove(file.toString());
            }
        }
        if (captures.isEmpty()) {
            String hint = skipped.entrySet().stream()
                    .skip(skippedBefore)
                    .filter(entry -> !entry.getValue().equals(NOT_A_CAPTURE))
                    .map(entry -> "; skipped " + entry.getKey() + ", as " + entry.getValue())
                    .findFirst()
                    .orElse("");
            throw new CaptureException(folder + ": the folder holds no capture files" + hint);
        }
        return captures;
    }

    private void addEntries(Path folder, Set<Object> seen, List<Path> captures) throws IOException {
        List<Path> entries = new ArrayList<>();
        try (DirectoryStream<Path> listing = Files.newDirectoryStream(folder, "[!.]*")) {
            listing.forEach(entries::add);
        }
        Collections.sort(entries);
        for (Path entry : entries) {
            if (isPipe(entry)) {
                skipped.put(entry.toString(), Files.exists(entry) ? NOT_A_CAPTURE : "it links to nothing");
            } else if (seen.add(identity(entry))) {
                addEntry(entry, seen, captures);
            }
        }
    }

    private void addEntry(Path entry, Set<Object> seen, List<Path> captures) throws IOException {
        if (Files.isDirectory(entry)) {
            try {
                addEntries(entry, seen, captures);
            } catch (AccessDeniedException e) {
                if (!entry.toString().equals(e.getFile())) {
                    throw e;
                }
                skipped.put(entry.toString(), "permission to list it is denied"); // Such as lost+found.
            }
            return;
        }
        CaptureFormat format = format(entry, input);
        if (format == CaptureFormat.IPFIX) {
            ipfixFiles.add(entry);
        }
        if (format.isReadable()) {
            captures.add(entry);
        } else {
            skipped.put(entry.toString(), format == CaptureFormat.UNKNOWN ? NOT_A_CAPTURE : format.obstacle());
        }
    }

    /** The same for every link to a file or folder, so that a loop ends and a link such as "latest" adds nothing. */
    private static Object identity(Path path) throws IOException {
        Object key = Files.readAttributes(path, BasicFileAttributes.class).fileKey();
        return key == null ? path.toRealPath() : key;
    }

    static CaptureFormat format(Path file, CaptureInput input) throws IOException {
        try (ReadableByteChannel raw = open(file)) {
            return format(name(file), raw, input);
        }
    }

    static CaptureFormat format(String name, ReadableByteChannel raw, CaptureInput input) throws IOException {
        try {
            input.open(name, raw);
            return CaptureFormat.of(input);
        } catch (DamagedCapture e) {
            return CaptureFormat.PCAP; // Too damaged to tell. Reading it will report that, where skipping hides it.
        }
    }
}
