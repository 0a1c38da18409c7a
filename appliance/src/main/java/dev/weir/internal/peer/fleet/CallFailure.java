package dev.weir.internal.peer.fleet;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;

/** Why a node gave no answer. The message is its address and then {@link #why}. */
public final class CallFailure extends IOException {
    /** What a caller may want to treat differently. */
    public enum Reason {
        UNREACHABLE,
        WRONG_KEY,
        EARLIER_WEIR,
        TIMED_OUT,
        /** It has too much to do, so the call may succeed later. */
        BUSY,
        FAILED
    }

    public final transient Address node;
    public final Reason reason;
    /** In words that follow the node's name. */
    public final String why;

    private CallFailure(Address node, Reason reason, String why) {
        super(node + ": " + why);
        this.node = node;
        this.reason = reason;
        this.why = why;
    }

    /** From whatever a call's future failed with, however it is wrapped. */
    public static CallFailure of(Address node, Throwable thrown) {
        Throwable e = unwrap(thrown);
        if (e instanceof CallFailure known) {
            return known;
        } else if (e instanceof TimeoutException) {
            return new CallFailure(node, Reason.TIMED_OUT, "it did not answer in time");
        } else if (e instanceof Conversation.EndedException ended) {
            Reason reason =
                    switch (ended.ending.cause()) {
                        case UNREACHABLE, LOST -> Reason.UNREACHABLE;
                        case WRONG_KEY -> Reason.WRONG_KEY;
                        case GARBLED -> Reason.FAILED;
                    };
            return new CallFailure(node, reason, ended.ending.why());
        } else if (e instanceof Conversation.RefusedException refused) {
            return refused.reason.isEmpty()
                    ? new CallFailure(node, Reason.EARLIER_WEIR, "it runs an earlier Weir")
                    : new CallFailure(
                            node, refused.reason.equals(SlowWork.BUSY) ? Reason.BUSY : Reason.FAILED, refused.reason);
        }
        return new CallFailure(node, Reason.FAILED, e.getMessage() == null ? "it sent a bad answer" : e.getMessage());
    }

    static Throwable unwrap(Throwable thrown) {
        Throwable cause = thrown.getCause();
        boolean wraps = thrown instanceof CompletionException
                || thrown instanceof ExecutionException
                || thrown instanceof UncheckedIOException;
        return wraps && cause != null ? unwrap(cause) : thrown;
    }
}
