package dev.weir.internal.peer.query;

import dev.weir.internal.peer.fleet.Address;
import dev.weir.internal.peer.fleet.CallFailure;
import dev.weir.internal.peer.fleet.FleetClient;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;

/**
 * Remembers the members that gave no sign of life, for whoever asks a fleet again and again. Each question would else
 * wait for them until its time is up. They are tried in the background, and asked again once they answer. Any thread
 * may call.
 */
public final class SilentMembers {
    /** A member that is back answers within this, and so is in the very next answer. */
    private static final int GRACE_MILLIS = 1000;

    /** {@code brief} ends with the ping, or when its grace is over. */
    private record Silence(String why, CompletableFuture<?> ping, CompletableFuture<?> brief) {}

    private final FleetClient client;
    private final Map<Address, Silence> silent = new ConcurrentHashMap<>();

    public SilentMembers(FleetClient client) {
        this.client = client;
    }

    void note(CallFailure failure) {
        if (failure.reason == CallFailure.Reason.UNREACHABLE || failure.reason == CallFailure.Reason.TIMED_OUT) {
            CompletableFuture<?> none = CompletableFuture.failedFuture(failure);
            silent.putIfAbsent(failure.node, new Silence(failure.why, none, none));
        }
    }

    /** Those that are still silent, with what was wrong. */
    Map<Address, String> among(List<Address> members) {
        Map<Address, Silence> tried = new HashMap<>();
        for (Address member : members) {
            Silence silence = silent.computeIfPresent(
                    member,
                    (address, last) -> last.ping.isCompletedExceptionally() ? tryAgain(address, last.why) : last);
            if (silence != null) {
                tried.put(member, silence);
            }
        }
        Map<Address, String> still = new HashMap<>();
        tried.forEach((member, silence) -> {
            silence.brief.join();
            if (silence.ping.isDone() && !silence.ping.isCompletedExceptionally()) {
                silent.remove(member, silence);
            } else {
                still.put(member, silence.why);
            }
        });
        return still;
    }

    private Silence tryAgain(Address member, String why) {
        CompletableFuture<Boolean> ping = client.reach(member);
        return new Silence(
                why,
                ping,
                ping.exceptionally(failure -> false).completeOnTimeout(false, GRACE_MILLIS, TimeUnit.MILLISECONDS));
    }
}
