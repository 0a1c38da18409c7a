package dev.weir.internal.lifetimes.sightings;

import dev.weir.internal.lifetimes.layout.TextLayout;
import dev.weir.internal.text.CsvTable;
import dev.weir.internal.text.TextFiles;
import java.io.BufferedReader;
import java.io.EOFException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/** A folder with a file for each poll: an id a line, a table, or a program's list. A file's name gives its time. */
final class SnapshotFolder {
    private static final Pattern DATE = Pattern.compile("(?<!\\d)((?:19|20)\\d\\d)[-_.]?(0[1-9]|1[0-2])[-_.]?([0-3]\\d)"
            + "(?:[T_ .-]?([0-2]\\d)(?:[-_.:h]?([0-5]\\d)(?:[-_.:m]?([0-5]\\d))?)?)?(?!\\d)"
            + "([+-]\\d\\d:?\\d\\d(?!\\d))?");
    private static final Pattern EPOCH = Pattern.compile("(?<!\\d)1\\d{9}(\\d{3})?(?!\\d)");

    private final NavigableMap<Long, List<Path>> files = new TreeMap<>();
    private final List<String> notes = new ArrayList<>();
    private final WholeLines wholeLines = new WholeLines();
    private String reading = "empty lists";

    /** The files of a folder that are not hidden, by name. */
    static List<Path> list(Path folder) throws IOException {
        try (Stream<Path> listed = Files.list(folder)) {
            return listed.filter(
                            file -> Files.isRegularFile(file) && !name(file).startsWith("."))
                    .sorted()
                    .toList();
        }
    }

    SnapshotFolder(List<Path> all, @Nullable Duration interval) throws IOException {
        boolean dated = all.stream().anyMatch(file -> timeIn(name(file)).isPresent());
        List<String> undated = new ArrayList<>();
        for (Path file : all) {
            OptionalLong time = dated
                    ? timeIn(name(file))
                    : interval == null
                            ? OptionalLong.of(Files.getLastModifiedTime(file).toMillis())
                            : numberIn(name(file), interval);
            time.ifPresentOrElse(
                    millis -> files.computeIfAbsent(millis, first -> new ArrayList<>())
                            .add(file),
                    () -> undated.add(name(file)));
        }
        if (!dated && interval == null) {
            notes.add("no file's name has a time, so they are dated by their last change; if they are numbered,"
                    + " give --interval");
        }
        if (!undated.isEmpty()) {
            notes.add("skipped " + undated.get(0) + (undated.size() > 1 ? " and " + (undated.size() - 1) + " more" : "")
                    + ", with no time in the name");
        }
    }

    private static String name(Path file) {
        return String.valueOf(file.getFileName());
    }

    private static OptionalLong timeIn(String name) {
        Matcher date = DATE.matcher(name);
        Matcher epoch = EPOCH.matcher(name);
        try {
            if (date.find()) {
                int[] parts = IntStream.rangeClosed(1, 6)
                        .map(i -> date.group(i) == null ? 0 : Integer.parseInt(date.group(i)))
                        .toArray();
                ZoneOffset offset = date.group(7) == null ? ZoneOffset.UTC : ZoneOffset.of(date.group(7));
                return OptionalLong.of(1000
                        * LocalDateTime.of(parts[0], parts[1], parts[2], parts[3], parts[4], parts[5])
                                .toEpochSecond(offset));
            }
        } catch (DateTimeException notADate) {
            return OptionalLong.empty();
        }
        return epoch.find()
                ? OptionalLong.of(Long.parseLong(epoch.group()) * (epoch.group(1) == null ? 1000 : 1))
                : OptionalLong.empty();
    }

    private static OptionalLong numberIn(String name, Duration interval) {
        Matcher number = Pattern.compile("(\\d{1,7})\\D*$").matcher(name);
        return number.find()
                ? OptionalLong.of(Long.parseLong(number.group(1)) * interval.toMillis())
                : OptionalLong.empty();
    }

    List<String> notes() {
        return notes;
    }

    String reading() {
        return reading;
    }

    void read(Columns columns, SightingSink to) throws IOException {
        for (Map.Entry<Long, List<Path>> poll : files.entrySet()) {
            to.seen(poll.getKey(), "", "");
            List<String> lines = new ArrayList<>();
            for (Path file : poll.getValue()) {
                try (BufferedReader text = TextFiles.reader(Files.newInputStream(file))) {
                    read(text, poll.getKey(), columns, to, lines);
                } catch (EOFException | ZipException e) {
                    throw new IllegalArgumentException(name(file) + ": the gzip data is cut short or damaged", e);
                } catch (IllegalArgumentException e) {
                    throw new IllegalArgumentException(name(file) + ": " + e.getMessage(), e);
                }
            }
            wholeLines.next(lines);
        }
        wholeLines.finish();
    }

    /** Adds to {@code lines} those that were taken for ids unasked, if they have several fields. */
    private void read(BufferedReader text, long time, Columns columns, SightingSink to, List<String> lines)
            throws IOException {
        String start = CsvTable.peek(text);
        if (start.lines().allMatch(line -> TextFiles.trim(line).matches("|No resources found.*"))) {
            return;
        }
        TextLayout layout = columns.layoutOf(start, false);
        int stateColumn = ColumnSelection.eventColumn(layout, columns, start);
        ColumnSelection row = new ColumnSelection(layout, columns, false, stateColumn);
        int state = row.add(stateColumn);
        boolean guessed = layout.kind() == TextLayout.Kind.LIST && columns.ids().isEmpty();
        if (!guessed || !reading.contains("the id is")) {
            reading = row.reading(" for each poll") + row.absences(state);
        }
        if (LeaseFile.is(layout)) {
            LeaseFile.held(LeaseFile.entries(row, text), time)
                    .forEach(lease -> to.seen(time, lease.id(), lease.group()));
            return;
        }
        row.read(text, (cells, line) -> {
            if (!ColumnSelection.isAbsent(cells, state)) {
                to.seen(time, row.id(cells), row.group(cells));
            }
            if (guessed && WholeLines.hasFields(row.id(cells))) {
                lines.add(row.id(cells));
            }
        });
    }
}
