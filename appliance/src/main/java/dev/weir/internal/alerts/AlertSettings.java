package dev.weir.internal.alerts;

import org.jspecify.annotations.Nullable;

/**
 * What raises alerts, and who is told.
 *
 * @param page the page's address for links in notifications; empty if it is not given
 */
public record AlertSettings(
        Limits limits,
        @Nullable Recipient webhook,
        @Nullable Recipient program,
        String page) {
    /** With this address for the page, unless one is given. */
    public AlertSettings orPage(String address) {
        return page.isEmpty() ? new AlertSettings(limits, webhook, program, address) : this;
    }
}
