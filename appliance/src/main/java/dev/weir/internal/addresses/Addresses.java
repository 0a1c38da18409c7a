package dev.weir.internal.addresses;

import dev.weir.Detail;
import dev.weir.flow.FlowSink;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What a run does with addresses: it may anonymise them in front of the meter, and look them up behind it.
 *
 * <pre>
 * packets -> {@link #newAnonymizer} -> meter -> flows -> {@link #newLookup} -> sinks
 * collector -> flows -> {@link #anonymizing} -> {@link #newLookup} -> sinks
 * </pre>
 */
public record Addresses(
        @Nullable AddressBook book, @Nullable AnonymizingKey key) {
    public static final Addresses AS_THEY_ARE = new Addresses(null, null);

    /** The fields that look-ups add. */
    public Set<Detail> details() {
        return book == null ? Set.of() : book.details();
    }

    /** Puts the look-up in front of sinks, which share a cache and so must not be called at the same time. */
    public UnaryOperator<FlowSink> newLookup() {
        return book == null ? UnaryOperator.identity() : new OwnerLookup(book, key == null ? null : key.mapping());
    }

    /** Damage that look-ups have found in a file. */
    public Optional<String> damage() {
        return book == null ? Optional.empty() : book.damage();
    }

    /** Puts a sink behind the anonymising of collected flows, if there is a key. That changes their batches. */
    public FlowSink anonymizing(FlowSink next) {
        return key == null ? next : new FlowAnonymizer(key.mapping(), next);
    }

    /** What a network's addresses are in the flows. Anonymising keeps a network together. */
    public Prefix asStored(Prefix real) {
        return key == null ? real : real.at(key.mapping().anonymized(real.first()));
    }

    public @Nullable PacketAnonymizer newAnonymizer() {
        return key == null ? null : new PacketAnonymizer(key.mapping());
    }
}
