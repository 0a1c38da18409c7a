package dev.weir.internal.query;

import dev.weir.Detail;
import dev.weir.Estimate;
import dev.weir.flow.FlowField;
import dev.weir.internal.columns.Fields;
import dev.weir.internal.store.Candidates;
import dev.weir.internal.store.FileSketches;
import dev.weir.internal.store.JoinedFile;
import dev.weir.internal.store.Outage;
import dev.weir.internal.store.Row;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSource;
import dev.weir.internal.store.WindowSummary;
import dev.weir.internal.text.BoundedFigures;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Some windows, added up from their summaries. */
final class Selection implements AutoCloseable {
    /** Up to here the windows' own top lists, which are the sharper, are quick enough to add up. */
    private static final int FEW_WINDOWS = 360;

    /** Checking fewer takes no longer than DuckDB's start, which has the other core meanwhile. */
    private static final long MANY_RECORDS = 15_000_000;

    private final Tally tally = new Tally();

    final TotalsSum sums = tally.sums;

    /** How the flows were sampled that the query can match. */
    Sampling sampling;

    /** The same for each exporter, once a query has needed it. */
    @Nullable
    ExporterSamplings exporters;

    final long records;
    final long largestPacket;

    /** Whether some window's lists know of packets that its records do not. */
    final boolean countsMissed;

    /** Those that the flows of any window have. */
    final Set<Detail> details = tally.details;

    private final WindowSource catalog;
    private final Closeable hold;
    private final List<WindowId> found = new ArrayList<>();
    private final List<WindowId> absent = new ArrayList<>();
    private final FlowChecks checks;
    private final List<String> warnings = new ArrayList<>();

    /** The files with records, less those that have been found damaged. */
    private final Map<Path, List<WindowSource.Stored>> files = new LinkedHashMap<>();

    /** The joined files that were taken as a whole. Of these, {@link #files} has only the first window. */
    private final Set<Path> whole = new HashSet<>();

    private final Set<Path> checked = new HashSet<>();
    private final Map<FlowFilter, Set<Path>> searched = new HashMap<>();

    /** The windows that were found in each joined file. */
    private final Map<JoinedFile, List<WindowId>> joined = new LinkedHashMap<>();

    private final List<WindowId> withoutFlows = new ArrayList<>();
    private final Set<String> missingProbes = new TreeSet<>();

    /** The windows that need no file: those without records, and those in the copy. */
    private final List<WindowSummary> fileless = new ArrayList<>();

    private @Nullable FlowCopy copy;
    private @Nullable Path rolledUp;
    private boolean readLists;
    private boolean anyDamaged;

    /** Reads each summary once, and shows it to {@code also}. */
    Selection(WindowSource catalog, List<WindowId> ids, FlowChecks checks, Consumer<WindowSummary> also) {
        this(catalog, ids, checks, also, null);
    }

    /** Takes a joined file at once if all its windows are among the ids. It cannot tell which are {@link #sound}. */
    Selection(WindowSource catalog, List<WindowId> ids, FlowChecks checks, JoinedTallies tallies) {
        this(catalog, ids, checks, window -> {}, tallies);
    }

    private Selection(
            WindowSource catalog,
            List<WindowId> ids,
            FlowChecks checks,
            Consumer<WindowSummary> also,
            @Nullable JoinedTallies tallies) {
        this.catalog = catalog;
        hold = catalog.hold();
        this.checks = checks;
        Set<String> damage = new LinkedHashSet<>();
        List<String> ofOne = new ArrayList<>();
        BitSet taken = new BitSet();
        for (int at = 0; at < ids.size(); at = taken.nextClearBit(at + 1)) {
            WindowSource.Stored window = catalog.find(ids.get(at), ofOne).orElse(null);
            if (window == null) {
                absent.add(ids.get(at));
            } else if (tallies == null || !addWholeFile(window, ids, at, taken, tallies)) {
                add(window);
                also.accept(window.summary());
            }
            // The windows of a joined file share its damage.
            damage.addAll(ofOne);
            ofOne.clear();
        }
        warnings.addAll(damage);
        sampling = tally.sampling;
        records = tally.records;
        largestPacket = tally.largestPacket;
        countsMissed = tally.countsMissed;
    }

    /** Only if the window is the first of a joined file, and the others follow among the ids. Those are then taken. */
    private boolean addWholeFile(
            WindowSource.Stored first, List<WindowId> ids, int from, BitSet taken, JoinedTallies tallies) {
        JoinedFile file = first.joined();
        if (file == null || first.flows() == null || file.records() == 0) {
            return false;
        }
        List<WindowId> own = file.windows();
        BitSet places = new BitSet();
        int matched = 0;
        // Windows of another kind may lie between them.
        for (int at = from; at < ids.size() && matched < own.size(); at++) {
            if (ids.get(at).equals(own.get(matched)) && !taken.get(at)) {
                places.set(at);
                matched++;
            } else if (ids.get(at).compareTo(own.get(matched)) > 0) {
                break;
            }
        }
        Tally sum = matched == own.size() ? tallies.of(file) : null;
        if (sum == null) {
            return false;
        }
        taken.or(places);
        found.addAll(own);
        joined.put(file, own);
        files.put(first.flows(), List.of(first));
        whole.add(first.flows());
        tally.add(sum);
        return true;
    }

