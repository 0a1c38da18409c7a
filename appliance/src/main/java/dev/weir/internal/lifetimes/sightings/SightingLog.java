package dev.weir.internal.lifetimes.sightings;

import dev.weir.internal.lifetimes.layout.Headings;
import dev.weir.internal.lifetimes.layout.TextLayout;
import dev.weir.internal.lifetimes.probe.Polled;
import dev.weir.internal.lifetimes.probe.ProbeLog;
import dev.weir.internal.lifetimes.stays.StayCensus;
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

/** Reads a file or a folder into a census, once it has told whether the rows are polls, stays, events or leases. */
public final class SightingLog {
    private final Columns columns;
    private final LogTimeParser times;
    private final @Nullable Duration interval;
    private final @Nullable Integer misses;
    private final UnaryOperator<Census> prepare;
    private final StrayPolls strays = new StrayPolls();
    private boolean mayStream = true;
    private boolean mayBeEvents = true;
    private long lastTime;
    /** Where a gzip stream breaks off, the poll under way is incomplete. */
    private long cutAt = Long.MAX_VALUE;

    /** A log may be read more than once, each time into a new census that {@code prepare} sees first. */
    public SightingLog(
            Columns columns,
            LogTimeParser times,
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
                } catch (PollGrouper.Unsorted e) {
                    mayStream = false;
                } catch (StayLogReader.States e) {
                    mayBeEvents = false;
                } catch (RereadNeeded corrected) {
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

    private Polled readOnce(Path log) throws IOException {
        boolean isFolder = Files.isDirectory(log);
        List<Path> files = isFolder ? SnapshotFolder.list(log) : List.of(log);
        Pass pass = new Pass();
        if (files.isEmpty()) {
            throw new IllegalArgumentException("the folder has no files");
        } else if (isFolder && !holdsRotatedLogs(files)) {
            SnapshotFolder folder = new SnapshotFolder(files, interval);
            PollGrouper polls = pass.polls();
            folder.read(columns, polls);
            return polls.finish(folder.notes(), false, folder.reading(), false);
        }
        for (Path file : files) {
            try (BufferedReader text = TextFiles.reader(Files.newInputStream(file))) {
                String start = CsvTable.peek(text);
                if (ProbeLog.startsSo(start)) {
                    if (columns.group() != null) {
                        throw new IllegalArgumentException("a probe's log has no groups");
                    }
                    return ProbeLog.census(text, misses, prepare);
                } else if (!isFolder || !start.isBlank()) {
                    pass.read(text, start);
                }
            } catch (EOFException | ZipException e) {
                pass.cutShort(e, isFolder ? file.getFileName() + ": " : "");
            } catch (IllegalArgumentException e) {
                throw isFolder ? new IllegalArgumentException(file.getFileName() + ": " + e.getMessage(), e) : e;
            }
        }
        return pass.finish();
    }

    /** Whether a folder's files are the parts of one log of events, and not a snapshot each. */
    private boolean holdsRotatedLogs(List<Path> files) throws IOException {
        for (Path file : files) {
            try (BufferedReader text = TextFiles.reader(Files.newInputStream(file))) {
                String start = CsvTable.peek(text);
                if (!start.isBlank()) {
                    TextLayout layout = columns.layoutOf(start, false);
                    int time = layout.find(Headings.TIME);
                    return columns.start() != null
                            || layout.header().contains("acctstoptime")
                            || List.of(TextLayout.Kind.ZEEK, TextLayout.Kind.ZEEK_DHCP, TextLayout.Kind.RADIUS)
                                    .contains(layout.kind())
                            || (mayBeEvents && time >= 0 && ColumnSelection.eventColumn(layout, columns, start) >= 0);
                }
            } catch (EOFException | ZipException | IllegalArgumentException namedWhenItIsRead) {
                return false;
            }
        }
        return false;
    }

    /** One reading of a log whose rows have times. */
    private final class Pass {
        private final StayLogReader comings = new StayLogReader(columns, times);
        private final List<String> notes = new ArrayList<>();
        private @Nullable PollGrouper sequencer;
        private String reading = "";
        private boolean activity;
        private boolean damaged;

        PollGrouper polls() {
            if (sequencer == null) {
                int absences = misses == null ? 1 : misses;
                Census census = activity ? Census.ofIntervals(absences) : Census.ofSnapshots(absences);
                sequencer = new PollGrouper(prepare.apply(census), interval, mayStream, strays);
            }
            return sequencer;
        }

        void read(BufferedReader text, String start) throws IOException {
            TextLayout layout = columns.layoutOf(start, true);
            int time = place(layout, columns.time(), Headings.TIME);
            int from = place(layout, columns.start(), Headings.START);
            int to = place(layout, columns.end(), Headings.END);
            boolean asStays = columns.start() != null || columns.end() != null;
            if (layout.kind() == TextLayout.Kind.ZEEK_DHCP) {
                comings.readZeek(layout, text);
            } else if (LeaseFile.is(layout) && time < 0) {
                comings.readLeaseFile(layout, text);
            } else if (from >= 0 && to >= 0 && (asStays || time < 0)) {
                comings.readStays(layout, text, from, to);
            } else if (time < 0 || asStays) {
                throw noTimes(layout, start);
            } else {
                int event = ColumnSelection.eventColumn(layout, columns, start);
                if (event >= 0 && mayBeEvents) {
                    comings.readEvents(layout, text, time, event);
                } else {
                    readPolls(new ColumnSelection(layout, columns, false, time, event), text, event);
                }
            }
        }

        /** The rows of Zeek's other logs are signs of activity, which count for the interval that they fall in. */
        private void readPolls(ColumnSelection row, BufferedReader text, int stateColumn) throws IOException {
            activity = row.layout.kind() == TextLayout.Kind.ZEEK;
            if (activity && interval == null) {
                throw new IllegalArgumentException(
                        "a Zeek log needs --interval: longer than the silences of a host that is still there");
            }
            long step = activity && interval != null ? interval.toMillis() : 0;
            int state = row.add(stateColumn);
            reading = row.reading(activity ? " of activity" : " with a row for each member of each poll")
                    + row.absences(state);
            PollGrouper polls = polls();
            row.read(text, (cells, line) -> {
                long time = times.millis(cells[0], line);
                if (time != LogTimeParser.UNDECIDED && time < cutAt) {
                    lastTime = time;
                    boolean nobody = ColumnSelection.isAbsent(cells, state) || (step > 0 && !row.hasId(cells));
                    polls.seen(
                            step > 0 ? time - Math.floorMod(time, step) : time,
                            nobody ? "" : row.id(cells),
                            row.group(cells));
                }
            });
        }

        void cutShort(IOException e, String file) {
            damaged = true;
            if (e instanceof EOFException && file.isEmpty() && !comings.isEmpty()) {
                notes.add("the gzip data is cut short; the result covers all before");
                return;
            } else if (e instanceof ZipException || lastTime == 0 || !file.isEmpty()) {
                throw new IllegalArgumentException(file + "the gzip data is cut short or damaged", e);
            } else if (cutAt == Long.MAX_VALUE) {
                cutAt = lastTime;
                throw new RereadNeeded();
            }
            notes.add(
                    "the gzip data is cut short at " + Instant.ofEpochMilli(cutAt) + "; the result covers all before");
        }

        Polled finish() {
            times.finish().ifPresent(notes::add);
            if (comings.isEmpty()) {
                return polls().finish(notes, damaged, reading, activity);
            } else if (sequencer != null) {
                throw new IllegalArgumentException("some files have polls and some events; give one kind");
            }
            StayCensus stays = comings.finish(notes);
            if (misses != null) {
                notes.add("--misses does not apply, as this log tells when members leave");
            }
            return stays.count(prepare.apply(Census.ofSnapshots(1)), interval, notes, damaged, comings.reading());
        }
    }

    private static int place(TextLayout layout, @Nullable String given, List<String> usual) {
        return given != null ? layout.column(given) : layout.find(usual);
    }

    private static IllegalArgumentException noTimes(TextLayout layout, String start) {
        if (start.isBlank()) {
            return new IllegalArgumentException("it is empty");
        } else if (start.indexOf(0) >= 0 || start.indexOf('\uFFFD') >= 0) {
            return new IllegalArgumentException(
                    "it is not text; save a workbook as CSV, or give a capture with --capture");
        } else if (!layout.kind().ids.isEmpty() && layout.kind() != TextLayout.Kind.LIST) {
            return new IllegalArgumentException("this is " + layout.kind().title + " at one moment; give a folder with"
                    + " such a file for each poll, and the time in its name");
        }
        return new IllegalArgumentException("no header has a column of times; give --time-column and --id-column, or"
                + " for stays --start-column and --end-column, by name or number. The first line is '"
                + Text.excerpt(start.strip().lines().findFirst().orElse("")) + "'");
    }
}
