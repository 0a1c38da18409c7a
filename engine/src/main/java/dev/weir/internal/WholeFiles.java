package dev.weir.internal;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.stream.Stream;

/** Steps on files that leave either the old state or the new. */
public final class WholeFiles {
    private WholeFiles() {}

    public static Path partial(Path file) {
        return file.resolveSibling(file.getFileName() + ".part");
    }

    public static void publish(Path partial, Path file, boolean durable) throws IOException {
        if (durable) {
            force(partial);
        }
        Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
        if (durable) {
            force(file.resolveSibling("."));
        }
    }

    /** Waits until a file or a folder is on the disk. */
    public static void force(Path path) throws IOException {
        try (FileChannel channel = FileChannel.open(path)) {
            channel.force(true);
        }
    }

    /** A folder's entries; none if it has gone. */
    public static List<Path> list(Path folder) throws IOException {
        try (Stream<Path> entries = Files.list(folder)) {
            return entries.toList();
        } catch (NoSuchFileException | NotDirectoryException gone) {
            return List.of();
        }
    }

    /** Deletes a folder of plain files. */
    public static void deleteFolder(Path folder) throws IOException {
        for (Path file : list(folder)) {
            Files.deleteIfExists(file);
        }
        Files.deleteIfExists(folder);
    }
}
