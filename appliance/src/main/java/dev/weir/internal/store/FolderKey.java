package dev.weir.internal.store;

import dev.weir.internal.store.format.SealedJson;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Keeps a data folder to real addresses, or to those of one key, as no query could tell them apart. */
public final class FolderKey {
    /** What the folder stores of the key. */
    public record Stored(String fingerprint) {}

    private FolderKey() {}

    /**
     * Refuses a folder whose windows have other addresses. The caller holds the folder's lock.
     *
     * @param fingerprint the key's, or null for real addresses
     */
    public static void claim(DataFolder data, @Nullable String fingerprint) throws IOException {
        if (check(data, fingerprint)) {
            return;
        }
        if (fingerprint == null) {
            Files.delete(data.anonymized());
        } else {
            SealedJson.ANONYMIZED.write(data.anonymized(), new Stored(fingerprint), true);
        }
    }

    /** Refuses the same, and changes nothing. Tells whether the folder has that fingerprint already. */
    public static boolean check(DataFolder data, @Nullable String fingerprint) throws IOException {
        Path file = data.anonymized();
        String stored = Files.exists(file)
                ? SealedJson.ANONYMIZED.read(file, Stored.class).fingerprint()
                : null;
        if (Objects.equals(stored, fingerprint)) {
            return true;
        }
        if (!data.openWindows().isEmpty() || !data.windowsWithFiles().isEmpty()) {
            String clash = stored == null
                    ? "holds real addresses; with --anonymize, give"
                    : "holds anonymised addresses; give --anonymize with the same key as before, or";
            throw new IOException(data.root() + ": " + clash + " another --data folder");
        }
        return false;
    }
}
