package dev.weir.internal.peer.transfer;

import dev.weir.internal.store.DataFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

/** The part of a service's data folder that its node offers: the finished files that a query of a copy needs. */
final class OfferedStore {
    private static final String MARKER = "weir-data";
    private static final List<String> TOP = List.of(MARKER, "windows", "rollups");
    private static final String ID = "\\d{8}T\\d{6}Z-\\d+s-\\d+";
    private static final Pattern FOLDERS = Pattern.compile("windows(/[\\d-]+)?|rollups");
    private static final Pattern FILES =
            Pattern.compile(MARKER + "|windows/[\\d-]+/" + ID + "\\.(json|parquet)|rollups/" + ID + "\\.(json|sample)");

    final Path root;
    private final DataFolder data;

    OfferedStore(DataFolder data) throws IOException {
        this.data = data;
        root = data.root().toRealPath();
    }

    /** Whether a name is the store's, whatever the node's other folder has. */
    static boolean owns(Path name) {
        return TOP.contains(name.getName(0).toString());
    }

    static boolean isFile(String name) {
        return FILES.matcher(name).matches();
    }

    static boolean offers(Path name) {
        return isFile(name.toString()) || FOLDERS.matcher(name.toString()).matches();
    }

    boolean contains(Path real) {
        return real.startsWith(root);
    }

    List<String> topNames() {
        return TOP.stream()
                .filter(name -> Files.exists(root.resolve(name), LinkOption.NOFOLLOW_LINKS))
                .toList();
    }

    /** The store makes no links, so none is followed. */
    Path find(Path name) throws IOException {
        if (name.toString().equals(MARKER)) {
            return data.copyOfMarker().toRealPath();
        }
        Path path = root.resolve(name);
        if (!offers(name) || !path.toRealPath().equals(path)) {
            throw new NoSuchFileException(name.toString());
        }
        return path;
    }
}
