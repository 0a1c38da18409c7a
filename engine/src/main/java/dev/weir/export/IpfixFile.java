package dev.weir.export;

import dev.weir.flow.FlowBatch;
import dev.weir.flow.FlowRecord;
import dev.weir.internal.columns.FlowBatcher;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;

/** An IPFIX file (RFC 5655): a message of templates, then messages of flows. */
final class IpfixFile implements FlowWriter {
    private final OutputStream out;
    private final IpfixEncoder encoder;
    private final FlowBatcher staging;
    private long records;
    private int layoutsWritten;

    IpfixFile(OutputStream out) {
        this.out = out;
        encoder = new IpfixEncoder(
                new MessageEncoder.Settings(MessageEncoder.MAX_MESSAGE, MessageEncoder.DEFAULT_DOMAIN, false),
                this::write);
        staging = new FlowBatcher(encoder::addAll);
    }

    @Override
    public void accept(FlowRecord flow) {
        staging.accept(flow);
    }

    @Override
    public void acceptAll(FlowBatch flows) {
        staging.acceptAll(flows);
    }

    private void writeTemplates(byte[] headerFrom) throws IOException {
        for (byte[] templates : encoder.templates(headerFrom)) {
            out.write(templates);
        }
    }

    private void write(byte[] message, int length, int count) {
        try {
            if (layoutsWritten < encoder.layouts()) {
                layoutsWritten = encoder.layouts();
                writeTemplates(message);
            }
            encoder.number(message, records, 0);
            out.write(message, 0, length);
            records += count;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void flush() throws IOException {
        try {
            staging.flush();
            encoder.flush();
        } catch (UncheckedIOException e) {
            throw e.getCause();
        }
        out.flush();
    }

    @Override
    public void close() throws IOException {
        flush();
        if (records == 0) {
            writeTemplates(encoder.emptyHeader());
            out.flush();
        }
    }
}
