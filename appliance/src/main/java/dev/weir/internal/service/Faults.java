package dev.weir.internal.service;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What is wrong at the moment. Each fault is logged when it begins and when it ends. Any thread may call. */
public final class Faults {
    /** A part of the service, and what ails it. */
    public record Fault(Part part, String message) {}

    /** Where a fault lies. */
    public enum Part {
        CAPTURE,
        STORE,
        EXPORT,
        CONFIG,
        ALERTS
    }

    private final Map<String, Fault> current = new ConcurrentSkipListMap<>();
    private final Consumer<String> log;

    Faults(Consumer<String> log) {
        this.log = log;
    }

    /** Sets the fault that goes by {@code name}, or with null clears it. */
    void set(Part part, String name, @Nullable String message) {
        if (message == null) {
            if (current.remove(name) != null) {
                log.accept(name + " works again");
            }
        } else if (current.put(name, new Fault(part, message)) == null) {
            log.accept("fault: " + message);
        }
    }

    /** The same for a fault that the caller has logged. */
    void show(Part part, String name, @Nullable String message) {
        current.compute(name, (same, earlier) -> message == null ? null : new Fault(part, message));
    }

    List<Fault> list() {
        return List.copyOf(current.values());
    }
}
