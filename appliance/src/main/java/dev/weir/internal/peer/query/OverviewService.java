package dev.weir.internal.peer.query;

import dev.weir.internal.alerts.AlertList;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.peer.fleet.Conversation;
import dev.weir.internal.peer.fleet.SlowWork;
import dev.weir.internal.query.PartialOverview;
import dev.weir.internal.store.KeySketches;
import dev.weir.internal.store.TimeRange;
import dev.weir.internal.store.WindowSummary;
import dev.weir.internal.text.Text;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Answers what the page of another node, or of this one, needs to show the fleet. */
public final class OverviewService implements Conversation.Service {
    /** The first byte of each call's arguments. */
    static final int VERSION = 1;

    /** Takes an {@link OverviewQuestion}, and gives an {@link OverviewReply}. */
    static final int OVERVIEW = 24;

    /** Takes a {@link TimeRange} and gives {@link Alerts}, both in JSON. */
    static final int ALERTS = 25;

    private static final int MAX_ALERTS = 1000;

    /** With the {@link ProbeStore#id} that they are from. */
    record Alerts(String store, AlertList list) {}

    private final @Nullable ProbeStore store;
    private final SlowWork work;

    public OverviewService(@Nullable ProbeStore store, SlowWork work) {
        this.store = store;
        this.work = work;
    }

    @Override
    public CompletableFuture<Body> answer(Conversation from, int operation, DataInputStream in) throws IOException {
        if (operation > ALERTS || in.readUnsignedByte() != VERSION) {
            return NONE.answer(from, operation, in);
        }
        ProbeStore own = ProbeStore.require(store);
        return work.submit(() -> operation == OVERVIEW
                ? overview(own, OverviewQuestion.read(in))
                : alerts(own, Values.readJson(in, TimeRange.class)));
    }

    private static Body overview(ProbeStore own, OverviewQuestion question) throws IOException {
        PartialOverview part =
                own.queries().part(question.range(), question.filter(), question.request(), question.wanted());
        String sketch =
                question.sketch() ? WindowSummary.encoded(KeySketches.ofRange(own.windows(), question.range())) : null;
        return out -> new OverviewReply(own.id(), sketch, part).write(out, question.request());
    }

    private static Body alerts(ProbeStore own, TimeRange range) throws IOException {
        AlertList all = AlertList.read(own.data(), own.windows(), range);
        List<String> warnings = new ArrayList<>(Objects.requireNonNullElse(all.warnings(), List.of()));
        if (all.alerts().size() > MAX_ALERTS) {
            warnings.add("only the latest " + Text.count(MAX_ALERTS) + " of its "
                    + Text.count(all.alerts().size()) + " alerts are given");
        }
        AlertList latest = new AlertList(all.alerts().stream().limit(MAX_ALERTS).toList(), warnings);
        return out -> Values.writeJson(out, new Alerts(own.id(), latest));
    }
}
