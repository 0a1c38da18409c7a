package dev.weir.internal.web;

import dev.weir.internal.text.CsvOutput;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.concurrent.TimeUnit;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Response;

/** A CSV file that is sent while its query runs. */
record Download(String name, Download.Body body) {
    interface Body {
        void write(CsvOutput csv) throws IOException;
    }

    /** A slow reader must not keep one of the few turns for queries. */
    private static final long MOST_SECONDS = 120;

    /** Until the first few kilobytes are full nothing is sent, so an early failure can still be answered as one. */
    void send(Response response) throws IOException {
        long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(MOST_SECONDS);
        CsvOutput csv = new CsvOutput(new OutputStream() {
            @Override
            public void write(int one) throws IOException {
                write(new byte[] {(byte) one}, 0, 1);
            }

            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                if (System.nanoTime() - deadline > 0) {
                    throw new IOException("the download took more than " + MOST_SECONDS + " s");
                } else if (!response.isCommitted()) {
                    response.getHeaders().put(HttpHeader.CONTENT_TYPE, "text/csv; charset=utf-8");
                    response.getHeaders().put("Content-Disposition", "attachment; filename=\"" + name + "\"");
                }
                Content.Sink.write(response, false, ByteBuffer.wrap(bytes, offset, length));
            }
        });
        try {
            body.write(csv);
            csv.flush();
        } catch (UncheckedIOException e) {
            throw new IOException(e.getMessage(), e);
        }
    }
}
