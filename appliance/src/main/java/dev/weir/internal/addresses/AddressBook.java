package dev.weir.internal.addresses;

import dev.weir.Detail;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The files in which addresses are looked up, kept up to date. Any thread may call. */
public final class AddressBook {
    /** Ends the watching when it is closed. */
    public interface Watch extends AutoCloseable {
        @Override
        void close();
    }

    private final List<WatchedFile> files = new ArrayList<>();
    private final Set<Detail> details = EnumSet.noneOf(Detail.class);
    private final @Nullable Networks privateRanges;

    /**
     * Reads the files. Where several know an address, the first wins.
     *
     * @param locality whether to tell inside from outside even without a file of networks
     */
    public AddressBook(List<Path> geoFiles, @Nullable Path networks, boolean locality) throws IOException {
        for (Path file : geoFiles) {
            files.add(new WatchedFile(file, GeoFile::read));
        }
        if (networks != null) {
            files.add(new WatchedFile(networks, NetworksFile::read));
        }
        privateRanges = networks == null && locality ? new Networks(Map.of()) : null;
        for (AddressTable table : tables()) {
            details.addAll(table.details());
        }
    }

    /** What the files held at the start. It stays the same, as columns and templates rest on it. */
    public Set<Detail> details() {
        return EnumSet.copyOf(details);
    }

    /** Equal to an earlier result unless a file has been read again. */
    List<AddressTable> tables() {
        List<AddressTable> tables = new ArrayList<>();
        for (WatchedFile file : files) {
            tables.add(file.table());
        }
        if (privateRanges != null) {
            tables.add(privateRanges);
        }
        return tables;
    }

    /** Reads and checks every file, and changes nothing. The result puts them to use. */
    public Runnable prepareReload() throws IOException {
        List<Runnable> changes = new ArrayList<>();
        for (WatchedFile file : files) {
            changes.add(file.prepare());
        }
        return () -> changes.forEach(Runnable::run);
    }

    /** Takes in the files that have changed, and says what is wrong with any. */
    Optional<String> look() {
        files.forEach(WatchedFile::look);
        return files.stream().flatMap(file -> file.fault().stream()).reduce((a, b) -> a + "; " + b);
    }

    /** Damage that look-ups have found in the files that are in use. */
    Optional<String> damage() {
        for (AddressTable table : tables()) {
            if (table.damage().isPresent()) {
                return table.damage();
            }
        }
        return Optional.empty();
    }

    /** Looks at the files every second, on its own thread. {@code faults} hears of each change in what is wrong. */
    public Watch watch(Consumer<Optional<String>> faults) {
        ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor(work -> {
            Thread thread = new Thread(work, "weir-address-files");
            thread.setDaemon(true);
            return thread;
        });
        Runnable look = new Runnable() {
            private Optional<String> told = Optional.empty();

            @Override
            public void run() {
                Optional<String> fault = look();
                if (!fault.equals(told) && !timer.isShutdown()) {
                    told = fault;
                    faults.accept(fault);
                }
            }
        };
        Future<?> looking = timer.scheduleWithFixedDelay(look, 1, 1, TimeUnit.SECONDS);
        return () -> {
            looking.cancel(false);
            timer.shutdown();
        };
    }
}
