package dev.weir.internal;

import dev.weir.Detail;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Lets a collector write the rows of a {@code FlowBatch}, without that becoming part of the public API. */
public final class FlowAccess {
    /** What only the package of batches can do. A field is given by its ordinal. */
    public interface Inside {
        long address(Object batch, int field);

        @Nullable
        String[] strings(Object batch, int field);

        /** Whether all flows, of which there are some, have the same number in a field. It may say no in doubt. */
        boolean isConstant(Object batch, int field);

        void reset(Object batch, int size, Set<Detail> details);
    }

    private static @Nullable Inside granted;

    private FlowAccess() {}

    /** Called once, as the class of batches is initialised, and so before there is one to ask about. */
    public static void grant(Inside inside) {
        granted = inside;
    }

    public static Inside inside() {
        return Objects.requireNonNull(granted);
    }
}
