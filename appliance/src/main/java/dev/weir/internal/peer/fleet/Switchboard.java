package dev.weir.internal.peer.fleet;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Gives an accepted link to one of two listeners, by whether its first message is a call. */
public final class Switchboard implements Link.Listener {
    private final Supplier<Link.Listener> forCalls;
    private final Supplier<Link.Listener> forTheRest;
    private @Nullable Link link;
    private Link.@Nullable Listener chosen;

    public Switchboard(Supplier<Link.Listener> forCalls, Supplier<Link.Listener> forTheRest) {
        this.forCalls = forCalls;
        this.forTheRest = forTheRest;
    }

    @Override
    public void opened(Link opened) {
        link = opened;
    }

    @Override
    public void received(MessageKind kind, ByteBuffer body) throws IOException {
        if (chosen == null) {
            chosen = (kind == MessageKind.CALL ? forCalls : forTheRest).get();
            chosen.opened(Objects.requireNonNull(link));
        }
        chosen.received(kind, body);
    }

    @Override
    public void writable() {
        if (chosen != null) {
            chosen.writable();
        }
    }

    @Override
    public void closed(LinkEnding ending) {
        if (chosen != null) {
            chosen.closed(ending);
        }
    }
}
