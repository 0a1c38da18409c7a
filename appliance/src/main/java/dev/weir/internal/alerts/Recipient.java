package dev.weir.internal.alerts;

import java.io.IOException;

/** Something that is told of alerts. One thread at a time may call it. */
public interface Recipient {
    /** Why a notification was not taken, in words that hold no secret. */
    final class Failure extends IOException {
        final boolean mayPass;

        /** @param mayPass whether it is safe and of use to try again */
        Failure(String message, boolean mayPass) {
            super(message);
            this.mayPass = mayPass;
        }
    }

    /** Returns once the JSON has been taken. */
    void tell(byte[] json) throws Failure, InterruptedException;
}
