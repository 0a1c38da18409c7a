package dev.weir.internal.peer.fleet;

import dev.weir.FormatException;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.ssl.NotSslRecordException;
import io.netty.handler.ssl.SslHandshakeTimeoutException;
import io.netty.handler.timeout.ReadTimeoutException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.net.UnknownHostException;
import java.nio.channels.UnresolvedAddressException;
import java.util.Locale;
import java.util.Objects;
import javax.net.ssl.SSLHandshakeException;

/** Why a link ended, in words that follow a peer's name. */
public record LinkEnding(Cause cause, String why) {
    /** What a caller may want to treat differently. */
    public enum Cause {
        UNREACHABLE,
        WRONG_KEY,
        /** It broke the protocol. */
        GARBLED,
        LOST
    }

    static LinkEnding of(Throwable thrown) {
        Throwable e = thrown instanceof DecoderException && thrown.getCause() != null ? thrown.getCause() : thrown;
        if (e instanceof UnresolvedAddressException || e instanceof UnknownHostException) {
            return new LinkEnding(Cause.UNREACHABLE, "its host is not known");
        }
        if (e instanceof ConnectException || e instanceof NoRouteToHostException) {
            return new LinkEnding(Cause.UNREACHABLE, message(e).split(":", 2)[0].toLowerCase(Locale.ROOT));
        }
        if (e instanceof SslHandshakeTimeoutException || e instanceof ReadTimeoutException) {
            return new LinkEnding(Cause.UNREACHABLE, "it does not answer");
        }
        if (e instanceof NotSslRecordException) {
            return new LinkEnding(Cause.GARBLED, "it is not a Weir node");
        }
        if (e instanceof SSLHandshakeException) {
            return new LinkEnding(Cause.WRONG_KEY, "it does not have the same key");
        }
        if (e instanceof IOException && !(e instanceof FormatException)) {
            return new LinkEnding(Cause.LOST, "the connection was lost");
        }
        return new LinkEnding(Cause.GARBLED, "it sent a bad message (" + message(e) + ")");
    }

    private static String message(Throwable e) {
        return Objects.requireNonNullElse(e.getMessage(), e.getClass().getSimpleName());
    }
}
