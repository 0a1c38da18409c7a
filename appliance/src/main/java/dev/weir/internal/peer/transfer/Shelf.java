package dev.weir.internal.peer.transfer;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;

/** What a node offers: the files and partial downloads in a folder. Any thread may use it. */
public final class Shelf {
    private static final int MAX_REMEMBERED = 1024;

    private final Folder folder;
    private final @Nullable String onlyName;
    private final String onlyFile;
    private final Map<WholeHolding.Stamp, FutureTask<Manifest>> manifests = new LinkedHashMap<>(16, 0.75f, true);

    private Shelf(Folder folder, @Nullable String onlyName, String onlyFile) {
        this.folder = folder;
        this.onlyName = onlyName;
        this.onlyFile = onlyFile;
    }

    public static Shelf of(Folder folder) {
        return new Shelf(folder, null, "");
    }

    /** Nothing but the download into one file, under the name that it is fetched by. */
    public static Shelf ofDownload(String name, Path target) throws IOException {
        return new Shelf(new Folder(target.resolveSibling(".")), name, String.valueOf(target.getFileName()));
    }

    /** The first time, this reads all of a whole file. */
    Holding open(String name) throws IOException {
        if (onlyName != null) {
            if (!name.equals(onlyName)) {
                throw new NoSuchFileException(name);
            }
            return PartialHolding.open(folder, onlyFile);
        }
        FileChannel file;
        try {
            file = folder.open(name);
        } catch (NoSuchFileException e) {
            return PartialHolding.open(folder, name);
        }
        try {
            Path path = folder.find(name);
            WholeHolding.Stamp stamp = WholeHolding.Stamp.of(path);
            return new WholeHolding(manifest(stamp, file), file, path, stamp);
        } catch (IOException | RuntimeException e) {
            file.close();
            throw e;
        }
    }

    /** Peers that ask together share one reading. */
    private Manifest manifest(WholeHolding.Stamp stamp, FileChannel file) throws IOException {
        FutureTask<Manifest> task;
        synchronized (manifests) {
            task = manifests.computeIfAbsent(stamp, absent -> new FutureTask<>(() -> Manifest.of(file)));
            if (manifests.size() > MAX_REMEMBERED) {
                manifests.remove(manifests.keySet().iterator().next());
            }
        }
        task.run();
        try {
            return task.get();
        } catch (ExecutionException | InterruptedException e) {
            synchronized (manifests) {
                manifests.remove(stamp);
            }
            throw new IOException(Objects.requireNonNullElse(e.getCause(), e).getMessage(), e);
        }
    }
}
