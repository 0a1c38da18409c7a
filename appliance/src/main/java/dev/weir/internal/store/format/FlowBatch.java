package dev.weir.internal.store.format;

import dev.weir.flow.FlowRecord;
import dev.weir.internal.AsciiBuffer;
import java.util.Arrays;
import java.util.List;
import org.duckdb.DuckDBColumnType;
import org.duckdb.DuckDBDataChunkWriter;
import org.duckdb.DuckDBTableFunctionBindInfo;
import org.duckdb.DuckDBWritableVector;

/** Up to one DuckDB vector of flows, and the columns that they become in a Parquet file. */
final class FlowBatch {
    /** The stored columns, from those that a batch fills in. docs/store.md describes them. */
    static final String COLUMNS = """
            src_ip, dst_ip, (key >> 32 & 255)::INTEGER AS protocol,
            (key >> 16 & 65535)::INTEGER AS src_port, (key & 65535)::INTEGER AS dst_port, packets, bytes,
            make_timestamp_ns(first_seen) AS first_seen, make_timestamp_ns(last_seen) AS last_seen,
            (key >> 48)::INTEGER AS tcp_flags, q AS sampling_probability,
            residual_packets - 1 + 1 / q AS estimated_packets, estimated_bytes,
            CASE WHEN residual_packets = 1 THEN 1 / q ELSE 1 END AS estimated_flows,
            residual_packets, first_packet_bytes,
            (key >> 40 & 255)::INTEGER AS ip_version, src_high, src_low, dst_high, dst_low""";

    private static final int CAPACITY = 2048;
    private static final List<String> WHOLE_NUMBERS = List.of(
            "key",
            "src_high",
            "src_low",
            "dst_high",
            "dst_low",
            "first_seen",
            "last_seen",
            "packets",
            "bytes",
            "residual_packets");
    private static final List<String> FRACTIONS = List.of("q", "estimated_bytes", "first_packet_bytes");

    /** SQL for an empty batch. */
    static final String NOTHING = "SELECT 0::BIGINT AS " + String.join(", 0::BIGINT AS ", WHOLE_NUMBERS)
            + ", 1::DOUBLE AS " + String.join(", 1::DOUBLE AS ", FRACTIONS) + ", '' AS src_ip, '' AS dst_ip LIMIT 0";

    private final long[][] wholeNumbers = new long[WHOLE_NUMBERS.size()][CAPACITY];
    private final double[][] fractions = new double[FRACTIONS.size()][CAPACITY];
    private final byte[][][] addresses = new byte[2][CAPACITY][];
    private final AsciiBuffer text = new AsciiBuffer(64);
    private int size;

    static void declare(DuckDBTableFunctionBindInfo table) {
        WHOLE_NUMBERS.forEach(name -> table.addResultColumn(name, DuckDBColumnType.BIGINT));
        FRACTIONS.forEach(name -> table.addResultColumn(name, DuckDBColumnType.DOUBLE));
        table.addResultColumn("src_ip", DuckDBColumnType.VARCHAR).addResultColumn("dst_ip", DuckDBColumnType.VARCHAR);
    }

    boolean isEmpty() {
        return size == 0;
    }

    /** Returns whether the batch is now full. */
    boolean add(FlowRecord flow) {
        // The small fields share a word, as DuckDB takes them apart faster than it can be handed them one by one.
        long small = ((long) flow.tcpFlags() << 16) | ((flow.ipv6() ? 6 : 4) << 8) | flow.protocol();
        wholeNumbers[0][size] = (small << 32) | ((long) flow.sourcePort() << 16) | flow.destinationPort();
        wholeNumbers[1][size] = flow.sourceHigh();
        wholeNumbers[2][size] = flow.sourceLow();
        wholeNumbers[3][size] = flow.destinationHigh();
        wholeNumbers[4][size] = flow.destinationLow();
        wholeNumbers[5][size] = flow.firstSeenNanos();
        wholeNumbers[6][size] = flow.lastSeenNanos();
        wholeNumbers[7][size] = flow.packets();
        wholeNumbers[8][size] = flow.bytes();
        wholeNumbers[9][size] = flow.residualPackets();
        fractions[0][size] = flow.samplingProbability();
        fractions[1][size] = flow.estimatedBytes();
        fractions[2][size] = flow.firstPacketBytes();
        addresses[0][size] =
                text.address(flow.ipv6(), flow.sourceHigh(), flow.sourceLow()).take();
        addresses[1][size] = text.address(flow.ipv6(), flow.destinationHigh(), flow.destinationLow())
                .take();
        return ++size == CAPACITY;
    }

    /** Empties the batch into a chunk, and returns how many rows there were. */
    int moveTo(DuckDBDataChunkWriter chunk) {
        int column = 0;
        for (long[] values : wholeNumbers) {
            DuckDBWritableVector vector = chunk.vector(column++);
            for (int row = 0; row < size; row++) {
                vector.setLong(row, values[row]);
            }
        }
        for (double[] values : fractions) {
            DuckDBWritableVector vector = chunk.vector(column++);
            for (int row = 0; row < size; row++) {
                vector.setDouble(row, values[row]);
            }
        }
        for (byte[][] values : addresses) {
            chunk.vector(column++).setStringUtf8Batch(0, Arrays.copyOf(values, size));
        }
        int rows = size;
        size = 0;
        return rows;
    }
}
