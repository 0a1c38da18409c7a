package dev.weir.internal.lifetimes.sightings;

import dev.weir.internal.lifetimes.probe.Polled;
import dev.weir.internal.lifetimes.probe.ProbeLog;
import dev.weir.internal.text.CsvTable;
import dev.weir.internal.text.Text;
import dev.weir.internal.text.TextFiles;
import dev.weir.lifetime.Census;
import java.io.BufferedReader;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/** Reads a log of sightings into a census: a table, JSON Lines, a folder of lists, or the log of a probe. */
public final class SightingLog {
    private final Columns columns;
    private final Times times;
    private final @Nullable Duration interval;
    private final @Nullable Integer misses;
    private final UnaryOperator<Census> prepare;
    private boolean mayStream = true;
    private long lastTime;
    /** Where a gzip stream breaks off, the poll under way is incomplete. */
    private long cutAt = Long.MAX_VALUE;

    /** A log may be read more than once, each time into a new census that {@code prepare} sees first. */
    public SightingLog(
            Columns columns,
            Times times,
            @Nullable Duration interval,
            @Nullable Integer misses,
            UnaryOperator<Census> prepare) {
        this.columns = columns;
        this.times = times;
        this.interval = interval;
        this.misses = misses;
        this.prepare = prepare;
    }

    public Polled read(Path log) throws IOException {
        boolean isPipe = log.toString().equals("-") || !(Files.isRegularFile(log) || Files.isDirectory(log));
        Path file = isPipe ? spooled(log) : log;
        try {
            while (true) {
                try {
                    return readOnce(file);
                } catch (Sequencer.Unsorted e) {
                    mayStream = false;
                } catch (Reread corrected) {
                    lastTime = 0;
                }
            }
        } catch (IllegalArgumentException e) {
            throw new IOException(log + ": " + e.getMessage(), e);
        } finally {
            if (isPipe) {
                Files.delete(file);
            }
        }
    }

    private static Path spooled(Path pipe) throws IOException {
        try (InputStream in = TextFiles.open(pipe)) {
            Path copy = Files.createTempFile("weir-", ".log");
            copy.toFile().deleteOnExit();
            try (OutputStream out = Files.newOutputStream(copy)) {
                in.transferTo(out);
            }
            return copy;
        }
    }

    private Polled readOnce(Path file) throws IOException {
        Sequencer polls =
                new Sequencer(prepare.apply(Census.ofSnapshots(misses == null ? 1 : misses)), interval, mayStream);
        List<String> notes = new ArrayList<>();
        if (Files.isDirectory(file)) {
            SnapshotFolder folder = new SnapshotFolder(file, interval);
            folder.read(columns, polls);
            notes.addAll(folder.notes());
            return polls.finish(notes, false);
        }
        try (BufferedReader text = TextFiles.reader(Files.newInputStream(file))) {
            String start = CsvTable.peek(text);
            if (ProbeLog.startsSo(start)) {
                if (columns.group() != null) {
                    throw new IllegalArgumentException("a probe's log has no groups");
                }
                return ProbeLog.census(text, misses, prepare);
            }
            readRows(text, start, polls);
        } catch (EOFException | ZipException e) {
            if (e instanceof ZipException || lastTime == 0) {
                throw new IllegalArgumentException("the gzip data is cut short or damaged", e);
            } else if (cutAt == Long.MAX_VALUE) {
                cutAt = lastTime;
                throw new Reread();
            }
            notes.add(
                    "the gzip data is cut short at " + Instant.ofEpochMilli(cutAt) + "; the result covers all before");
        }
        times.finish().ifPresent(notes::add);
        return polls.finish(notes, cutAt != Long.MAX_VALUE);
    }

    private void readRows(BufferedReader text, String start, Sequencer polls) throws IOException {
        Columns.Reader reader = columns.reader(true, polls);
        CsvTable.Rows rows = (cells, line) -> {
            long time = times.millis(cells[0], line);
            if (time != Times.UNDECIDED && time < cutAt) {
                lastTime = time;
                reader.pass(time, cells);
            }
        };
        if (JsonRows.startsSo(start)) {
            JsonRows.read(text, columns.names(true), rows);
        } else {
            CsvTable.find(text, columns.names(true))
                    .orElseThrow(() -> noHeader(start))
                    .read(rows);
        }
    }

    private IllegalArgumentException noHeader(String start) {
        if (start.isBlank()) {
            return new IllegalArgumentException("it is empty");
        }
        if (start.indexOf(0) >= 0 || start.indexOf('\uFFFD') >= 0) {
            return new IllegalArgumentException(
                    "it is not text; save a workbook as CSV, or give a capture with --capture");
        }
        return new IllegalArgumentException("no header has the columns " + String.join(", ", columns.names(true))
                + "; name them with --time-column and --id-column. The first line is '"
                + Text.excerpt(start.strip().lines().findFirst().orElse("")) + "'");
    }
}
