package dev.weir.internal.peer.query;

import dev.weir.FormatException;
import dev.weir.internal.query.Contenders;
import dev.weir.internal.query.FlowFilter;
import dev.weir.internal.query.Overview;
import dev.weir.internal.query.OverviewList;
import dev.weir.internal.query.OverviewRequest;
import dev.weir.internal.query.OverviewSum;
import dev.weir.internal.query.PartialOverview;
import dev.weir.internal.query.PlotExtent;
import dev.weir.sketch.SharedKeys;
import java.io.IOException;
import java.util.Base64;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Gets an overview from the probes of a fleet, with one scan of each probe's flows in each round. First they give the
 * tops of all their lists, and the time that they cover. Then they give their plots in the steps that suit them all,
 * and their sums for the keys that can be among the fleet's heaviest. Between the two, a list is asked for again at
 * greater length if a key that is on no probe's top could still be on the fleet's.
 */
final class OverviewRounds {
    private static final int FIRST_ROWS = 200;

    /** So many keys for each list fit into a request. */
    private static final int MOST_KEYS = 150;

    private final Inquiry inquiry;
    private final FlowFilter filter;
    private final OverviewRequest request;

    OverviewRounds(Inquiry inquiry, FlowFilter filter, OverviewRequest request) {
        this.inquiry = inquiry;
        this.filter = filter;
        this.request = request;
    }

    Overview overview() throws IOException {
        PartialOverview.Wanted alone = PartialOverview.Wanted.alone(request);
        while (inquiry.probes().size() > 1) {
            Map<String, PartialOverview> tops = tops(alone.lists().keySet(), FIRST_ROWS, PartialOverview.Effort.QUICK);
            PlotExtent extent =
                    tops.values().stream().map(PartialOverview::extent).reduce(PlotExtent.NONE, PlotExtent::and);
            Map<OverviewList, Contenders> contenders = contenders(alone.lists().keySet(), tops);
            if (!unsure(contenders).isEmpty()) {
                Set<OverviewList> again = unsure(contenders);
                contenders.putAll(
                        contenders(again, tops(again, OverviewQuestion.MAX_ROWS, PartialOverview.Effort.THOROUGH)));
            }
            Map<OverviewList, PartialOverview.Rows> lists = new EnumMap<>(OverviewList.class);
            contenders.forEach(
                    (list, found) -> lists.put(list, new PartialOverview.Rows(request.length(list), found.keys())));
            Map<String, PartialOverview> parts =
                    ask(new PartialOverview.Wanted(lists, PartialOverview.Effort.THOROUGH, true, extent));
            // Without a probe that has failed meanwhile, other keys may be the heaviest.
            if (parts.size() == tops.size()) {
                return new OverviewSum(parts, request, extent).overview(inquiry.coverage(), unsure(contenders));
            }
        }
        Map<String, PartialOverview> only = ask(alone);
        return new OverviewSum(only, request, null).overview(inquiry.coverage(), Set.of());
    }

    private Map<String, PartialOverview> tops(Set<OverviewList> lists, int length, PartialOverview.Effort effort)
            throws IOException {
        Map<OverviewList, PartialOverview.Rows> rows = new EnumMap<>(OverviewList.class);
        lists.forEach(list -> rows.put(list, PartialOverview.Rows.heaviest(length)));
        return ask(new PartialOverview.Wanted(rows, effort, false, null));
    }

    private Map<OverviewList, Contenders> contenders(Set<OverviewList> lists, Map<String, PartialOverview> tops) {
        Map<OverviewList, Contenders> contenders = new EnumMap<>(OverviewList.class);
        for (OverviewList list : lists) {
            List<PartialOverview.Sums> given = tops.values().stream()
                    .flatMap(top -> Stream.ofNullable(top.lists().get(list)))
                    .toList();
            int most = list == OverviewList.LAYERS ? OverviewQuestion.MAX_LAYERS : MOST_KEYS;
            contenders.put(list, Contenders.of(given, request.order(), request.length(list), most));
        }
        return contenders;
    }

    private static Set<OverviewList> unsure(Map<OverviewList, Contenders> contenders) {
        Set<OverviewList> unsure = EnumSet.noneOf(OverviewList.class);
        contenders.forEach((list, found) -> {
            if (!found.sure()) {
                unsure.add(list);
            }
        });
        return unsure;
    }

    /** The parts that count, by the name of their probe. */
    private Map<String, PartialOverview> ask(PartialOverview.Wanted wanted) throws IOException {
        Map<Inquiry.Member, OverviewReply> replies = inquiry.ask(
                inquiry.probes(),
                OverviewService.OVERVIEW,
                probe -> new OverviewQuestion(inquiry.range(), filter, request, wanted, inquiry.needsKeysOf(probe)),
                in -> OverviewReply.read(in, request));
        Map<String, PartialOverview> parts = new LinkedHashMap<>();
        replies.forEach((probe, reply) -> {
            try {
                if (inquiry.answered(probe, reply.store(), reply.part().coverage())) {
                    if (reply.sketch() != null) {
                        inquiry.saw(
                                probe, SharedKeys.fromBytes(Base64.getDecoder().decode(reply.sketch())));
                    }
                    parts.put(probe.name(), reply.part());
                }
            } catch (FormatException | IllegalArgumentException e) {
                inquiry.failed(probe, e);
            }
        });
        return parts;
    }
}
