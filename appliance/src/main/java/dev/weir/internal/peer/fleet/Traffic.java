package dev.weir.internal.peer.fleet;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import java.util.concurrent.atomic.LongAdder;

/** Counts the bytes that pass between TLS and the sockets. */
@ChannelHandler.Sharable
final class Traffic extends ChannelDuplexHandler {
    final LongAdder sent = new LongAdder();
    final LongAdder received = new LongAdder();

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        received.add(((ByteBuf) message).readableBytes());
        context.fireChannelRead(message);
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // It is the writer's own promise.
    public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
        sent.add(((ByteBuf) message).readableBytes());
        context.write(message, promise);
    }
}
