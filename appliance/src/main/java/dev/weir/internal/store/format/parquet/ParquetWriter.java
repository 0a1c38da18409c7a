package dev.weir.internal.store.format.parquet;

import dev.weir.export.FlowWriter;
import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowField;
import dev.weir.flow.FlowRecord;
import dev.weir.internal.Platform;
import dev.weir.internal.columns.Columns;
import dev.weir.internal.columns.Fields;
import dev.weir.internal.columns.FlowBatcher;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;

/**
 * Writes flows as a Parquet file, straight from their columns. It holds two pages of rows, one that fills and one that
 * is being encoded, and the compressed pages of one row group. The same flows give the same bytes, however they were
 * batched. Only the calling thread touches the stream.
 */
public final class ParquetWriter implements FlowWriter {
    private static final int PAGE_ROWS = 1 << 14;
    private static final int ROW_GROUP_ROWS = 1 << 17;

    private final FlowBatcher staging = new FlowBatcher(this::add);
    private final Columns batch;
    private final ParquetFile file;
    private final PageWork work;
    private Columns filling;
    private Columns encoding;
    /** Those that have been handed to the work. */
    private int rowsInGroup;
    /** After a failure, too, nothing more is written: a footer would make half a file look whole. */
    private boolean ended;

    /** There must be at least one field, and none twice. */
    public ParquetWriter(OutputStream out, List<FlowField> fields) {
        Platform.requireOffHeapAccess();
        long secret = Platform.randomSeed();
        List<ColumnChunk> columns = new ArrayList<>();
        for (FlowField field : Fields.checked(fields)) {
            columns.add(ColumnChunk.of(field, secret));
        }
        work = new PageWork(columns);
        file = new ParquetFile(out, columns);
        batch = new Columns(fields);
        filling = new Columns(fields);
        encoding = new Columns(fields);
    }

    /** With the stored fields of its flows' details, as a recovered window may be of a service with other options. */
    public static FlowWriter ofWindow(OutputStream out) {
        return FlowWriter.byFirstFlows(
                details -> new ParquetWriter(out, Fields.usedUpTo(FlowField.Use.STORED, details)));
    }

    @Override
    public void accept(FlowRecord flow) {
        staging.accept(flow);
    }

    @Override
    public void acceptAll(FlowBatch flows) {
        staging.acceptAll(flows);
    }

    private void add(FlowBatch flows) {
        if (ended) {
            throw new IllegalStateException("the Parquet file is closed, or could not be written");
        }
        batch.load(flows);
        for (int from = 0; from < batch.size(); ) {
            int count = Math.min(batch.size() - from, PAGE_ROWS - filling.size());
            filling.append(batch, from, count);
            from += count;
            if (filling.size() == PAGE_ROWS) {
                try {
                    turnPage(false);
                } catch (IOException e) {
                    ended = true;
                    throw new UncheckedIOException(e);
                }
            }
        }
    }

    private void turnPage(boolean last) throws IOException {
        work.finish();
        if (rowsInGroup == ROW_GROUP_ROWS) {
            file.writeRowGroup(rowsInGroup);
            rowsInGroup = 0;
        }
        Columns full = filling;
        filling = encoding;
        filling.clear();
        encoding = full;
        rowsInGroup += full.size();
        if (rowsInGroup > 0) {
            work.start(full, last || rowsInGroup == ROW_GROUP_ROWS);
        }
    }

    @Override
    public void close() throws IOException {
        try (work) {
            if (!ended) {
                staging.flush();
                turnPage(true);
                work.finish();
                if (rowsInGroup > 0) {
                    file.writeRowGroup(rowsInGroup);
                }
                file.writeFooter();
            }
        } catch (UncheckedIOException e) {
            throw e.getCause();
        } finally {
            ended = true;
        }
    }
}
