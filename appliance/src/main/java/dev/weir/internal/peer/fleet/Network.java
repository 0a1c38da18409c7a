package dev.weir.internal.peer.fleet;

import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetSocketAddress;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/** A process's TLS connections, and the threads that serve them. */
public final class Network implements AutoCloseable {
    /** Accepted at once, whether or not they have shown the key yet. Any more are closed. */
    public static final int MAX_CONNECTIONS = 512;

    private static final int HANDSHAKE_MILLIS = 10_000;

    static {
        // Netty would search the interfaces for a MAC address, and warn on a host that has none. It only names
        // channels inside this process.
        System.getProperties().putIfAbsent("io.netty.machineId", "02:00:00:00:00:00");
    }

    private final FleetKey key;
    private final EventLoopGroup loops;
    private final SslContext client;
    private final Traffic traffic = new Traffic();
    private final ExecutorService lookUps = Executors.newCachedThreadPool(daemons("weir-look-up"));

    public Network(FleetKey key, int threads) throws IOException {
        this.key = key;
        loops = new MultiThreadIoEventLoopGroup(threads, daemons("weir-network"), NioIoHandler.newFactory());
        client = key.clientContext();
    }

    public static ThreadFactory daemons(String name) {
        return new DefaultThreadFactory(name, true);
    }

    /** Waits for a call or other work, and throws what it failed with: for a call, its {@link CallFailure}. */
    public static <T> T await(Future<T> work) throws IOException {
        try {
            return work.get();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("it was stopped");
        } catch (ExecutionException e) {
            Throwable cause = CallFailure.unwrap(e);
            if (cause instanceof IOException failure) {
                throw failure;
            }
            throw cause instanceof RuntimeException unchecked ? unchecked : new IllegalStateException(cause);
        }
    }

    /** On the wire, with TLS, over all connections so far. */
    public long bytesSent() {
        return traffic.sent.sum();
    }

    /** On the wire, with TLS, over all connections so far. */
    public long bytesReceived() {
        return traffic.received.sum();
    }

    /** Interrupts the threads, and gives them a moment to end. */
    public static void stop(ExecutorService threads) {
        threads.shutdownNow();
        try {
            threads.awaitTermination(2, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    public EventLoop nextLoop() {
        return loops.next();
    }

    /** Gives each accepted connection a handler behind TLS, and returns the address with its real port. */
    public Address listen(InetSocketAddress address, Consumer<Channel> setUp) throws IOException {
        SslContext server = key.serverContext();
        AtomicInteger open = new AtomicInteger();
        ChannelFuture bound = new ServerBootstrap()
                .group(loops)
                .channel(NioServerSocketChannel.class)
                .childHandler(initializer(channel -> {
                    channel.closeFuture().addListener(closed -> open.decrementAndGet());
                    if (open.incrementAndGet() > MAX_CONNECTIONS) {
                        close(channel);
                    } else {
                        secure(channel, server);
                        setUp.accept(channel);
                    }
                }))
                .bind(address)
                .awaitUninterruptibly();
        if (!bound.isSuccess()) {
            throw new IOException("cannot listen on " + Address.of(address) + ": "
                    + bound.cause().getMessage());
        }
        return new Address(
                Address.of(address).host(), ((InetSocketAddress) bound.channel().localAddress()).getPort());
    }

    /** Connects in the background. Exactly one of the two callbacks hears of the end, on the given loop. */
    public void connect(Address address, EventLoop loop, Consumer<Channel> setUp, Consumer<Throwable> failed) {
        lookUps.execute(() -> new Bootstrap()
                .group(loop)
                .channel(NioSocketChannel.class)
                .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, HANDSHAKE_MILLIS)
                .disableResolver()
                .handler(initializer(channel -> {
                    secure(channel, client);
                    setUp.accept(channel);
                }))
                .connect(address.resolve())
                .addListener(attempt -> {
                    if (!attempt.isSuccess()) {
                        loop.execute(() -> failed.accept(attempt.cause()));
                    }
                }));
    }

    private void secure(Channel channel, SslContext context) {
        channel.config()
                .setWriteBufferWaterMark(new WriteBufferWaterMark(1 << 18, 1 << 19))
                .setRecvByteBufAllocator(new AdaptiveRecvByteBufAllocator(1 << 10, 1 << 14, 1 << 18));
        SslHandler tls = context.newHandler(channel.alloc());
        tls.setHandshakeTimeoutMillis(HANDSHAKE_MILLIS);
        channel.pipeline().addLast(traffic, tls);
    }

    private static ChannelHandler initializer(Consumer<Channel> setUp) {
        return new ChannelInitializer<>() {
            @Override
            protected void initChannel(Channel channel) {
                setUp.accept(channel);
            }
        };
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Nothing follows from how a close went.
    static void close(Channel channel) {
        channel.close();
    }

    /** Runs a task on a loop after a delay. Those without one run in order. */
    @SuppressWarnings("FutureReturnValueIgnored") // Tasks handle their own failures, and check that they still apply.
    public static void later(EventLoop loop, long nanos, Runnable task) {
        try {
            if (nanos == 0) {
                loop.execute(task);
            } else {
                loop.schedule(task, nanos, TimeUnit.NANOSECONDS);
            }
        } catch (RejectedExecutionException shutDown) {
            // The process is ending.
        }
    }

    @Override
    public void close() {
        lookUps.shutdownNow();
        loops.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly(2, TimeUnit.SECONDS);
    }
}
