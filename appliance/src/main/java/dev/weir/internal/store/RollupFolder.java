package dev.weir.internal.store;

import dev.weir.internal.WholeFiles;
import dev.weir.internal.store.format.SealedJson;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The files of a data folder's rollups. A rollup counts from the moment that its summary exists. It is never changed,
 * but is replaced by one of the same kind with a higher number whose hour or day takes in its own. Any thread may call.
 *
 * <pre>
 * rollups/ID.json, ID.sample        the number is even for metered flows, and odd for collected ones
 * </pre>
 */
public final class RollupFolder {
    public static final int HOUR = 3600;
    public static final int DAY = 86_400;

    /** Added to the number in a file's name, so that no window has the id of a rollup. */
    private static final long FIRST_NUMBER = 1L << 50;

    private static final String SUMMARY = ".json";

    /** Not *.parquet, so that a search for flows does not count it. */
    private static final String SAMPLE = ".sample";

    /** An hour or a day of one kind of flows. */
    public record Period(Instant start, int seconds, boolean collected) {
        /** A window that is longer than an hour goes to its day. */
        public static Period of(WindowId window, boolean collected) {
            Period hour = new Period(window.start().truncatedTo(ChronoUnit.HOURS), HOUR, collected);
            return window.seconds() > HOUR ? hour.day() : hour;
        }

        public static Period ofRollup(WindowId rollup) {
            return new Period(rollup.start(), rollup.seconds(), rollup.number() % 2 == 1);
        }

        public Period day() {
            return new Period(start.truncatedTo(ChronoUnit.DAYS), DAY, collected);
        }

        public boolean takesIn(Period other) {
            return equals(other) || equals(other.day());
        }

        /** The id of its next rollup. */
        public WindowId idAfter(long number) {
            return new WindowId(start, seconds, (Math.max(number, FIRST_NUMBER) / 2 + 1) * 2 + (collected ? 1 : 0));
        }
    }

    private final Path folder;

    public RollupFolder(DataFolder data) {
        folder = data.root().resolve("rollups");
    }

    static boolean isRollup(WindowId id) {
        return id.number() >= FIRST_NUMBER;
    }

    private Path file(WindowId id, String suffix) {
        return folder.resolve(new WindowId(id.start(), id.seconds(), id.number() - FIRST_NUMBER).name() + suffix);
    }

    public Path sample(WindowId id) {
        return file(id, SAMPLE);
    }

    /** Where to write the sample of a rollup that is being made. */
    public Path draft() throws IOException {
        return Files.createDirectories(folder).resolve("next.part");
    }

    /** Those that count, by time. */
    public List<WindowId> list() throws IOException {
        List<WindowId> all = new ArrayList<>();
        for (Path file : WholeFiles.list(folder)) {
            String name = file.getFileName().toString();
            WindowId id = name.endsWith(SUMMARY)
                    ? WindowId.parse(name.substring(0, name.length() - SUMMARY.length()))
                            .orElse(null)
                    : null;
            if (id != null) {
                all.add(new WindowId(id.start(), id.seconds(), id.number() + FIRST_NUMBER));
            }
        }
        return all.isEmpty() ? all : latest(all);
    }

    private static List<WindowId> latest(List<WindowId> all) {
        Map<Period, Long> highest = new HashMap<>();
        for (WindowId id : all) {
            highest.merge(Period.ofRollup(id), id.number(), Math::max);
        }
        all.removeIf(id -> highest.getOrDefault(Period.ofRollup(id), 0L) > id.number()
                || highest.getOrDefault(Period.ofRollup(id).day(), 0L) > id.number());
        Collections.sort(all);
        return all;
    }

    public WindowSummary read(WindowId id) throws IOException {
        return SealedJson.ROLLUP.read(file(id, SUMMARY), WindowSummary.class);
    }

    /** Makes a rollup count, with the draft as its sample. */
    public void publish(WindowSummary rollup) throws IOException {
        WholeFiles.publish(draft(), sample(rollup.id()), true);
        SealedJson.ROLLUP.write(file(rollup.id(), SUMMARY), rollup, true);
    }

    public long size(WindowId id) {
        return sample(id).toFile().length() + file(id, SUMMARY).toFile().length();
    }

    public void delete(WindowId id) throws IOException {
        Files.deleteIfExists(file(id, SUMMARY));
        Files.deleteIfExists(sample(id));
    }

    /** Deletes what a kill has left behind: rollups that were replaced, and half of a new one. */
    public void tidy() throws IOException {
        List<Path> files = WholeFiles.list(folder);
        Set<Path> needed = new HashSet<>();
        for (WindowId id : list()) {
            needed.addAll(List.of(sample(id), file(id, SUMMARY)));
        }
        for (Path file : files) {
            if (!needed.contains(file)
                    && file.getFileName().toString().matches("(next|\\d{8}T).*\\.(part|json|sample)")) {
                Files.deleteIfExists(file);
            }
        }
    }
}
