package dev.weir.internal.query;

import dev.weir.Detail;
import dev.weir.flow.FlowField;
import dev.weir.internal.store.Tops;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** The fields that flows can be grouped and filtered by. */
public final class Dimensions {
    /** The stored fields that describe a flow, as opposed to its sums and times; and the lower of its ports. */
    public static final List<FlowField> ALL = all();

    /** Stands for the five fields of a key. */
    private static final String FLOW = "flow";

    private Dimensions() {}

    private static List<FlowField> all() {
        List<FlowField> fields = new ArrayList<>();
        Set<Detail> details = Set.of(Detail.values());
        for (FlowField field : FlowField.values()) {
            boolean describes = field.merge() != FlowField.Merge.SUM
                    && field.type() != FlowField.Type.TIME
                    && (field.type() != FlowField.Type.DOUBLE || field == FlowField.SAMPLING_RATE);
            boolean isHalfAnAddress = field.type() == FlowField.Type.LONG && field.merge() == FlowField.Merge.KEY;
            boolean isStored = field.use(details) != FlowField.Use.OPTIONAL;
            if (describes && !isHalfAnAddress && (isStored || field == FlowField.PORT)) {
                fields.add(field);
            }
        }
        return List.copyOf(fields);
    }

    /** The details that flows need in order to have these fields. */
    static Set<Detail> detailsOf(Collection<FlowField> fields) {
        Set<Detail> details = EnumSet.noneOf(Detail.class);
        for (FlowField field : fields) {
            if (field.detail().isPresent()) {
                details.add(field.detail().get());
            }
        }
        return details;
    }

    /** The words that {@link #parse} takes. */
    public static List<String> names() {
        List<String> names = new ArrayList<>();
        for (FlowField field : ALL) {
            names.add(field.label());
        }
        names.add(FLOW);
        return names;
    }

    /** Reads a list such as "src_ip,dst_port". */
    public static List<FlowField> parse(String list) {
        List<String> names = names();
        Set<FlowField> fields = new LinkedHashSet<>();
        for (String word : list.split(",", -1)) {
            String name = word.strip().toLowerCase(Locale.ROOT).replace('-', '_');
            if (!names.contains(name)) {
                throw new IllegalArgumentException("'" + word + "' is not one of " + String.join(", ", names));
            }
            fields.addAll(name.equals(FLOW) ? Tops.FLOW : List.of(ALL.get(names.indexOf(name))));
        }
        return List.copyOf(fields);
    }
}
