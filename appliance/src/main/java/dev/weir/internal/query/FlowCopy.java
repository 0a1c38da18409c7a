package dev.weir.internal.query;

import dev.weir.flow.FlowField;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.ResultSet;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

/** Some flows as a table in the database, which outlives the files. */
final class FlowCopy implements AutoCloseable {
    private static final AtomicLong COPIES = new AtomicLong();

    final String name = "weir_copy_" + COPIES.incrementAndGet();
    private final Database database;

    FlowCopy(Database database, List<Path> files, List<FlowField> columns) throws IOException {
        this(database, "FROM " + FlowView.of(files, columns));
    }

    FlowCopy(Database database, String select) throws IOException {
        this.database = database;
        database.query("CREATE TABLE " + name + " AS " + select, ResultSet::next);
    }

    long rows() throws IOException {
        return database.query("SELECT count(*) FROM " + name, rows -> rows.next() ? rows.getLong(1) : 0);
    }

    @Override
    public void close() throws IOException {
        database.query("DROP TABLE IF EXISTS " + name, ResultSet::next);
    }
}
