package dev.weir.internal.peer.query;

import dev.weir.flow.FlowField;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.peer.fleet.Conversation;
import dev.weir.internal.peer.fleet.SlowWork;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.GroupBy;
import dev.weir.internal.query.Listing;
import dev.weir.internal.query.Measure;
import dev.weir.internal.query.PartialQueries;
import dev.weir.internal.store.KeySketches;
import dev.weir.internal.store.WindowSummary;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Answers the fleet's questions about this node's store. */
public final class QueryService implements Conversation.Service, AutoCloseable {
    /** The first byte of each call's arguments. */
    static final int VERSION = 1;

    /** Gives the moment that was stored last. */
    static final int NEWEST = 16;

    /** Takes a {@link Question}, and gives a {@link Reply}. */
    static final int ASK = 17;

    /** Takes a reply's handle and an offset, and gives the next part of its rows. */
    static final int MORE = 18;

    private final @Nullable ProbeStore store;
    private final SlowWork work;
    private final Spools spools = new Spools();

    public QueryService(@Nullable ProbeStore store, SlowWork work) {
        this.store = store;
        this.work = work;
    }

    @Override
    public CompletableFuture<Body> answer(Conversation from, int operation, DataInputStream in) throws IOException {
        if (operation > MORE || in.readUnsignedByte() != VERSION) {
            return NONE.answer(from, operation, in);
        }
        ProbeStore own = ProbeStore.require(store);
        return work.submit(() -> switch (operation) {
            case NEWEST -> newest(own);
            case ASK -> ask(own, in);
            default -> more(in);
        });
    }

    private static Body newest(ProbeStore own) throws IOException {
        Instant newest = own.newest().get();
        return out -> Values.write(out, newest.equals(Instant.MIN) ? null : newest);
    }

    private Body more(DataInputStream in) throws IOException {
        byte[] part = spools.part(in.readLong(), in.readLong());
        return out -> Body.writeBytes(out, part);
    }

    private Body ask(ProbeStore own, DataInputStream in) throws IOException {
        Question question = Values.readJson(in, Question.class);
        Spools.Spool spool = spools.begin();
        try {
            RowWriter rows = new RowWriter(new DataOutputStream(new BufferedOutputStream(spool, 1 << 16)));
            PartialQueries.Basis basis = rows.answer(new PartialQueries(own.queries()), question, in);
            String sketch = question.sketch()
                    ? WindowSummary.encoded(KeySketches.ofRange(own.windows(), question.range()))
                    : null;
            byte[] first = spool.firstPart();
            Reply.Head head =
                    new Reply.Head(own.id(), basis, rows.shown, sketch, rows.count, spool.length(), spools.keep(spool));
            return out -> {
                Values.writeJson(out, head);
                Body.writeBytes(out, first);
            };
        } catch (IOException | RuntimeException | OutOfMemoryError e) {
            spool.close();
            throw e;
        }
    }

    /** A group is its key and its sums. A flow is the fields to show, and then its {@link FlowRank}. */
    private static final class RowWriter implements Listing.Sink {
        private final DataOutputStream out;
        private List<String> shown = List.of();
        private Listing.Order order = Listing.Order.BYTES;
        private long count;

        RowWriter(DataOutputStream out) {
            this.out = out;
        }

        PartialQueries.Basis answer(PartialQueries queries, Question question, DataInputStream keys)
                throws IOException {
            FlowFilter filter = FlowFilter.of(question.filter());
            PartialQueries.Basis basis;
            if (question.list()) {
                Listing listing = question.listing();
                order = listing.order();
                basis = queries.list(question.range(), filter, listing, FlowRank.FIELDS, this);
            } else {
                GroupBy by = question.by();
                List<FlowField> fields = by.fields();
                PartialQueries.Groups groups = new PartialQueries.Groups(
                        by,
                        Measure.parse(question.order()),
                        question.limit(),
                        question.ranked(),
                        question.readKeys(keys));
                basis = queries.groups(question.range(), filter, groups, (key, sums) -> {
                    Values.writeKey(out, fields, key);
                    sums.write(out);
                    count++;
                });
            }
            out.flush();
            return basis;
        }

        @Override
        public void begin(List<String> fields) {
            shown = fields;
        }

        @Override
        public void accept(Map<String, @Nullable Object> record) throws IOException {
            for (String field : shown) {
                Values.write(out, record.get(field));
            }
            FlowRank.of(record, order).write(out);
            count++;
        }
    }

    @Override
    public void close() {
        spools.close();
    }
}
