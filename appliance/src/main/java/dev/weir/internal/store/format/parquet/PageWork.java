package dev.weir.internal.store.format.parquet;

import dev.weir.internal.columns.Columns;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Turns some rows into a page of each column, on a thread of its own. A caller that comes back before that is done
 * takes over some of the columns instead of waiting. Columns do not depend on each other, so the bytes are the same
 * whoever does the work.
 */
final class PageWork implements AutoCloseable {
    private final List<ColumnChunk> columns;
    private final AtomicInteger nextColumn = new AtomicInteger();
    private final Share helpers = new Share();
    private final Share callers = new Share();
    /** It has no thread while it is idle, so a writer that is abandoned leaves none. */
    private final ThreadPoolExecutor helper =
            new ThreadPoolExecutor(0, 1, 5, TimeUnit.SECONDS, new LinkedBlockingQueue<>(), PageWork::newThread);

    private @Nullable Columns rows;
    private boolean endsRowGroup;
    private Future<?> helping;

    PageWork(List<ColumnChunk> columns) {
        this.columns = columns;
        // With no rows yet, this only loads zstd while the first flows are on their way.
        helping = helper.submit(helpers);
    }

    private static Thread newThread(Runnable work) {
        Thread thread = new Thread(work, "weir-parquet");
        thread.setDaemon(true);
        return thread;
    }

    /** The rows and the columns belong to the work until {@link #finish()}, which must also come first. */
    void start(Columns pageRows, boolean lastOfRowGroup) {
        rows = pageRows;
        endsRowGroup = lastOfRowGroup;
        nextColumn.set(0);
        helping = helper.submit(helpers);
    }

    void finish() throws IOException {
        if (rows != null && nextColumn.get() < columns.size()) {
            callers.call();
        }
        try {
            helping.get();
        } catch (ExecutionException e) {
            throw e.getCause() instanceof IOException failure ? failure : new IOException(e.getCause());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }

    @Override
    public void close() {
        if (!helper.isShutdown()) {
            callers.close();
            helper.execute(helpers::close);
            helper.shutdown();
        }
    }

    /** What one thread does, and does it with. */
    private final class Share implements Callable<Boolean> {
        private @Nullable PageEncoder encoder;

        @Override
        public Boolean call() throws IOException {
            if (encoder == null) {
                encoder = new PageEncoder();
            }
            if (rows != null) {
                for (int i = nextColumn.getAndIncrement(); i < columns.size(); i = nextColumn.getAndIncrement()) {
                    encode(columns.get(i), rows, encoder);
                }
            }
            return true;
        }

        private void encode(ColumnChunk column, Columns pageRows, PageEncoder with) {
            if (pageRows.size() > 0) {
                column.addPage(pageRows, with);
            }
            if (endsRowGroup) {
                column.finish(with);
            }
        }

        void close() {
            if (encoder != null) {
                encoder.close();
            }
        }
    }
}
