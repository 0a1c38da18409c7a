package dev.weir.internal.peer.query;

import dev.weir.internal.query.Database;
import dev.weir.internal.query.NewestMoment;
import dev.weir.internal.query.Queries;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.WindowSource;
import dev.weir.internal.store.WithRollups;
import java.io.Closeable;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.InstantSource;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** The store from which a node answers the fleet, with bounds on the memory and time of each query. */
public final class ProbeStore implements Closeable {
    /** The reason that a node gives if it only serves files. */
    static final String NONE = "it has no store";

    private final DataFolder data;
    private final WindowSource windows;
    private final Database database;
    private final Queries queries;
    private final NewestMoment newest;
    private final String id;

    public ProbeStore(DataFolder data) throws IOException {
        this.data = data;
        windows = new WithRollups(new Catalog(data, InstantSource.system()), data);
        database = Database.forPage(data.fleetScratch());
        queries = new Queries(windows, () -> database);
        newest = new NewestMoment(data, queries);
        id = identify(data.root());
    }

    /** Fails in the way by which an {@link Inquiry} knows that a node is no probe. */
    public static ProbeStore require(@Nullable ProbeStore store) throws IOException {
        if (store == null) {
            throw new IOException(NONE);
        }
        return store;
    }

    private static String identify(Path root) throws IOException {
        Path boot = Path.of("/proc/sys/kernel/random/boot_id");
        Object inode = Files.readAttributes(root, BasicFileAttributes.class).fileKey();
        return inode == null || !Files.isReadable(boot)
                ? UUID.randomUUID().toString()
                : UUID.nameUUIDFromBytes((Files.readString(boot) + inode).getBytes(StandardCharsets.UTF_8))
                        .toString();
    }

    /** The same for one folder on one machine, whichever node serves it and whatever that is called. */
    public String id() {
        return id;
    }

    DataFolder data() {
        return data;
    }

    public Queries queries() {
        return queries;
    }

    public WindowSource windows() {
        return windows;
    }

    public NewestMoment newest() {
        return newest;
    }

    /** Makes the queries fail that are running, so that their threads end. */
    public void interrupt() {
        database.interrupt();
    }

    @Override
    public void close() throws IOException {
        database.close();
    }
}
