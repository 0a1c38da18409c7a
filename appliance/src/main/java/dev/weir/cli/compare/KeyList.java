package dev.weir.cli.compare;

import dev.weir.capture.FlowKey;
import dev.weir.capture.IpAddress;
import dev.weir.internal.Scratch;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.util.function.LongPredicate;

/** Keys with their original text or flow, in a temporary file, as an input may be a pipe and larger than memory. */
final class KeyList implements Closeable, KeyInput.Visitor {
    private final FileChannel file = Scratch.open();
    private final DataOutputStream out =
            new DataOutputStream(new BufferedOutputStream(Channels.newOutputStream(file), 1 << 16));
    private long count;

    KeyList() throws IOException {}

    @Override
    public void accept(long key, Object original) throws IOException {
        count++;
        out.writeLong(key);
        if (original instanceof FlowKey flow) {
            out.writeInt(-1);
            write(flow.source());
            write(flow.destination());
            out.writeByte(flow.protocol());
            out.writeShort(flow.sourcePort());
            out.writeShort(flow.destinationPort());
        } else {
            byte[] text = original.toString().getBytes(StandardCharsets.UTF_8);
            out.writeInt(text.length);
            out.write(text);
        }
    }

    private void write(IpAddress address) throws IOException {
        out.writeBoolean(address.ipv6());
        out.writeLong(address.high());
        out.writeLong(address.low());
    }

    /** Visits the chosen keys, in the order in which they came. */
    void forEach(LongPredicate chosen, KeyInput.Visitor visitor) throws IOException {
        out.flush();
        DataInputStream in =
                new DataInputStream(new BufferedInputStream(Channels.newInputStream(file.position(0)), 1 << 16));
        for (long i = 0; i < count; i++) {
            long key = in.readLong();
            int length = in.readInt();
            Object original = length < 0
                    ? new FlowKey(
                            address(in),
                            address(in),
                            in.readUnsignedByte(),
                            in.readUnsignedShort(),
                            in.readUnsignedShort())
                    : new String(in.readNBytes(length), StandardCharsets.UTF_8);
            if (chosen.test(key)) {
                visitor.accept(key, original);
            }
        }
    }

    private static IpAddress address(DataInputStream in) throws IOException {
        return new IpAddress(in.readBoolean(), in.readLong(), in.readLong());
    }

    @Override
    public void close() throws IOException {
        file.close();
    }
}
