package dev.weir.capture;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** The pcapng format: blocks of type, length, body and the length again, in sections that each set a byte order. */
final class PcapngParser implements CaptureParser {
    static final int SECTION_HEADER = 0x0A0D0D0A;

    private static final int INTERFACE = 1;
    private static final int OBSOLETE_PACKET = 2;
    private static final int SIMPLE_PACKET = 3;
    private static final int ENHANCED_PACKET = 6;
    private static final int BYTE_ORDER_MAGIC = 0x1A2B3C4D;
    private static final int OPTION_RESOLUTION = 9;
    private static final int OPTION_OFFSET = 14;
    private static final int MAX_INTERFACES = 65_536;

    private final CaptureInput input;
    private final FramePath path;
    private final List<PcapngInterface> interfaces = new ArrayList<>();

    private boolean bigEndian;
    private boolean started;
    /** The time of the last frame. A simple packet block has none, and takes this. */
    private long lastTime;

    PcapngParser(CaptureInput input, FramePath path) {
        this.input = input;
        this.path = path;
    }

    @Override
    public boolean read() throws IOException {
        if (input.atEnd()) {
            return false;
        }
        block();
        return true;
    }

    private void block() throws IOException {
        input.require(12, "a block header");
        int type = (int) u32(input.position);
        if (type == SECTION_HEADER) {
            startSection();
        }
        long length = u32(input.position + 4);
        if (length > CaptureReader.MAX_FRAME_LENGTH) {
            throw input.tooLong("a block", length);
        }
        if (length < 12 || length % 4 != 0) {
            throw input.damaged("a block cannot be " + length + " bytes long");
        }
        input.require((int) length, "a block");
        int body = input.position + 8;
        int end = input.position + (int) length - 4;
        if (u32(end) != length) {
            throw input.damaged("a block starts with length " + length + " but ends with " + u32(end));
        }
        if (type == ENHANCED_PACKET && length >= 32 && findRun(u32(body))) {
            return;
        }
        switch (type) {
            case ENHANCED_PACKET -> packet(u32(body), body, end);
            case OBSOLETE_PACKET -> packet(u16(body), body, end);
            case SIMPLE_PACKET -> simplePacket(body, end);
            case INTERFACE -> addInterface(body, end);
            default -> {}
        }
        input.position = end + 4;
    }

    /** Has the kernel take the packets from here on, as long as their interfaces are alike. False if it took none. */
    private boolean findRun(long interfaceId) {
        if (interfaceId >= interfaces.size() || interfaces.get((int) interfaceId).alike == 0) {
            return false;
        }
        PcapngInterface source = interfaces.get((int) interfaceId);
        long frames = path.roomFor(source.link);
        int used = path.found(path.kernels.findPcapng(
                input.address(), input.available(), bigEndian, source.nanosPerTick, source.alike, frames));
        input.position += used;
        lastTime = used > 0 ? path.lastTime() : lastTime;
        return used > 0;
    }

    private void startSection() throws IOException {
        input.require(16, "a section header");
        bigEndian = input.bytes.u32(input.position + 8) == BYTE_ORDER_MAGIC;
        if (u32(input.position + 8) != BYTE_ORDER_MAGIC) {
            String cause = "the section header has no byte-order magic";
            throw started ? input.damaged(cause) : input.refused("not a capture: " + cause);
        }
        if (u16(input.position + 12) != 1) {
            throw input.refused("pcapng version " + u16(input.position + 12) + " is not supported; 1 is");
        }
        started = true;
        interfaces.clear();
    }

    private void addInterface(int body, int end) throws IOException {
        if (body + 8 > end) {
            throw input.damaged("an interface block is too short");
        }
        if (interfaces.size() == MAX_INTERFACES) {
            throw input.refused("a section is over the limit of " + MAX_INTERFACES + " interfaces");
        }
        int resolution = 6;
        long offset = 0;
        int at = body + 8;
        while (at + 4 <= end && u16(at) != 0 && at + 4 + u16(at + 2) <= end) {
            int length = u16(at + 2);
            if (u16(at) == OPTION_RESOLUTION && length == 1) {
                resolution = input.bytes.u8(at + 4);
            } else if (u16(at) == OPTION_OFFSET && length == 8) {
                offset = input.bytes.i64(at + 4, bigEndian);
            }
            at += 4 + ((length + 3) & ~3);
        }
        PcapngInterface added = new PcapngInterface(path.link(u16(body), bigEndian), u32(body + 4), resolution, offset);
        interfaces.add(added);
        if (added.nanosPerTick != 0 && interfaces.size() <= Long.SIZE) {
            for (int id = 0; id < interfaces.size(); id++) {
                PcapngInterface other = interfaces.get(id);
                if (other.link.equals(added.link) && other.nanosPerTick == added.nanosPerTick) {
                    other.alike |= 1L << (interfaces.size() - 1);
                    added.alike |= 1L << id;
                }
            }
        }
    }

    private void packet(long interfaceId, int body, int end) throws CaptureException {
        int data = body + 20;
        long captured = data <= end ? u32(body + 12) : 0;
        if (captured > CaptureReader.MAX_FRAME_LENGTH) {
            throw input.tooLong("a packet", captured);
        }
        if (interfaceId >= interfaces.size() || data + captured > end) {
            path.counts.malformed++;
            return;
        }
        PcapngInterface source = interfaces.get((int) interfaceId);
        lastTime = source.nanos((u32(body + 4) << 32) | u32(body + 8));
        path.add(source.link, lastTime, input.address() + data - input.position, captured, u32(body + 16));
    }

    private void simplePacket(int body, int end) {
        int data = body + 4;
        if (interfaces.isEmpty() || data > end) {
            path.counts.malformed++;
            return;
        }
        PcapngInterface source = interfaces.get(0);
        long captured = Math.min(Math.min(u32(body), source.snapLength), end - data);
        path.add(source.link, lastTime, input.address() + data - input.position, captured, u32(body));
    }

    private int u16(int at) {
        return input.bytes.u16(at, bigEndian);
    }

    private long u32(int at) {
        return input.bytes.u32(at, bigEndian);
    }
}
