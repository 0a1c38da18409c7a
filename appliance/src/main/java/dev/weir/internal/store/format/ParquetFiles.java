package dev.weir.internal.store.format;

import dev.weir.export.FlowWriter;
import dev.weir.flow.FlowRecord;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.duckdb.DuckDBDataChunkWriter;
import org.duckdb.DuckDBFunctions;
import org.duckdb.DuckDBTableFunction;
import org.duckdb.DuckDBTableFunctionBindInfo;
import org.duckdb.DuckDBTableFunctionBuilder;
import org.duckdb.DuckDBTableFunctionCallInfo;
import org.duckdb.DuckDBTableFunctionInitInfo;

/**
 * Writes flows as Parquet, a file at a time, in constant memory. DuckDB pulls rows through a table function, on a
 * thread of its own, while the caller pushes them.
 */
public final class ParquetFiles implements AutoCloseable {
    /** The rows that would be in a file if there were one. */
    public static final String NO_ROWS = "SELECT " + FlowBatch.COLUMNS + " FROM (" + FlowBatch.NOTHING + ")";

    private static final int BATCHES = 8;

    private final Database database = Database.forStreaming();
    private final BlockingQueue<FlowBatch> filled = new LinkedBlockingQueue<>();
    private final BlockingQueue<FlowBatch> spare = new LinkedBlockingQueue<>();
    /** An empty batch tells DuckDB that there is no more. */
    private final FlowBatch end = new FlowBatch();

    public ParquetFiles() throws IOException {
        try (DuckDBTableFunctionBuilder function = DuckDBFunctions.tableFunction()) {
            function.withName("pushed_flows").withFunction(new PushedFlows()).register(database.connection);
        } catch (SQLException e) {
            throw Database.failure(e);
        }
    }

    /** Starts a file. The writer must be closed, also after a failure, before the next is opened. */
    public FlowWriter open(Path file) {
        filled.clear();
        while (spare.size() < BATCHES) {
            spare.add(new FlowBatch());
        }
        String sql = "COPY (SELECT " + FlowBatch.COLUMNS + " FROM pushed_flows()) TO "
                + Database.literal(file.toAbsolutePath().toString())
                + " (FORMAT parquet, USE_TMP_FILE false, KV_METADATA {format: 'weir-flows', version: '1'})";
        FutureTask<Boolean> copy = new FutureTask<>(() -> database.query(sql, ResultSet::next));
        Thread thread = new Thread(copy, "weir-parquet");
        thread.setDaemon(true);
        thread.start();
        return new Pusher(copy);
    }

    @Override
    public void close() throws IOException {
        database.close();
    }

    private final class Pusher implements FlowWriter {
        private final Future<Boolean> copy;
        private FlowBatch batch = spare.remove();

        Pusher(Future<Boolean> copy) {
            this.copy = copy;
        }

        @Override
        public void accept(FlowRecord flow) {
            if (batch.add(flow)) {
                filled.add(batch);
                batch = end;
                try {
                    batch = nextSpare();
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            }
        }

        private FlowBatch nextSpare() throws IOException {
            try {
                while (true) {
                    FlowBatch next = spare.poll(100, TimeUnit.MILLISECONDS);
                    if (next != null) {
                        return next;
                    } else if (copy.isDone()) {
                        awaitCopy();
                    }
                }
            } catch (InterruptedException e) {
                throw new InterruptedIOException();
            }
        }

        @Override
        public void close() throws IOException {
            if (batch.isEmpty()) {
                filled.add(end);
            } else {
                filled.addAll(List.of(batch, end));
            }
            batch = end;
            awaitCopy();
        }

        private void awaitCopy() throws IOException {
            try {
                copy.get();
            } catch (ExecutionException e) {
                throw new IOException(
                        String.valueOf(
                                Objects.requireNonNullElse(e.getCause(), e).getMessage()),
                        e);
            } catch (InterruptedException e) {
                throw new InterruptedIOException();
            }
        }
    }

    private final class PushedFlows implements DuckDBTableFunction<String, String, String> {
        @Override
        public String bind(DuckDBTableFunctionBindInfo table) {
            FlowBatch.declare(table);
            return "";
        }

        @Override
        public String init(DuckDBTableFunctionInitInfo scan) {
            return "";
        }

        @Override
        public long apply(DuckDBTableFunctionCallInfo call, DuckDBDataChunkWriter chunk) throws InterruptedException {
            FlowBatch batch = filled.take();
            if (batch.isEmpty()) {
                filled.add(batch);
                return 0;
            }
            int rows = batch.moveTo(chunk);
            spare.add(batch);
            return rows;
        }
    }
}
