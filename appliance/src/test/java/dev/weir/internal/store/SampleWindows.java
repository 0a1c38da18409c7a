package dev.weir.internal.store;

import static dev.weir.flow.FlowField.DST_IP;
import static dev.weir.flow.FlowField.DST_PORT;
import static dev.weir.flow.FlowField.PORT;
import static dev.weir.flow.FlowField.PROTOCOL;
import static dev.weir.flow.FlowField.SRC_IP;
import static dev.weir.flow.FlowField.SRC_PORT;

import dev.weir.Estimate;
import dev.weir.capture.IpAddress;
import dev.weir.estimate.Summary;
import dev.weir.flow.FlowField;
import dev.weir.internal.store.format.SealedJson;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Stores windows of a minute without the meter or Weir's Parquet writer: the sums are plain, and DuckDB writes. */
public final class SampleWindows {
    /** That of the released sample, whose one closed window is minute 0. */
    public static final Instant START = Instant.parse("2026-01-01T00:00:00Z");

    /** A flow that begins and ends in one second of its window. All its packets have the same size. */
    public record Flow(
            String src,
            String dst,
            int protocol,
            int srcPort,
            int dstPort,
            int flags,
            long packets,
            long size,
            int second) {
        public long bytes() {
            return packets * size;
        }

        public boolean hasPorts() {
            return protocol == 6 || protocol == 17;
        }

        public Object get(FlowField field) {
            return switch (field) {
                case SRC_IP -> src;
                case DST_IP -> dst;
                case PROTOCOL -> protocol;
                case SRC_PORT -> srcPort;
                case DST_PORT -> dstPort;
                case PORT -> Math.min(srcPort, dstPort);
                case TCP_FLAGS -> flags;
                case IP_VERSION -> src.contains(":") ? 6 : 4;
                default -> throw new IllegalArgumentException(field.label());
            };
        }
    }

    public final DataFolder data;

    public SampleWindows(Path root) throws IOException {
        data = DataFolder.create(root);
    }

    public static WindowId minute(int minute) {
        return new WindowId(START.plusSeconds(60L * minute), 60, minute + 1);
    }

    /** Sixty hosts of each family, some with the top bits of their words set, on TCP, UDP and ICMP. */
    public static List<Flow> random(int count, long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        List<Flow> flows = new ArrayList<>();
        while (flows.size() < count) {
            List<String> nets =
                    random.nextInt(3) == 0 ? List.of("2001:db8::", "fd00::ffff:0:0:") : List.of("10.0.0.", "192.0.2.");
            int protocol = List.of(6, 6, 17, 1).get(random.nextInt(4));
            flows.add(new Flow(
                    nets.get(random.nextInt(2)) + random.nextInt(1, 31),
                    nets.get(random.nextInt(2)) + random.nextInt(1, 31),
                    protocol,
                    protocol == 1 ? 0 : random.nextInt(1024, 65_536),
                    List.of(53, 80, 443, 2048).get(random.nextInt(4)),
                    protocol == 6 ? List.of(2, 18, 27).get(random.nextInt(3)) : 0,
                    random.nextInt(1, 1 << random.nextInt(1, 8)),
                    random.nextInt(40, 1501),
                    random.nextInt(60)));
        }
        return flows;
    }

    /** A row for each key, the most bytes first. */
    public static List<Row> sums(List<Flow> flows, List<FlowField> by) {
        boolean byPort = by.contains(PORT) || by.contains(SRC_PORT) || by.contains(DST_PORT);
        Map<Map<FlowField, Object>, List<Flow>> groups = flows.stream()
                .filter(flow -> flow.hasPorts() || by.containsAll(Tops.FLOW) || !byPort)
                .collect(Collectors.groupingBy(
                        flow -> by.stream().collect(Collectors.toMap(field -> field, flow::get))));
        return groups.entrySet().stream()
                .map(group -> new Row(
                        group.getKey(),
                        Estimate.exactly(group.getValue().size()),
                        Estimate.exactly(sum(group.getValue(), Flow::packets)),
                        Estimate.exactly(sum(group.getValue(), Flow::bytes))))
                .sorted(Comparator.comparingDouble(row -> -row.bytes().estimate()))
                .toList();
    }

    public static long sum(List<Flow> flows, ToLongFunction<Flow> measure) {
        return flows.stream().mapToLong(measure).sum();
    }

    private static List<Long> slots(List<Flow> flows, ToLongFunction<Flow> measure) {
        return IntStream.range(0, 60)
                .mapToObj(second -> sum(flows, flow -> flow.second == second ? measure.applyAsLong(flow) : 0))
                .toList();
    }

