package dev.weir.internal.store;

import dev.weir.internal.WholeFiles;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;

/**
 * The layout of {@code --data DIR}. A window is closed from the moment that its summary is in {@code windows/}.
 *
 * <pre>
 * weir-data                              the format's name and version; the service locks it
 * windows/DAY/ID.parquet, ID.json        a closed window
 *                                        or, with an ID of an hour or more, a {@link JoinedFile}
 * filters/                               see {@link FileSketches}
 * readers                                see {@link Readers}
 * published.json                         how far the windows have gone to Kafka
 * templates                              the exporters' templates, for the next start
 * anonymized.json                        if addresses are anonymised: the fingerprint of the key
 * open/ID/                               an open one: its flow table, totals.json, summary.json and snapshots
 * </pre>
 */
public final class DataFolder {
    private static final String FORMAT = "weir-data 1\n";
    private static final int LOCK_TRIES = 20;

    private final Path root;

    private DataFolder(Path root) {
        this.root = root;
    }

    /** A folder that a service has written. */
    public static DataFolder open(Path root) throws IOException {
        DataFolder folder = new DataFolder(root);
        if (!Files.readAttributes(root, BasicFileAttributes.class).isDirectory() || Files.notExists(folder.marker())) {
            throw new IOException(root + ": not a data folder; 'weir serve --data' makes one");
        }
        try (InputStream in = Files.newInputStream(folder.marker())) {
            // A disk that was full from the start leaves the file empty.
            if (!FORMAT.startsWith(new String(in.readNBytes(FORMAT.length()), StandardCharsets.ISO_8859_1))) {
                throw new IOException(folder.marker() + ": damaged, or written by a later Weir");
            }
        }
        return folder;
    }

    /** A service's folder, made if need be. */
    public static DataFolder create(Path root) throws IOException {
        if (Files.exists(root) && !Files.isDirectory(root)) {
            throw new IOException(root + ": not a folder");
        }
        Path marker = new DataFolder(Files.createDirectories(root)).marker();
        if (Files.notExists(marker)) {
            FileChannel.open(marker, StandardOpenOption.CREATE, StandardOpenOption.WRITE)
                    .close();
        }
        return open(root);
    }

    /** Takes the folder until the result is closed or the process ends. */
    public Closeable lock() throws IOException {
        FileChannel channel = FileChannel.open(marker(), StandardOpenOption.WRITE);
        // A reader holds the lock for a moment to see whether a service runs.
        for (int i = 0; i < LOCK_TRIES; i++) {
            if (channel.tryLock() != null) {
                stamp(channel);
                return channel;
            }
            LockSupport.parkNanos(50_000_000);
        }
        channel.close();
        throw new IOException(root + ": another weir serve is using this folder");
    }

    private static void stamp(FileChannel marker) {
        try {
            marker.write(StandardCharsets.US_ASCII.encode(FORMAT), 0);
        } catch (IOException full) {
            // The service still meters, and shows the fault when it first stores something.
        }
    }

    /** Whether a service has the folder. Not for the service itself, as closing the file would free its lock. */
    public boolean inUse() throws IOException {
        try (FileChannel channel = FileChannel.open(marker())) {
            return channel.tryLock(0, Long.MAX_VALUE, true) == null;
        }
    }

    private Path marker() {
        return lockFile(root);
    }

    /** The file that every data folder has, and that a running service keeps open. */
    public static Path lockFile(Path root) {
        return root.resolve("weir-data");
    }

    /** For the service to read in place of {@code weir-data}, as closing that file would free its lock. */
    public synchronized Path copyOfMarker() throws IOException {
        Path copy = root.resolve("weir-data.copy");
        if (copy.toFile().length() != FORMAT.length()) {
            Files.writeString(copy, FORMAT);
        }
        return copy;
    }

    public Path root() {
        return root;
    }

    Path day(WindowId id) {
        return folderOf(dayOf(id));
    }

