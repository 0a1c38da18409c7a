package dev.weir.internal.peer.transfer;

import dev.weir.FormatException;
import dev.weir.internal.peer.fleet.Link;
import dev.weir.internal.peer.fleet.LinkEnding;
import dev.weir.internal.peer.fleet.MessageKind;
import dev.weir.internal.peer.fleet.Network;
import dev.weir.internal.text.Text;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayDeque;
import java.util.Objects;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** One connection to a node: it opens a file, and has its requests answered in order. */
final class Upload implements Link.Listener {
    private final Uploads node;
    private final Queue<SymbolRequest> asks = new ArrayDeque<>();
    private @Nullable Link link;
    private String name = "";
    private boolean opening;
    private boolean closed;
    private @Nullable Open open;
    private SegmentCache.@Nullable Answer answer;
    private int left;
    private boolean scheduled;

    private record Open(OpenCopy holding, SegmentCache cache) {}

    Upload(Uploads node) {
        this.node = node;
    }

    @Override
    public void opened(Link opened) {
        link = opened;
    }

    private Link link() {
        return Objects.requireNonNull(link);
    }

    @Override
    public void received(MessageKind kind, ByteBuffer body) throws IOException {
        if (kind == MessageKind.OPEN && !opening && open == null && body.remaining() <= Folder.MAX_NAME_BYTES) {
            name = StandardCharsets.UTF_8.decode(body).toString();
            beginOpening();
        } else if (kind == MessageKind.POLL) {
            sendInventory();
        } else if (kind == MessageKind.ASK && open != null && asks.size() < SymbolRequest.MAX_WAITING) {
            asks.add(SymbolRequest.read(body, open.holding.manifest()));
            writable();
        } else {
            throw new FormatException("a message is out of turn or over a limit");
        }
    }

    private void beginOpening() {
        if (!node.places.tryAcquire()) {
            refuse("it is busy with " + Uploads.MAX_OPEN + " other peers");
            return;
        }
        opening = true;
        node.openers.execute(() -> {
            try {
                OpenCopy holding = node.shelf.open(name);
                Network.later(link().loop(), 0, () -> finishOpening(holding));
            } catch (IOException | RuntimeException e) {
                node.places.release();
                Network.later(link().loop(), 0, () -> {
                    opening = false;
                    if (e instanceof NoSuchFileException) {
                        link().send(MessageKind.NOT_FOUND, new byte[0]);
                    } else {
                        fail(e);
                    }
                });
            }
        });
    }

    private void finishOpening(OpenCopy holding) {
        opening = false;
        open = new Open(holding, new SegmentCache(holding));
        if (closed) {
            release();
        } else {
            link().send(MessageKind.MANIFEST, holding.manifest().toBytes());
            sendInventory();
        }
    }

    private void sendInventory() {
        try {
            if (open == null) {
                link().send(MessageKind.PREPARING, new byte[0]);
            } else {
                link().send(MessageKind.INVENTORY, open.holding.inventory().toBytes());
            }
        } catch (IOException e) {
            fail(e);
        }
    }

    @Override
    public void writable() {
        schedule(0);
    }

    /** One batch a task, so that the loop's other connections get their turns. */
    private void schedule(long nanos) {
        if (!scheduled && link != null) {
            scheduled = true;
            Network.later(link.loop(), nanos, () -> {
                scheduled = false;
                try {
                    sendBatch();
                } catch (IOException | RuntimeException e) {
                    fail(e);
                }
            });
        }
    }

    private void sendBatch() throws IOException {
        SymbolRequest ask = asks.peek();
        if (ask == null || open == null || !link().isWritable()) {
            return;
        }
        if (answer == null) {
            answer = open.cache.answer(ask);
            left = ask.count();
        }
        SegmentCache.Answer current = answer;
        int count = Math.min(left, node.pace.symbolsInBatch());
        int room = open.holding.manifest().code(ask.segment()).batchBytes(count);
        // Set before sending, which may call back.
        scheduled = true;
        int bytes = link().send(
                        MessageKind.BATCH,
                        room,
                        out -> left = current.sender().send(count, out) < count ? 0 : left - count);
        if (left == 0) {
            link().send(MessageKind.END, Float.BYTES, out -> out.putFloat(current.containment()));
            asks.remove();
            answer = null;
        }
        scheduled = false;
        schedule(node.pace.spend(bytes, System.nanoTime()));
    }

    private void fail(Exception e) {
        String why = e instanceof AccessDeniedException ? "permission denied" : String.valueOf(e.getMessage());
        node.warnings.accept("cannot send " + Text.excerpt(name) + ": " + why);
        refuse("it cannot send the file: " + why);
    }

    private void refuse(String why) {
        link().send(MessageKind.REFUSED, why.getBytes(StandardCharsets.UTF_8));
        link().end(new LinkEnding(LinkEnding.Cause.LOST, why));
    }

    @Override
    public void closed(LinkEnding ending) {
        closed = true;
        // Later, as a batch may be under way.
        if (link != null) {
            Network.later(link.loop(), 0, this::release);
        }
    }

    private void release() {
        Open held = open;
        open = null;
        if (held != null) {
            node.places.release();
            held.cache.close();
            try {
                held.holding.close();
            } catch (IOException e) {
                node.warnings.accept("cannot close " + Text.excerpt(name) + ": " + e.getMessage());
            }
        }
    }
}