    private void add(WindowSource.Stored window) {
        WindowSummary summary = window.summary();
        found.add(summary.id());
        if (window.joined() != null) {
            joined.computeIfAbsent(window.joined(), file -> new ArrayList<>()).add(summary.id());
        }
        if (window.flows() == null && !summary.idle()) {
            withoutFlows.add(summary.id());
        } else if (window.flows() != null && summary.records() > 0) {
            files.computeIfAbsent(window.flows(), file -> new ArrayList<>()).add(window);
        } else {
            fileless.add(summary);
        }
        missingProbes.addAll(window.missingProbes());
        tally.add(summary);
    }

    boolean hasRollups() {
        return tally.rollups != null;
    }

    int fileCount() {
        return files.size();
    }

    private void check() throws IOException {
        check(files.keySet());
    }

    /** Leaves out those of some files that are damaged. */
    private void check(Collection<Path> some) throws IOException {
        Map<Path, List<WindowSource.Stored>> unchecked = new LinkedHashMap<>();
        long theirRecords = 0;
        for (Path file : some) {
            List<WindowSource.Stored> own = files.get(file);
            if (own != null && !checked.contains(file)) {
                unchecked.put(file, own);
                JoinedFile shared = own.get(0).joined();
                theirRecords +=
                        shared != null ? shared.records() : own.get(0).summary().records();
            }
        }
        if (theirRecords > MANY_RECORDS) {
            checks.checkAhead(unchecked);
        }
        leaveOutDamaged(unchecked, false);
        checked.addAll(unchecked.keySet());
    }

    /** The files that may have flows which pass a filter. The others are not opened, not even to be checked. */
    private Set<Path> filesFor(FlowFilter filter) throws IOException {
        if (!filter.needsAddresses()) {
            return files.keySet();
        }
        Set<Path> needed = searched.get(filter);
        if (needed == null) {
            needed = new LinkedHashSet<>();
            try (FileSketches sketches = catalog.sketches()) {
                for (Map.Entry<Path, List<WindowSource.Stored>> file : files.entrySet()) {
                    if (filter.mayPass(sketches.addressesIn(file.getValue().get(0)))) {
                        needed.add(file.getKey());
                    }
                }
            }
            searched.put(filter, needed);
        }
        return needed;
    }

    /** The windows whose flows can be read, in no order. */
    List<WindowSummary> sound() throws IOException {
        check();
        Stream<WindowSummary> withFiles =
                files.values().stream().flatMap(List::stream).map(WindowSource.Stored::summary);
        return Stream.concat(withFiles, fileless.stream()).toList();
    }

    private List<Path> files(boolean snapshots) {
        return files.entrySet().stream()
                .filter(file -> (file.getValue().get(0).summary().snapshot() != null) == snapshots)
                .map(Map.Entry::getKey)
                .toList();
    }

    /** From here on it does not matter if the service replaces them. */
    void copySnapshots(Database database) throws IOException {
        check(files(true));
        if (!files(true).isEmpty()) {
            copy = new FlowCopy(database, files(true), columns(Set.of()));
            for (Path snapshot : files(true)) {
                fileless.add(
                        Objects.requireNonNull(files.remove(snapshot)).get(0).summary());
            }
        }
    }

    /** The columns of these windows, and those of some details that a query names even if no window has them. */
    List<FlowField> columns(Set<Detail> named) {
        Set<Detail> all = EnumSet.copyOf(details);
        all.addAll(named);
        return tally.rollups == null ? Fields.usedUpTo(FlowField.Use.STORED, all) : RecordSample.columns(all);
    }

    /** The sound flows, as SQL to put after FROM. */
    String table(List<FlowField> columns) throws IOException {
        return table(columns, FlowFilter.ALL);
    }

    /** The same, but it may lack flows that do not pass a filter. */
    String table(List<FlowField> columns, FlowFilter filter) throws IOException {
        Set<Path> needed = filesFor(filter);
        check(needed);
        // Snapshots first, as they are soon replaced and DuckDB opens files in turn.
        List<WindowSource.Stored> inOrder = new ArrayList<>();
        for (boolean snapshots : new boolean[] {true, false}) {
            for (Path file : files(snapshots)) {
                if (needed.contains(file)) {
                    inOrder.addAll(files.getOrDefault(file, List.of()));
                }
            }
        }
        String view = FlowView.ofWindows(inOrder, whole, columns);
        return copy == null ? view : "(FROM " + view + " UNION ALL BY NAME FROM " + copy.name + ")";
    }

    @Override
    public void close() throws IOException {
        try (hold) {
            if (copy != null) {
                copy.close();
            }
        }
    }

    /** Says what is wrong with the files that it leaves out. See {@link FlowChecks#damage}. */
    List<String> leaveOutDamaged(boolean suspect) throws IOException {
        return leaveOutDamaged(new LinkedHashMap<>(files), suspect);
    }