    static LocalDate dayOf(WindowId id) {
        return LocalDate.ofEpochDay(Math.floorDiv(id.start().getEpochSecond(), 86_400));
    }

    private Path folderOf(LocalDate day) {
        return root.resolve("windows").resolve(day.toString());
    }

    Path readers() {
        return root.resolve("readers");
    }

    public Path flows(WindowId id) {
        return day(id).resolve(id.name() + ".parquet");
    }

    public Path summary(WindowId id) {
        return day(id).resolve(id.name() + ".json");
    }

    public Path openFolder(WindowId id) {
        return root.resolve("open").resolve(id.name());
    }

    Path openSummary(WindowId id) {
        return openFolder(id).resolve("summary.json");
    }

    public Path published() {
        return root.resolve("published.json");
    }

    /** By the folder's path, as sockets are bound before the folder is opened. */
    public static Path templates(Path root) {
        return root.resolve("templates");
    }

    Path anonymized() {
        return root.resolve("anonymized.json");
    }

    public Path filters() {
        return root.resolve("filters");
    }

    /** Where a query that outgrows its memory may spill. */
    public Path scratch() {
        return root.resolve("scratch");
    }

    /** The same for a fleet's queries. DuckDB makes a folder to spill into, but not one above it. */
    public Path fleetScratch() {
        return root.resolve("scratch-fleet");
    }

    /** The names of the summaries, of which a joined one stands for many windows. See {@link Catalog#closed()}. */
    public List<WindowId> closedWindows() throws IOException {
        return new ArrayList<>(inDays(".json"));
    }

    /** Those of them that start in an hour. */
    public Set<WindowId> summariesIn(Instant hour) throws IOException {
        Set<WindowId> ids = idsAmong(namesIn(dayOf(new WindowId(hour, 1, 0))), ".json");
        ids.removeIf(id -> !id.hour().equals(hour));
        return ids;
    }

    /** Also those whose summary is lost or still to be written. */
    Set<WindowId> windowsWithFiles() throws IOException {
        return inDays(".json", ".parquet");
    }

    private Set<WindowId> inDays(String... suffixes) throws IOException {
        Set<WindowId> ids = new LinkedHashSet<>();
        for (LocalDate day : days()) {
            List<String> names = namesIn(day);
            for (String suffix : suffixes) {
                ids.addAll(idsAmong(names, suffix));
            }
        }
        return ids;
    }

    List<LocalDate> days() throws IOException {
        List<LocalDate> days = new ArrayList<>();
        for (String name : namesIn(root.resolve("windows"))) {
            Optional<WindowId> midnight = WindowId.parse(name.replace("-", "") + "T000000Z-1s-0");
            if (midnight.isPresent()) {
                days.add(dayOf(midnight.get()));
            }
        }
        return days;
    }

    List<String> namesIn(LocalDate day) throws IOException {
        return namesIn(folderOf(day));
    }

    private static List<String> namesIn(Path folder) throws IOException {
        String[] names = folder.toFile().list();
        // The slower way says what is wrong.
        return names != null
                ? Arrays.asList(names)
                : WholeFiles.list(folder).stream()
                        .map(file -> file.getFileName().toString())
                        .toList();
    }

    /** In the order in which they were opened. */
    public List<WindowId> openWindows() throws IOException {
        return idsAmong(namesIn(root.resolve("open")), "").stream()
                .sorted(Comparator.comparingLong(WindowId::number))
                .toList();
    }

    static Set<WindowId> idsAmong(Collection<String> names, String suffix) {
        Set<WindowId> ids = new HashSet<>();
        for (String name : names) {
            if (name.endsWith(suffix)) {
                Optional<WindowId> id = WindowId.parse(name.substring(0, name.length() - suffix.length()));
                if (id.isPresent()) {
                    ids.add(id.get());
                }
            }
        }
        return ids;
    }
}
