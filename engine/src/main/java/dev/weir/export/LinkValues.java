package dev.weir.export;

import dev.weir.Detail;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.internal.Codes;
import dev.weir.internal.columns.Columns;
import java.util.Map;

/** Turns the link fields of a batch into the values that their elements have. */
final class LinkValues {
    private static final int ECN_BITS = 2;

    private final long[] egressInterfaces = new long[FlowBatch.capacity()];
    private final long[] classesOfService = new long[FlowBatch.capacity()];
    /** Stands for an interface that is not known, as Akvorado drops a flow that has none. */
    private final int unknownInterface;

    LinkValues(boolean forCollector) {
        unknownInterface = forCollector ? 1 : 0;
    }

    Map<Integer, long[]> byElement() {
        return Map.of(
                DetailElements.EGRESS_INTERFACE, egressInterfaces, DetailElements.CLASS_OF_SERVICE, classesOfService);
    }

    /** Also marks the kinds of the records that have a direction. */
    void convert(FlowBatch flows, Columns columns, byte[] kinds) {
        boolean collected = flows.has(Detail.EXPORTER);
        if (collected) {
            flows.copy(FlowField.OUTPUT_INTERFACE, egressInterfaces);
        }
        long[] interfaces = columns.of(FlowField.INTERFACE);
        long[] directions = columns.of(FlowField.DIRECTION);
        long[] dscps = columns.of(FlowField.DSCP);
        for (int row = 0; row < columns.size(); row++) {

            boolean egress = directions[row] == Codes.EGRESS;
            // A meter has one interface, and a router has said which are its two.
            if (!collected) {
                long number = interfaces[row] == 0 ? unknownInterface : interfaces[row];
                interfaces[row] = egress ? 0 : number;
                egressInterfaces[row] = egress ? number : 0;
            }
            classesOfService[row] = dscps[row] << ECN_BITS;
            kinds[row] = (byte) (kinds[row] | (directions[row] == 0 ? 0 : Templates.DIRECTED));
            directions[row] = egress ? 1 : 0;
        }
    }
}
