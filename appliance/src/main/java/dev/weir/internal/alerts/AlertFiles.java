package dev.weir.internal.alerts;

import dev.weir.internal.WholeFiles;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.format.SealedJson;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The folder {@code alerts/}, which the first thing to be kept makes. Each alert has a file, so damage loses only one.
 *
 * <pre>
 * ID.alert         an alert, and the notifications that are owed for it
 * heard            the exporters and the link that were heard, and their usual pauses
 * </pre>
 */
final class AlertFiles {
    /**
     * An alert, and what it takes to go on with it.
     *
     * @param seconds the time over which its means are taken
     */
    record Stored(
            Alert alert,
            double seconds,
            long holdSeconds,
            @Nullable Instant closedAt,
            List<Notice> owed) {}

    /** The content of the file {@code heard}. */
    record Heard(List<UsualPauses.Saved> exporters, List<UsualPauses.Saved> links) {}

    private static final String SUFFIX = ".alert";

    private final Path folder;

    AlertFiles(DataFolder data) {
        folder = data.root().resolve("alerts");
    }

    /** In rising order, and also of files that are damaged. */
    List<Long> ids() throws IOException {
        List<Long> ids = new ArrayList<>();
        for (Path file : WholeFiles.list(folder)) {
            String name = file.getFileName().toString();
            if (name.matches("[1-9]\\d{0,17}\\.alert")) {
                ids.add(Long.valueOf(name.substring(0, name.length() - SUFFIX.length())));
            }
        }
        ids.sort(null);
        return ids;
    }

    @Nullable
    Stored read(long id, Consumer<String> damage) {
        Stored stored = read(SealedJson.ALERT, file(id), Stored.class, damage);
        if (stored != null && stored.alert().id() != id) {
            damage.accept(file(id) + ": holds alert " + stored.alert().id());
            return null;
        }
        return stored;
    }

    Heard readHeard(Consumer<String> damage) {
        Heard heard = read(SealedJson.HEARD, heard(), Heard.class, damage);
        return heard == null ? new Heard(List.of(), List.of()) : heard;
    }

    private static <T> @Nullable T read(SealedJson format, Path file, Class<T> type, Consumer<String> damage) {
        try {
            return format.read(file, type);
        } catch (NoSuchFileException gone) {
            return null;
        } catch (IOException e) {
            damage.accept(describe(e));
            return null;
        }
    }

    static String describe(IOException e) {
        return e.getMessage() + (e instanceof AccessDeniedException ? ": permission denied" : "");
    }

    void write(Stored stored, boolean durable) throws IOException {
        Files.createDirectories(folder);
        SealedJson.ALERT.write(file(stored.alert().id()), stored, durable);
    }

    void write(Heard heard) throws IOException {
        Files.createDirectories(folder);
        SealedJson.HEARD.write(heard(), heard, true);
    }

    void delete(long id) throws IOException {
        Files.deleteIfExists(file(id));
        Files.deleteIfExists(WholeFiles.partial(file(id)));
    }

    private Path file(long id) {
        return folder.resolve(id + SUFFIX);
    }

    private Path heard() {
        return folder.resolve("heard");
    }
}
