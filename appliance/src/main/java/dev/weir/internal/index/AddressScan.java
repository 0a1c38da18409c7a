package dev.weir.internal.index;

import dev.weir.internal.query.Database;
import dev.weir.internal.query.FlowChecks;
import dev.weir.internal.store.FileSketches;
import dev.weir.internal.store.WindowSource;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.function.LongConsumer;

/** Reads the addresses in one file of flows, from the columns that a query compares. */
final class AddressScan {
    /** The file is not as it was written, so its addresses cannot be known. */
    static final class Damaged extends IOException {
        private Damaged(String message) {
            super(message);
        }
    }

    /** Repeats are dropped among this many records at a time, which bounds the memory that a flood takes. */
    private static final int RECORDS_AT_ONCE = 1 << 18;

    private final Database database;
    private final String table;

    /** Checks the file that has a window's flows. */
    AddressScan(Database database, WindowSource.Stored window) throws IOException {
        Path file = Objects.requireNonNull(window.flows());
        Optional<String> damage = new FlowChecks(() -> database).damage(file, window.summary(), false);
        if (damage.isPresent()) {
            throw new Damaged(damage.get());
        }
        this.database = database;
        table = "read_parquet(" + Database.fileLiteral(file) + ", hive_partitioning = false, file_row_number = true)";
    }

    /** About how many different addresses there are. Many are counted twice, once for each end. */
    long roughCount() throws IOException {
        return number(
                "approx_count_distinct(hash(src_high, src_low))" + " + approx_count_distinct(hash(dst_high, dst_low))");
    }

    private long number(String sql) throws IOException {
        return database.query("SELECT " + sql + " FROM " + table, rows -> rows.next() ? rows.getLong(1) : 0);
    }

    /** Gives the {@linkplain FileSketches#keyOf key} of each address at least once. */
    void forEachKey(LongConsumer keys) throws IOException {
        long records = number("count(*)");
        for (long from = 0; from < records; from += RECORDS_AT_ONCE) {
            String some = " FROM " + table + " WHERE file_row_number BETWEEN " + from + " AND "
                    + (from + RECORDS_AT_ONCE - 1);
            String sql = "SELECT ip_version, src_high, src_low" + some + " UNION SELECT ip_version, dst_high, dst_low"
                    + some;
            database.stream(sql, rows -> {
                while (rows.next()) {
                    keys.accept(FileSketches.keyOf(rows.getInt(1) == 6, rows.getLong(2), rows.getLong(3)));
                }
                return true;
            });
        }
    }
}
