package dev.weir.internal.addresses;

import dev.weir.Detail;
import dev.weir.capture.IpAddress;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowRecord;
import dev.weir.flow.FlowSink;
import dev.weir.internal.Codes;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Makes sinks that put the looked-up fields into each batch on its way to another sink. For one thread at a time. */
final class OwnerLookup implements UnaryOperator<FlowSink> {
    /** 32 MiB, used only as needed. */
    private static final int CACHE_SLOTS = 8 << 20;

    private final AddressBook book;
    private final Set<Detail> details;
    private final @Nullable CryptoPan anonymized;
    private final OwnerCache cache = new OwnerCache(CACHE_SLOTS);
    private final long[] versions = new long[FlowBatch.capacity()];
    private final long[] highs = new long[FlowBatch.capacity()];
    private final long[] lows = new long[FlowBatch.capacity()];
    private final long[] numbers = new long[FlowBatch.capacity()];
    private final Owner[] sources = new Owner[FlowBatch.capacity()];
    private final Owner[] destinations = new Owner[FlowBatch.capacity()];
    private final @Nullable String[] texts = new String[FlowBatch.capacity()];
    private final @Nullable String[] names = new String[FlowBatch.capacity()];
    private List<AddressTable> tables = List.of();

    /** With a mapping, the flows' addresses are its results. */
    OwnerLookup(AddressBook book, @Nullable CryptoPan anonymized) {
        this.book = book;
        this.anonymized = anonymized;
        details = book.details();
    }

    @Override
    public FlowSink apply(FlowSink next) {
        return new FlowSink() {
            @Override
            public void accept(FlowRecord flow) {
                FlowBatch one = new FlowBatch();
                one.add(flow);
                acceptAll(one);
            }

            @Override
            public void acceptAll(FlowBatch flows) {
                fill(flows);
                next.acceptAll(flows);
            }
        };
    }

    private void fill(FlowBatch flows) {
        List<AddressTable> current = book.tables();
        if (!current.equals(tables)) {
            tables = current;
            cache.clear();
        }
        flows.copy(FlowField.IP_VERSION, versions);
        findAll(flows, FlowField.SRC_HIGH, FlowField.SRC_LOW, sources);
        findAll(flows, FlowField.DST_HIGH, FlowField.DST_LOW, destinations);
        if (details.contains(Detail.COUNTRY)) {
            putCountries(flows, sources, FlowField.SRC_COUNTRY);
            putCountries(flows, destinations, FlowField.DST_COUNTRY);
        }
        if (details.contains(Detail.AS)) {
            putSystems(flows, sources, FlowField.SRC_AS, FlowField.SRC_AS_NAME);
            putSystems(flows, destinations, FlowField.DST_AS, FlowField.DST_AS_NAME);
        }
        if (details.contains(Detail.NETWORKS)) {
            putNetworks(flows);
        }
    }

    private void findAll(FlowBatch flows, FlowField high, FlowField low, Owner[] into) {
        flows.copy(high, highs);
        flows.copy(low, lows);
        for (int row = 0; row < flows.size(); row++) {
            into[row] = find(versions[row] == 6, highs[row], lows[row]);
        }
    }

    /** Crypto-PAn keeps prefixes, so a network can be cached in its anonymised form, and only a miss is inverted. */
    private Owner find(boolean ipv6, long high, long low) {
        long top = ipv6 ? high : low << 32;
        Owner known = cache.get(ipv6, top, low);
        if (known != null) {
            return known;
        }
        IpAddress shown = new IpAddress(ipv6, high, low);
        IpAddress real = anonymized == null ? shown : anonymized.original(shown);
        Owner owner = Owner.UNKNOWN;
        int bits = 0;
        for (AddressTable table : tables) {
            AddressTable.Answer answer = table.find(real);
            owner = owner.or(answer.owner());
            bits = Math.max(bits, answer.bits());
        }
        cache.put(ipv6, top, low, bits, owner);
        return owner;
    }

    private void putCountries(FlowBatch flows, Owner[] owners, FlowField field) {
        for (int row = 0; row < flows.size(); row++) {
            texts[row] = owners[row].country();
        }
        flows.put(field, texts);
    }

    private void putSystems(FlowBatch flows, Owner[] owners, FlowField number, FlowField name) {
        boolean collected = flows.has(Detail.EXPORTER);
        if (collected) {
            flows.copy(number, numbers);
        }
        for (int row = 0; row < flows.size(); row++) {
            Owner owner = owners[row];
            // A router knows its own routes better than a file does.
            numbers[row] = collected && numbers[row] != 0 ? numbers[row] : owner.as();
            names[row] = numbers[row] == owner.as() ? owner.asName() : null;
        }
        flows.put(number, numbers);
        flows.put(name, names);
    }

    private void putNetworks(FlowBatch flows) {
        for (int row = 0; row < flows.size(); row++) {
            texts[row] = sources[row].network();
            names[row] = destinations[row].network();
            numbers[row] = locality(sources[row].inside(), destinations[row].inside());
        }
        flows.put(FlowField.SRC_NETWORK, texts);
        flows.put(FlowField.DST_NETWORK, names);
        flows.put(FlowField.LOCALITY, numbers);
    }

    private static int locality(boolean fromInside, boolean toInside) {
        if (fromInside) {
            return toInside ? Codes.INTERNAL : Codes.OUT;
        }
        return toInside ? Codes.IN : Codes.EXTERNAL;
    }
}
