package dev.weir.cli.meter;

import dev.weir.flow.FlowField;
import dev.weir.internal.columns.Fields;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that choose the columns of {@code weir flows}. */
final class FieldOptions {
    /** The names of the fields that need no other option, for the help. */
    static final class Labels implements Iterable<String> {
        @Override
        public Iterator<String> iterator() {
            return Stream.of(FlowField.values())
                    .filter(field -> field.detail().isEmpty())
                    .map(FlowField::label)
                    .iterator();
        }
    }

    @Option(
            names = "--fields",
            paramLabel = "NAME,...",
            completionCandidates = Labels.class,
            description = {
                "Write these fields, in this order; not in ipfix. Any of: ${COMPLETION-CANDIDATES}.",
                "With --biflow: reverse_packets, reverse_bytes, estimated_reverse_packets, estimated_reverse_bytes,"
                        + " reverse_tcp_flags, tcp_state, handshake_rtt_us, first_reverse_packets,"
                        + " first_reverse_bytes, residual_reverse_packets, residual_reverse_bytes.",
                "Names: server_name, dns_name.",
                "The link: interface, interface_name, direction, vlan, inner_vlan, dscp, tunnel_id, src_mac, dst_mac.",
                "With --geoip: src_country, dst_country, src_as, dst_as, src_as_name, dst_as_name.",
                "With --networks: src_network, dst_network, locality.",
                "From routers' exports: exporter, output_interface, output_interface_name, next_hop, nat_src_ip,"
                        + " nat_dst_ip, nat_src_port, nat_dst_port, verdict, sampling_rate, record_probability,"
                        + " packets_variance, bytes_variance."
            })
    @Nullable
    String names;

    @Option(names = "--community-id", description = "Add the field community_id at the end; not in ipfix.")
    boolean communityId;

    List<FlowField> chosen(List<FlowField> byDefault) {
        List<FlowField> fields = new ArrayList<>(names == null ? byDefault : parse(names));
        if (communityId && !fields.contains(FlowField.COMMUNITY_ID)) {
            fields.add(FlowField.COMMUNITY_ID);
        }
        return fields;
    }

    /** For IPFIX, whose templates are fixed. */
    void refuseAny() {
        if (names != null || communityId) {
            throw new IllegalArgumentException("IPFIX has fixed fields, and no place for "
                    + (names != null ? "--fields" : "--community-id") + "; use csv, jsonl or parquet");
        }
    }

    private static List<FlowField> parse(String names) {
        try {
            return Fields.checked(
                    Stream.of(names.split(",", -1)).map(FieldOptions::field).toList());
        } catch (IllegalArgumentException e) {
            List<String> all =
                    Stream.of(FlowField.values()).map(FlowField::label).toList();
            throw new IllegalArgumentException(
                    "--fields: " + e.getMessage() + "; the fields are " + String.join(", ", all), e);
        }
    }

    private static FlowField field(String name) {
        for (FlowField field : FlowField.values()) {
            if (field.label().equals(name.strip())) {
                return field;
            }
        }
        throw new IllegalArgumentException(name.isBlank() ? "a name is empty" : "'" + name + "' is not a field");
    }
}
