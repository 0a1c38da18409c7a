package dev.weir.internal.pcap;

import static dev.weir.internal.kernels.Layout.DIRECTION_IN;
import static dev.weir.internal.kernels.Layout.DIRECTION_OUT;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.agrona.BufferUtil;
import org.junit.jupiter.api.Test;

/** The blocks are laid out as in Linux's if_packet.h. */
class RingBlockTest {
    private static final HexFormat HEX = HexFormat.of();
    private static final String MACS = "0a0b0c0d0e0f010203040506";
    private static final String IP = "45000014";
    private static final int ETHERNET_LINK = 1;
    private static final int COOKED_LINK = 113;
    private static final int ETHERNET_DEVICE = 1;
    private static final int LOOPBACK_DEVICE = 772;
    private static final int TO_HOST = 0;
    private static final int OUTGOING = 4;
    /** The seconds are past 2038, where a signed number would wrap. */
    private static final long TIME = 3_000_000_000_000_000_123L;

    private record Frame(long time, String bytes, long wireLength, int device, int direction) {}

    private final ByteBuffer block = ByteBuffer.allocateDirect(2048).order(ByteOrder.nativeOrder());

    @Test
    void aLoopbackFrameCountsOnceAndOthersKeepTheirDirection() {
        add(LOOPBACK_DEVICE, OUTGOING, "01");
        add(LOOPBACK_DEVICE, TO_HOST, "02");
        add(ETHERNET_DEVICE, OUTGOING, "03");

        assertEquals(
                List.of(new Frame(TIME, "02", 100, 7, DIRECTION_IN), new Frame(TIME, "03", 100, 7, DIRECTION_OUT)),
                walk(ETHERNET_LINK));
    }

    @Test
    void aVlanTagGoesBackBeforeTheEtherType() {
        tag(add(ETHERNET_DEVICE, TO_HOST, MACS + "0800" + IP), 0x10);
        tag(add(ETHERNET_DEVICE, TO_HOST, MACS + "0800" + IP), 0x50);

        assertEquals(
                List.of(
                        new Frame(TIME, MACS + "8100a0640800" + IP, 104, 7, DIRECTION_IN),
                        new Frame(TIME, MACS + "88a8a0640800" + IP, 104, 7, DIRECTION_IN)),
                walk(ETHERNET_LINK));
    }

    @Test
    void aCookedFrameGetsItsHeaderAndThenItsTag() {
        add(ETHERNET_DEVICE, OUTGOING, IP);
        tag(add(ETHERNET_DEVICE, TO_HOST, IP), 0x10);

        String sender = "0001" + "0006" + "0102030405060000";
        assertEquals(
                List.of(
                        new Frame(TIME, "0004" + sender + "0800" + IP, 116, 7, DIRECTION_OUT),
                        new Frame(TIME, "0000" + sender + "8100a0640800" + IP, 120, 7, DIRECTION_IN)),
                walk(COOKED_LINK));
    }

    /** Returns where the frame's header is. */
    private int add(int deviceType, int packetType, String hex) {
        int count = block.getInt(12);
        int at = 48 + 256 * count;
        block.putInt(12, count + 1).putInt(16, 48);
        block.putInt(at, 256).putInt(at + 4, (int) 3_000_000_000L).putInt(at + 8, 123);
        block.putInt(at + 12, hex.length() / 2).putInt(at + 16, 100).putChar(at + 24, (char) 128);
        block.put(at + 50, HEX.parseHex("0800")).putInt(at + 52, 7).putChar(at + 56, (char) deviceType);
        block.put(at + 58, (byte) packetType).put(at + 59, (byte) 6).put(at + 60, HEX.parseHex("010203040506"));
        block.put(at + 128, HEX.parseHex(hex));
        return at;
    }

    private void tag(int at, int status) {
        block.putInt(at + 20, status).putInt(at + 32, 0xA064).putChar(at + 36, (char) 0x88A8);
    }

    private List<Frame> walk(int linkType) {
        long base = BufferUtil.address(block);
        List<Frame> frames = new ArrayList<>();
        RingBlock.walk(base, new LiveLink(0, linkType, new long[0]), (time, address, captured, wire) -> {
            byte[] bytes = new byte[(int) captured];
            block.get((int) (address - base), bytes);
            int origin = Origins.of(address);
            frames.add(new Frame(
                    time, HEX.formatHex(bytes), wire, Origins.interfaceNumber(origin), Origins.direction(origin)));
        });
        return frames;
    }
}
