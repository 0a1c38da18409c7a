package dev.weir.internal.columns;

import dev.weir.capture.KeyFields;
import dev.weir.flow.FlowField;

/** Shows one row at a time of columns that include {@link Fields#KEY}, as a key. */
public final class KeyColumns implements KeyFields {
    private final long[] versions;
    private final long[] sourceHighs;
    private final long[] sourceLows;
    private final long[] destinationHighs;
    private final long[] destinationLows;
    private final long[] protocols;
    private final long[] sourcePorts;
    private final long[] destinationPorts;
    private int row;

    public KeyColumns(Columns columns) {
        versions = columns.of(FlowField.IP_VERSION);
        sourceHighs = columns.of(FlowField.SRC_HIGH);
        sourceLows = columns.of(FlowField.SRC_LOW);
        destinationHighs = columns.of(FlowField.DST_HIGH);
        destinationLows = columns.of(FlowField.DST_LOW);
        protocols = columns.of(FlowField.PROTOCOL);
        sourcePorts = columns.of(FlowField.SRC_PORT);
        destinationPorts = columns.of(FlowField.DST_PORT);
    }

    /** Moves to a row. */
    public KeyColumns at(int row) {
        this.row = row;
        return this;
    }

    @Override
    public boolean ipv6() {
        return versions[row] == 6;
    }

    @Override
    public long sourceHigh() {
        return sourceHighs[row];
    }

    @Override
    public long sourceLow() {
        return sourceLows[row];
    }

    @Override
    public long destinationHigh() {
        return destinationHighs[row];
    }

    @Override
    public long destinationLow() {
        return destinationLows[row];
    }

    @Override
    public int protocol() {
        return (int) protocols[row];
    }

    @Override
    public int sourcePort() {
        return (int) sourcePorts[row];
    }

    @Override
    public int destinationPort() {
        return (int) destinationPorts[row];
    }
}
