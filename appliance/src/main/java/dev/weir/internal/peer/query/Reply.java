package dev.weir.internal.peer.query;

import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.Body;
import dev.weir.internal.peer.fleet.FleetClient;
import dev.weir.internal.peer.fleet.Network;
import dev.weir.internal.query.PartialQueries;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A probe's answer to a {@link Question}. Its rows come in parts, each of which is fetched when it is needed. */
final class Reply {
    /**
     * What comes before the rows.
     *
     * @param store see {@link ProbeStore#id}
     * @param fields of a list, those to show
     * @param sketch the stored form of {@link SharedKeys} in Base64, if it was asked for
     * @param bytes the length of all the rows
     * @param handle by which to ask for those that did not come at once
     */
    record Head(
            String store,
            PartialQueries.Basis basis,
            List<String> fields,
            @Nullable String sketch,
            long rows,
            long bytes,
            long handle) {}

    final Head head;
    private final byte[] firstPart;

    private Reply(Head head, byte[] firstPart) {
        this.head = head;
        this.firstPart = firstPart;
    }

    static Reply read(DataInputStream in) throws IOException {
        return new Reply(Values.readJson(in, Head.class), Body.readBytes(in));
    }

    DataInputStream rows(FleetClient client, Address node) {
        return new DataInputStream(new InputStream() {
            private ByteBuffer part = ByteBuffer.wrap(firstPart);
            private long fetched = firstPart.length;

            @Override
            public int read() throws IOException {
                return hasMore() ? part.get() & 0xff : -1;
            }

            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                if (length == 0 || !hasMore()) {
                    return length == 0 ? 0 : -1;
                }
                int count = Math.min(length, part.remaining());
                part.get(into, offset, count);
                return count;
            }

            private boolean hasMore() throws IOException {
                if (!part.hasRemaining() && fetched < head.bytes) {
                    Body arguments = out -> {
                        out.writeByte(QueryService.VERSION);
                        out.writeLong(head.handle);
                        out.writeLong(fetched);
                    };
                    part = ByteBuffer.wrap(Network.await(
                            client.call(node, QueryService.MORE, arguments, Body::readBytes, Inquiry.PATIENCE)));
                    fetched += part.remaining();
                }
                return part.hasRemaining();
            }
        });
    }
}