    /** An open window has reached its middle. The probability is only claimed: the figures stay the plain sums. */
    public static WindowSummary summary(WindowId id, List<Flow> flows, Totals.Ending ending, double probability) {
        Instant until = ending == Totals.Ending.OPEN ? id.start().plusSeconds(30) : id.end();
        Totals totals = new Totals(
                id.start(),
                until,
                ending,
                sum(flows, Flow::packets),
                sum(flows, Flow::bytes),
                1500,
                probability,
                0,
                slots(flows, Flow::packets),
                slots(flows, Flow::bytes),
                null,
                null);
        List<Summary.SizeBin> bins = IntStream.range(0, 7)
                .mapToObj(bin -> new Summary.SizeBin(
                        1L << bin,
                        (2L << bin) - 1,
                        Estimate.exactly(sum(flows, flow -> flow.packets >> bin == 1 ? 1 : 0))))
                .toList();
        List<List<Row>> tops = List.of(
                        List.of(SRC_IP, DST_IP, PROTOCOL, SRC_PORT, DST_PORT),
                        List.of(SRC_IP),
                        List.of(DST_IP),
                        List.of(PROTOCOL, PORT))
                .stream()
                .map(by -> sums(flows, by).stream().limit(25).toList())
                .toList();
        return new WindowSummary(
                id,
                totals,
                flows.size(),
                0,
                Estimate.exactly(flows.size()),
                bins,
                slots(flows, flow -> 1).stream().map(Long::doubleValue).toList(),
                slots(flows, flow -> 0).stream().map(Long::doubleValue).toList(),
                Tops.of(tops, null),
                null,
                false,
                false,
                null,
                null,
                null,
                null,
                null);
    }

    /** Stores only the summary of a closed window. */
    public void store(WindowSummary summary) throws IOException {
        Files.createDirectories(data.day(summary.id()));
        SealedJson.WINDOW.write(data.summary(summary.id()), summary, false);
    }

    public void close(WindowId id, List<Flow> flows) throws Exception {
        close(id, flows, 1, "*");
    }

    /** @param columns SQL that chooses among those of the first release */
    public void close(WindowId id, List<Flow> flows, double probability, String columns) throws Exception {
        store(summary(id, flows, Totals.Ending.WINDOW, probability));
        write(data.flows(id), id, flows, probability, columns);
    }

    /** Leaves a window as a running service does. */
    public void snapshot(WindowId id, List<Flow> flows, String name) throws Exception {
        write(Files.createDirectories(data.openFolder(id)).resolve(name), id, flows, 1, "*");
        WindowSummary summary = summary(id, flows, Totals.Ending.OPEN, 1).withSnapshot(name);
        SealedJson.WINDOW.write(data.openSummary(id), summary, false);
    }

    public Path flowsOf(WindowId id) {
        return data.flows(id);
    }

    public Path summaryOf(WindowId id) {
        return data.summary(id);
    }

    private static void write(Path file, WindowId id, List<Flow> flows, double probability, String columns)
            throws SQLException {
        String values = flows.stream()
                .map(flow -> {
                    IpAddress src = IpAddress.parse(flow.src);
                    IpAddress dst = IpAddress.parse(flow.dst);
                    return List.of(
                                    "'" + flow.src + "'",
                                    "'" + flow.dst + "'",
                                    flow.protocol,
                                    flow.srcPort,
                                    flow.dstPort,
                                    flow.flags,
                                    flow.packets,
                                    flow.size,
                                    (id.start().getEpochSecond() + flow.second) * 1_000_000_000,
                                    src.ipv6() ? 6 : 4,
                                    src.high(),
                                    src.low(),
                                    dst.high(),
                                    dst.low())
                            .stream()
                            .map(String::valueOf)
                            .collect(Collectors.joining(", ", "(", ")"));
                })
                .collect(Collectors.joining(", "));
        String sql = """
                COPY (SELECT %s FROM (
                    SELECT src_ip, dst_ip, protocol, src_port, dst_port,
                        n::BIGINT AS packets, (n * size)::BIGINT AS bytes,
                        make_timestamp_ns(nanos) AS first_seen, make_timestamp_ns(nanos) AS last_seen, tcp_flags,
                        q AS sampling_probability, n - 1 + 1 / q AS estimated_packets,
                        (n - 1 + 1 / q) * size AS estimated_bytes, if(n = 1, 1 / q, 1) AS estimated_flows,
                        n::BIGINT AS residual_packets, size::DOUBLE AS first_packet_bytes, ip_version,
                        a::BIGINT AS src_high, b::BIGINT AS src_low, c::BIGINT AS dst_high, d::BIGINT AS dst_low
                    FROM (SELECT %s::DOUBLE AS q), (VALUES %s)
                        t(src_ip, dst_ip, protocol, src_port, dst_port, tcp_flags, n, size, nanos,
                            ip_version, a, b, c, d)
                )) TO '%s' (FORMAT parquet)""".formatted(columns, probability, values, file);
        try (Connection database = DriverManager.getConnection("jdbc:duckdb:");
                Statement statement = database.createStatement()) {
            statement.execute(sql);
        }
    }
}
