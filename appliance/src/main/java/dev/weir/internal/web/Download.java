package dev.weir.internal.web;

import dev.weir.internal.query.Coverage;
import dev.weir.internal.text.CsvOutput;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Response;

/** A CSV file. It is made whole before any is sent, as only its name and headers can say what it lacks. */
record Download(String name, Download.Body body) {
    interface Body {
        Coverage write(CsvOutput csv) throws IOException;
    }

    /** A slow reader must not keep one of the few turns for queries. */
    private static final long MOST_SECONDS = 120;

    private static final int CHUNK = 1 << 16;

    void send(Response response) throws IOException {
        // Packed, as a million rows would else take much of the heap.
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        List<String> lacks;
        try (OutputStream out = new GZIPOutputStream(packed, CHUNK)) {
            CsvOutput csv = new CsvOutput(out);
            lacks = lacks(body.write(csv));
            csv.flush();
        }
        String file = name + (lacks.isEmpty() ? "" : "-incomplete") + ".csv";
        response.getHeaders().put(HttpHeader.CONTENT_TYPE, "text/csv; charset=utf-8");
        response.getHeaders().put("Content-Disposition", "attachment; filename=\"" + file + "\"");
        if (!lacks.isEmpty()) {
            response.getHeaders().put("Weir-Incomplete", String.join("; ", lacks));
        }
        long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(MOST_SECONDS);
        try (InputStream in = new GZIPInputStream(new ByteArrayInputStream(packed.toByteArray()))) {
            for (byte[] chunk = in.readNBytes(CHUNK); chunk.length > 0; chunk = in.readNBytes(CHUNK)) {
                if (System.nanoTime() - deadline > 0) {
                    throw new IOException("the download took more than " + MOST_SECONDS + " s");
                }
                Content.Sink.write(response, false, ByteBuffer.wrap(chunk));
            }
        }
    }

    private static List<String> lacks(Coverage coverage) {
        List<String> lacks = new ArrayList<>();
        // Each member of a fleet that did not answer has a warning too.
        List<String> missing = coverage.fleet() == null ? null : coverage.missingProbes();
        if (coverage.warnings().size() > (missing == null ? 0 : missing.size())) {
            lacks.add("some windows could not be read");
        }
        if (coverage.lostRecords() > 0) {
            lacks.add("some records were lost");
        }
        if (coverage.missingProbes() != null) {
            lacks.add("some probes are missing");
        }
        Coverage.Rollups rollups = coverage.rollups();
        if (rollups != null && rollups.keptRecords() < rollups.records() && !coverage.exact()) {
            lacks.add("only a sample of the flows is left before " + rollups.to());
        }
        return lacks;
    }
}
