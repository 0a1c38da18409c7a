package dev.weir.internal.peer.query;

import dev.weir.Estimate;
import dev.weir.internal.alerts.AlertList;
import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.FleetClient;
import dev.weir.internal.peer.pruning.AddressPruning;
import dev.weir.internal.query.Coverage;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.GroupBy;
import dev.weir.internal.query.Listing;
import dev.weir.internal.query.Measure;
import dev.weir.internal.query.Overview;
import dev.weir.internal.query.OverviewRequest;
import dev.weir.internal.query.PageAnswers;
import dev.weir.internal.query.Queries;
import dev.weir.internal.store.Row;
import dev.weir.internal.store.TimeRange;
import java.io.IOException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Answers questions from the stores of all the members of a fleet. Any thread may call. */
public final class FleetQueries implements PageAnswers {
    private final FleetClient client;
    private final FleetClient.Roster roster;
    private final InstantSource clock;
    private final SilentMembers silent;

    /** It asks the roster's members, which may be only some of the fleet. */
    public FleetQueries(FleetClient client, FleetClient.Roster roster, InstantSource clock) {
        this(client, roster, clock, new SilentMembers(client));
    }

    /** It does not wait for the members that earlier questions have found silent. */
    public FleetQueries(FleetClient client, FleetClient.Roster roster, InstantSource clock, SilentMembers silent) {
        this.silent = silent;
        this.client = client;
        this.roster = roster;
        this.clock = clock;
    }

    /** Settles whom to ask, and for what time. */
    public Inquiry begin(TimeRange range, FlowFilter filter) throws IOException {
        Map<Address, Instant> ruledOut =
                roster.members().size() > 1 ? AddressPruning.ruledOut(client, roster.peer(), filter) : Map.of();
        return new Inquiry(client, roster, silent, ruledOut, range, clock.instant());
    }

    @Override
    public Queries.Total total(TimeRange range, FlowFilter filter) throws IOException {
        List<Row> rows = new ArrayList<>();
        Coverage coverage = groups(range, filter, GroupBy.of(List.of()), Measure.BYTES, Long.MAX_VALUE, rows::add);
        Estimate none = Estimate.exactly(0);
        Row row = rows.isEmpty() ? new Row(Map.of(), none, none, none) : rows.get(0);
        return new Queries.Total(coverage, row.packets(), row.bytes(), row.flows());
    }

    @Override
    public Coverage groups(
            TimeRange range, FlowFilter filter, GroupBy by, Measure order, long limit, Queries.RowSink sink)
            throws IOException {
        Inquiry inquiry = begin(range, filter);
        Map<Inquiry.Member, GroupRounds.Part> parts = new GroupRounds(inquiry, filter, order).gather(by, limit);
        new GroupMerger(by, order, parts).write(limit, sink);
        return inquiry.coverage();
    }

    @Override
    public Overview overview(TimeRange range, FlowFilter filter, OverviewRequest request) throws IOException {
        return new OverviewRounds(begin(range, filter), filter, request).overview();
    }

    public AlertList alerts(TimeRange range) throws IOException {
        return FleetAlerts.gather(begin(range, FlowFilter.ALL), range.last() != null);
    }

    @Override
    public Coverage list(TimeRange range, FlowFilter filter, Listing listing, Listing.Sink sink) throws IOException {
        Inquiry inquiry = begin(range, filter);
        new ListMerger(inquiry, listing).write(filter, sink);
        return inquiry.coverage();
    }
}
