package dev.weir.internal.alerts;

import java.util.Locale;

/** What an alert is about. */
public enum AlertKind {
    FLOOD,
    SCAN,
    RATE,
    SILENCE;

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
