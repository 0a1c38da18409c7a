package dev.weir.internal.peer.compare;

import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.internal.Arguments;
import dev.weir.internal.loss.CountSketch;
import dev.weir.internal.loss.FlowCounts;
import dev.weir.internal.loss.PackedKey;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.peer.fleet.Conversation;
import dev.weir.internal.peer.fleet.SlowWork;
import dev.weir.internal.query.Coverage;
import dev.weir.internal.query.Database;
import dev.weir.internal.query.Queries;
import dev.weir.internal.store.Catalog;
import dev.weir.internal.store.DataFolder;
import dev.weir.internal.store.Totals;
import dev.weir.internal.store.WindowId;
import dev.weir.internal.store.WindowSource;
import dev.weir.internal.store.WithRollups;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.agrona.collections.IntHashSet;
import org.jspecify.annotations.Nullable;

/** A node's answers to {@link ProbeComparison}. It keeps nothing between calls, so each reads the range anew. */
public final class CountService implements Conversation.Service {
    private static final String KEY = "ip_version, src_high, src_low, dst_high, dst_low, protocol, src_port, dst_port";
    private static final String COUNTS = "SELECT " + KEY + ", sum(packets)::BIGINT, epoch_ms(min(first_seen)),"
            + " epoch_ms(max(last_seen)) FROM directions GROUP BY " + KEY + " HAVING sum(packets) > 0";
    /** A service may be closing one window while it fills the next. */
    private static final int MAYBE_OPEN = 3;

    private interface Visitor {
        void accept(PackedKey key, long packets, long firstMillis, long lastMillis);
    }

    private final @Nullable DataFolder data;
    private final SlowWork work;

    public CountService(@Nullable DataFolder data, SlowWork work) {
        this.data = data;
        this.work = work;
    }

    @Override
    public CompletableFuture<Body> answer(Conversation from, int operation, DataInputStream in) throws IOException {
        if (operation > CountRequest.FLOWS) {
            return NONE.answer(from, operation, in);
        }
        CountRequest request = CountRequest.read(in);
        if (data == null) {
            throw new IOException("it has no stored flows; start it with --data, or as 'weir serve --node'");
        }
        DataFolder folder = data;
        return work.submit(() -> switch (operation) {
            case CountRequest.EXTENT -> extent(windows(folder), request);
            case CountRequest.SKETCH -> sketch(folder, request, in);
            default -> flows(folder, request, in);
        });
    }

    private static WindowSource windows(DataFolder folder) {
        return new WithRollups(new Catalog(folder, InstantSource.system()), folder);
    }

    private static Body extent(WindowSource windows, CountRequest request) throws IOException {
        List<WindowId> ids = windows.list(request.range());
        if (ids.isEmpty()) {
            return out -> out.writeBoolean(false);
        }
        Instant to = Collections.max(ids.stream().map(WindowId::end).toList());
        Instant closed = to;
        for (int i = ids.size() - 1; i >= Math.max(0, ids.size() - MAYBE_OPEN); i--) {
            List<String> damage = new ArrayList<>();
            boolean open = windows.find(ids.get(i), damage)
                    .map(window -> window.summary().totals().ending() == Totals.Ending.OPEN)
                    .orElse(damage.isEmpty());
            closed = open ? ids.get(i).start() : closed;
        }
        Extent extent = new Extent(ids.get(0).start(), to, closed);
        return out -> {
            out.writeBoolean(true);
            extent.write(out);
        };
    }

    private static Body sketch(DataFolder folder, CountRequest request, DataInputStream in) throws IOException {
        CountSketch sketch = new CountSketch(howMany(in), in.readLong());
        Coverage coverage = count(folder, request, (key, packets, first, last) -> sketch.add(key, packets));
        return CountedRange.of(sketch, coverage)::write;
    }

    private static int howMany(DataInputStream in) throws IOException {
        return (int) Arguments.range("the number of differences", in.readInt(), 0, CountRequest.MAX_DIFFERENCES);
    }

    private static Body flows(DataFolder folder, CountRequest request, DataInputStream in) throws IOException {
        long seed = in.readLong();
        long innerFrom = in.readLong();
        long innerTo = in.readLong();
        IntHashSet wanted = new IntHashSet();
        for (int left = howMany(in); left > 0; left--) {
            wanted.add(in.readInt());
        }
        FlowCounts all = new FlowCounts();
        FlowCounts atEdge = new FlowCounts();
        count(folder, request, (key, packets, first, last) -> {
            if (wanted.contains((int) key.hash(seed))) {
                all.add(key, packets);
                atEdge.add(key, first <= innerFrom || last >= innerTo ? packets : 0);
            }
        });
        ByteBuffer bytes = ByteBuffer.allocate(Math.toIntExact(all.storedBytes() + atEdge.storedBytes()));
        all.write(bytes);
        atEdge.write(bytes);
        return out -> out.write(bytes.array());
    }

    /** With a database of its own, as the views are those of one query. */
    private static Coverage count(DataFolder folder, CountRequest request, Visitor visitor) throws IOException {
        PackedKey key = new PackedKey();
        try (Database database = Database.forPage(folder.scratch())) {
            return new Queries(windows(folder), () -> database)
                    .custom(request.range(), request.filter(), COUNTS, rows -> {
                        while (rows.next()) {
                            boolean ipv6 = rows.getInt(1) == 6;
                            key.set(new FlowKey(
                                    new IpAddress(ipv6, rows.getLong(2), rows.getLong(3)),
                                    new IpAddress(ipv6, rows.getLong(4), rows.getLong(5)),
                                    rows.getInt(6),
                                    rows.getInt(7),
                                    rows.getInt(8)));
                            visitor.accept(key, rows.getLong(9), rows.getLong(10), rows.getLong(11));
                        }
                        return true;
                    });
        }
    }
}
