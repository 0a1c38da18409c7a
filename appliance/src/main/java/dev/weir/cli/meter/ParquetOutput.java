package dev.weir.cli.meter;

import dev.weir.cli.io.Output;
import dev.weir.export.FlowWriter;
import dev.weir.flow.FlowRecord;
import dev.weir.internal.store.format.ParquetFiles;
import java.io.IOException;
import java.nio.file.Path;

/** Parquet for a stream. DuckDB writes only to a file that it opens itself, so the flows go by way of one. */
final class ParquetOutput implements FlowWriter {
    private final Output out;
    private final Path file;
    private final ParquetFiles parquet = new ParquetFiles();
    private final FlowWriter writer;

    ParquetOutput(Output out) throws IOException {
        this.out = out;
        file = out.scratchFile();
        writer = parquet.open(file);
    }

    @Override
    public void accept(FlowRecord flow) {
        writer.accept(flow);
    }

    @Override
    public void close() throws IOException {
        try (parquet) {
            writer.close();
        }
        out.takeFrom(file);
    }
}
