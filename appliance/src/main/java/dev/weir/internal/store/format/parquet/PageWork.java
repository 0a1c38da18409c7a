package dev.weir.internal.store.format.parquet;

import dev.weir.flow.FlowField;
import dev.weir.internal.columns.Columns;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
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
    /** Twins are one task, as they can share a page. */
    private final List<List<ColumnChunk>> tasks;

    private final AtomicInteger nextTask = new AtomicInteger();
    private final Share helpers = new Share();
    private final Share callers = new Share();
    /** It has no thread while it is idle, so a writer that is abandoned leaves none. */
    private final ThreadPoolExecutor helper =
            new ThreadPoolExecutor(0, 1, 5, TimeUnit.SECONDS, new LinkedBlockingQueue<>(), PageWork::newThread);

    private @Nullable Columns rows;
    private boolean endsRowGroup;
    private Future<?> helping;

    PageWork(List<ColumnChunk> columns) {
        Map<FlowField, List<ColumnChunk>> twins = new LinkedHashMap<>();
        for (ColumnChunk column : columns) {
            twins.computeIfAbsent(ColumnChunk.twinOf(column.field), field -> new ArrayList<>())
                    .add(column);
        }
        tasks = List.copyOf(twins.values());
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
        nextTask.set(0);
        helping = helper.submit(helpers);
    }

    void finish() throws IOException {
        if (rows != null && nextTask.get() < tasks.size()) {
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
                for (int i = nextTask.getAndIncrement(); i < tasks.size(); i = nextTask.getAndIncrement()) {
                    encode(tasks.get(i), rows, encoder);
                }
            }
            return true;
        }

        private void encode(List<ColumnChunk> twins, Columns pageRows, PageEncoder with) {
            for (int i = 0; i < twins.size() && pageRows.size() > 0; i++) {
                twins.get(i).addPage(pageRows, with, i > 0);
            }
            for (int i = 0; i < twins.size() && endsRowGroup; i++) {
                twins.get(i).finish(with);
            }
        }

        void close() {
            if (encoder != null) {
                encoder.close();
            }
        }
    }
}
