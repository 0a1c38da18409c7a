package dev.weir.internal.store;

import dev.weir.internal.store.format.SealedJson;
import dev.weir.internal.store.format.parquet.ParquetChecksums;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.ref.SoftReference;
import java.lang.ref.WeakReference;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * Several windows of one hour in one pair of files, which is named like a window of an hour or more. Its Parquet file
 * has their records, window after window. Its summary has four parts, each on a line with a checksum of its own, so
 * that a reader stops once it has what it needs. Any thread may call.
 */
public final class JoinedFile {
    /** The key under which the Parquet file names the windows too, for when it is found without its summary. */
    public static final String REPLACES = "replaces";

    /** The most bytes in a part. */
    private static final int LONGEST_LINE = 64 << 20;

    private static final List<String> PARTS = List.of("manifest", "figures", "lists", "summaries");

    /**
     * @param replaces the windows, in the order of their records
     * @param records how many each has
     * @param late whether all of them only add late records
     */
    record Manifest(
            List<String> replaces,
            List<Long> records,
            long flowsBytes,
            String flowsChecksum,
            @Nullable List<String> details,
            boolean late) {}

    /** In Base64: for each window its {@link WindowFigures}, or its summary under zlib; or the lists of all. */
    record Packed(List<String> packed) {}

    private final WindowId id;
    private final Path summary;
    private final Path flows;
    private final Manifest manifest;
    private final List<WindowId> windows = new ArrayList<>();
    private final long[] firstRows;
    private SoftReference<@Nullable List<byte[]>> figures = new SoftReference<>(null);
    private WeakReference<@Nullable List<byte[]>> summaries = new WeakReference<>(null);
    private volatile boolean whole;

    private JoinedFile(DataFolder data, WindowId id, Manifest manifest) throws IOException {
        this.id = id;
        this.manifest = manifest;
        summary = data.summary(id);
        flows = data.flows(id);
        firstRows = new long[manifest.records.size() + 1];
        if (manifest.replaces.size() != manifest.records.size() || manifest.replaces.isEmpty()) {
            throw damaged();
        }
        for (String name : manifest.replaces) {
            Optional<WindowId> window = WindowId.parse(name);
            int at = windows.size();
            if (window.isEmpty() || (at > 0 && window.get().compareTo(windows.get(at - 1)) <= 0)) {
                throw damaged();
            }
            windows.add(window.get());
            firstRows[at + 1] = firstRows[at] + manifest.records.get(at);
        }
    }

    /** Empty if the name is that of a single window. */
    static Optional<JoinedFile> read(DataFolder data, WindowId id) throws IOException {
        if (id.isUnderAnHour()) {
            return Optional.empty();
        }
        Path file = data.summary(id);
        byte[] line = line(file, 0);
        return SealedJson.JOINED_WINDOWS.starts(startOf(line))
                ? Optional.of(new JoinedFile(data, id, open(file, line, 0, Manifest.class)))
                : Optional.empty();
    }

    /** The windows that a Parquet file says it replaces; none if it is not joined or cannot be read. */
    static List<WindowId> namedIn(Path flows) {
        List<WindowId> named = new ArrayList<>();
        try (FileChannel channel = FileChannel.open(flows)) {
            ByteBuffer tail = ByteBuffer.allocate((int) Math.min(channel.size(), 1 << 18));
            channel.read(tail, channel.size() - tail.capacity());
            String text = StandardCharsets.ISO_8859_1.decode(tail.flip()).toString();
            Matcher list =
                    Pattern.compile(REPLACES + "(?s).{1,5}?\\[([-0-9TZs ]+)]").matcher(text);
            if (list.find()) {
                for (String name : list.group(1).split(" ", -1)) {
                    WindowId.parse(name).ifPresent(named::add);
                }
            }
        } catch (IOException namedWhenItsWindowIsLookedFor) {
            // It then counts as a window.
        }
        return named;
    }

    /** The value for {@link #REPLACES}. */
    public static String naming(List<WindowId> windows) {
        return windows.stream().map(WindowId::name).collect(Collectors.joining(" ", "[", "]"));
    }

    /** The summary for some windows, which are in order, alike in their details, and all metered or all collected. */
    public static byte[] summaryFor(List<WindowSummary> windows, Path flows, Candidates lists) throws IOException {
        Base64.Encoder base64 = Base64.getEncoder();
        List<String> figures = new ArrayList<>();
        List<String> summaries = new ArrayList<>();
        for (WindowSummary window : windows) {
            figures.add(base64.encodeToString(WindowFigures.pack(window)));
            summaries.add(base64.encodeToString(deflated(SealedJson.WINDOW.seal(window))));
        }
        Manifest manifest = new Manifest(
                windows.stream().map(window -> window.id().name()).toList(),
                windows.stream().map(WindowSummary::records).toList(),
                Files.size(flows),
                new ParquetChecksums().ofWhole(flows),
                windows.get(0).details(),
                windows.stream().allMatch(window -> window.totals().onlyLate()));
        List<Object> parts = List.of(
                manifest,
                new Packed(figures),
                new Packed(List.of(WindowSummary.encoded(lists))),
                new Packed(summaries));
        ByteArrayOutputStream content = new ByteArrayOutputStream();
        for (int part = 0; part < parts.size(); part++) {
            byte[] sealed = SealedJson.JOINED.seal(parts.get(part));
            if (sealed.length > LONGEST_LINE / 2) {
                throw new IOException("the windows' summaries are too large to be joined");
            }
            content.writeBytes(((part == 0 ? "{" : ",") + label(part)).getBytes(StandardCharsets.US_ASCII));
            content.writeBytes(sealed);
        }
        content.write('}');
        return SealedJson.JOINED_WINDOWS.sealJson(content.toByteArray());
    }

