package dev.weir.internal.query;

import dev.weir.internal.store.WindowSource;
import dev.weir.internal.store.WindowSummary;
import dev.weir.internal.store.format.parquet.ParquetChecksums;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Finds out whether a window's flows are as they were written, before a query reads them: most flipped bits still
 * decode, and rows that have been printed cannot be taken back. It remembers its verdicts. Any thread may call.
 */
public final class FlowChecks {
    private record Verdict(long size, FileTime modified, Optional<String> damage) {}

    /** Over two months of one-minute windows. */
    private static final int REMEMBERED = 100_000;

    private final Queries.Engine engine;
    private final Map<Path, Verdict> verdicts = new LinkedHashMap<>() {
        @Override
        protected boolean removeEldestEntry(Map.Entry<Path, Verdict> eldest) {
            return size() > REMEMBERED;
        }
    };
    private @Nullable ParquetChecksums checksums;

    public FlowChecks(Queries.Engine engine) {
        this.engine = engine;
    }

    /**
     * What is wrong with a file, with its name. One that has gone is a {@link NoSuchFileException}.
     *
     * @param suspect whether a query on it has failed, which makes it worth a new and thorough look
     */
    public synchronized Optional<String> damage(Path file, WindowSummary summary, boolean suspect) throws IOException {
        try {
            BasicFileAttributes now = Files.readAttributes(file, BasicFileAttributes.class);
            Verdict verdict = verdicts.get(file);
            if (suspect
                    || verdict == null
                    || verdict.size != now.size()
                    || !verdict.modified.equals(now.lastModifiedTime())) {
                Optional<String> damage = examine(file, summary, suspect).map(why -> file + ": damaged, as " + why);
                verdict = new Verdict(now.size(), now.lastModifiedTime(), damage);
                verdicts.put(file, verdict);
            }
            return verdict.damage;
        } catch (NoSuchFileException | Database.Failure | Database.Unavailable e) {
            throw e;
        } catch (IOException e) {
            return Optional.of(
                    file + ": " + (e instanceof AccessDeniedException ? "permission denied" : e.getMessage()));
        }
    }

    /**
     * Checks many large files on all cores, unless a meter needs those. Only good verdicts are remembered, which leaves
     * all else to {@link #damage}.
     */
    void checkAhead(Map<Path, List<WindowSource.Stored>> files) throws IOException {
        if (!engine.get().hasAllCores()) {
            return;
        }
        ThreadLocal<ParquetChecksums> own = ThreadLocal.withInitial(ParquetChecksums::new);
        List.copyOf(files.entrySet()).parallelStream().forEach(file -> {
            String expected = file.getValue().get(0).summary().flowsChecksum();
            try {
                BasicFileAttributes now = Files.readAttributes(file.getKey(), BasicFileAttributes.class);
                if (expected != null && own.get().ofWhole(file.getKey()).equals(expected)) {
                    synchronized (this) {
                        verdicts.put(file.getKey(), new Verdict(now.size(), now.lastModifiedTime(), Optional.empty()));
                    }
                }
            } catch (IOException metAgainByDamage) {
                // That says what is wrong.
            }
        });
    }

    private Optional<String> examine(Path file, WindowSummary summary, boolean suspect) throws IOException {
        String expected = summary.flowsChecksum();
        if (expected != null) {
            checksums = checksums != null ? checksums : new ParquetChecksums();
            return checksums.ofWhole(file).equals(expected) ? Optional.empty() : Optional.of("its checksum is wrong");
        }
        ParquetChecksums.Pages pages = ParquetChecksums.ofPages(file);
        if (pages == ParquetChecksums.Pages.WRONG) {
            return Optional.of("it is cut short or a page's checksum is wrong");
        }
        return pages == ParquetChecksums.Pages.RIGHT && !suspect ? Optional.empty() : decode(file, summary);
    }

    /** Without checksums, all that can be done is to decode every column and compare what is stored twice. */
    private Optional<String> decode(Path file, WindowSummary summary) throws IOException {
        String sql = "SELECT count(*), count(*) FILTER (sampling_probability = 1"
                + " AND (packets <> estimated_packets OR bytes <> estimated_bytes)), max(hash(f)) FROM "
                + FlowView.of(List.of(file)) + " f";
        try {
            boolean agrees = engine.get()
                    .query(sql, rows -> rows.next() && rows.getLong(1) == summary.records() && rows.getLong(2) == 0);
            return agrees ? Optional.empty() : Optional.of("its records do not add up");
        } catch (Database.Failure e) {
            if (Files.notExists(file)) {
                throw new NoSuchFileException(file.toString());
            } else if (!e.mayBeDamage()) {
                throw e;
            }
            return Optional.of("it cannot be decoded");
        }
    }
}
