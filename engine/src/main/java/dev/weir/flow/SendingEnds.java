package dev.weir.flow;

import static dev.weir.internal.kernels.Layout.COLUMN_PACKETS;

import dev.weir.Detail;
import org.jspecify.annotations.Nullable;

/** Picks from a batch of conversations those in which one end sent. Each result holds until the next. */
final class SendingEnds {
    private @Nullable FlowBatch part;

    FlowBatch sources(FlowBatch flows) {
        return flows.has(Detail.BIFLOW) ? withPackets(flows, COLUMN_PACKETS) : flows;
    }

    /** With their ends exchanged. */
    FlowBatch destinations(FlowBatch conversations) {
        FlowBatch answers = withPackets(conversations, FlowField.REVERSE_PACKETS.column);
        for (int row = 0; row < answers.size(); row++) {
            EndSwapper.turnCounts(answers, row);
            EndSwapper.turnDetails(answers, row);
        }
        return answers;
    }

    private FlowBatch withPackets(FlowBatch flows, int packets) {
        part = part == null ? new FlowBatch() : part;
        part.clear();
        int from = 0;
        for (int to = 0; to <= flows.size(); to++) {
            if (to == flows.size() || flows.get(packets, to) == 0) {
                if (to > from) {
                    part.addAll(flows, from, to - from);
                }
                from = to + 1;
            }
        }
        return part;
    }
}
