package dev.weir.internal.peer.fleet;

import dev.weir.FormatException;
import dev.weir.internal.Arguments;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.EventLoop;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.LengthFieldBasedFrameDecoder;
import io.netty.handler.ssl.SslHandshakeCompletionEvent;
import io.netty.handler.timeout.ReadTimeoutHandler;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Frames over one TLS connection, used only from its loop. The first each way is a greeting, "WEIR" and a version.
 *
 * <pre>
 * | length of the rest: 4 | kind: 1 | body |
 * </pre>
 */
public final class Link extends SimpleChannelInboundHandler<ByteBuf> {
    /** The largest frame that a node takes. */
    public static final int MAX_REQUEST = 1 << 17;
    /** The largest frame that a node sends. */
    public static final int MAX_ANSWER = 1 << 23;
    /** A node closes a connection that has said nothing for this long. */
    public static final int IDLE_SECONDS = 60;

    private static final int MAGIC = 0x57454952;
    private static final int VERSION = 1;

    /** What happens on a link. */
    public interface Listener {
        void opened(Link link);

        /** The body is valid until this returns. What a buffer or a range check throws ends the link. */
        void received(MessageKind kind, ByteBuffer body) throws IOException;

        default void writable() {}

        /** Comes once, also when the link never opened. */
        void closed(LinkEnding ending);
    }

    private final Channel channel;
    private final Listener listener;
    private boolean greeted;
    private boolean ended;

    private Link(Channel channel, Listener listener, int maxFrame) {
        this.channel = channel;
        this.listener = listener;
        channel.pipeline().addLast(new LengthFieldBasedFrameDecoder(maxFrame, 0, 4, 0, 4));
    }

    public static Address listen(Network network, InetSocketAddress address, Supplier<Listener> listeners)
            throws IOException {
        return network.listen(address, channel -> {
            Link link = new Link(channel, listeners.get(), MAX_REQUEST);
            channel.pipeline().addLast(new ReadTimeoutHandler(IDLE_SECONDS), link);
        });
    }

    public static void connect(Network network, Address address, EventLoop loop, Listener listener) {
        network.connect(
                address,
                loop,
                channel -> channel.pipeline().addLast(new Link(channel, listener, MAX_ANSWER)),
                cause -> listener.closed(LinkEnding.of(cause)));
    }

    public EventLoop loop() {
        return channel.eventLoop();
    }

    public boolean isWritable() {
        return channel.isWritable();
    }

    public void send(MessageKind kind, byte[] body) {
        send(kind, body.length, out -> out.put(body));
    }

    /** Has a body written straight into the frame, and returns its length. */
    @SuppressWarnings("FutureReturnValueIgnored") // A write that fails ends the link.
    public int send(MessageKind kind, int maxBytes, Consumer<ByteBuffer> writer) {
        ByteBuf frame = channel.alloc().directBuffer(5 + maxBytes);
        try {
            ByteBuffer body = frame.nioBuffer(5, maxBytes).slice();
            writer.accept(body);
            frame.writeInt(1 + body.position())
                    .writeByte(MessageKind.ALL.indexOf(kind))
                    .writerIndex(5 + body.position());
            if (channel.bytesBeforeWritable() > 2L * MAX_ANSWER) {
                end(new LinkEnding(LinkEnding.Cause.LOST, "it does not read its answers"));
            } else if (!ended) {
                channel.writeAndFlush(frame.retain(), channel.voidPromise());
            }
            return body.position();
        } finally {
            frame.release();
        }
    }

    /** Closes the link, and tells the listener why. */
    public void end(LinkEnding ending) {
        if (!ended) {
            ended = true;
            Network.close(channel);
            listener.closed(ending);
        }
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        // Without an address, the connection itself failed, and whoever asked for it hears of that.
        if (event instanceof SslHandshakeCompletionEvent handshake && channel.remoteAddress() != null) {
            if (handshake.isSuccess()) {
                send(MessageKind.GREETING, 5, out -> out.putInt(MAGIC).put((byte) VERSION));
                listener.opened(this);
            } else {
                end(LinkEnding.of(handshake.cause()));
            }
        }
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, ByteBuf frame) throws IOException {
        ByteBuffer body = frame.nioBuffer().slice();
        MessageKind kind = Arguments.constant("the kind of a message", MessageKind.ALL, body.get());
        if (greeted && !ended) {
            listener.received(kind, body.slice());
        } else if (kind != MessageKind.GREETING || body.getInt() != MAGIC || body.get() < VERSION) {
            // A later version may be named, as the newer side then speaks the older one.
            throw new FormatException("it is not a Weir node");
        }
        greeted = true;
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
        if (channel.isWritable() && !ended) {
            listener.writable();
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        end(LinkEnding.of(new ClosedChannelException()));
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        end(LinkEnding.of(cause));
    }
}
