package dev.weir.properties;

import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.lifecycle.AroundPropertyHook;
import net.jqwik.api.lifecycle.PropagationMode;
import net.jqwik.api.lifecycle.PropertyAttributes;
import net.jqwik.api.lifecycle.PropertyExecutionResult;
import net.jqwik.api.lifecycle.PropertyExecutor;
import net.jqwik.api.lifecycle.PropertyLifecycleContext;

/**
 * How much is sampled: everything under {@code weir.full}, and otherwise a fifth. As a hook, it does the same to the
 * tries of every property. Shrink only a sample whose tolerance follows from its size, as {@link Tally}'s do.
 */
public final class SampleSizes implements AroundPropertyHook {
    private static final boolean FULL = Boolean.getBoolean("weir.full");

    static int of(int full) {
        return FULL ? full : (full + 4) / 5;
    }

    /** For cases with fixed limits, which need their whole sample: the quick run takes every fifth case. */
    static <T> List<T> of(List<T> cases) {
        return IntStream.range(0, cases.size())
                .filter(index -> FULL || index % 5 == 0)
                .mapToObj(cases::get)
                .toList();
    }

    @Override
    public PropertyExecutionResult aroundProperty(PropertyLifecycleContext context, PropertyExecutor property) {
        PropertyAttributes attributes = context.attributes();
        attributes.tries().ifPresent(tries -> attributes.setTries(of(tries)));
        return property.execute();
    }

    @Override
    public PropagationMode propagateTo() {
        return PropagationMode.ALL_DESCENDANTS;
    }
}
