package dev.weir.internal.names;

import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Holds one copy of each name that a table has, within a budget. For one thread at a time. */
final class NamePool {
    static final int BUDGET = 16 << 20;

    /** What a name takes on the heap beside its letters. */
    private static final int OVERHEAD = 112;

    private static final class Held {
        final String name;
        int holders;

        Held(String name) {
            this.name = name;
        }
    }

    private final Map<String, Held> names = new HashMap<>();
    private int room = BUDGET;

    boolean isFull() {
        return room < OVERHEAD + NameEscaper.LONGEST;
    }

    /** The copy to keep, or null if there is no room. */
    @Nullable
    String hold(String name) {
        Held held = names.get(name);
        if (held == null) {
            if (isFull()) {
                return null;
            }
            held = new Held(name);
            names.put(name, held);
            room -= OVERHEAD + name.length();
        }
        held.holders++;
        return held.name;
    }

    void release(@Nullable String name) {
        if (name != null && --Objects.requireNonNull(names.get(name)).holders == 0) {
            names.remove(name);
            room += OVERHEAD + name.length();
        }
    }
}
