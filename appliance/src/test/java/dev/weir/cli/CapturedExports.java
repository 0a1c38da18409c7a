package dev.weir.cli;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;

/** Builds a capture of datagrams on their way to a collector. */
final class CapturedExports {
    static final long START = 1_700_000_000;

    private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();

    CapturedExports() {
        bytes.writeBytes(HexFormat.of().parseHex("a1b2c3d400020004" + "0".repeat(16) + "0000ffff00000065"));
    }

    /** NetFlow v5 with flows from 10.0.0.1 to 10.0.1.N, each of 10 packets and 1,000 bytes in 5 seconds. */
    static byte[] netFlow5(long seconds, int sequence, int rate, int flows) {
        ByteBuffer message = ByteBuffer.allocate(24 + 48 * flows);
        message.putChar((char) 5).putChar((char) flows).putInt(100_000).putInt((int) seconds);
        message.putInt(0).putInt(sequence).putInt(rate);
        for (int flow = 1; flow <= flows; flow++) {
            message.putInt(0x0A000001)
                    .putInt(0x0A000100 + flow)
                    .putInt(0x0A0000FE)
                    .putInt(0x0003_0004);
            message.putInt(10).putInt(1000).putInt(95_000).putInt(100_000);
            message.putChar((char) (1024 + sequence)).putChar((char) 443).putInt(0x0010_0600);
            message.putChar((char) 64_496).putChar((char) 64_497).putInt(0);
        }
        return message.array();
    }

    /** Adds a datagram from 192.0.2.N. */
    CapturedExports add(long seconds, int sender, int port, byte[] payload) {
        return addCut(seconds, sender, port, payload, Integer.MAX_VALUE);
    }

    CapturedExports addCut(long seconds, int sender, int port, byte[] payload, int snapLength) {
        int length = 28 + payload.length;
        int captured = Math.min(length, snapLength);
        ByteBuffer record = ByteBuffer.allocate(16 + length);
        record.putInt((int) seconds).putInt(0).putInt(captured).putInt(length);
        record.putInt(0x4500_0000 | length).putInt(0).putInt(0x4011_0000);
        record.putInt(0xC000_0200 + sender).putInt(0xC000_02FE);
        record.putChar((char) 50_000)
                .putChar((char) port)
                .putInt((8 + payload.length) << 16)
                .put(payload);
        bytes.writeBytes(Arrays.copyOf(record.array(), 16 + captured));
        return this;
    }

    Path writeTo(Path file) throws IOException {
        return Files.write(file, bytes.toByteArray());
    }
}