    /** Not zstd, whose library a query would then have to load. */
    private static byte[] deflated(byte[] bytes) throws IOException {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        Deflater deflater = new Deflater(Deflater.BEST_SPEED);
        try (OutputStream out = new DeflaterOutputStream(packed, deflater, 1 << 13)) {
            out.write(bytes);
        } finally {
            deflater.end();
        }
        return packed.toByteArray();
    }

    private static String label(int part) {
        return '"' + PARTS.get(part) + "\":";
    }

    private static byte[] line(Path file, int number) throws IOException {
        ByteArrayOutputStream line = new ByteArrayOutputStream();
        try (InputStream in = Files.newInputStream(file)) {
            byte[] chunk = new byte[number == 0 ? 1 << 12 : 1 << 16];
            int toSkip = number;
            for (int length = in.read(chunk); length > 0 && line.size() < LONGEST_LINE; length = in.read(chunk)) {
                // A string's search is many times faster than a loop that has yet to be compiled.
                String text = new String(chunk, 0, length, StandardCharsets.ISO_8859_1);
                int from = 0;
                int end = text.indexOf('\n');
                for (; end >= 0 && toSkip > 0; end = text.indexOf('\n', from)) {
                    from = end + 1;
                    toSkip--;
                }
                if (toSkip == 0) {
                    line.write(chunk, from, (end < 0 ? length : end + 1) - from);
                    if (end >= 0) {
                        break;
                    }
                }
            }
        }
        return line.toByteArray();
    }

    private static String startOf(byte[] line) {
        return new String(line, 0, Math.min(line.length, 128), StandardCharsets.ISO_8859_1);
    }

    private static <T> T open(Path file, byte[] line, int part, Class<T> type) throws IOException {
        int at = startOf(line).indexOf(label(part));
        int from = at < 0 ? line.length : at + label(part).length();
        return SealedJson.JOINED.open(Arrays.copyOfRange(line, from, line.length), file.toString(), type);
    }

    private List<String> packed(int part, int count) throws IOException {
        List<String> packed = open(summary, line(summary, part), part, Packed.class).packed;
        if (packed.size() != count) {
            throw damaged();
        }
        return packed;
    }

    private List<byte[]> ofEachWindow(int part) throws IOException {
        List<byte[]> each = new ArrayList<>();
        for (String text : packed(part, windows.size())) {
            each.add(Base64.getDecoder().decode(text));
        }
        return each;
    }

    private IOException damaged() {
        return new IOException(summary + ": damaged, as its parts do not fit together");
    }

    /** The name of the pair. Its number is that of one of its windows. */
    public WindowId id() {
        return id;
    }

    /** In order. */
    public List<WindowId> windows() {
        return Collections.unmodifiableList(windows);
    }

    public long records() {
        return firstRows[windows.size()];
    }

    boolean onlyLate() {
        return manifest.late;
    }

    boolean has(WindowId window) {
        int at = Collections.binarySearch(windows, window);
        return at >= 0 && windows.get(at).equals(window);
    }

    long firstRow(WindowId window) {
        return firstRows[Collections.binarySearch(windows, window)];
    }

    /** Whether, when last looked for, its flows were there at their full length. A copy under way may lack them. */
    public boolean isWhole() {
        return whole;
    }

    void lookForFlows() {
        whole = flows.toFile().length() == manifest.flowsBytes;
    }

    /** Reads all of both files. */
    public boolean isSound() {
        try {
            packed(1, windows.size());
            lists();
            packed(3, windows.size());
            return new ParquetChecksums().ofWhole(flows).equals(manifest.flowsChecksum);
        } catch (IOException e) {
            return false;
        }
    }

    synchronized WindowSource.Stored find(WindowId window) throws IOException {
        try {
            List<byte[]> all = figures.get();
            if (all == null) {
                all = ofEachWindow(1);
                figures = new SoftReference<>(all);
            }
            byte[] packed = all.get(Collections.binarySearch(windows, window));
            return new WindowSource.Stored(
                    WindowFigures.unpack(packed, window, manifest.flowsChecksum, manifest.details),
                    whole || Files.exists(flows) ? flows : null,
                    List.of(),
                    this);
        } catch (BufferUnderflowException | IndexOutOfBoundsException | IllegalArgumentException e) {
            throw damaged();
        }
    }

    synchronized WindowSummary summaryOf(WindowId window) throws IOException {
        try {
            List<byte[]> all = summaries.get();
            if (all == null) {
                all = ofEachWindow(3);
                summaries = new WeakReference<>(all);
            }
            byte[] packed = all.get(Collections.binarySearch(windows, window));
            try (InputStream in = new InflaterInputStream(new ByteArrayInputStream(packed))) {
                byte[] json = in.readNBytes(SealedJson.MAX_LENGTH);
                return SealedJson.WINDOW.open(json, summary.toString(), WindowSummary.class);
            }
        } catch (ZipException | EOFException | IllegalArgumentException e) {
            throw damaged();
        }
    }

    /** The top lists of all its windows, added up. */
    public Candidates lists() throws IOException {
        try {
            return PackedCandidates.unpack(packed(2, 1).get(0));
        } catch (IllegalArgumentException e) {
            throw damaged();
        }
    }
}