    private List<String> leaveOutDamaged(Map<Path, List<WindowSource.Stored>> among, boolean suspect)
            throws IOException {
        List<String> wrong = new ArrayList<>();
        for (Map.Entry<Path, List<WindowSource.Stored>> file : among.entrySet()) {
            Optional<String> damage =
                    checks.damage(file.getKey(), file.getValue().get(0).summary(), suspect);
            if (damage.isPresent()) {
                wrong.add(damage.get());
                files.remove(file.getKey());
            }
        }
        anyDamaged |= warnings.addAll(wrong);
        return wrong;
    }

    /** A file that the service has deleted since the windows were listed. */
    Optional<Path> goneFile() {
        return rolledUp != null
                ? Optional.of(rolledUp)
                : files.keySet().stream().filter(Files::notExists).findFirst();
    }

    /** Fails if a window has gone into a rollup between being listed and being read, and so would be left out. */
    void requireCurrent() throws IOException {
        List<WindowId> lacking = new ArrayList<>(absent);
        lacking.addAll(withoutFlows);
        if (!lacking.isEmpty() && catalog.anyRolledUp(lacking)) {
            rolledUp = Path.of(lacking.get(0).name());
            throw new NoSuchFileException(rolledUp.toString());
        }
    }

    /** Whether of some window there is only a summary. */
    boolean lacksFiles() {
        return !withoutFlows.isEmpty();
    }

    boolean hasAllFlows() throws IOException {
        if (lacksFiles()) {
            return false;
        }
        check();
        return !anyDamaged;
    }

    /** @param readFlows whether the answer needed the flows themselves */
    Coverage coverage(boolean readFlows) {
        List<String> all = new ArrayList<>(warnings);
        if (readFlows && !withoutFlows.isEmpty()) {
            all.add("the flows of " + withoutFlows.size() + " of the windows are not on disk, from "
                    + withoutFlows.get(0).name() + " on");
        }
        List<Coverage.Gap> gaps = tally.stretches.findGaps(catalog);
        for (Outage outage : Outage.joined(tally.outages, Integer.MAX_VALUE)) {
            gaps.add(new Coverage.Gap(outage.from(), outage.to(), Coverage.Cause.LINK));
        }
        gaps.sort(Comparator.comparing(Coverage.Gap::from));
        double lowest = tally.rollups == null || readFlows ? sampling.lowestProbability() : tally.lowestProbability;
        boolean allListed = !readLists || sampling.ofRollups().lowestProbability() == 1;
        return new Coverage(
                tally.from,
                tally.stretches.until(),
                tally.windows,
                records,
                tally.stretches.isOpen(),
                lowest == 1
                        && allListed
                        && tally.lostRecords == 0
                        && tally.droppedFrames == 0
                        && sums.loss() == null
                        && all.isEmpty(),
                lowest,
                tally.droppedFrames,
                tally.lostRecords,
                gaps,
                all,
                missingProbes.isEmpty() ? null : List.copyOf(missingProbes),
                sums.anyCollected ? new Coverage.Collected(sampling.weights().flowsOnlySeen(), sums.loss()) : null,
                tally.rollups,
                null);
    }

    /** Reads the summaries again, as few questions need their long lists. */
    Candidates lists() {
        readLists = true;
        WindowTops tops = new WindowTops();
        Set<WindowId> added = new HashSet<>();
        for (Map.Entry<JoinedFile, List<WindowId>> file : joined.entrySet()) {
            try {
                if (found.size() > FEW_WINDOWS
                        && file.getValue().equals(file.getKey().windows())) {
                    tops.add(file.getKey().lists());
                    added.addAll(file.getValue());
                }
            } catch (IOException eachWindowHasItsOwn) {
                // Those are read below.
            }
        }
        for (WindowId id : found) {
            if (!added.contains(id)) {
                catalog.find(id, new ArrayList<>()).ifPresent(window -> tops.add(withLists(window)));
            }
        }
        return tops.merged();
    }

    /** If they cannot be read, the lists say that any key may have all the window's bytes. */
    WindowSummary withLists(WindowSource.Stored window) {
        try {
            return window.whole();
        } catch (IOException e) {
            String why = e.getMessage() + (e instanceof NoSuchFileException ? ": deleted while the query ran" : "");
            if (!warnings.contains(why)) {
                warnings.add(why);
            }
            return window.summary();
        }
    }

    BoundedFigures shown() {
        return new BoundedFigures(sums.packets(), sums.bytes(), largestPacket, tally.droppedFrames, sums.anyCollected);
    }

    Precision precision() {
        return new Precision(
                sampling,
                sums.mostFlows(),
                sums.packets().high(),
                sums.bytes().high(),
                largestPacket,
                tally.droppedFrames,
                tally.lostRecords,
                sums.anyCollected);
    }

    /** A sum as it is shown. */
    Row shown(Row row) {
        return precision().shown(row, false);
    }

    Row shownInBucket(Row row) {
        return precision().shown(row, true);
    }

    Row total() {
        Estimate flowCount = tally.flows.total().within((double) records, sums.mostFlows());
        return new Row(Map.of(), flowCount, sums.packets(), sums.bytes());
    }
}
