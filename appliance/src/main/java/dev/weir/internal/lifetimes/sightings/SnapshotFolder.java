package dev.weir.internal.lifetimes.sightings;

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
import java.util.Optional;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A folder with a file for each poll: an id a line, or a table with a header. A file's name gives its time. */
final class SnapshotFolder {
    private static final Pattern DATE = Pattern.compile("(?<!\\d)((?:19|20)\\d\\d)[-_.]?(0[1-9]|1[0-2])[-_.]?([0-3]\\d)"
            + "(?:[T_ .-]?([0-2]\\d)(?:[-_.:h]?([0-5]\\d)(?:[-_.:m]?([0-5]\\d))?)?)?(?!\\d)"
            + "([+-]\\d\\d:?\\d\\d(?!\\d))?");
    private static final Pattern EPOCH = Pattern.compile("(?<!\\d)1\\d{9}(\\d{3})?(?!\\d)");

    private final NavigableMap<Long, List<Path>> files = new TreeMap<>();
    private final List<String> notes = new ArrayList<>();

    SnapshotFolder(Path folder, @Nullable Duration interval) throws IOException {
        List<Path> all;
        try (Stream<Path> listed = Files.list(folder)) {
            all = listed.filter(file -> Files.isRegularFile(file) && !name(file).startsWith("."))
                    .sorted()
                    .toList();
        }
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

    void read(Columns columns, Sightings to) throws IOException {
        for (Map.Entry<Long, List<Path>> poll : files.entrySet()) {
            to.seen(poll.getKey(), "", "");
            for (Path file : poll.getValue()) {
                try {
                    read(file, poll.getKey(), columns, to);
                } catch (IllegalArgumentException | EOFException e) {
                    throw new IllegalArgumentException(name(file) + ": " + e.getMessage(), e);
                }
            }
        }
    }

    private static void read(Path file, long time, Columns columns, Sightings to) throws IOException {
        List<String> names = columns.names(false);
        Columns.Reader reader = columns.reader(false, to);
        try (BufferedReader text = TextFiles.reader(Files.newInputStream(file))) {
            String start = CsvTable.peek(text);
            if (JsonRows.startsSo(start)) {
                JsonRows.read(text, names, (cells, line) -> reader.pass(time, cells));
                return;
            }
            Optional<CsvTable> table = CsvTable.find(text, names);
            if (table.isPresent()) {
                table.get().read((cells, line) -> reader.pass(time, cells));
                return;
            } else if (!start.isBlank() && !names.equals(List.of("id"))) {
                throw new IllegalArgumentException("no header has the columns " + String.join(", ", names));
            }
        }
        TextFiles.forEachLine(Files.newInputStream(file), file.toString(), (line, number) -> {
            String id = TextFiles.trim(line);
            if (!id.startsWith("#")) {
                to.seen(time, id, "");
            }
        });
    }
}
