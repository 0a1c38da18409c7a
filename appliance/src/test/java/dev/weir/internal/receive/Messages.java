package dev.weir.internal.receive;

import java.nio.ByteBuffer;

/** Exports whose every record is one flow of {@link #PACKETS} packets. */
public final class Messages {
    public static final int PACKETS = 7;

    private Messages() {}

    public static byte[] netFlow5(int sequence, int records) {
        ByteBuffer bytes = ByteBuffer.allocate(24 + 48 * records);
        bytes.putChar((char) 5).putChar((char) records).putInt(1000).putInt(now());
        bytes.putInt(16, sequence);
        for (int at = 24; at < bytes.limit(); at += 48) {
            bytes.putInt(at, 0x0A000000 + sequence + at / 48).putInt(at + 4, 0xC0000201);
            bytes.putInt(at + 16, PACKETS).putInt(at + 20, 100 * PACKETS);
            bytes.putInt(at + 24, 1000).putInt(at + 28, 1000).put(at + 38, (byte) 17);
        }
        return bytes.array();
    }

    public static byte[] ipfixTemplate() {
        ByteBuffer bytes = ipfix(0, 2, 24);
        for (int word : new int[] {256, 5, 8, 4, 12, 4, 2, 4, 1, 4, 4, 1}) {
            bytes.putChar((char) word);
        }
        return bytes.array();
    }

    public static byte[] ipfixData(int sequence, int records) {
        ByteBuffer bytes = ipfix(sequence, 256, 17 * records);
        for (int i = 0; i < records; i++) {
            bytes.putInt(0x0A000000 + sequence + i).putInt(0xC0000201);
            bytes.putInt(PACKETS).putInt(100 * PACKETS).put((byte) 17);
        }
        return bytes.array();
    }

    private static ByteBuffer ipfix(int sequence, int set, int length) {
        ByteBuffer bytes = ByteBuffer.allocate(20 + length);
        bytes.putChar((char) 10).putChar((char) (20 + length)).putInt(now());
        return bytes.putInt(sequence).putInt(1).putChar((char) set).putChar((char) (4 + length));
    }

    private static int now() {
        return (int) (System.currentTimeMillis() / 1000);
    }
}
