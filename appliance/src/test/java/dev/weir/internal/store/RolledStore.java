package dev.weir.internal.store;

import dev.weir.internal.query.Database;
import dev.weir.internal.query.Queries;
import dev.weir.internal.query.RollupMaker;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;

/** A data folder with its retention and rollups, as a service has them but on the calling thread. */
public final class RolledStore {
    static final InstantSource YEARS_LATER = InstantSource.fixed(Instant.parse("2040-01-01T00:00:00Z"));

    final Retention retention;
    final Rollups rollups;
    final Queries queries;

    RolledStore(DataFolder data, Database database, Rollups.Maker maker, InstantSource clock) throws IOException {
        Catalog catalog = new Catalog(data, clock);
        retention = new Retention(data, Duration.ofMinutes(1), Long.MAX_VALUE, clock);
        rollups = new Rollups(data, catalog, maker);
        retention.rollUpInto(rollups);
        retention.limitRollups(new Rollups.Limit(true, null));
        retention.stopWaiting();
        queries = new Queries(new WithRollups(catalog, data), () -> database);
    }

    public RolledStore(DataFolder data, Database database, int records, long seed) throws IOException {
        this(data, database, new RollupMaker(database, records, seed), YEARS_LATER);
    }

    public void added(WindowId id) throws IOException {
        retention.added(id);
        retention.catchUp(() -> false);
    }
}
