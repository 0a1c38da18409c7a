package dev.weir.internal.peer.transfer;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** What a node offers: the files and partial downloads in a folder. Any thread may use it. */
public final class OfferedFiles {
    private final Folder folder;
    private final ContentIndex index;
    private final @Nullable String onlyName;
    private final String onlyFile;

    private OfferedFiles(Folder folder, ContentIndex index, @Nullable String onlyName, String onlyFile) {
        this.folder = folder;
        this.index = index;
        this.onlyName = onlyName;
        this.onlyFile = onlyFile;
    }

    public static OfferedFiles of(Folder folder, ContentIndex index) {
        return new OfferedFiles(folder, index, null, "");
    }

    /** Nothing but the download into one file, under the name that it is fetched by. */
    public static OfferedFiles ofDownload(String name, Path target) throws IOException {
        Path parent = target.resolveSibling(".");
        return new OfferedFiles(
                new Folder(parent), ContentIndex.of(parent, warning -> {}), name, PartialFile.stem(target));
    }

    void saveHashes() {
        index.save();
    }

    /** Of a whole file, which is read only if it is new or has changed. */
    Manifest manifest(String name) throws IOException {
        Path path = folder.find(name);
        Manifest known = index.known(path, Stamp.of(path));
        if (known != null) {
            return known;
        }
        try (WholeCopy whole = openWhole(name)) {
            return whole.manifest();
        }
    }

    /** The first time, this reads all of a whole file. */
    OpenCopy open(String name) throws IOException {
        if (onlyName != null) {
            if (!name.equals(onlyName)) {
                throw new NoSuchFileException(name);
            }
            return PartialCopy.open(folder, onlyFile);
        }
        try {
            return openWhole(name);
        } catch (NoSuchFileException e) {
            return PartialCopy.open(folder, name);
        } finally {
            index.save();
        }
    }

    private WholeCopy openWhole(String name) throws IOException {
        Path path = folder.find(name);
        // Taken first: if the file is replaced in between, the new hashes go under a stamp that never comes again.
        Stamp stamp = Stamp.of(path);
        FileChannel file = folder.open(name);
        try {
            return new WholeCopy(index.manifest(path, stamp, file), file, path, stamp);
        } catch (IOException | RuntimeException e) {
            file.close();
            throw e;
        }
    }

    /** Opens a whole file without hashing it. */
    FileChannel read(String name) throws IOException {
        return folder.open(name);
    }
}
