package dev.weir.cli.serve;

import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * The service that has a data folder now, as far as Linux's /proc shows it.
 *
 * @param openFiles what its descriptors lead to; empty if this user may not see that
 */
record RunningService(Set<String> openFiles) {
    private static final Path PROC = Path.of("/proc");
    private static final int LOCAL_ADDRESS = 1;
    private static final int INODE = 9;

    /** It is the process that keeps the folder's lock file open. */
    static RunningService holding(Path lockFile) throws IOException {
        String wanted = lockFile.toRealPath().toString();
        Set<String> files = new HashSet<>();
        for (Path process : list(PROC, "[0-9]*")) {
            Set<String> open = new HashSet<>();
            for (Path descriptor : list(process.resolve("fd"), "*")) {
                open.add(target(descriptor));
            }
            if (open.contains(wanted)) {
                files.addAll(open);
            }
        }
        return new RunningService(files);
    }

    private static Set<Path> list(Path folder, String glob) {
        Set<Path> entries = new HashSet<>();
        try (DirectoryStream<Path> stream = Files.newDirectoryStream(folder, glob)) {
            stream.forEach(entries::add);
            return entries;
        } catch (IOException | DirectoryIteratorException endedOrHidden) {
            return entries;
        }
    }

    private static String target(Path descriptor) {
        try {
            return Files.readSymbolicLink(descriptor).toString();
        } catch (IOException closedOrHidden) {
            return "";
        }
    }

    boolean isVisible() {
        return !openFiles.isEmpty();
    }

    /** The protocol is {@code tcp} or {@code udp}. */
    boolean hasPort(String protocol, int port) throws IOException {
        String ending = String.format(":%04X", port);
        for (String name : List.of(protocol, protocol + "6")) {
            Path table = PROC.resolve("net").resolve(name);
            for (String line : Files.exists(table) ? Files.readAllLines(table) : List.<String>of()) {
                String[] columns = line.strip().split(" +", -1);
                if (columns.length > INODE
                        && columns[LOCAL_ADDRESS].endsWith(ending)
                        && openFiles.contains("socket:[" + columns[INODE] + "]")) {
                    return true;
                }
            }
        }
        return false;
    }
}
