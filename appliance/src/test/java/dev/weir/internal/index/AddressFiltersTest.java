package dev.weir.internal.index;

import static dev.weir.internal.store.SampleWindows.minute;
import static org.assertj.core.api.Assertions.assertThat;

import dev.weir.capture.IpAddress;
import dev.weir.internal.join.Joiner;
import dev.weir.internal.query.Database;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.Queries;
import dev.weir.internal.sketches.SketchReader;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.FileSketches;
import dev.weir.internal.store.Retention;
import dev.weir.internal.store.SampleWindows;
import dev.weir.internal.store.SampleWindows.Flow;
import dev.weir.internal.store.TimeRange;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AddressFiltersTest {
    private SampleWindows store;

    private static Flow flow(String source) {
        return new Flow(source, source.contains(":") ? "fd00::9" : "192.0.2.9", 6, 1024, 443, 2, 3, 100, 0);
    }

    @BeforeEach
    void storeThreeWindows(@TempDir Path folder) throws Exception {
        store = new SampleWindows(folder);
        store.close(minute(0), List.of(flow("10.0.0.1")));
        store.close(minute(1), List.of(flow("10.0.0.2"), flow("2001:db8::1")));
        store.close(minute(60), List.of(flow("10.0.0.3")));
        index(1 << 20);
    }

    private void index(long mostBytes) throws IOException {
        try (Indexer indexer = new Indexer(store.data)) {
            indexer.catchUp(mostBytes, () -> true);
        }
    }

    private Catalog catalog() {
        return new Catalog(store.data, InstantSource.system());
    }

    private Queries.Total search(String filter) throws IOException {
        try (Database database = Database.forStreaming()) {
            return new Queries(catalog(), () -> database).total(TimeRange.ALL, FlowFilter.ALL.where(filter));
        }
    }

    private double flows(String filter) throws IOException {
        return search(filter).flows().estimate();
    }

    private Set<String> sketches() throws IOException {
        try (SketchReader reader = SketchReader.open(store.data.filters())) {
            return reader.names();
        }
    }

    @Test
    void aFileWithoutTheAddressIsNotReadButCountsAsCovered() throws Exception {
        Path file = store.flowsOf(minute(0));
        var modified = Files.getLastModifiedTime(file);
        Files.setLastModifiedTime(Files.write(file, new byte[(int) Files.size(file)]), modified);
        Queries.Total found = search("host 2001:db8::1");
        assertThat(found.flows().estimate()).isEqualTo(1);
        assertThat(found.coverage().windows()).isEqualTo(3);
        assertThat(found.coverage().warnings()).isEmpty();
        assertThat(search("host 10.0.0.1").coverage().warnings()).hasSize(1);
    }

    @Test
    void noFormOfFilterHidesAFlow() throws Exception {
        assertThat(flows("dst host 192.0.2.9")).isEqualTo(3);
        assertThat(flows("not host 10.0.0.1")).isEqualTo(3);
        assertThat(flows("host 10.0.0.1 or src host 10.0.0.3")).isEqualTo(2);
        assertThat(flows("host 10.0.0.1 or port 443")).isEqualTo(4);
        assertThat(flows("net 10.0.0.0/30")).isEqualTo(3);
        assertThat(flows("host 10.9.9.9")).isZero();
    }

    @Test
    void otherContentUnderTheSameIdIsRead() throws Exception {
        store.close(minute(0), List.of(flow("10.7.7.7"), flow("10.7.7.8")));
        assertThat(flows("host 10.7.7.7")).isEqualTo(1);
    }

    @Test
    void aDamagedStoreHidesNothingAndIsMadeAgain() throws Exception {
        Set<String> before = sketches();
        Path map = store.data.filters().resolve("sketches-1.map");
        Files.write(map, new byte[(int) Files.size(map)]);
        assertThat(flows("host 10.0.0.2")).isEqualTo(1);
        Files.write(map, new byte[] {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13});
        index(1 << 20);
        assertThat(sketches()).hasSize(6).isEqualTo(before);
    }

    @Test
    void filtersFollowJoiningAndTheirLimit() throws Exception {
        Retention retention = new Retention(store.data, null, Long.MAX_VALUE, InstantSource.system());
        new Joiner(store.data, catalog(), retention, step -> {}).catchUp();
        index(1 << 20);
        assertThat(sketches()).hasSize(4).anyMatch(name -> name.contains("-3600s-"));
        assertThat(flows("host 10.0.0.2")).isEqualTo(1);
        index(1000);
        assertThat(store.data.filters()).doesNotExist();
    }

    @Test
    void aFilterInPartsHasAllItsAddressesAndFewOthers() throws Exception {
        IntFunction<IpAddress> address = number -> new IpAddress(false, 0, 0x0B000000 + number);
        store.close(
                minute(61),
                IntStream.range(0, 6000)
                        .mapToObj(i -> new Flow(
                                "" + address.apply(2 * i), "" + address.apply(2 * i + 1), 6, 1, 2, 2, 1, 100, 0))
                        .toList());
        index(1 << 20);
        assertThat(sketches()).hasSizeGreaterThan(8);
        try (FileSketches sketches = catalog().sketches()) {
            var filter =
                    sketches.addressesIn(catalog().find(minute(61), List.of()).orElseThrow());
            assertThat(IntStream.range(0, 12_000).mapToObj(address)).allMatch(filter);
            assertThat(IntStream.range(12_000, 32_000).mapToObj(address).filter(filter))
                    .hasSizeLessThan(40);
        }
    }

    @Test
    void storedAddressesAreGivenOnceAndIncludeTheOpenWindow() throws Exception {
        store.snapshot(minute(61), List.of(flow("10.0.0.4")), "snapshot-1");
        Set<Long> keys = new HashSet<>();
        try (StoredAddresses addresses = new StoredAddresses(store.data, InstantSource.system())) {
            assertThat(addresses.catchUp(keys::add)).isTrue();
            assertThat(keys).hasSize(7).contains(FileSketches.keyOf(IpAddress.parse("10.0.0.4")));
            keys.clear();
            assertThat(addresses.catchUp(keys::add)).isTrue();
            assertThat(keys).isEmpty();
            Files.write(store.flowsOf(minute(0)), new byte[9]);
            assertThat(addresses.catchUp(keys::add)).isFalse();
        }
    }
}
