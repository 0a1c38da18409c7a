package dev.weir.internal.peer.fleet;

import dev.weir.FormatException;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Calls and answers, both ways, over one link. Any thread may call; all that comes back runs on one given thread. */
public final class Conversation implements Link.Listener {
    /** The most bytes of a call's arguments. */
    public static final int MAX_ARGUMENTS = Link.MAX_REQUEST - 10;
    /** The most bytes of a node's answer. */
    public static final int MAX_RESULT = Link.MAX_ANSWER - 10;

    private static final int MAX_REASON = 500;
    /** The most calls that the other side may have waiting. */
    private static final int MAX_WAITING = 1024;

    /** Answers the other side's calls. Whatever it throws fails that one call. */
    public interface Service {
        /** Also the way to answer an operation that a service does not know. */
        Service NONE = (from, operation, arguments) -> CompletableFuture.failedFuture(new RefusedException(""));

        CompletableFuture<Body> answer(Conversation from, int operation, DataInputStream arguments) throws IOException;
    }

    /** The link ended before the answer came. */
    public static final class EndedException extends IOException {
        public final transient LinkEnding ending;

        EndedException(LinkEnding ending) {
            super(ending.why());
            this.ending = ending;
        }
    }

    /** The other side failed the call. It gives no reason for an operation that it does not know. */
    public static final class RefusedException extends IOException {
        public final String reason;

        RefusedException(String reason) {
            super(reason.isEmpty() ? "it refused" : reason);
            this.reason = reason;
        }
    }

    private final Executor thread;
    private final Service service;
    private final Map<Integer, CompletableFuture<byte[]>> calls = new ConcurrentHashMap<>();
    private final AtomicInteger numbers = new AtomicInteger();
    private final AtomicInteger waiting = new AtomicInteger();
    private final List<Consumer<Link>> early = new ArrayList<>();
    private @Nullable Link link;
    private volatile @Nullable LinkEnding ending;

    public Conversation(Executor thread, Service service) {
        this.thread = thread;
        this.service = service;
    }

    public <T> CompletableFuture<T> call(int operation, Body arguments, Body.Reader<T> reader, Duration patience) {
        int number = numbers.incrementAndGet();
        CompletableFuture<byte[]> answer = new CompletableFuture<>();
        calls.put(number, answer);
        send(MessageKind.CALL, number, operation, arguments.toBytes());
        failCallsIfEnded();
        return answer.orTimeout(patience.toMillis(), TimeUnit.MILLISECONDS)
                .whenCompleteAsync((bytes, failure) -> calls.remove(number), thread)
                .thenApply(reader::fromBytes);
    }

    private void send(MessageKind kind, int number, int code, byte[] body) {
        onLink(open -> open.send(
                kind,
                5 + body.length,
                out -> out.putInt(number).put((byte) code).put(body)));
    }

    private synchronized void onLink(Consumer<Link> action) {
        Link open = link;
        if (open != null) {
            Network.later(open.loop(), 0, () -> action.accept(open));
        } else if (ending == null) {
            early.add(action);
        }
    }

    public boolean isOver() {
        return ending != null;
    }

    public boolean isIdle() {
        return calls.isEmpty();
    }

    public void end() {
        LinkEnding own = new LinkEnding(LinkEnding.Cause.LOST, "the connection was closed");
        onLink(open -> open.end(own));
        closed(own);
    }

    @Override
    public synchronized void opened(Link opened) {
        link = opened;
        early.forEach(this::onLink);
        early.clear();
    }

    @Override
    public void received(MessageKind kind, ByteBuffer body) throws IOException {
        int number = body.getInt();
        int code = body.get();
        byte[] bytes = new byte[body.remaining()];
        body.get(bytes);
        if (kind == MessageKind.CALL && waiting.incrementAndGet() <= MAX_WAITING) {
            CompletableFuture.completedFuture(bytes)
                    .thenComposeAsync(
                            ((Body.Reader<CompletableFuture<Body>>) in -> service.answer(this, code, in))::fromBytes,
                            thread)
                    .thenAccept(result -> reply(number, true, result))
                    .exceptionally(failure -> reply(number, false, out -> out.write(reason(failure))));
        } else if (kind != MessageKind.ANSWER) {
            throw new FormatException("a message is out of turn or over a limit");
        } else if (code == 1) {
            calls.getOrDefault(number, new CompletableFuture<>()).complete(bytes);
        } else {
            calls.getOrDefault(number, new CompletableFuture<>())
                    .completeExceptionally(new RefusedException(oneLine(new String(bytes, StandardCharsets.UTF_8))));
        }
    }

    private static byte[] reason(Throwable failure) {
        Throwable cause = CallFailure.unwrap(failure);
        String reason = cause instanceof RefusedException refused
                ? refused.reason
                : cause instanceof EOFException
                        ? "the request is cut short"
                        : Objects.requireNonNullElse(
                                cause.getMessage(), cause.getClass().getSimpleName());
        return oneLine(reason).getBytes(StandardCharsets.UTF_8);
    }

    private static String oneLine(String text) {
        return text.substring(0, Math.min(text.length(), MAX_REASON)).replaceAll("\\p{Cc}+", " ");
    }

    private @Nullable Void reply(int number, boolean succeeded, Body result) {
        byte[] bytes = result.toBytes();
        if (bytes.length > MAX_RESULT) {
            throw new IllegalStateException("the answer is larger than a message may be");
        }
        send(MessageKind.ANSWER, number, succeeded ? 1 : 0, bytes);
        waiting.decrementAndGet();
        return null;
    }

    @Override
    public void closed(LinkEnding why) {
        ending = why;
        failCallsIfEnded();
    }

    private void failCallsIfEnded() {
        LinkEnding why = ending;
        if (why != null) {
            calls.values().forEach(call -> call.completeExceptionally(new EndedException(why)));
        }
    }
}
