package dev.weir.perf.system;

import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.stream.ChunkedNioFile;
import io.netty.handler.stream.ChunkedWriteHandler;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** A file over the node's own stack, Netty and BoringSSL, with no coding or hashing: {@code send|get KEY PORT FILE}. */
public final class PlainCopy {
    private static final int CHUNK = 1 << 18;

    private PlainCopy() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        File key = new File(args[1]);
        InetSocketAddress address = new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(args[2]));
        EventLoopGroup loop = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
        if (args[0].equals("send")) {
            send(
                    SslContextBuilder.forServer(key, key)
                            .clientAuth(ClientAuth.REQUIRE)
                            .trustManager(key)
                            .build(),
                    loop,
                    address,
                    new File(args[3]));
        } else {
            SslContextBuilder tls = SslContextBuilder.forClient().endpointIdentificationAlgorithm(null);
            get(tls.keyManager(key, key).trustManager(key).build(), loop, address, Path.of(args[3]));
            System.exit(0);
        }
    }

    private static void send(SslContext tls, EventLoopGroup loop, InetSocketAddress address, File file)
            throws InterruptedException {
        ChannelHandler sender = new ChannelInitializer<>() {
            @Override
            protected void initChannel(Channel channel) {
                SslHandler handler = tls.newHandler(channel.alloc());
                channel.config().setWriteBufferWaterMark(new WriteBufferWaterMark(CHUNK, 2 * CHUNK));
                channel.pipeline().addLast(handler, new ChunkedWriteHandler());
                handler.handshakeFuture()
                        .addListener(done -> channel.writeAndFlush(new ChunkedNioFile(file, CHUNK))
                                .addListener(ChannelFutureListener.CLOSE));
            }
        };
        new ServerBootstrap()
                .group(loop)
                .channel(NioServerSocketChannel.class)
                .childHandler(sender)
                .bind(address)
                .sync();
        System.out.println("listening");
    }

    private static void get(SslContext tls, EventLoopGroup loop, InetSocketAddress address, Path file)
            throws IOException, InterruptedException {
        try (FileChannel out = FileChannel.open(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
            ChannelHandler writer = new SimpleChannelInboundHandler<ByteBuf>() {
                @Override
                protected void channelRead0(ChannelHandlerContext context, ByteBuf bytes) throws IOException {
                    while (bytes.isReadable()) {
                        bytes.readBytes(out, bytes.readableBytes());
                    }
                }
            };
            ChannelHandler receiver = new ChannelInitializer<>() {
                @Override
                protected void initChannel(Channel channel) {
                    channel.config().setRecvByteBufAllocator(new AdaptiveRecvByteBufAllocator(1 << 10, 1 << 14, CHUNK));
                    channel.pipeline().addLast(tls.newHandler(channel.alloc()), writer);
                }
            };
            new Bootstrap()
                    .group(loop)
                    .channel(NioSocketChannel.class)
                    .handler(receiver)
                    .connect(address)
                    .sync()
                    .channel()
                    .closeFuture()
                    .sync();
            out.force(true);
        }
    }
}
